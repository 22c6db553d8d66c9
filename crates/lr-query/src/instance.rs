//! The algorithm on one graph, with what every question about it needs.

use std::sync::{Arc, OnceLock};

use lr_algorithm::{Set, Table, on_a_ring};
use lr_network::{Config, Group, Network, Orbits, closure, reachable};
use lr_sets::words::Words;

use crate::error::Error;

/// Nodes and operations for combining a set with the reachable configurations.
pub const MAX_WORK: usize = 1 << 24;

/// A network, with its reachable configurations and its symmetries.
pub struct Instance {
    pub network: Arc<Network>,
    /// Exactly the configurations that some execution reaches. Sources range over them.
    pub reachable: Words,
    /// By group.
    orbits: [OnceLock<Arc<Orbits>>; 3],
}

impl Instance {
    /// Finding what is reachable may take `bytes`.
    pub fn new(network: Network, bytes: u64) -> Result<Self, Error> {
        let reachable = reachable(&network, bytes)?;
        Ok(Self { network: Arc::new(network), reachable, orbits: Default::default() })
    }

    /// The algorithm's steps on this graph.
    pub fn table(&self) -> &Table {
        self.network.table()
    }

    /// The orbits of `group`, which are worked out on first use.
    pub fn orbits(&self, group: Group) -> Arc<Orbits> {
        let make = || Arc::new(Orbits::new(&self.network, group));
        Arc::clone(self.orbits[group as usize].get_or_init(make))
    }

    /// `set` in the form that the engine works with, if it has a meaning on this graph.
    pub fn adopt(&self, set: &Set) -> Result<Set, Error> {
        let graph = self.network.graph();
        graph.require_meaning(set)?;
        Ok(if graph.is_ring() { on_a_ring(set, self.table()) } else { set.clone() })
    }

    /// The reachable members of `set`.
    pub fn reached(&self, set: &Set) -> Result<Words, Error> {
        self.reached_orbits(set, &self.orbits(Group::Trivial))
    }

    /// The reachable configurations whose orbit meets `set`.
    pub fn reached_orbits(&self, set: &Set, orbits: &Orbits) -> Result<Words, Error> {
        Ok(closure(&self.network, set, orbits)?.intersection(&self.reachable, MAX_WORK)?)
    }

    /// A reachable member of `set`.
    pub fn member(&self, set: &Set) -> Result<Option<Config>, Error> {
        Ok(self.reached(set)?.member(0).map(|word| self.network.config(&word)))
    }
}
