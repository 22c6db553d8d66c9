//! Rounds on a graph that is linked throughout.

use std::fmt;

use lr_automaton::ProcessSet;

use super::fixed::Fixed;
use super::graph::Graph;
use super::kernel::Kernel;
use super::round::Round;
use super::solver::{Played, Solver, lines_unshared};
use super::{RowsError, link};

/// The rows of one round.
pub struct Table<'g, S, V> {
    graph: &'g Graph<S>,
    solver: Solver<V>,
}

impl<'g, S: Sync, V: Fixed> Table<'g, S, V> {
    /// Reserves the rows of `graph`.
    pub fn new(graph: &'g Graph<S>, kernel: Kernel) -> Result<Self, RowsError> {
        Ok(Self {
            graph,
            solver: Solver::new(&graph.structure, kernel, lines_unshared(&graph.structure))?,
        })
    }

    /// Plays a round. `column` holds the value of a tick at each node, and receives the value of
    /// each node played when everybody owes. `progress` hears how many nodes have been begun.
    ///
    /// # Panics
    ///
    /// If `column` does not have one value for each node, or if another rank has failed.
    pub fn play(&mut self, column: &mut [V], round: Round, progress: &dyn Fn(usize)) -> Played {
        self.try_play(column, round, progress).expect("there is room for every row")
    }

    /// The same, with an error if another rank has failed.
    pub fn try_play(
        &mut self,
        column: &mut [V],
        round: Round,
        progress: &dyn Fn(usize),
    ) -> Result<Played, RowsError> {
        let graph = self.graph;
        assert_eq!(column.len(), graph.states.len(), "a column has one value for each node");
        for stratum in self.solver.begin(&graph.structure, round) {
            self.solver.play(
                &graph.structure,
                &graph.structure.strata[stratum],
                column,
                round,
                progress,
            )?;
        }
        self.solver.finish(&graph.structure.team)
    }

    /// The value that the last round gave to `node` when `owing` owe.
    ///
    /// Only the [tracked](super::Debts::tracked) processes count. A game that
    /// [counts steps](super::Game::counts_steps) has no rows, and all its values are in the column.
    pub fn value(&self, node: usize, owing: ProcessSet) -> V {
        let tracked = self.graph.structure.shapes[node].tracked;
        let bits = (owing & tracked).iter().map(|process| 1 << link::place_of(process, tracked));
        self.solver.entry(node, bits.sum())
    }
}

impl<S, V> fmt::Debug for Table<'_, S, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").field("graph", &self.graph).finish_non_exhaustive()
    }
}
