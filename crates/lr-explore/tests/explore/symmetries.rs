//! A symmetry that the automaton lacks is caught, and one that it has is not doubted.

use std::collections::BTreeSet;

use lr_explore::{
    Automaton, Halt, NoSymmetry, Outcome, Renaming, Rotations, Search, Symmetry, Team,
};
use lr_testkit::property;
use proptest::prelude::*;

const SIZE: usize = 4;

/// A ring of bits. Each process has a table, which says whether it flips its bit, by that bit and the next.
#[derive(Debug)]
struct Flippers([[bool; 4]; SIZE]);

impl Automaton for Flippers {
    type State = u32;
    type Action = usize;

    fn start_states(&self) -> Vec<u32> {
        vec![0]
    }

    fn steps(&self, &bits: &u32, mut visit: impl FnMut(usize, &[Outcome<u32>])) {
        for (process, flips) in self.0.iter().enumerate() {
            let view = 2 * (bits >> process & 1) + (bits >> ((process + 1) % SIZE) & 1);
            if flips[view as usize] {
                visit(process, &Outcome::sure(bits ^ 1 << process));
            }
        }
    }
}

fn rotations() -> Rotations {
    Rotations::new(SIZE, 1).unwrap()
}

#[test]
fn a_search_gives_the_true_orbits_or_none() {
    let changes = prop::collection::vec((0..SIZE, 0..4usize), 0..3);
    property(400, (any::<[bool; 4]>(), changes), |(table, changes), counts| {
        let mut ring = Flippers([table; SIZE]);
        changes.iter().for_each(|&(process, view)| ring.0[process][view] ^= true);
        let rotations = rotations();
        let all = Search::new(&ring, &NoSymmetry).run().unwrap();
        let truth: BTreeSet<_> = all.iter().map(|state| rotations.representative(&state)).collect();
        let search = || Search::new(&ring, &rotations).threads(1);
        let fault = search().find_asymmetry().unwrap();
        match search().run_among(&Team::default()) {
            Ok(orbits) => assert_eq!(BTreeSet::from_iter(orbits), truth),
            Err(halt) => assert!(halt == Halt::FalseSymmetry && fault.is_some()),
        }
        assert!(fault.is_none() || !changes.is_empty());
        let trusted = BTreeSet::from_iter(search().trusting_symmetry().run().unwrap());
        counts.note("would be miscounted", trusted != truth);
        counts.note("symmetric", changes.is_empty() && truth.len() > 1);
    })
    .assert_at_least(&[("would be miscounted", 10), ("symmetric", 30)]);
}

/// Counts from 0 to 3, which no rotation of its bits keeps.
struct Counter;

impl Automaton for Counter {
    type State = u32;
    type Action = ();

    fn start_states(&self) -> Vec<u32> {
        vec![0]
    }

    fn steps(&self, count: &u32, mut visit: impl FnMut((), &[Outcome<u32>])) {
        visit((), &Outcome::sure((count + 1) % 4));
    }
}

#[test]
#[should_panic = "does not have this symmetry"]
fn a_lone_search_panics() {
    _ = Search::new(&Counter, &rotations()).run();
}

#[test]
fn a_symmetry_that_lists_no_images_is_audited_by_successors() {
    struct Bare(Rotations);
    impl Symmetry<u32> for Bare {
        fn orient(&self, state: &u32) -> (u32, Renaming) {
            self.0.orient(state)
        }
    }
    let fault = Search::new(&Counter, &Bare(rotations())).find_asymmetry().unwrap().unwrap();
    assert_eq!((fault.state, fault.representative), (2, 1));
}

#[test]
fn what_is_avoided_must_be_symmetric_too() {
    let ring = Flippers([[true; 4]; SIZE]);
    let rotations = rotations();
    let search = Search::new(&ring, &rotations).avoiding(|bits| bits & 0b100 != 0);
    assert_eq!(search.run_among(&Team::default()).err(), Some(Halt::FalseSymmetry));
}

/// Two processes, each of which tosses its own coin once.
struct Coins([u32; 2]);

impl Automaton for Coins {
    type State = [u8; 2];
    type Action = usize;

    fn start_states(&self) -> Vec<[u8; 2]> {
        vec![[0, 0]]
    }

    fn steps(&self, state: &[u8; 2], mut visit: impl FnMut(usize, &[Outcome<[u8; 2]>])) {
        for process in (0..2).filter(|&process| state[process] == 0) {
            let outcome = |side, weight| {
                let mut state = *state;
                state[process] = side;
                Outcome { state, weight }
            };
            visit(process, &[outcome(1, 1), outcome(2, self.0[process])]);
        }
    }
}

#[test]
fn unequal_coins_spoil_no_search_but_are_an_asymmetry() {
    let swap = Rotations::of_array(2).unwrap();
    let orbits = [[0, 0], [0, 1], [1, 1], [0, 2], [1, 2], [2, 2]];
    for (coins, is_symmetric) in [(Coins([3, 3]), true), (Coins([3, 1]), false)] {
        assert_eq!(Search::new(&coins, &swap).run_sorted().unwrap(), orbits);
        assert_eq!(Search::new(&coins, &swap).find_asymmetry().unwrap().is_none(), is_symmetric);
    }
}

#[test]
fn the_renaming_of_an_array_says_where_each_process_goes() {
    let rotations = Rotations::new(3, 8).unwrap();
    for ring in [[2u8, 0, 1], [0, 1, 2], [1, 2, 0], [1, 1, 0]] {
        let (least, renaming) = rotations.orient(&ring);
        assert_eq!(least[0], 0);
        assert!((0..3).all(|process| least[renaming.of(process)] == ring[process]));
    }
}

#[test]
fn what_is_reached_is_a_collection() {
    let reached = Search::new(&Counter, &NoSymmetry).run().unwrap();
    assert_eq!(Vec::from_iter((0..99).filter(|count| reached.contains(count))), [0, 1, 2, 3]);
    assert_eq!(Vec::from_iter(&reached).len(), 4);
    assert_eq!(format!("{reached:?}").len(), "{0, 1, 2, 3}".len());
    assert_eq!(BTreeSet::from_iter(reached), (0..4).collect());
}
