//! The reachable configurations of a ring, over which sources range.

use lr_automaton::{NoSymmetry, Symmetry};
use lr_model::{Algorithm, Config, Local, Orbits, Ring, sets};
use lr_sets::{Diagram, Set};

use crate::{Error, Verifier, listing};

pub(crate) struct Universe {
    ring: Ring,
    /// For a broken algorithm, the result of a search, sorted. Figure 1 has a closed form.
    searched: Option<Vec<Config>>,
}

impl Universe {
    pub(crate) fn new(verifier: &Verifier, ring: Ring) -> Result<Self, Error> {
        if ring.algorithm() == Algorithm::LehmannRabin {
            return Ok(Self { ring, searched: None });
        }
        // The list stays beside the solver's data, so it may take only a sliver of the budget.
        let search =
            verifier.search(&ring, &NoSymmetry).memory(verifier.options.memory.min(8 << 30) / 32);
        let reached = search.run().map_err(|_| {
            Error::Limit(
                "a broken algorithm is searched in full, and this ring is too large".into(),
            )
        })?;
        Ok(Self::only(ring, reached.iter().collect()))
    }

    /// A universe of only these configurations, which are reachable.
    pub(super) fn only(ring: Ring, mut configs: Vec<Config>) -> Self {
        configs.sort_unstable();
        Self { ring, searched: Some(configs) }
    }

    /// A diagram of the reachable part of `set`. After a search it may hold more.
    pub(super) fn diagram(&self, set: &Set) -> Result<Diagram, Error> {
        let universe =
            if self.searched.is_none() { sets::reachable() } else { Set::all(Local::ANY) };
        Ok(Diagram::new(&(universe & set.clone()), self.ring.size())?)
    }

    /// A bound on the number of reachable members of `diagram`.
    pub(super) fn most_members(&self, diagram: &Diagram) -> u128 {
        diagram.count().min(self.searched.as_ref().map_or(u128::MAX, |all| all.len() as u128))
    }

    /// A reachable member of `set`.
    pub(super) fn member(&self, set: &Set) -> Result<Option<Config>, Error> {
        let diagram = self.diagram(set)?;
        Ok(match &self.searched {
            None => diagram.member(0).map(|letters| Config::from_letters(&letters)),
            Some(all) => all.iter().copied().find(|config| diagram.contains(|i| config.letter(i))),
        })
    }

    /// One reachable member of each orbit in `diagram`, which must be closed under the group.
    pub(super) fn representatives(&self, diagram: &Diagram, orbits: &Orbits) -> Vec<Config> {
        let Some(all) = &self.searched else {
            return listing::representatives(self.ring, diagram, orbits);
        };
        let is_wanted = |config: &Config| {
            diagram.contains(|i| config.letter(i)) && orbits.representative(config) == *config
        };
        all.iter().copied().filter(is_wanted).collect()
    }

    /// Whether a search or an explicit execution shows that `config` is reachable.
    pub(crate) fn confirms(&self, config: Config) -> bool {
        match &self.searched {
            None => self
                .ring
                .execution_to(config)
                .is_some_and(|execution| execution.last() == Some(&config)),
            Some(all) => all.binary_search(&config).is_ok(),
        }
    }
}
