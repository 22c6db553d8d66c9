//! The game that is left of a problem after the reductions that it allows.

use std::sync::{Arc, OnceLock};

use lr_algorithm::Set;
use lr_mdp::sparse::Precision;
use lr_network::{Config, Group, Orbits, members};
use lr_sets::words::Words;

use super::problem::Problem;
use crate::checkpoint::query::Subject;
use crate::error::Error;
use crate::game::Game;
use crate::options::Reduction::{self, Blocked, Drain, Flip, Fold, Retry, Shift};
use crate::reductions::alphabets::Alphabets;
use crate::reductions::planner::Planner;
use crate::reductions::symmetry;

/// For the row solver.
pub(crate) const ALL: &[Reduction] = &[Shift, Fold, Drain, Blocked, Flip, Retry];
/// For fractions, which record every debt that is not free and have no rounds.
pub(crate) const FOR_FRACTIONS: &[Reduction] = &[Shift, Fold, Blocked, Retry];
/// Those that leave a value for every real situation.
pub(crate) const KEEPING_SITUATIONS: &[Reduction] = &[Fold, Blocked, Retry];

/// A game whose values are the claim's, `shift` ticks early.
pub(crate) struct Plan {
    pub(crate) game: Game,
    pub(crate) orbits: Arc<Orbits>,
    pub(crate) alphabets: Alphabets,
    /// As [`Planner::reductions`].
    pub(crate) wanted: Vec<Reduction>,
    pub(crate) target: Set,
    pub(crate) shift: usize,
    /// The reachable sources outside the target.
    source: Words,
    /// The orbits that meet `source`.
    pub(crate) seeds: Words,
    /// Whether there is such a source.
    pub(crate) has_source: bool,
    /// What the seeds lead to before the target, once that has been tried.
    pub(super) reach: OnceLock<Option<Words>>,
}

impl Plan {
    /// The plan with symmetry, and with those of `reductions` that are allowed and sound.
    pub(crate) fn new(problem: &Problem, reductions: &[Reduction]) -> Result<Self, Error> {
        Self::within(problem, reductions, problem.context.options.symmetry)
    }

    /// The same with at most the group `largest`.
    pub(crate) fn within(
        problem: &Problem,
        reductions: &[Reduction],
        largest: Group,
    ) -> Result<Self, Error> {
        let (context, instance) = (problem.context, &*problem.instance);
        let outline = problem.network().into();
        let planner =
            Planner::new(&context.options.without, problem.setting(), reductions, Some(&outline))?;
        let target = planner.target().clone();
        let mut group = match () {
            () if !problem.events.is_empty() => Group::Trivial,
            () if problem.prices.is_some() => largest.min(Group::Oriented),
            () => largest,
        };
        for set in [&target].into_iter().chain(&problem.corridor) {
            group = symmetry::group_keeping(set, instance, group)?;
        }
        let (savings, alphabets) = planner.savings(group == Group::Full);
        let (orbits, source) =
            (instance.orbits(group), problem.beyond(&target) & Set::all(alphabets.in_round(0)));
        let starts = problem.starts(&source, &instance.orbits(Group::Trivial))?;
        Ok(Self {
            game: Game {
                network: Arc::clone(&instance.network),
                target: members(&instance.network, &target)?,
                corridor: problem
                    .corridor
                    .as_ref()
                    .map(|set| members(&instance.network, set))
                    .transpose()?,
                clock: context.options.clock,
                events: problem.events.clone(),
                savings,
            },
            has_source: !starts.is_empty(),
            source: starts,
            reach: OnceLock::new(),
            seeds: problem.starts(&source, &orbits)?,
            orbits,
            alphabets,
            shift: planner.shift(),
            wanted: planner.reductions,
            target,
        })
    }

    /// Whether the plan relies on `reduction`.
    pub(crate) fn uses(&self, reduction: Reduction) -> bool {
        match reduction {
            Shift => self.shift > 0,
            Fold => !self.game.savings.fold.gone.is_empty(),
            Flip => !self.game.savings.paid_first.is_empty(),
            Retry => self.wanted.contains(&Retry) && self.game.events.is_empty(),
            _ => self.wanted.contains(&reduction),
        }
    }

    /// What a checkpoint of this plan's rounds is about. `until` says where they end.
    pub(super) fn subject<'p>(
        &self,
        problem: &'p Problem,
        until: String,
        every_time: bool,
        precision: Precision,
    ) -> Subject<'p> {
        let [shift, fold, drain, blocked, flip, retry] =
            [Shift, Fold, Drain, Blocked, Flip, Retry].map(|reduction| self.uses(reduction));
        let is_exact = precision == Precision::Exact;
        Subject {
            table: problem.network().table(),
            graph: problem.network().graph(),
            clock: self.game.clock,
            source: &problem.source,
            target: &problem.target,
            corridor: problem.corridor.as_ref(),
            landings: &problem.events.landings,
            has_doomed_states: problem.events.doomed.is_some(),
            until,
            group_order: self.orbits.order(),
            flags: [every_time, is_exact, shift, fold, drain, blocked, flip, retry],
        }
    }

    /// A source in the orbit of `state`, if there is one and every event is still open.
    ///
    /// The source need not be symmetric: values are the same throughout an orbit.
    pub(crate) fn source_in(&self, state: Config) -> Option<Config> {
        let (network, (config, _)) = (&self.game.network, self.game.events.split(state));
        if !network.is_in(config, &self.seeds) || self.game.start(config) != state {
            return None;
        }
        self.orbits.images(config).find(|&image| network.is_in(image, &self.source))
    }

    pub(crate) fn is_source(&self, state: &Config) -> bool {
        self.source_in(*state).is_some()
    }
}
