//! A claim, set on a graph.

use std::sync::Arc;

use lr_algorithm::{Claim, Set};
use lr_automaton::Symmetry;
use lr_mdp::sparse::Precision;
use lr_network::{
    Config, Graph, Group, Network, Orbits, members, representatives, share_of_representatives,
};
use lr_sets::words::Words;
use lr_team::Team;

use crate::context::Context;
use crate::doomed;
use crate::error::Error;
use crate::events::Events;
use crate::game::Game;
use crate::instance::Instance;
use crate::options::Solver;
use crate::reductions::setting::Setting;

pub(crate) struct Problem<'a> {
    pub(crate) context: &'a Context,
    pub(crate) claim: &'a Claim,
    pub(crate) instance: Arc<Instance>,
    pub(crate) source: Set,
    pub(crate) target: Set,
    pub(crate) events: Events,
    /// The sources from which an execution lies in the events, if that may not be all of them.
    spared_sources: Option<Vec<Config>>,
    pub(crate) precision: Precision,
    /// Whether the sparse solver does all the work, and rows none.
    pub(crate) is_sparse: bool,
    /// The ranks that divide its rows and searches among them.
    pub(crate) team: Team,
}

impl<'a> Problem<'a> {
    /// The problem, ready to be answered.
    pub(crate) fn new(
        context: &'a Context,
        graph: &Graph,
        claim: &'a Claim,
    ) -> Result<Self, Error> {
        let mut problem = Self::for_estimate(context, graph, claim)?;
        if !problem.events.is_empty() {
            problem.rule_out_doomed_states()?;
        }
        Ok(problem)
    }

    /// The problem without the search for doomed states, which can only make it smaller.
    pub(crate) fn for_estimate(
        context: &'a Context,
        graph: &Graph,
        claim: &'a Claim,
    ) -> Result<Self, Error> {
        let instance = context.instance(graph)?;
        Ok(Self {
            context,
            claim,
            source: instance.adopt(claim.source.set())?,
            target: instance.adopt(claim.target.set())?,
            events: Events::of_claim(claim, &instance.network)?,
            instance,
            spared_sources: None,
            precision: context.options.precision,
            is_sparse: context.options.solver == Solver::Reference,
            team: Team::default(),
        })
    }

    /// The same problem for the context's whole team. Otherwise each rank works on its own.
    pub(crate) fn shared(self) -> Self {
        Self { team: self.context.resources.team.clone(), ..self }
    }

    fn rule_out_doomed_states(&mut self) -> Result<(), Error> {
        let (game, resources) = (self.plain_game()?, &self.context.resources);
        if !doomed::contradictions(&game)[usize::from(self.events.all_open())] {
            return Ok(());
        }
        let source = self.instance.reached(&self.source)?;
        let count = u64::try_from(source.count()).unwrap_or(u64::MAX);
        resources.afford(count.saturating_mul(doomed::STATE_BYTES))?;
        let mut sources = self.sources_in(&source, &self.instance.orbits(Group::Trivial));
        let doomed = doomed::find(&game, &sources, resources)?;
        sources.retain(|&source| !doomed.contains(&game.start(source)));
        sources.sort_unstable();
        (self.events.doomed, self.spared_sources) = (Arc::new(doomed), Some(sources));
        Ok(())
    }

    pub(crate) fn network(&self) -> &Network {
        &self.instance.network
    }

    /// The real game, restricted to the claim's events.
    pub(crate) fn plain_game(&self) -> Result<Game, Error> {
        let game = Game::plain(&self.instance.network, &self.target, self.context.options.clock)?;
        Ok(Game { events: self.events.clone(), ..game })
    }

    /// The setting of the claim, with a group that turns no process.
    pub(crate) fn setting(&self) -> Setting<'_> {
        Setting {
            table: self.instance.table(),
            source: &self.source,
            target: &self.target,
            clock: self.context.options.clock,
            has_events: !self.events.is_empty(),
            is_mirrored: false,
        }
    }

    /// The part of the source outside `target`.
    pub(crate) fn beyond(&self, target: &Set) -> Set {
        self.source.clone() & !target.clone()
    }

    /// A configuration of `set`, which lies in the source, from which an execution may start.
    pub(crate) fn source_in(&self, set: &Set) -> Result<Option<Config>, Error> {
        let Some(spared) = &self.spared_sources else { return self.instance.member(set) };
        let members = members(self.network(), set)?;
        Ok(spared.iter().copied().find(|&config| self.network().is_in(config, &members)))
    }

    /// One such configuration from each orbit in `diagram`, which is reachable and closed under the group.
    pub(crate) fn sources_in(&self, diagram: &Words, orbits: &Orbits) -> Vec<Config> {
        let Some(spared) = &self.spared_sources else {
            return representatives(self.network(), diagram, orbits);
        };
        let is_wanted = |config: &Config| {
            self.network().is_in(*config, diagram) && orbits.representative(config) == *config
        };
        spared.iter().copied().filter(is_wanted).collect()
    }

    /// This rank's share of the same.
    pub(crate) fn own_sources_in(&self, diagram: &Words, orbits: &Orbits) -> Vec<Config> {
        let (rank, ranks) = (self.team.rank(), self.team.size());
        match self.spared_sources {
            Some(_) => {
                self.sources_in(diagram, orbits).into_iter().skip(rank).step_by(ranks).collect()
            }
            None => share_of_representatives(self.network(), diagram, orbits, rank, ranks),
        }
    }

    /// A source outside `target` if there is one, or else any source, and whether it is outside.
    pub(crate) fn hardest_source(&self, target: &Set) -> Result<(Config, bool), Error> {
        Ok(match self.source_in(&self.beyond(target))? {
            Some(outside) => (outside, true),
            None => (self.source_in(&self.source)?.unwrap_or_default(), false),
        })
    }

    /// Shows a configuration on which a verdict rests, after confirming that it is reachable.
    pub(crate) fn witness(&self, config: Config) -> Result<String, Error> {
        let shown = self.network().show(config);
        match self.network().is_in(config, &self.instance.reachable) {
            true => Ok(shown),
            false => Err(Error::Limit(format!("found no execution that reaches {shown}"))),
        }
    }
}
