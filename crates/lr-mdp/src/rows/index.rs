//! Finding the node of a state.
//!
//! A library hash map made this the largest cost of a run, for it takes two cache and TLB misses in a
//! row on each look-up. This table is on huge pages, and looks up many states at once.

use std::hash::Hash;
use std::sync::atomic::Ordering::Relaxed;

use lr_automaton::ProcessSet;
use lr_slab::{Slab, prefetch};
use rayon::prelude::*;

use super::RowsError;
use super::shape::Shape;

/// For each node.
pub(super) const INDEX_BYTES: usize = 12;
/// How many states ahead a slot is fetched.
const LOOKAHEAD: usize = 16;
/// States that one task enters.
const TASK: usize = 1 << 12;

/// What a move needs to know about the node that it leads to.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub(super) node: u32,
    pub(super) tracked: ProcessSet,
}

/// From the top: a node, its tracked processes, and its tag. An empty slot is 0.
type Slot = u64;

fn unpacked(slot: Slot) -> Found {
    Found { node: (slot >> 32) as u32, tracked: ProcessSet((slot >> 16) as u16) }
}

/// Where the search for a state has got to.
#[derive(Clone, Copy)]
struct Cursor {
    place: usize,
    /// Some bits of the hash, to skip most other states unread. It is never 0.
    tag: u16,
}

/// An open-addressed table, two thirds full.
pub(super) struct Index {
    slots: Slab<Slot>,
    hasher: ahash::RandomState,
}

impl Index {
    pub(super) fn new<S: Hash + Sync>(states: &[S], shapes: &[Shape]) -> Result<Self, RowsError> {
        let length = states.len() * INDEX_BYTES / size_of::<Slot>() + 1;
        let mut slots = Slab::zeroed(length).ok_or(RowsError::TooLarge("states"))?;
        let hasher = ahash::RandomState::new();
        let shared = slots.shared();
        states.par_chunks(TASK).enumerate().for_each(|(task, states)| {
            let homes: Vec<_> = states.iter().map(|state| home(&hasher, state, length)).collect();
            for (turn, &Cursor { mut place, tag }) in homes.iter().enumerate() {
                if let Some(ahead) = homes.get(turn + LOOKAHEAD) {
                    prefetch(&shared[ahead.place]);
                }
                let node = task * TASK + turn;
                let slot =
                    (node as u64) << 32 | u64::from(shapes[node].tracked.0) << 16 | u64::from(tag);
                while shared[place].load(Relaxed) != 0
                    || shared[place].compare_exchange(0, slot, Relaxed, Relaxed).is_err()
                {
                    place = after(place, length);
                }
            }
        });
        Ok(Self { slots, hasher })
    }

    /// The node of each of `wanted` that is among the `states` of this index.
    pub(super) fn find_all<S: Eq + Hash>(&self, states: &[S], wanted: &[S]) -> Vec<Option<Found>> {
        let slots = &self.slots[..];
        let mut cursors: Vec<_> =
            wanted.iter().map(|state| home(&self.hasher, state, slots.len())).collect();
        for turn in 0..cursors.len() {
            if let Some(ahead) = cursors.get(turn + LOOKAHEAD) {
                prefetch(&slots[ahead.place]);
            }
            let likely = cursors[turn].advance(slots, |_| true);
            prefetch(&states[unpacked(likely).node as usize]);
        }
        let confirm = |(state, mut cursor): (&S, Cursor)| {
            let slot = cursor.advance(slots, |node| states[node] == *state);
            (slot != 0).then(|| unpacked(slot))
        };
        wanted.iter().zip(cursors).map(confirm).collect()
    }
}

impl Cursor {
    /// Goes on to the first slot that is empty, or has the tag and a node that `accept` takes.
    #[inline]
    fn advance(&mut self, slots: &[Slot], accept: impl Fn(usize) -> bool) -> Slot {
        loop {
            let slot = slots[self.place];
            if slot as u16 == self.tag && accept(unpacked(slot).node as usize) || slot == 0 {
                return slot;
            }
            self.place = after(self.place, slots.len());
        }
    }
}

#[inline]
fn home(hasher: &ahash::RandomState, state: &impl Hash, slots: usize) -> Cursor {
    let hash = hasher.hash_one(state);
    Cursor { place: ((u128::from(hash) * slots as u128) >> 64) as usize, tag: hash as u16 | 1 }
}

#[inline]
fn after(place: usize, slots: usize) -> usize {
    if place + 1 == slots { 0 } else { place + 1 }
}
