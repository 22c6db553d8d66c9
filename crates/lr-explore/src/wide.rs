//! The visited set for states of any width.

use std::hash::Hash;

use dashmap::DashSet;

use crate::OutOfMemory;
use crate::visited::Visited;

pub(crate) type Wide<S> = DashSet<S, ahash::RandomState>;

impl<S: Clone + Eq + Hash + Send + Sync> Visited<S> for Wide<S> {
    fn insert_all(&self, candidates: &mut Vec<S>, fresh: &mut Vec<S>) {
        fresh.extend(candidates.drain(..).filter(|state| self.insert(state.clone())));
    }

    fn count(&self) -> usize {
        self.len()
    }

    /// Heap memory that the states themselves own is not counted.
    fn bytes(&self) -> u64 {
        (self.capacity() * (size_of::<S>() + 1)) as u64
    }

    fn is_crowded(&self) -> bool {
        false
    }

    fn grow(&mut self, _spare: u64) -> Result<(), OutOfMemory> {
        Ok(())
    }
}
