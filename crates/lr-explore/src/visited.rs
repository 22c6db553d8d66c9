//! What a search needs of the set of visited states.

use crate::OutOfMemory;

/// A set that many threads fill at once, and one thread enlarges while the others are stopped.
pub(crate) trait Visited<S>: Sync {
    /// Drains `candidates`, and appends the new ones to `fresh`. Leaves those that do not fit.
    fn insert_all(&self, candidates: &mut Vec<S>, fresh: &mut Vec<S>);
    fn count(&self) -> usize;
    fn bytes(&self) -> u64;
    fn is_crowded(&self) -> bool;
    /// Makes room, using at most `spare` further bytes while doing so.
    fn grow(&mut self, spare: u64) -> Result<(), OutOfMemory>;
}
