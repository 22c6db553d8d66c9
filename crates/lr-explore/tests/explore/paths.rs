//! Shortest paths and wide states under a symmetry, against a plain search with none.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use lr_automaton::{Automaton, Outcome, Renaming, Symmetry};
use lr_explore::Search;
use lr_testkit::property;
use proptest::collection::vec;

const SIZE: u32 = 4;
/// Each process has a quarter of the state, so that both halves of it matter.
const FIELD: u32 = u128::BITS / SIZE;
const VALUES: u32 = 5;

fn value(state: u128, process: u32) -> u32 {
    (state >> (process % SIZE * FIELD)) as u32
}

fn count(state: u128, wanted: u32) -> usize {
    (0..SIZE).filter(|&process| value(state, process) == wanted).count()
}

/// A ring on which a table gives a process its next value, from its own and its neighbour's.
struct Ring(Vec<u32>);

impl Ring {
    fn after(&self, state: u128, process: u32) -> u128 {
        let old = value(state, process);
        let new = self.0[(old * VALUES + value(state, process + 1)) as usize];
        state ^ u128::from(old ^ new) << (process * FIELD)
    }

    /// The distance of each state that can be reached without one that `is_avoided`.
    fn distances(&self, is_avoided: impl Fn(&u128) -> bool) -> BTreeMap<u128, usize> {
        let mut distances = BTreeMap::new();
        let mut queue = VecDeque::from([(self.start_states()[0], 0)]);
        while let Some((state, distance)) = queue.pop_front() {
            if !is_avoided(&state) && !distances.contains_key(&state) {
                distances.insert(state, distance);
                queue.extend((0..SIZE).map(|process| (self.after(state, process), distance + 1)));
            }
        }
        distances
    }
}

impl Automaton for Ring {
    type State = u128;
    type Action = u32;

    /// It is not the representative of its orbit.
    fn start_states(&self) -> Vec<u128> {
        vec![1 << (2 * FIELD)]
    }

    fn steps(&self, &state: &u128, mut visit: impl FnMut(u32, &[Outcome<u128>])) {
        (0..SIZE).for_each(|process| visit(process, &Outcome::sure(self.after(state, process))));
    }
}

struct Turns;

impl Symmetry<u128> for Turns {
    fn orient(&self, state: &u128) -> (u128, Renaming) {
        let turned = (0..SIZE).map(|places| (state.rotate_left(places * FIELD), places as usize));
        let (least, places) = turned.min().unwrap();
        (least, Renaming::new(SIZE as usize, |process| (process + places) % SIZE as usize))
    }
}

#[test]
fn a_path_is_as_short_as_can_be_and_made_of_real_steps() {
    let inputs = (vec(0..VALUES, (VALUES * VALUES) as usize), 2..=4usize, 1..=3usize);
    property(200, inputs, |(table, needed, threads), counts| {
        let ring = Ring(table);
        let is_avoided = |&state: &u128| count(state, 3) >= 2;
        let is_goal = |&state: &u128| count(state, 4) >= needed;
        let search = || Search::new(&ring, &Turns).avoiding(is_avoided).threads(threads);
        let distances = ring.distances(is_avoided);
        let orbits: BTreeSet<_> = distances.keys().map(|s| Turns.representative(s)).collect();
        assert_eq!(search().run_sorted().unwrap(), Vec::from_iter(orbits));

        let least = distances.iter().filter(|(state, _)| is_goal(state)).map(|(_, &d)| d).min();
        let path = search().shortest_path(is_goal).unwrap();
        assert_eq!(path.as_ref().map(|path| path.steps.len()), least);
        counts.note("with no path", path.is_none());
        let Some(path) = path else { return };
        let mut here = ring.start_states()[0];
        assert_eq!(path.start, here);
        for &(process, next) in &path.steps {
            assert!(next == ring.after(here, process) && !is_avoided(&next));
            here = next;
        }
        assert!(is_goal(&here));
        counts.note("of five steps or more", path.steps.len() >= 5);
    })
    .assert_at_least(&[("with no path", 20), ("of five steps or more", 40)]);
}
