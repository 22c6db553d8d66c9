//! The game that is left of a problem after the reductions that it allows.

use std::sync::{Arc, OnceLock};

use lr_algorithm::Set;
use lr_checkpoint::query::{Flags, Subject};
use lr_mdp::sparse::Precision;
use lr_network::{Config, Group, Orbits, members};
use lr_query::Reduction::{Blocked, Drain, Flip, Fold, Retry, Shift};
use lr_query::{Error, Reduction};
use lr_reductions::alphabets::Alphabets;
use lr_reductions::planner::Planner;
use lr_reductions::symmetry;
use lr_sets::words::Words;

use crate::game::TableGame;
use crate::problem::Problem;

/// For the row solver.
pub const ALL: &[Reduction] = &[Shift, Fold, Drain, Blocked, Flip, Retry];
/// For fractions, which record every debt that is not free and have no rounds.
pub const FOR_FRACTIONS: &[Reduction] = &[Shift, Fold, Blocked, Retry];
/// Those that leave a value for every real situation.
pub const KEEPING_SITUATIONS: &[Reduction] = &[Fold, Blocked, Retry];

/// A game whose values are the claim's, `shift` ticks early.
pub struct Plan {
    pub game: TableGame,
    pub orbits: Arc<Orbits>,
    pub alphabets: Alphabets,
    /// As [`Planner::reductions`].
    pub wanted: Vec<Reduction>,
    pub target: Set,
    pub shift: usize,
    /// The reachable sources outside the target.
    source: Words,
    /// The orbits that meet `source`.
    pub seeds: Words,
    /// Whether there is such a source.
    pub has_source: bool,
    /// What the seeds lead to before the target, once that has been tried.
    pub reach: OnceLock<Option<Words>>,
}

impl Plan {
    /// The plan with symmetry, and with those of `reductions` that are allowed and sound.
    pub fn new(problem: &Problem, reductions: &[Reduction]) -> Result<Self, Error> {
        Self::within(problem, reductions, problem.context.options.symmetry)
    }

    /// The same with at most the group `largest`.
    pub fn within(
        problem: &Problem,
        reductions: &[Reduction],
        largest: Group,
    ) -> Result<Self, Error> {
        let context = problem.context;
        let instance = &*problem.instance;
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
        let orbits = instance.orbits(group);
        let source = problem.beyond(&target) & Set::all(alphabets.in_round(0));
        let starts = problem.starts(&source, &instance.orbits(Group::Trivial))?;
        Ok(Self {
            game: TableGame {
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
    pub fn uses(&self, reduction: Reduction) -> bool {
        match reduction {
            Shift => self.shift > 0,
            Fold => !self.game.savings.fold.gone.is_empty(),
            Flip => !self.game.savings.paid_first.is_empty(),
            Retry => self.wanted.contains(&Retry) && self.game.events.is_empty(),
            _ => self.wanted.contains(&reduction),
        }
    }

    /// What a checkpoint of this plan's rounds is about. `until` says where they end.
    pub fn subject<'p>(
        &self,
        problem: &'p Problem,
        until: String,
        every_time: bool,
        precision: Precision,
    ) -> Subject<'p> {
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
            flags: Flags {
                every_time,
                is_strict: precision == Precision::Exact,
                shift: self.uses(Shift),
                fold: self.uses(Fold),
                drain: self.uses(Drain),
                blocked: self.uses(Blocked),
                flip: self.uses(Flip),
                retry: self.uses(Retry),
            },
        }
    }

    /// A source in the orbit of `state`, if there is one and every event is still open.
    ///
    /// The source need not be symmetric: values are the same throughout an orbit.
    pub fn source_in(&self, state: Config) -> Option<Config> {
        let (network, (config, _)) = (&self.game.network, self.game.events.split(state));
        if !network.is_in(config, &self.seeds) || self.game.start(config) != state {
            return None;
        }
        self.orbits.images(config).find(|&image| network.is_in(image, &self.source))
    }

    /// Whether the orbit of `state` has a source.
    pub fn is_source(&self, state: &Config) -> bool {
        self.source_in(*state).is_some()
    }
}
