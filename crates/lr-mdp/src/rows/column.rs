//! The value of a tick at each node that the edges of a stratum lead to.

use super::fixed::Fixed;

#[derive(Clone, Copy)]
pub(super) struct TickValues<'a, V> {
    pub(super) owned: &'a [V],
    /// Empty unless the round [reads the values of successors](super::Round::reads_successors).
    pub(super) ghosts: &'a [V],
}

impl<V: Fixed> TickValues<'_, V> {
    /// The value at a node of this rank, at the target or at a ghost.
    #[inline]
    pub(super) fn at(self, node: u32) -> V {
        match (node as usize).checked_sub(self.owned.len()) {
            None => self.owned[node as usize],
            Some(0) => V::ZERO,
            Some(beyond) => self.ghosts[beyond - 1],
        }
    }
}
