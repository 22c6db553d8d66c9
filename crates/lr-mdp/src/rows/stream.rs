//! Rounds on a graph whose edges do not all fit in memory.
//!
//! Once a stratum is settled, later ones read only its rows. So its edges can be made just before it
//! is played, and freed just after. A node whose miss is 0 stays so, and gets no edges at all.

use lr_automaton::Symmetry;
use rayon::prelude::*;

use super::RowsError;
use super::fixed::Fixed;
use super::game::Game;
use super::graph::{Graph, LIGHT_WORK, Stratum, lines_of};
use super::kernel::Kernel;
use super::link::LANES;
use super::linker::Linker;
use super::partition::Partition;
use super::round::Round;
use super::shape::Shape;
use super::solver::{Played, Solver, lines_unshared};
use super::store::Store;
use super::unit::Unit;

/// The bytes that a [`Stream`] may use, beside its [nodes](super::Size::node_bytes) and the edges of
/// one stratum. The default sets no limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Allowance {
    /// For edges that are kept from one round to the next, which saves only time.
    pub edges: u64,
    /// For rows. A round fails if its distinct rows need more.
    pub rows: u64,
}

impl Default for Allowance {
    fn default() -> Self {
        Self { edges: u64::MAX, rows: u64::MAX }
    }
}

/// The miss of each state of a game, one round after another, within an [`Allowance`].
///
/// It gives the same values as a [`Table`](super::Table). A step that is
/// [paid first](super::Debts::paid_first) must stay in its stratum.
pub struct Stream<'a, G: Game, Y, T, V> {
    game: &'a G,
    graph: Graph<G::State>,
    /// The round that the shapes and the index are for. All lasting rounds count as the first of them.
    prepared_for: Option<usize>,
    linker: Linker<'a, G, Y, T>,
    solver: Solver<V>,
    misses: Vec<V>,
    /// It is set if the misses should be exact.
    unit: Option<Unit<V>>,
    edge_allowance: u64,
}

impl<'a, G, Y, T, V> Stream<'a, G, Y, T, V>
where
    G: Game,
    Y: Symmetry<G::State> + Sync,
    T: Fn(&G::State) -> bool + Sync,
    V: Fixed,
{
    /// The game with no time to go, so that every miss is 1. The first five arguments are those of
    /// [`Graph::build_among`].
    pub fn new(
        partition: &'a Partition<'a, G::State>,
        game: &'a G,
        symmetry: &'a Y,
        states: Vec<G::State>,
        is_target: T,
        kernel: Kernel,
        allowance: Allowance,
    ) -> Result<Self, RowsError> {
        let graph = Graph::unlinked(partition, game, states, &is_target)?;
        let size = graph.size();
        let lines_in_a_row = (size.entries / size.nodes.max(1)) as usize / LANES;
        // Every node of the team may have a ghost here, and those need their lines twice.
        let most_lines =
            graph.team.sum(lines_unshared(&graph) as u64)? as usize * graph.team.size().min(2);
        let lines = Store::<V>::lines_in(allowance.rows, lines_in_a_row).min(most_lines);
        Ok(Self {
            linker: Linker::new(partition, game, symmetry, is_target)?,
            solver: Solver::new(&graph, kernel, lines)?,
            misses: rayon::iter::repeat_n(V::ONE, graph.states.len()).collect(),
            unit: None,
            edge_allowance: allowance.edges,
            game,
            graph,
            prepared_for: None,
        })
    }

    /// The same game, with misses that are fractions of `unit`. It takes some more time to find the
    /// rounds that are exact although they have rounded on the way, and gives those no slack.
    #[must_use]
    pub fn exact_in(mut self, unit: Unit<V>) -> Self {
        self.unit = Some(unit);
        self.reset();
        self
    }

    /// As [`Graph::states`].
    pub fn states(&self) -> &[G::State] {
        self.graph.states()
    }

    /// As [`Graph::nodes_in_round`].
    pub fn nodes_in_round(&self, round: usize) -> usize {
        self.graph.nodes_in_round(round)
    }

    /// The same for all ranks together.
    pub fn all_nodes_in_round(&self, round: usize) -> usize {
        self.graph.extent(round).all_nodes
    }

    /// The miss of each node after the rounds so far.
    pub fn misses(&self) -> &[V] {
        &self.misses
    }

    /// Puts back `misses` that an earlier run had after `round`, and returns the nodes that got one.
    /// States that this rank does not have in that round are ignored.
    pub fn restore(
        &mut self,
        round: usize,
        states: &[G::State],
        misses: &[V],
    ) -> Result<Vec<usize>, RowsError> {
        self.prepare(round)?;
        // The edges that were kept leave out the nodes that are 0 now.
        self.graph.strata.iter_mut().for_each(Stratum::unlink);
        let found = self.linker.find_all(&self.graph.states, states).into_iter().zip(misses);
        let found = found.filter_map(|(found, &miss)| Some((found?.node as usize, miss)));
        Ok(found.inspect(|&(node, miss)| self.misses[node] = miss).map(|(node, _)| node).collect())
    }

    /// Goes back to no time to go.
    pub fn reset(&mut self) {
        self.graph.strata.iter_mut().for_each(Stratum::unlink);
        self.misses.fill(self.unit.map_or(V::ONE, Unit::get));
    }

    /// The first node with the largest miss, of those that `is_source` accepts.
    pub fn worst(&self, is_source: impl Fn(&G::State) -> bool) -> Option<usize> {
        self.graph.worst(&self.misses, is_source)
    }

    /// Plays [the round with this number](Round::at). `progress` hears how many nodes have been
    /// begun. After an error the misses are partly those of the new round, and of no use.
    pub fn play(&mut self, round: usize, progress: &dyn Fn(usize)) -> Result<Played, RowsError> {
        self.prepare(round)?;
        let round = Round { audited: self.unit.is_some(), ..Round::at(round) };
        for place in self.solver.begin(&self.graph, round) {
            self.link(place)?;
            let stratum = &self.graph.strata[place];
            self.solver.play(&self.graph, stratum, &mut self.misses, round, progress)?;
            if self.graph.team.any(self.linked_bytes() > self.edge_allowance)? {
                self.graph.strata[place].unlink();
            }
        }
        self.solver.finish(&self.graph.team)
    }

    /// Gives the nodes of `round` their shapes in it, and indexes them.
    fn prepare(&mut self, round: usize) -> Result<(), RowsError> {
        let round = round.min(self.graph.lasting_round());
        if self.prepared_for == Some(round) {
            return Ok(());
        }
        let game = self.game;
        let played = self.graph.extent(round).strata;
        let Graph { states, shapes, strata, team, .. } = &mut self.graph;
        let states = &states[..strata[..played].last().map_or(0, |last| last.nodes.end)];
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
        self.linker.index(states, shapes, shaped_for)?;
        self.prepared_for = Some(round);
        Ok(())
    }

    /// Gives edges to the nodes of a stratum whose miss is not 0, and to no others.
    fn link(&mut self, place: usize) -> Result<(), RowsError> {
        let Graph { states, shapes, strata, links, .. } = &mut self.graph;
        let stratum = &mut strata[place];
        let is_live = |node: usize| self.misses[node] != V::ZERO;
        if stratum.is_linked {
            stratum.chunks.par_iter_mut().with_min_len(16).for_each(|chunk| chunk.retain(is_live));
            return Ok(());
        }
        stratum.set_edges(self.linker.link(states, shapes, stratum.nodes.clone(), is_live)?);
        self.linker.add_new_links(links);
        self.graph.require_openings_within(&self.graph.strata[place])
    }

    fn linked_bytes(&self) -> u64 {
        let linked = self.graph.strata.iter().filter(|stratum| stratum.is_linked);
        linked.map(|stratum| stratum.size().edge_bytes() + stratum.halo.bytes()).sum()
    }
}
