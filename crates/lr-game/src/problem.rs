//! A claim, set on a graph.

use std::collections::BTreeSet;
use std::sync::Arc;

use lr_algorithm::{Claim, Move, Set};
use lr_mdp::Rational;
use lr_mdp::sparse::Precision;
use lr_network::{Config, Graph, Group, Network, Orbits, members};
use lr_query::claims::{plays_for_time, prices_in_network};
use lr_query::instance::{Instance, MAX_WORK};
use lr_query::{Error, Solver};
use lr_reductions::setting::Setting;
use lr_sets::words::Words;
use lr_team::Team;

use crate::context::Context;
use crate::doomed;
use crate::events::Events;
use crate::game::TableGame;

/// A claim whose sets have been given their meaning on one network.
#[derive(Clone)]
pub struct Problem<'a> {
    pub context: &'a Context,
    pub claim: &'a Claim,
    pub instance: Arc<Instance>,
    pub source: Set,
    pub target: Set,
    /// The set after `while`, if there is one.
    pub corridor: Option<Set>,
    /// If a cost is counted, the price of each of the table's steps.
    pub prices: Option<Vec<Rational>>,
    /// As [`plays_for_time`].
    pub plays_for_time: bool,
    pub events: Events,
    pub precision: Precision,
    /// The ranks that divide its rows and searches among them.
    pub team: Team,
}

impl<'a> Problem<'a> {
    /// The problem, ready for this rank to answer on its own.
    pub fn new(context: &'a Context, graph: &Graph, claim: &'a Claim) -> Result<Self, Error> {
        Self::for_estimate(context, graph, claim)?.without_doomed_states()
    }

    /// The same for the context's whole team. It is collective.
    pub fn shared(context: &'a Context, graph: &Graph, claim: &'a Claim) -> Result<Self, Error> {
        let team = context.resources.team.clone();
        Self { team, ..Self::for_estimate(context, graph, claim)? }.without_doomed_states()
    }

    /// The problem without the search for doomed states, which can only make it smaller.
    pub fn for_estimate(
        context: &'a Context,
        graph: &Graph,
        claim: &'a Claim,
    ) -> Result<Self, Error> {
        let instance = context.instance(graph)?;
        let comparison = claim.bound.comparison();
        Ok(Self {
            context,
            claim,
            corridor: claim.bound.corridor().map(|set| instance.adopt(set.set())).transpose()?,
            prices: claim
                .bound
                .cost()
                .map(|cost| prices_in_network(cost, &instance.network))
                .transpose()?,
            plays_for_time: comparison.as_ref().is_none_or(plays_for_time),
            source: instance.adopt(claim.source.set())?,
            target: instance.adopt(claim.target.set())?,
            events: Events::of_claim(claim, &instance.network)?,
            instance,
            precision: context.options.precision,
            team: Team::default(),
        })
    }

    fn without_doomed_states(mut self) -> Result<Self, Error> {
        if !self.events.is_empty() {
            let game = self.plain_game()?;
            let resources = &self.context.resources;
            let doomed = doomed::find(&game, &self.instance, &self.source, resources, &self.team)?;
            self.events.doomed = doomed.map(Arc::new);
        }
        Ok(self)
    }

    /// Whether the sparse solver does all the work, and rows none.
    pub fn is_sparse(&self) -> bool {
        self.context.options.solver == Solver::Reference || !self.plays_for_time
    }

    /// The network that it is about.
    pub fn network(&self) -> &Network {
        &self.instance.network
    }

    /// The least common multiple of the sums of each move's weights, or 2 if that has over 32 bits.
    /// Most probabilities are fractions of some power of it.
    pub fn base(&self) -> u32 {
        let table = self.instance.table();
        let sum =
            |enabled: &Move| enabled.effects.iter().map(|effect| u64::from(effect.weight)).sum();
        let sums: BTreeSet<u64> =
            table.views().flat_map(|view| table.moves(view)).map(sum).collect();
        let multiple = |base: u32, sum: u64| {
            let missing = Rational::from_parts(base.into(), sum.into()).into_parts().1;
            u32::try_from(missing * base).ok()
        };
        sums.into_iter().try_fold(1, multiple).unwrap_or(2)
    }

    /// The real game, restricted to the claim's corridor and events.
    pub fn plain_game(&self) -> Result<TableGame, Error> {
        let game =
            TableGame::plain(&self.instance.network, &self.target, self.context.options.clock)?;
        let corridor =
            self.corridor.as_ref().map(|set| members(self.network(), set)).transpose()?;
        Ok(TableGame { corridor, events: self.events.clone(), ..game })
    }

    /// The setting of the claim, with a group that turns no process.
    pub fn setting(&self) -> Setting<'_> {
        Setting {
            corridor: self.corridor.as_ref(),
            plays_for_time: self.plays_for_time,
            has_events: !self.events.is_empty(),
            ..Setting::new(
                self.instance.table(),
                &self.source,
                &self.target,
                self.context.options.clock,
            )
        }
    }

    /// The part of the source outside `target`.
    pub fn beyond(&self, target: &Set) -> Set {
        self.source.clone() & !target.clone()
    }

    /// The configurations from which an execution may start, whose orbit meets a `set` in the source.
    pub fn starts(&self, set: &Set, orbits: &Orbits) -> Result<Words, Error> {
        let reached = self.instance.reached_orbits(set, orbits)?;
        let Some(doomed) = &self.events.doomed else { return Ok(reached) };
        let doomed = &doomed.by_open[usize::from(self.events.all_open())];
        Ok(reached.without(doomed, MAX_WORK)?)
    }

    /// One such configuration of `set` itself.
    pub fn source_in(&self, set: &Set) -> Result<Option<Config>, Error> {
        let starts = self.starts(set, &self.instance.orbits(Group::Trivial))?;
        Ok(starts.member(0).map(|word| self.network().config(&word)))
    }

    /// A source outside `target` if there is one, or else any source, and whether it is outside.
    pub fn hardest_source(&self, target: &Set) -> Result<(Config, bool), Error> {
        Ok(match self.source_in(&self.beyond(target))? {
            Some(outside) => (outside, true),
            None => (self.source_in(&self.source)?.unwrap_or_default(), false),
        })
    }

    /// Shows a configuration on which a verdict rests, after confirming that it is reachable.
    pub fn witness(&self, config: Config) -> Result<String, Error> {
        let shown = self.network().show(config);
        match self.network().is_in(config, &self.instance.reachable) {
            true => Ok(shown),
            false => Err(Error::Internal(format!("no execution reaches the witness {shown}"))),
        }
    }
}
