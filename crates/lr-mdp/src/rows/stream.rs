//! Rounds on a graph whose edges do not all fit in memory.
//!
//! Once a stratum is settled, later ones read only its rows. So its edges can be made just before it
//! is played, and freed just after. A node whose miss is 0 stays so, and gets no edges at all.

use lr_automaton::Symmetry;
use rayon::prelude::*;

use super::RowsError;
use super::edges::Chunk;
use super::fixed::Fixed;
use super::game::Game;
use super::graph::{Batch, Graph, LIGHT_WORK, Stratum};
use super::kernel::Kernel;
use super::link::LANES;
use super::linker::Linker;
use super::round::Round;
use super::shape::Shape;
use super::solver::{Played, Solver, lines_unshared};
use super::store::Store;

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
    edge_allowance: u64,
}

impl<'a, G, Y, T, V> Stream<'a, G, Y, T, V>
where
    G: Game,
    Y: Symmetry<G::State> + Sync,
    T: Fn(&G::State) -> bool + Sync,
    V: Fixed,
{
    /// The game with no time to go, so that every miss is 1. The first four arguments are those of
    /// [`Graph::build`].
    pub fn new(
        game: &'a G,
        symmetry: &'a Y,
        states: Vec<G::State>,
        is_target: T,
        kernel: Kernel,
        allowance: Allowance,
    ) -> Result<Self, RowsError> {
        let graph = Graph::unlinked(game, states, &is_target)?;
        let size = graph.size();
        let lines_in_a_row = (size.entries / size.nodes.max(1)) as usize / LANES;
        let lines =
            Store::<V>::lines_in(allowance.rows, lines_in_a_row).min(lines_unshared(&graph));
        Ok(Self {
            linker: Linker::new(game, symmetry, is_target)?,
            solver: Solver::new(&graph, kernel, lines)?,
            misses: rayon::iter::repeat_n(V::ONE, graph.states.len()).collect(),
            edge_allowance: allowance.edges,
            game,
            graph,
            prepared_for: None,
        })
    }

    /// As [`Graph::states`].
    pub fn states(&self) -> &[G::State] {
        self.graph.states()
    }

    /// As [`Graph::nodes_in_round`].
    pub fn nodes_in_round(&self, round: usize) -> usize {
        self.graph.nodes_in_round(round)
    }

    /// The miss of each node after the rounds so far.
    pub fn misses(&self) -> &[V] {
        &self.misses
    }

    /// The states and their misses, to put back those of an earlier run.
    pub fn misses_mut(&mut self) -> (&[G::State], &mut [V]) {
        // The edges that were kept leave out the nodes that are 0 now.
        self.graph.strata.iter_mut().for_each(|stratum| stratum.chunks = Vec::new());
        (&self.graph.states, &mut self.misses)
    }

    /// The first node with the largest miss, of those that `is_source` accepts.
    pub fn worst(&self, is_source: impl Fn(&G::State) -> bool) -> Option<usize> {
        self.graph.worst(&self.misses, is_source)
    }

    /// Plays [the round with this number](Round::at). `progress` hears how many nodes have been
    /// begun. After an error the misses are partly those of the new round, and of no use.
    pub fn play(&mut self, round: usize, progress: &dyn Fn(usize)) -> Result<Played, RowsError> {
        self.prepare(round.min(self.graph.nodes_by_round.len() - 1))?;
        let round = Round::at(round);
        for place in self.solver.begin(&self.graph, round) {
            self.link(place)?;
            let stratum = &self.graph.strata[place];
            self.solver.play(&self.graph, stratum, &mut self.misses, round, progress)?;
            if self.linked_bytes() > self.edge_allowance {
                self.graph.strata[place].chunks = Vec::new();
            }
        }
        Ok(self.solver.played())
    }

    /// Gives the nodes of `round` their shapes in it, and indexes them.
    fn prepare(&mut self, round: usize) -> Result<(), RowsError> {
        if self.prepared_for == Some(round) {
            return Ok(());
        }
        let (game, played) = (self.game, self.graph.strata_in_round(round));
        let Graph { states, shapes, strata, .. } = &mut self.graph;
        let states = &states[..strata[..played].last().map_or(0, |last| last.nodes.end)];
        // A state that is played out of its time would get a wrong miss, which then caps its rows.
        let all_occur =
            states.par_iter().all(|own| game.last_round(own).is_none_or(|last| round <= last));
        let reshape = |(shape, state): (&mut Shape, _)| {
            let debts =
                if all_occur { game.debts_in_round(state, round) } else { game.debts(state) };
            std::mem::replace(shape, Shape::of(debts)) != *shape
        };
        let changes = shapes.par_iter_mut().zip(states).with_max_len(LIGHT_WORK).map(reshape);
        let changed =
            changes.enumerate().filter_map(|(node, has_changed)| has_changed.then_some(node));
        let first_change = changed.min().unwrap_or(usize::MAX);
        // An edge depends on the shapes at both its ends.
        for stratum in strata.iter_mut().filter(|own| own.nodes.end > first_change) {
            stratum.chunks = Vec::new();
            for batch in &mut stratum.batches {
                *batch = Batch::new(batch.nodes.clone(), shapes);
            }
        }
        self.linker.index(states, shapes)?;
        self.prepared_for = Some(round);
        Ok(())
    }

    /// Gives edges to the nodes of a stratum whose miss is not 0, and to no others.
    fn link(&mut self, stratum: usize) -> Result<(), RowsError> {
        let Graph { states, shapes, strata, links, .. } = &mut self.graph;
        let Stratum { nodes, chunks, .. } = &mut strata[stratum];
        let is_live = |node: usize| self.misses[node] != V::ZERO;
        if !chunks.is_empty() {
            chunks.par_iter_mut().with_min_len(16).for_each(|chunk| chunk.retain(is_live));
            return Ok(());
        }
        let linked = self.linker.link(states, shapes, nodes.clone(), is_live)?;
        // The values after a tick follow such steps through several nodes, and so need their edges.
        let opens_downwards = |chunk: &Chunk, node: usize| {
            let edges = chunk.edges_of(node);
            let first_move = edges.first().map_or(0..0, |edge| edge.move_around(0));
            shapes[node].opener().is_some()
                && edges[first_move].iter().any(|edge| (edge.node as usize) < nodes.start)
        };
        if linked.par_iter().any(|chunk| chunk.nodes().any(|node| opens_downwards(chunk, node))) {
            return Err(RowsError::IllFormed("a step that is paid first leaves its stratum"));
        }
        *chunks = linked;
        self.linker.add_new_links(links);
        Ok(())
    }

    fn linked_bytes(&self) -> u64 {
        let linked = self.graph.strata.iter().filter(|stratum| !stratum.chunks.is_empty());
        linked.map(|stratum| stratum.size().edge_bytes()).sum()
    }
}
