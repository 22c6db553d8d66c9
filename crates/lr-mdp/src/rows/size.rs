//! How large a graph is, and how much memory that takes.

use super::edges::Edge;
use super::game::Game;
use super::ghosts::SEARCH_BYTES;
use super::halo::Halo;
use super::index::INDEX_BYTES;
use super::link::{self, LANES};
use super::shape::Shape;
use super::store::{ELBOW_ROOM, Mark, SLOT_BYTES};

/// Nodes updated at once from the same old values, so that results never depend on the threads.
pub(super) const BATCH: usize = 1 << 15;
/// A level with more has longer batches, so that each rank of a large team has work between two exchanges.
pub(super) const MOST_BATCHES: usize = 8;

/// What a graph and its table hold. Sizes of a sample of states add up to an estimate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// States.
    pub nodes: u64,
    /// Outcomes of moves.
    pub edges: u64,
    /// Values in all rows, if none is shared.
    pub entries: u64,
}

fn times(count: u64, bytes: usize) -> u64 {
    count.saturating_mul(bytes as u64)
}

impl Size {
    /// The size that `sample` would have if it were scaled up to `nodes` states.
    pub fn estimate<G: Game>(
        game: &G,
        is_target: impl Fn(&G::State) -> bool,
        sample: &[G::State],
        nodes: u64,
    ) -> Self {
        let (mut edges, mut entries) = (0, 0);
        for state in sample {
            let shape = Shape::of(game.debts(state));
            entries += link::lines(shape.tracked) * LANES;
            game.steps(state, |action, outcomes| {
                let is_over = outcomes.iter().all(|outcome| is_target(&outcome.state));
                if !is_over && !shape.is_idle(game, state, game.actor(&action), outcomes) {
                    edges += outcomes.len();
                }
            });
        }
        let scale = |sum: usize| (sum as f64 * nodes as f64 / sample.len().max(1) as f64) as u64;
        Self { nodes, edges: scale(edges), entries: scale(entries) }
    }

    /// This and `other` together.
    #[must_use]
    pub fn plus(self, other: Self) -> Self {
        Self {
            nodes: self.nodes.saturating_add(other.nodes),
            edges: self.edges.saturating_add(other.edges),
            entries: self.entries.saturating_add(other.entries),
        }
    }

    /// What each of so many `ranks` owns of it.
    #[must_use]
    pub fn share(self, ranks: usize) -> Self {
        let [nodes, edges, entries] =
            [self.nodes, self.edges, self.entries].map(|all| all.div_ceil(ranks as u64));
        Self { nodes, edges, entries }
    }

    /// The ghosts that each of so many `ranks` has for a stratum of this size, if nodes are dealt at random.
    #[must_use]
    pub fn ghosts(self, ranks: usize) -> Self {
        // Edges lead into the stratum itself, and to about as many nodes below it.
        let candidates = 2.0 * self.nodes as f64;
        let edges_to_each = self.edges as f64 / ranks as f64 / candidates.max(1.0);
        let nodes = candidates * (1.0 - 1.0 / ranks as f64) * (1.0 - (-edges_to_each).exp());
        let entries = nodes * self.entries as f64 / self.nodes.max(1) as f64;
        Self { nodes: nodes as u64, edges: 0, entries: entries as u64 }
    }

    /// What so many ghosts take for as long as their stratum is linked.
    pub fn halo_bytes(&self) -> u64 {
        times(self.nodes, Halo::GHOST_BYTES)
    }

    /// What more they take while it is being linked or played, beside their rows.
    pub fn ghost_bytes(&self) -> u64 {
        times(self.nodes, SEARCH_BYTES + size_of::<Mark>())
    }

    /// The most memory that building a [`Graph`](super::Graph) or playing a round on it takes, given
    /// the bytes in a state and in a value. Equal rows are stored once, so it is usually much less.
    pub fn bytes(&self, state: usize, value: usize) -> u64 {
        // Building sorts the states, and its index is gone before the first row is made.
        let rows = self.row_bytes(value, 1.0).saturating_sub(times(self.nodes, INDEX_BYTES));
        let rest = rows.max(times(self.nodes, state));
        self.node_bytes(state, value).saturating_add(self.edge_bytes()).saturating_add(rest)
    }

    /// What a [`Stream`](super::Stream) needs beside edges and rows.
    pub fn node_bytes(&self, state: usize, value: usize) -> u64 {
        times(self.nodes, state + value + size_of::<Shape>() + size_of::<Mark>() + INDEX_BYTES)
    }

    /// What the edges take while they are all linked.
    pub fn edge_bytes(&self) -> u64 {
        times(self.edges, size_of::<Edge>()).saturating_add(times(self.nodes, size_of::<u32>()))
    }

    /// What the rows need, if so many nodes share each on average.
    pub fn row_bytes(&self, value: usize, sharing: f64) -> u64 {
        let all = times(self.entries, value);
        let distinct = (all as f64 / sharing.max(1.0)) as u64;
        // New rows stand beside the old ones until their batch ends. Its rows may be longer than most.
        let batch = times(all / self.nodes.max(1), 4 * BATCH).min(all);
        let batch = batch.max(distinct / MOST_BATCHES as u64);
        // There is never more than one slot for each node, which is half of what a row can take.
        let slots = times((self.nodes as f64 / sharing.max(2.0)) as u64, SLOT_BYTES);
        [distinct, distinct / ELBOW_ROOM as u64, batch, slots]
            .into_iter()
            .fold(0, u64::saturating_add)
    }
}
