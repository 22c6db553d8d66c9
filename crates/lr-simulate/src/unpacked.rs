//! A table on a graph of any size, whose configurations have a byte for each process and each fork.

use std::sync::Arc;

use lr_algorithm::{Effect, Move, Pattern, Set, Table, View};
pub(crate) use lr_model::Unpacked;
use lr_model::{Among, Port, Rules, Wiring};
use lr_network::{Config, Graph, Network};

pub(crate) fn unpacked(network: &Network, config: Config) -> Unpacked {
    Unpacked::new(network.letters(config).collect(), network.fork_values(config).collect())
}

/// What [`Network`] is for packed configurations.
pub(crate) struct LargeNetwork {
    pub(crate) table: Arc<Table>,
    pub(crate) graph: Graph,
    wiring: Wiring,
}

impl LargeNetwork {
    pub(crate) fn new(table: Arc<Table>, graph: &Graph) -> Self {
        Self { table, wiring: graph.wiring(), graph: graph.clone() }
    }

    pub(crate) fn size(&self) -> usize {
        self.wiring.size()
    }

    /// The other processes at each fork of `process`.
    pub(crate) fn neighbours(&self, process: usize) -> impl Iterator<Item = usize> {
        let rivals =
            Port::SIDES.into_iter().flat_map(move |side| self.wiring.rivals(process, side));
        rivals.map(|rival| rival.process)
    }

    pub(crate) fn view(&self, config: &Unpacked, process: usize) -> View {
        self.table.sight().view(&Among::new(&self.wiring, process, config))
    }

    pub(crate) fn moves(&self, config: &Unpacked, process: usize) -> &[Move] {
        self.table.moves(self.view(config, process))
    }

    pub(crate) fn apply(&self, config: &mut Unpacked, process: usize, effect: &Effect) {
        self.table.apply(effect, &mut Among::new(&self.wiring, process, config));
    }

    pub(crate) fn matches(&self, pattern: &Pattern, config: &Unpacked, start: usize) -> bool {
        pattern.classes.iter().zip(start..).all(|(class, place)| {
            self.table.is_in(class, &Among::new(&self.wiring, place % self.size(), config))
        })
    }

    /// At how many of its starts `pattern` matches.
    pub(crate) fn count(&self, pattern: &Pattern, config: &Unpacked) -> usize {
        pattern.starts(self.size()).0.filter(|&start| self.matches(pattern, config, start)).count()
    }

    pub(crate) fn contains(&self, set: &Set, config: &Unpacked) -> bool {
        set.evaluate(&|pattern| self.count(pattern, config) >= pattern.starts(self.size()).1)
    }
}
