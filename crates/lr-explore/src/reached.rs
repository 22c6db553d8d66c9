//! The result of a search of states that fit in a word.

use std::marker::PhantomData;
use std::sync::atomic::AtomicU64;

use lr_automaton::Word;

use crate::table::Table;

/// The states that a search reached, one for each orbit.
pub struct Reached<S> {
    table: Table<AtomicU64>,
    state: PhantomData<fn() -> S>,
}

impl<S: Word> Reached<S> {
    pub(crate) fn new(table: Table<AtomicU64>) -> Self {
        Self { table, state: PhantomData }
    }

    /// The number of states.
    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// Whether there is no state.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The states, in no fixed order.
    pub fn iter(&self) -> impl Iterator<Item = S> {
        self.share(0, 1)
    }

    /// The part of the states that falls to worker `index` of `workers`.
    pub fn share(&self, index: usize, workers: usize) -> impl Iterator<Item = S> {
        self.table.share(index, workers).map(S::from_word)
    }
}
