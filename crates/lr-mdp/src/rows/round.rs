//! The rules of one round.

use std::ops::Range;

use super::column::TickValues;
use super::edges::Edge;
use super::fixed::Fixed;

/// The rules of one round.
#[derive(Clone, Copy, Debug)]
pub struct Round {
    pub(super) round: usize,
    pub(super) capped: bool,
    /// Moves that may lead to a node whose column is 0 are not allowed.
    pub(super) confined: bool,
    /// Any number of moves may be made, even in a game that counts steps.
    pub(super) timeless: bool,
    /// Rows that have slack are [audited](super::audit), which may show that they are exact.
    pub(super) audited: bool,
}

impl Round {
    /// The round with this number, counting from 0 at the sources. It plays only the nodes that can
    /// occur then (see [`Graph::nodes_in_round`](super::Graph::nodes_in_round)), so round 0 plays all.
    ///
    /// The old column also caps each row. That is sound for misses, because more ticks to go never
    /// help the adversary, and it lets nodes whose miss is already 0 be skipped.
    pub fn at(round: usize) -> Self {
        Self { round, capped: true, confined: false, timeless: false, audited: false }
    }

    /// The same round, with the old column only as the value of a tick.
    #[must_use]
    pub fn uncapped(self) -> Self {
        Self { capped: false, ..self }
    }

    /// Whether the round is one move, in a game that `counts_steps` or not.
    pub(super) fn is_single_step(self, counts_steps: bool) -> bool {
        counts_steps && !self.timeless
    }

    /// Whether the round needs the old column at the nodes that moves lead to.
    pub(super) fn reads_successors(self, counts_steps: bool) -> bool {
        self.confined || self.is_single_step(counts_steps)
    }

    /// Whether `node` gets a row. A cap of zero leaves nothing to compute.
    #[inline]
    pub(super) fn is_live<V: Fixed>(self, node: usize, column: &[V]) -> bool {
        !self.capped || column[node] != V::ZERO
    }

    /// Those of `nodes` that get a row.
    #[inline]
    pub(super) fn live<V: Fixed>(
        self,
        nodes: Range<usize>,
        column: &[V],
    ) -> impl Iterator<Item = usize> {
        nodes.filter(move |&node| self.is_live(node, column))
    }

    /// Whether a move with these outcomes may be made.
    #[inline]
    pub(super) fn allows<V: Fixed>(self, outcomes: &[Edge], column: TickValues<V>) -> bool {
        !self.confined || outcomes.iter().all(|edge| column.at(edge.node) != V::ZERO)
    }
}
