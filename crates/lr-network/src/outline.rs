//! A network whose configurations are only ever members of diagrams.

use std::sync::Arc;

use lr_algorithm::{Letter, Set, Table};
use lr_sets::words::Words;

use crate::diagrams::members;
use crate::error::NetworkError;
use crate::graph::Graph;
use crate::network::Network;
use crate::reachable::reachable;

/// An algorithm on a graph of up to 64 processes. Unlike a [`Network`] it packs no configuration
/// into a word, and so has no limit on their bits.
#[derive(Clone, Debug)]
pub struct Outline(Network);

impl Outline {
    /// The most processes.
    pub const MAX_PROCESSES: usize = 64;

    /// Fails if the graph is too large, or is no ring and the algorithm needs one.
    pub fn new(table: Arc<Table>, graph: Graph) -> Result<Self, NetworkError> {
        Network::require_fit(&table, &graph)?;
        Network::laid_out(table, graph, Self::MAX_PROCESSES, false).map(Self)
    }

    /// The steps.
    pub fn table(&self) -> &Table {
        self.0.table()
    }

    /// The graph.
    pub fn graph(&self) -> &Graph {
        self.0.graph()
    }

    /// As [`members`]. On a ring, each process has a level, after one for its left fork if forks are stored.
    pub fn members(&self, set: &Set) -> Result<Words, NetworkError> {
        members(&self.0, set)
    }

    /// As [`reachable`].
    pub fn reachable(&self, bytes: u64) -> Result<Words, NetworkError> {
        reachable(&self.0, bytes)
    }

    /// The local states and the stored forks in a word of such a diagram.
    pub fn split(&self, word: &[u8]) -> (Vec<Letter>, Vec<u8>) {
        let letters = self.0.seats().iter().map(|seat| word[seat.local().level as usize]);
        (letters.collect(), self.0.stored_forks().map(|cell| word[cell.level as usize]).collect())
    }

    /// Whether `diagram` has the configuration in which every process is in `letter`, and every fork is 0.
    pub fn has_uniform(&self, diagram: &Words, letter: Letter) -> bool {
        diagram.contains(|level| if self.0.is_process(level) { letter } else { 0 })
    }

    /// As [`Network::show`].
    pub fn show(&self, letters: &[Letter], forks: &[u8]) -> String {
        self.0.show_letters(letters.iter().copied())
            + &self.0.show_fork_values(forks.iter().copied())
    }
}

impl From<&Network> for Outline {
    fn from(network: &Network) -> Self {
        Self(network.clone())
    }
}
