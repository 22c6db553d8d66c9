//! The states of a game and their moves, in the order of a sweep.

use std::hash::Hash;
use std::ops::Range;

use lr_automaton::Symmetry;
use lr_team::Team;
use rayon::prelude::*;

use super::RowsError;
use super::edges::{CHUNK, Chunk, Edge, moves};
use super::game::{Game, Rank};
use super::halo::Halo;
use super::link::{self, LANES, Link};
use super::linker::Linker;
use super::partition::Partition;
use super::schedule::{Extent, Run, Sorted};
use super::shape::Shape;
use super::size::Size;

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
    /// The nodes that can occur in each round. The last holds from then on.
    pub(super) extents: Vec<Extent>,
    pub(super) counts_steps: bool,
    pub(super) team: Team,
}

/// The nodes of one [`Rank::stratum`].
pub(super) struct Stratum {
    pub(super) nodes: Range<usize>,
    pub(super) batches: Vec<Batch>,
    /// Only inside a stream can this be false. There are then no chunks and no halo.
    pub(super) is_linked: bool,
    pub(super) chunks: Vec<Chunk>,
    pub(super) halo: Halo,
}

/// A run of nodes of one level, which are updated together.
pub(super) struct Batch {
    pub(super) nodes: Range<usize>,
    /// The length of all their rows.
    pub(super) lines: usize,
    /// The nodes of all ranks that come before it.
    pub(super) before: usize,
}

/// The length of all the rows with these `shapes`.
pub(super) fn lines_of(shapes: &[Shape]) -> usize {
    shapes.par_iter().with_min_len(LIGHT_WORK).map(|shape| link::lines(shape.tracked)).sum()
}

impl Stratum {
    fn new(runs: &[Run], shapes: &[Shape]) -> Self {
        let batch = |Run { nodes, before, .. }: &Run| Batch {
            nodes: nodes.clone(),
            lines: lines_of(&shapes[nodes.clone()]),
            before: *before,
        };
        Self {
            nodes: runs[0].nodes.start..runs[runs.len() - 1].nodes.end,
            batches: runs.iter().map(batch).collect(),
            is_linked: false,
            chunks: Vec::new(),
            halo: Halo::default(),
        }
    }

    pub(super) fn set_edges(&mut self, (chunks, halo): (Vec<Chunk>, Halo)) {
        (self.is_linked, self.chunks, self.halo) = (true, chunks, halo);
    }

    pub(super) fn unlink(&mut self) {
        (self.is_linked, self.chunks, self.halo) = Default::default();
    }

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
        Self::build_among(&Partition::alone(), game, symmetry, states, is_target)
    }

    /// Builds this rank's part of the graph, given the `states` that it owns.
    ///
    /// With several ranks, a step that is [paid first](super::Debts::paid_first) must stay in its stratum.
    pub fn build_among<G: Game<State = S>>(
        partition: &Partition<S>,
        game: &G,
        symmetry: &(impl Symmetry<S> + Sync),
        states: Vec<S>,
        is_target: impl Fn(&S) -> bool + Sync,
    ) -> Result<Self, RowsError> {
        let mut graph = Self::unlinked(partition, game, states, &is_target)?;
        let mut linker = Linker::new(partition, game, symmetry, is_target)?;
        linker.index(&graph.states, &graph.shapes, None)?;
        for stratum in &mut graph.strata {
            stratum.set_edges(linker.link(
                &graph.states,
                &graph.shapes,
                stratum.nodes.clone(),
                |_| true,
            )?);
        }
        if !graph.team.is_alone() {
            graph.strata.iter().try_for_each(|stratum| graph.require_openings_within(stratum))?;
        }
        linker.add_new_links(&mut graph.links);
        Ok(graph)
    }

    /// The nodes in their order, with no edges yet.
    pub(super) fn unlinked<G: Game<State = S>>(
        partition: &Partition<S>,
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
        let sorted = Sorted { ranked: &ranked, partition };
        let batches = sorted.batches()?;
        let strata = batches.chunk_by(|a, b| a.stratum == b.stratum);
        Ok(Self {
            strata: strata.map(|runs| Stratum::new(runs, &shapes)).collect(),
            extents: sorted.extents(game, &batches)?,
            states: ranked.into_par_iter().map(|(_, state)| state).collect(),
            shapes,
            links: Vec::new(),
            counts_steps: game.counts_steps(),
            team: partition.team().clone(),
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
        self.extent(round).nodes
    }

    /// What the graph and a table for it hold.
    pub fn size(&self) -> Size {
        self.strata.iter().map(Stratum::size).fold(Size::default(), Size::plus)
    }

    /// The first node with the largest value in `column`, of those that `is_source` accepts.
    pub fn worst<V: Ord>(&self, column: &[V], is_source: impl Fn(&S) -> bool) -> Option<usize> {
        (0..self.states.len()).fold(None, |worst: Option<usize>, node| {
            let beats = worst.is_none_or(|worst| column[node] > column[worst]);
            if beats && is_source(&self.states[node]) { Some(node) } else { worst }
        })
    }

    /// The first round from which the same nodes can occur in all.
    pub(super) fn lasting_round(&self) -> usize {
        self.extents.len() - 1
    }

    pub(super) fn extent(&self, round: usize) -> Extent {
        self.extents[round.min(self.lasting_round())]
    }

    /// The number of the ghost that an edge to `node` leads to, if it leads to one.
    #[inline]
    pub(super) fn ghost_at(&self, node: usize) -> Option<usize> {
        node.checked_sub(self.states.len() + 1)
    }

    pub(super) fn edges_of(&self, node: usize) -> &[Edge] {
        let stratum = self.strata.partition_point(|stratum| stratum.nodes.end <= node);
        self.strata[stratum].chunk_of(node).edges_of(node)
    }

    /// Fails if a step that is paid first leaves `stratum`. The values after a tick follow such steps
    /// through several nodes, and so would need the edges and the ghosts of another.
    pub(super) fn require_openings_within(&self, stratum: &Stratum) -> Result<(), RowsError> {
        let is_lower = |edge: &Edge| match self.ghost_at(edge.node as usize) {
            Some(ghost) => stratum.halo.homes[ghost].is_in_lower_stratum,
            None => (edge.node as usize) < stratum.nodes.start,
        };
        let opens_downwards = |chunk: &Chunk, node: usize| {
            let mut outcomes = moves(chunk.edges_of(node)).take(1).flatten();
            self.shapes[node].opener().is_some() && outcomes.any(is_lower)
        };
        match stratum
            .chunks
            .par_iter()
            .any(|chunk| chunk.nodes().any(|node| opens_downwards(chunk, node)))
        {
            true => Err(RowsError::IllFormed("a step that is paid first leaves its stratum")),
            false => Ok(()),
        }
    }
}
