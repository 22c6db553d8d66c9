//! The result of a search of states that fit in a word.

use std::borrow::Borrow;
use std::fmt;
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

    /// Whether `state` is one of them. Under a symmetry, ask for its [representative](lr_automaton::Symmetry::representative).
    pub fn contains(&self, state: &S) -> bool {
        self.table.contains(state.to_word())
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

impl<S: Word + fmt::Debug> fmt::Debug for Reached<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self).finish()
    }
}

/// The states of a [`Reached`], which `R` is or refers to, in no fixed order.
#[derive(Debug)]
pub struct IntoIter<S, R> {
    reached: R,
    place: usize,
    state: PhantomData<fn() -> S>,
}

impl<S: Word, R: Borrow<Reached<S>>> Iterator for IntoIter<S, R> {
    type Item = S;

    fn next(&mut self) -> Option<S> {
        self.reached.borrow().table.next_from(&mut self.place).map(S::from_word)
    }
}

impl<S: Word> IntoIterator for Reached<S> {
    type Item = S;
    type IntoIter = IntoIter<S, Self>;

    fn into_iter(self) -> Self::IntoIter {
        IntoIter { reached: self, place: 0, state: PhantomData }
    }
}

impl<S: Word> IntoIterator for &Reached<S> {
    type Item = S;
    type IntoIter = IntoIter<S, Self>;

    fn into_iter(self) -> Self::IntoIter {
        IntoIter { reached: self, place: 0, state: PhantomData }
    }
}
