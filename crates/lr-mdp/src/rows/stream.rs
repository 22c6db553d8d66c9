//! Rounds on a graph whose edges do not all fit in memory.
//!
//! Once a stratum is settled, later ones read only its rows. So its edges can be made just before it
//! is played, and freed just after. A node whose miss is 0 stays so, and gets no edges at all.

use std::fmt;

use lr_automaton::Symmetry;

use super::RowsError;
use super::fixed::Fixed;
use super::game::Game;
use super::graph::Graph;
use super::kernel::Kernel;
use super::link::LANES;
use super::linker::Linker;
use super::partition::Partition;
use super::round::Round;
use super::solver::{Played, Solver, lines_unshared};
use super::store::Store;
use super::structure::{Stratum, Structure};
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
    linker: Linker<'a, G, Y>,
    is_target: T,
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
        let most_lines = graph.structure.team.sum(lines_unshared(&graph.structure) as u64)?
            as usize
            * graph.structure.team.size().min(2);
        let lines = Store::<V>::lines_in(allowance.rows, lines_in_a_row).min(most_lines);
        Ok(Self {
            linker: Linker::new(partition, game, symmetry)?,
            is_target,
            solver: Solver::new(&graph.structure, kernel, lines)?,
            misses: vec![V::ONE; graph.states.len()],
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
        self.graph.structure.extent(round).all_nodes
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
        self.graph.structure.strata.iter_mut().for_each(Stratum::unlink);
        let found = self.linker.find_all(&self.graph.states, states).into_iter().zip(misses);
        let found = found.filter_map(|(found, &miss)| Some((found?.node as usize, miss)));
        Ok(found.inspect(|&(node, miss)| self.misses[node] = miss).map(|(node, _)| node).collect())
    }

    /// Goes back to no time to go.
    pub fn reset(&mut self) {
        self.graph.structure.strata.iter_mut().for_each(Stratum::unlink);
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
        for place in self.solver.begin(&self.graph.structure, round) {
            self.link(place)?;
            let stratum = &self.graph.structure.strata[place];
            self.solver.play(&self.graph.structure, stratum, &mut self.misses, round, progress)?;
            if self.graph.structure.team.any(self.linked_bytes() > self.edge_allowance)? {
                self.graph.structure.strata[place].unlink();
            }
        }
        self.solver.finish(&self.graph.structure.team)
    }

    /// Gives the nodes of `round` their shapes in it, and indexes them.
    fn prepare(&mut self, round: usize) -> Result<(), RowsError> {
        let round = round.min(self.graph.structure.lasting_round());
        if self.prepared_for == Some(round) {
            return Ok(());
        }
        let (nodes, shaped_for) = self.graph.reshape(self.game, round)?;
        self.linker.index(&self.graph.states[..nodes], &self.graph.structure.shapes, shaped_for)?;
        self.prepared_for = Some(round);
        Ok(())
    }

    /// Gives edges to the nodes of a stratum whose miss is not 0, and to no others.
    fn link(&mut self, place: usize) -> Result<(), RowsError> {
        let Structure { shapes, strata, links, .. } = &mut self.graph.structure;
        let stratum = &mut strata[place];
        let is_live = |node: usize| self.misses[node] != V::ZERO;
        if stratum.is_linked {
            stratum.retain(&is_live);
            return Ok(());
        }
        let nodes = stratum.nodes.clone();
        stratum.set_edges(self.linker.link(
            &self.graph.states,
            shapes,
            nodes,
            &self.is_target,
            &is_live,
        )?);
        self.linker.add_new_links(links);
        self.graph.structure.require_openings_within(&self.graph.structure.strata[place])
    }

    fn linked_bytes(&self) -> u64 {
        let linked = self.graph.structure.strata.iter().filter(|stratum| stratum.is_linked);
        linked.map(|stratum| stratum.size().edge_bytes() + stratum.halo.bytes()).sum()
    }
}

impl<G: Game, Y, T, V> fmt::Debug for Stream<'_, G, Y, T, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").field("graph", &self.graph).finish_non_exhaustive()
    }
}
