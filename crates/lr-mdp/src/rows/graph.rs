//! The states of a game and their moves, in the order of a sweep.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use lr_automaton::ProcessSet;

use super::link::{self, Line, Link};
use super::slab::Slab;

/// Nodes in a unit of work.
pub(super) const BLOCK: usize = 128;
/// Nodes updated at once from the same old values, so that results never depend on the threads.
pub(super) const BATCH: usize = 256 * BLOCK;

/// The states outside the target, one for each symmetry orbit, with their moves.
///
/// A node is a place in [`states`](Self::states), and so is an index into a column.
pub struct Graph<S> {
    pub(super) states: Vec<S>,
    pub(super) shapes: Vec<Shape>,
    /// Where the edges of each node begin, and one more for the end.
    pub(super) first_edge: Vec<u32>,
    pub(super) edges: Slab<Edge>,
    pub(super) links: Vec<Link>,
    /// For each stratum, its batches: runs of nodes of one level, which are updated together.
    pub(super) strata: Vec<Vec<Range<usize>>>,
    /// The nodes that can occur in each round. The last figure holds from then on.
    pub(super) nodes_by_round: Vec<usize>,
    pub(super) counts_steps: bool,
}

/// A node's [`Debts`](super::Debts), as a sweep needs them.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) tracked: ProcessSet,
    /// The node's first move is that of a process that pays first.
    pub(super) pays_first: bool,
    pub(super) overdue: bool,
}

/// One outcome of a move. The outcomes of a move are consecutive.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Edge {
    /// The node reached. One past the last node stands for the target.
    pub(super) node: u32,
    /// From the top: the link, this outcome's place in its move, and the last place.
    packed: u32,
}

impl Edge {
    const PLACE_BITS: u32 = 5;
    pub(super) const MAX_OUTCOMES: usize = 1 << Self::PLACE_BITS;
    pub(super) const MAX_LINKS: usize = 1 << (32 - 2 * Self::PLACE_BITS);

    pub(super) fn new(node: u32, link: u32, place: usize, outcomes: usize) -> Self {
        Self {
            node,
            packed: (link << Self::PLACE_BITS | place as u32) << Self::PLACE_BITS
                | (outcomes - 1) as u32,
        }
    }

    #[inline]
    pub(super) fn link(self) -> usize {
        (self.packed >> (2 * Self::PLACE_BITS)) as usize
    }

    /// Where the edges of this move are, if this edge is `at`.
    #[inline]
    pub(super) fn move_around(self, at: usize) -> Range<usize> {
        let start = at - (self.packed >> Self::PLACE_BITS) as usize % Self::MAX_OUTCOMES;
        start..start + self.packed as usize % Self::MAX_OUTCOMES + 1
    }
}

/// What a graph and its table hold. Sizes of a sample of states add up to an estimate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// States.
    pub nodes: u64,
    /// Outcomes of moves.
    pub edges: u64,
    /// Values in all rows.
    pub entries: u64,
}

impl Size {
    /// The most memory that building the graph or playing a round takes, given the bytes in a
    /// state and in a value.
    pub fn bytes(&self, state: usize, value: usize) -> u64 {
        let times = |count: u64, bytes: usize| count.saturating_mul(bytes as u64);
        let graph = times(self.nodes, state + size_of::<Shape>() + 4)
            .saturating_add(times(self.edges, size_of::<Edge>()));
        let index = times(self.nodes, 16 + 2 * state);
        let table = times(self.entries, value).saturating_add(times(self.nodes, 8 + 2 * value));
        graph.saturating_add(index.max(table))
    }
}

impl<S: Sync> Graph<S> {
    /// The state of each node, sorted by [`Game::rank`](super::Game::rank) and then by state.
    pub fn states(&self) -> &[S] {
        &self.states
    }

    /// The number of nodes, from the first, that can occur in `round` (see [`Game::last_round`](super::Game::last_round)).
    pub fn nodes_in_round(&self, round: usize) -> usize {
        self.nodes_by_round[round.min(self.nodes_by_round.len() - 1)]
    }

    /// What the graph and a table for it hold.
    pub fn size(&self) -> Size {
        let lines: usize = self.shapes.iter().map(|shape| link::lines(shape.tracked)).sum();
        let entries = lines * size_of::<Line<u8>>();
        Size {
            nodes: self.states.len() as u64,
            edges: self.edges.len() as u64,
            entries: entries as u64,
        }
    }

    /// The first node with the largest value in `column`, of those that `is_source` accepts.
    pub fn worst<V: Ord>(&self, column: &[V], is_source: impl Fn(&S) -> bool) -> Option<usize> {
        (0..self.states.len()).fold(None, |worst: Option<usize>, node| {
            let beats = worst.is_none_or(|worst| column[node] > column[worst]);
            if beats && is_source(&self.states[node]) { Some(node) } else { worst }
        })
    }

    /// The places of the edges of consecutive nodes.
    #[inline]
    pub(super) fn edge_range(&self, nodes: Range<usize>) -> Range<usize> {
        self.first_edge[nodes.start] as usize..self.first_edge[nodes.end] as usize
    }

    #[inline]
    pub(super) fn edges_of(&self, node: usize) -> &[Edge] {
        &self.edges[self.edge_range(node..node + 1)]
    }
}
