//! Runs an automaton over a table, on all configurations at once.
//!
//! After some levels, a run has reached a node of the table and a node for each successor. Runs with
//! the same *tuple* of nodes and the same [`Place`] have the same future, so each level keeps a set of
//! tuples for each place. After the last level the nodes are numbers, and the inequality is tested.

use std::sync::Mutex;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use indexmap::IndexSet;
use rayon::prelude::*;

use crate::automaton::{Automaton, Edge};
use crate::diagram::Diagram;
use crate::digits::Digits;
use crate::tuples::Tuples;

/// A thread takes so many tuples at once. Their nodes stay in its cache.
const CHUNK: usize = 2048;
/// Each set is cut into so many parts for each thread, so that threads seldom wait for a lock.
const PARTS_PER_THREAD: usize = 4;
/// Runs that do not fit go on in two halves, which then repeat some of each other's work. That may
/// happen so often on the way down.
const MAX_HALVINGS: usize = 6;

/// The tuples do not fit.
pub(crate) struct OutOfMemory;

pub(crate) struct Sweep<'a> {
    pub(crate) digits: &'a [Digits],
    /// The configurations that need a value.
    pub(crate) needed: &'a Diagram,
    /// The memory for all tuples.
    pub(crate) bytes: u64,
}

/// Where a run is in the automaton, and in the set that needs a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    state: usize,
    needed: u32,
}

/// Some of the tuples at a place, one after the other. The table's node is the first of each.
struct Runs {
    place: Place,
    nodes: Vec<u32>,
}

/// Some runs that have read so many levels.
struct Task {
    level: usize,
    halvings: usize,
    runs: Vec<Runs>,
}

impl Runs {
    fn bytes(&self) -> u64 {
        size_of_val(&*self.nodes) as u64
    }

    fn split_off_half(&mut self, automaton: &Automaton) -> Self {
        let length = 1 + automaton.states[self.place.state].weights.len();
        let nodes = self.nodes.split_off(self.nodes.len() / length / 2 * length);
        self.nodes.shrink_to_fit();
        Self { place: self.place, nodes }
    }

    /// This is for runs that have read every level.
    fn meet_their_demand(&self, automaton: &Automaton) -> bool {
        let weights = &automaton.states[self.place.state].weights;
        self.nodes
            .chunks_exact(1 + weights.len())
            .all(|values| is_at_least_the_mean(values, weights))
    }
}

impl Sweep<'_> {
    /// Whether `table` is at least the mean of `after` at the successors, wherever a value is needed.
    pub(crate) fn holds(
        &self,
        automaton: &Automaton,
        table: &Diagram,
        after: &Diagram,
    ) -> Result<bool, OutOfMemory> {
        let start = |&state: &usize| {
            let mut nodes = vec![table.root()];
            nodes.extend(automaton.states[state].weights.iter().map(|_| after.root()));
            Runs { place: Place { state, needed: self.needed.root() }, nodes }
        };
        let follow = |level: usize, tuple: &[u32], edge: &Edge, next: &mut Vec<u32>| {
            next.push(table.child(level, tuple[0], edge.digit));
            for (&node, image) in tuple[1..].iter().zip(&edge.images) {
                next.push(image.map_or(0, |digit| after.child(level, node, digit)));
            }
        };
        let runs = automaton.starts.iter().map(start).collect();
        let mut waiting = vec![Task { level: 0, halvings: 0, runs }];
        while let Some(Task { level, halvings, mut runs }) = waiting.pop() {
            if level == self.digits.len() {
                if !runs.iter().all(|runs| runs.meet_their_demand(automaton)) {
                    return Ok(false);
                }
                continue;
            }
            let held = waiting.iter().flat_map(|task| &task.runs).chain(&runs);
            let room = self.bytes.saturating_sub(held.map(Runs::bytes).sum());
            match self.descend(automaton, level, &runs, room, follow) {
                Err(OutOfMemory) if halvings < MAX_HALVINGS => {
                    let others =
                        runs.iter_mut().map(|runs| runs.split_off_half(automaton)).collect();
                    waiting.extend([runs, others].map(|runs| Task {
                        level,
                        halvings: halvings + 1,
                        runs,
                    }));
                }
                below => waiting.push(Task { level: level + 1, halvings, runs: below? }),
            }
        }
        Ok(true)
    }

    /// The runs one level further down, if they fit in `room`. `follow` appends the tuple that an edge leads to.
    fn descend(
        &self,
        automaton: &Automaton,
        level: usize,
        runs: &[Runs],
        room: u64,
        follow: impl Fn(usize, &[u32], &Edge, &mut Vec<u32>) + Sync,
    ) -> Result<Vec<Runs>, OutOfMemory> {
        let tuple_length = |place: Place| 1 + automaton.states[place.state].weights.len();
        let mut places = IndexSet::<Place>::new();
        let mut ways_on = |from: Place| -> Vec<(&Edge, usize)> {
            let edges = automaton.states[from.state].edges.iter();
            let ways = edges.map(|edge| (edge, self.place_after(from, level, edge)));
            let needed = ways.filter(|(_, place)| place.needed != 0);
            needed.map(|(edge, place)| (edge, places.insert_full(place).0)).collect()
        };
        let ways: Vec<_> = runs.iter().map(|runs| ways_on(runs.place)).collect();

        let held: usize = runs.iter().map(|runs| runs.nodes.len()).sum();
        let parts = (PARTS_PER_THREAD * rayon::current_num_threads()).min(held.div_ceil(CHUNK));
        let each_part = || places.iter().flat_map(|&place| std::iter::repeat_n(place, parts));
        let sets: Vec<_> =
            each_part().map(|place| Mutex::new(Tuples::new(tuple_length(place)))).collect();
        let bytes = AtomicU64::new(0);
        let add = |set: usize, tuples: &[u32]| {
            let mut set = sets[set].lock().expect("no thread has panicked");
            let before = set.bytes();
            let fits = set.extend(tuples);
            let growth = set.bytes() - before;
            let is_within = growth == 0 || bytes.fetch_add(growth, Relaxed) + growth <= room;
            if fits && is_within { Ok(()) } else { Err(OutOfMemory) }
        };

        runs.par_iter().zip(&ways).try_for_each(|(runs, ways)| {
            let length = tuple_length(runs.place);
            runs.nodes.par_chunks(CHUNK * length).try_for_each(|chunk| {
                let mut found = vec![Vec::new(); parts];
                let mut next = Vec::new();
                for &(edge, place) in ways {
                    let only_copies = automaton.states[edge.next].only_copies;
                    for tuple in chunk.chunks_exact(length) {
                        next.clear();
                        follow(level, tuple, edge, &mut next);
                        // A value is at least any mean of itself and of zeros.
                        let is_harmless = |&node: &u32| node == 0 || only_copies && node == next[0];
                        if !next[1..].iter().all(is_harmless) {
                            found[next[0] as usize % parts].extend(&next);
                        }
                    }
                    for (part, tuples) in found.iter_mut().enumerate() {
                        add(place * parts + part, tuples)?;
                        tuples.clear();
                    }
                }
                Ok(())
            })
        })?;
        let nodes = sets.into_iter().map(|set| set.into_inner().expect("no thread has panicked"));
        let below =
            each_part().zip(nodes).map(|(place, set)| Runs { place, nodes: set.into_nodes() });
        Ok(below.filter(|runs| !runs.nodes.is_empty()).collect())
    }

    fn place_after(&self, place: Place, level: usize, edge: &Edge) -> Place {
        let digits = &self.digits[level];
        let cell = digits.place(digits.cell(edge.digit)).expect("each digit has a cell");
        Place { state: edge.next, needed: self.needed.child(level, place.needed, cell) }
    }
}

/// Whether the first of `values` is at least the mean of the others.
fn is_at_least_the_mean(values: &[u32], weights: &[u32]) -> bool {
    let weighted = |(&value, &weight): (&u32, &u32)| u128::from(value) * u128::from(weight);
    let before: u128 = std::iter::repeat(&values[0]).zip(weights).map(weighted).sum();
    before >= values[1..].iter().zip(weights).map(weighted).sum()
}
