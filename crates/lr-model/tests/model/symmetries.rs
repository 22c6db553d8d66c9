//! Sorted blocks and listed permutations, against all the permutations of the processes.

use std::collections::BTreeSet;

use lr_automaton::Symmetry;
use lr_explore::Search;
use lr_model::{
    Change, Changes, Enabled, Layout, Model, Packed, Port, Rules, Started, Surroundings,
    Symmetries, Widths, Wiring,
};
use lr_testkit::property;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

fn permutations(size: usize) -> Vec<Vec<usize>> {
    let Some(last) = size.checked_sub(1) else { return vec![Vec::new()] };
    let mut all = Vec::new();
    for shorter in permutations(last) {
        all.extend((0..size).map(|place| [&shorter[..place], &[last], &shorter[place..]].concat()));
    }
    all
}

/// Whether any two processes are joined just as their `images` are.
fn keeps_the_wiring(wiring: &Wiring, images: &[usize]) -> bool {
    let link = |a: usize, b: usize| {
        let peers = |&port: &Port| wiring.peers(a, port).into_iter().map(move |peer| (port, peer));
        let meetings = Port::ALL.iter().flat_map(peers).filter(|(_, peer)| peer.process == b);
        meetings.map(|(port, peer)| (port, peer.port)).collect::<Vec<_>>()
    };
    let processes = 0..wiring.size();
    processes.clone().all(|a| processes.clone().all(|b| link(a, b) == link(images[a], images[b])))
}

fn moved(layout: &Layout, state: u128, images: &[usize]) -> u128 {
    let mut result = state;
    for (seat, &image) in layout.seats().iter().zip(images) {
        let image = &layout.seats()[image];
        result = result.with(image.local(), state.get(seat.local()));
        for side in Port::SIDES {
            result = result.with(image.shared(side), state.get(seat.shared(side)));
        }
    }
    result
}

/// Two to five edges. Most begin at one node, which gives stars and parallel edges.
fn edges() -> impl Strategy<Value = Vec<[u32; 2]>> {
    let edge = (prop_oneof![3 => Just(0u32), 1 => 0..5u32], 1..5u32);
    vec(edge.prop_map(|(from, distance)| [from, (from + distance) % 5]), 2..=5)
}

/// The same edges, with no gap in the numbers of their ends.
fn renumbered(edges: &[[u32; 2]]) -> Vec<[u32; 2]> {
    let ends: BTreeSet<_> = edges.as_flattened().iter().copied().collect();
    edges.iter().map(|edge| edge.map(|end| ends.range(..end).count() as u32)).collect()
}

#[test]
fn orbits_are_those_of_all_permutations_that_keep_the_wiring() {
    let inputs = (edges(), 0..4u32, vec(0..8usize, 5), any::<u128>(), select(&[2, 2, 12, 16][..]));
    property(900, inputs, |(edges, kind, colours, bits, width), counts| {
        let mut widths = Widths::of_process(width);
        widths.globals = 2;
        widths.fork = u32::from(kind >= 2);
        let wiring = match kind {
            0 => Wiring::nodes(5, &edges),
            3 => Wiring::ring(edges.len()),
            _ => Wiring::forks(&renumbered(&edges)),
        };
        let size = wiring.size();
        let colours: Vec<_> = colours[..size].iter().map(|&c| usize::from(c == 0)).collect();
        let mut group = permutations(size);
        group.retain(|images| (0..size).all(|p| colours[p] == colours[images[p]]));
        group.retain(|images| keeps_the_wiring(&wiring, images));
        let layout = Layout::new(wiring, widths);
        let state = bits & !(u128::MAX << layout.bits());
        let orbit: BTreeSet<_> = group.iter().map(|images| moved(&layout, state, images)).collect();

        let symmetries = Symmetries::new(&layout, &colours, false);
        let representative = symmetries.representative(&state);
        assert!(orbit.contains(&representative));
        for &member in &orbit {
            assert_eq!(symmetries.size_of_orbit(member), orbit.len() as u128);
            assert_eq!(symmetries.representative(&member), representative);
            assert_eq!(symmetries.is_representative(member), member == representative);
            let (oriented, renaming) = symmetries.orient(&member);
            let images: Vec<_> = (0..size).map(|process| renaming.of(process)).collect();
            assert!(group.contains(&images));
            assert_eq!([oriented, moved(&layout, member, &images)], [representative; 2]);
        }
        let is_sorted = !symmetries.blocks().is_empty();
        let is_listed = symmetries.order_beyond_blocks() > 1;
        let has_a_private_fork = |block: &Vec<usize>| {
            let forks = |process: usize| Port::SIDES.map(|s| layout.seats()[process].shared(s));
            forks(block[0]) != forks(block[1])
        };
        counts.note("sorted", is_sorted);
        counts.note("sorted with their forks", symmetries.blocks().iter().any(has_a_private_fork));
        counts.note("listed", is_listed);
        counts.note("listed, in two words", is_listed && layout.bits() > 64);
        counts.note("sorted and listed", is_sorted && is_listed);
    })
    .assert_at_least(&[
        ("sorted", 150),
        ("sorted with their forks", 20),
        ("listed", 60),
        ("listed, in two words", 10),
        ("sorted and listed", 3),
    ]);
}

/// Each process may light its lamp, except perhaps for one that is broken.
struct Lamps {
    broken: Option<usize>,
}

impl Rules for Lamps {
    type Effect = u64;

    fn for_each_move(&self, around: &impl Surroundings, mut visit: impl FnMut(Enabled<u64>)) {
        if around.local() == 0 && Some(around.process()) != self.broken {
            visit(Enabled::new(0, true, &[1]));
        }
    }

    fn weight(&self, _: &u64) -> u32 {
        1
    }

    fn apply(&self, &value: &u64, to: &mut impl Changes) {
        to.change_local(Change::to(value));
    }
}

#[test]
fn rules_that_single_out_a_process_need_a_colour_for_it() {
    for wiring in [Wiring::ring(5), Wiring::nodes(5, &[])] {
        let layout = Layout::new(wiring, Widths::of_process(1));
        let is_refused = |broken, colours: [usize; 5]| {
            let lamps = Started::new(Model::new(layout.clone(), Lamps { broken }), vec![0u128]);
            let symmetries = Symmetries::new(&layout, &colours, false);
            Search::new(&lamps, &symmetries).find_asymmetry().unwrap().is_some()
        };
        assert!(!is_refused(None, [0; 5]));
        assert!(is_refused(Some(2), [0; 5]));
        assert!(!is_refused(Some(2), [0, 0, 1, 0, 0]));
    }
}
