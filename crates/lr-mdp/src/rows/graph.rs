//! The states of a game and their moves, in the order of a sweep.

use std::hash::Hash;
use std::ops::Range;

use lr_automaton::Symmetry;
use rayon::prelude::*;

use super::RowsError;
use super::edges::{CHUNK, Chunk, Edge};
use super::game::{Game, Rank};
use super::link::{self, LANES, Link};
use super::linker::Linker;
use super::shape::Shape;
use super::size::{BATCH, Size};

/// The nodes in a task, where each takes only nanoseconds.
pub(super) const LIGHT_WORK: usize = 1 << 12;

/// The states outside the target, one for each symmetry orbit, with their moves.
///
/// A node is a place in [`states`](Self::states), and so is an index into a column.
pub struct Graph<S> {
    pub(super) states: Vec<S>,
    pub(super) shapes: Vec<Shape>,
    pub(super) strata: Vec<Stratum>,
    pub(super) links: Vec<Link>,
    /// The nodes that can occur in each round. The last figure holds from then on.
    pub(super) nodes_by_round: Vec<usize>,
    pub(super) counts_steps: bool,
}

/// The nodes of one [`Rank::stratum`].
pub(super) struct Stratum {
    pub(super) nodes: Range<usize>,
    pub(super) batches: Vec<Batch>,
    /// Empty while the stratum is not linked, which happens only inside a stream.
    pub(super) chunks: Vec<Chunk>,
}

/// A run of nodes of one level, which are updated together.
pub(super) struct Batch {
    pub(super) nodes: Range<usize>,
    /// The length of all their rows.
    pub(super) lines: usize,
}

impl Batch {
    pub(super) fn new(nodes: Range<usize>, shapes: &[Shape]) -> Self {
        let shapes = shapes[nodes.clone()].par_iter().with_min_len(LIGHT_WORK);
        Self { lines: shapes.map(|shape| link::lines(shape.tracked)).sum(), nodes }
    }
}

impl Stratum {
    #[inline]
    pub(super) fn chunk_of(&self, node: usize) -> &Chunk {
        &self.chunks[node / CHUNK - self.nodes.start / CHUNK]
    }

    pub(super) fn size(&self) -> Size {
        Size {
            nodes: self.nodes.len() as u64,
            edges: self.chunks.iter().map(|chunk| chunk.edges.len() as u64).sum(),
            entries: self.batches.iter().map(|batch| (batch.lines * LANES) as u64).sum(),
        }
    }
}

impl<S: Clone + Ord + Hash + Send + Sync> Graph<S> {
    /// Builds the graph of `game` on `states`, ignoring those in the target.
    ///
    /// `states` must hold the representative of every state outside the target that one of them
    /// leads to, and `is_target` must treat the states of an orbit alike.
    pub fn build<G: Game<State = S>>(
        game: &G,
        symmetry: &(impl Symmetry<S> + Sync),
        states: Vec<S>,
        is_target: impl Fn(&S) -> bool + Sync,
    ) -> Result<Self, RowsError> {
        let mut graph = Self::unlinked(game, states, &is_target)?;
        let mut linker = Linker::new(game, symmetry, is_target)?;
        linker.index(&graph.states, &graph.shapes)?;
        for Stratum { nodes, chunks, .. } in &mut graph.strata {
            *chunks = linker.link(&graph.states, &graph.shapes, nodes.clone(), |_| true)?;
        }
        linker.add_new_links(&mut graph.links);
        Ok(graph)
    }

    /// The nodes in their order, with no edges yet.
    pub(super) fn unlinked<G: Game<State = S>>(
        game: &G,
        states: Vec<S>,
        is_target: &(impl Fn(&S) -> bool + Sync),
    ) -> Result<Self, RowsError> {
        let mut ranked: Vec<(Rank, S)> =
            states.into_par_iter().map(|state| (game.rank(&state), state)).collect();
        if ranked.par_iter().any(|(_, state)| is_target(state)) {
            ranked.retain(|(_, state)| !is_target(state));
        }
        ranked.par_sort_unstable();
        if ranked.par_windows(2).any(|pair| pair[0] == pair[1]) {
            ranked.dedup();
        }
        u32::try_from(ranked.len()).map_err(|_| RowsError::TooLarge("states"))?;
        let shape = |(_, state): &(Rank, S)| Shape::of(game.debts(state));
        let shapes: Vec<_> = ranked.par_iter().with_max_len(LIGHT_WORK).map(shape).collect();
        let strata = strata(&ranked, &shapes);
        let states: Vec<S> = ranked.into_par_iter().map(|(_, state)| state).collect();
        Ok(Self {
            nodes_by_round: nodes_by_round(game, &states),
            states,
            shapes,
            strata,
            links: Vec::new(),
            counts_steps: game.counts_steps(),
        })
    }
}

impl<S: Sync> Graph<S> {
    /// The state of each node, sorted by [`Game::rank`] and then by state.
    pub fn states(&self) -> &[S] {
        &self.states
    }

    /// The number of nodes, from the first, that can occur in `round` (see [`Game::last_round`]).
    pub fn nodes_in_round(&self, round: usize) -> usize {
        self.nodes_by_round[round.min(self.nodes_by_round.len() - 1)]
    }

    /// What the graph and a table for it hold.
    pub fn size(&self) -> Size {
        self.strata.iter().map(Stratum::size).fold(Size::default(), |sum, own| Size {
            nodes: sum.nodes + own.nodes,
            edges: sum.edges + own.edges,
            entries: sum.entries + own.entries,
        })
    }

    /// The first node with the largest value in `column`, of those that `is_source` accepts.
    pub fn worst<V: Ord>(&self, column: &[V], is_source: impl Fn(&S) -> bool) -> Option<usize> {
        (0..self.states.len()).fold(None, |worst: Option<usize>, node| {
            let beats = worst.is_none_or(|worst| column[node] > column[worst]);
            if beats && is_source(&self.states[node]) { Some(node) } else { worst }
        })
    }

    /// The number of strata, from the first, with a node that can occur in `round`.
    pub(super) fn strata_in_round(&self, round: usize) -> usize {
        self.strata.partition_point(|own| own.nodes.start < self.nodes_in_round(round))
    }

    pub(super) fn edges_of(&self, node: usize) -> &[Edge] {
        let stratum = self.strata.partition_point(|own| own.nodes.end <= node);
        self.strata[stratum].chunk_of(node).edges_of(node)
    }
}

fn strata<S>(ranked: &[(Rank, S)], shapes: &[Shape]) -> Vec<Stratum> {
    let (mut strata, mut next) = (Vec::new(), 0);
    while let Some((first, _)) = ranked.get(next) {
        let nodes = next..ranked.partition_point(|(rank, _)| rank.stratum <= first.stratum);
        let mut batches = Vec::new();
        while next < nodes.end {
            let level_end = ranked.partition_point(|(rank, _)| *rank <= ranked[next].0);
            let end = level_end.min(next + BATCH);
            batches.push(Batch::new(next..end, shapes));
            next = end;
        }
        strata.push(Stratum { nodes, batches, chunks: Vec::new() });
    }
    strata
}

fn nodes_by_round<G: Game>(game: &G, states: &[G::State]) -> Vec<usize> {
    let last_rounds = || states.par_iter().map(|state| game.last_round(state));
    let lasting_from = last_rounds().flatten_iter().max().map_or(0, |last| last + 1);
    let nodes = |round| {
        let occurs = |last: Option<usize>| last.is_none_or(|last| round <= last);
        last_rounds().position_last(occurs).map_or(0, |node| node + 1)
    };
    (0..=lasting_from).map(nodes).collect()
}
