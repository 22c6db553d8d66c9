//! The states of a game and their moves, in the order of a sweep.

use std::fmt;
use std::hash::Hash;

use lr_automaton::{Audit, Symmetry};
use rayon::prelude::*;

use super::RowsError;
use super::game::{Game, Rank};
use super::linker::{IsTarget, Linker};
use super::partition::Partition;
use super::schedule::Sorted;
use super::shape::Shape;
use super::size::Size;
use super::structure::{LIGHT_WORK, Stratum, Structure, lines_of};

/// The states outside the target, one for each symmetry orbit, with their moves.
///
/// A node is a place in [`states`](Self::states), and so is an index into a column.
pub struct Graph<S> {
    pub(super) states: Vec<S>,
    pub(super) structure: Structure,
}

impl<S: Clone + Ord + Hash + Send + Sync> Graph<S> {
    /// Builds the graph of `game` on `states`, ignoring those in the target.
    ///
    /// `states` must hold the representative of every state outside the target that one of them
    /// leads to, and `is_target` must treat the states of an orbit alike. A sample of the states gets an [`Audit`].
    pub fn build<G: Game<State = S>>(
        game: &G,
        symmetry: &(impl Symmetry<S> + Sync),
        states: Vec<S>,
        is_target: impl Fn(&S) -> bool + Sync,
    ) -> Result<Self, RowsError> {
        if Audit::new(game, symmetry).ending_at(&is_target).sample(0, &states).is_some() {
            return Err(RowsError::IllFormed("it or its target does not have this symmetry"));
        }
        Self::build_among(&Partition::alone(), game, symmetry, states, is_target)
    }

    /// Builds this rank's part of the graph, given the `states` that it owns. It trusts the symmetry.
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
        graph.link(partition, game, symmetry, &is_target)?;
        Ok(graph)
    }

    #[inline(never)]
    fn link<G: Game<State = S>>(
        &mut self,
        partition: &Partition<S>,
        game: &G,
        symmetry: &(impl Symmetry<S> + Sync),
        is_target: IsTarget<S>,
    ) -> Result<(), RowsError> {
        let Self { states, structure } = self;
        let mut linker = Linker::new(partition, game, symmetry)?;
        linker.index(states, &structure.shapes, None)?;
        for stratum in &mut structure.strata {
            let nodes = stratum.nodes.clone();
            stratum.set_edges(linker.link(states, &structure.shapes, nodes, is_target, &|_| true)?);
        }
        if !structure.team.is_alone() {
            structure
                .strata
                .iter()
                .try_for_each(|stratum| structure.require_openings_within(stratum))?;
        }
        linker.add_new_links(&mut structure.links);
        Ok(())
    }

    /// The nodes in their order, with no edges yet.
    #[inline(never)]
    pub(super) fn unlinked<G: Game<State = S>>(
        partition: &Partition<S>,
        game: &G,
        states: Vec<S>,
        is_target: IsTarget<S>,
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
        let structure = Structure {
            strata: strata.map(|runs| Stratum::new(runs, &shapes)).collect(),
            extents: sorted.extents(game, &batches)?,
            shapes,
            links: Vec::new(),
            counts_steps: game.counts_steps(),
            team: partition.team().clone(),
        };
        Ok(Self { states: ranked.into_par_iter().map(|(_, state)| state).collect(), structure })
    }

    /// Gives the nodes of `round` their shapes in it, and frees the edges that this outdates. Returns the
    /// number of nodes in the strata of that round, and the round itself unless the shapes had to be those for all.
    #[inline(never)]
    pub(super) fn reshape<G: Game<State = S>>(
        &mut self,
        game: &G,
        round: usize,
    ) -> Result<(usize, Option<usize>), RowsError> {
        let played = self.structure.extent(round).strata;
        let Structure { shapes, strata, team, .. } = &mut self.structure;
        let states = &self.states[..strata[..played].last().map_or(0, |last| last.nodes.end)];
        // A state that is played out of its time would get a wrong miss, which then caps its rows.
        let is_too_late = |state| game.last_round(state).is_some_and(|last| last < round);
        let shaped_for = (!team.any(states.par_iter().any(is_too_late))?).then_some(round);
        let reshape = |(shape, state): (&mut Shape, _)| {
            std::mem::replace(shape, Shape::in_round(game, state, shaped_for)) != *shape
        };
        let changes = shapes.par_iter_mut().zip(states).with_max_len(LIGHT_WORK).map(reshape);
        let changed =
            changes.enumerate().filter_map(|(node, has_changed)| has_changed.then_some(node));
        let first_change = changed.min().unwrap_or(usize::MAX);
        let unchanged = strata.partition_point(|stratum| stratum.nodes.end <= first_change);
        // An edge depends on the shapes at both its ends.
        for stratum in &mut strata[team.min(unchanged as u64)? as usize..] {
            stratum.unlink();
            for batch in &mut stratum.batches {
                batch.lines = lines_of(&shapes[batch.nodes.clone()]);
            }
        }
        Ok((states.len(), shaped_for))
    }
}

impl<S: Sync> Graph<S> {
    /// The state of each node, sorted by [`Game::rank`] and then by state.
    pub fn states(&self) -> &[S] {
        &self.states
    }

    /// The number of nodes, from the first, that can occur in `round` (see [`Game::last_round`]).
    pub fn nodes_in_round(&self, round: usize) -> usize {
        self.structure.nodes_in_round(round)
    }

    /// What the graph and a table for it hold.
    pub fn size(&self) -> Size {
        self.structure.strata.iter().map(Stratum::size).fold(Size::default(), Size::plus)
    }

    /// The first node with the largest value in `column`, of those that `is_source` accepts.
    pub fn worst<V: Ord>(&self, column: &[V], is_source: impl Fn(&S) -> bool) -> Option<usize> {
        (0..self.states.len()).fold(None, |worst: Option<usize>, node| {
            let beats = worst.is_none_or(|worst| column[node] > column[worst]);
            if beats && is_source(&self.states[node]) { Some(node) } else { worst }
        })
    }
}

impl<S> fmt::Debug for Graph<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Graph").field("nodes", &self.states.len()).finish_non_exhaustive()
    }
}
