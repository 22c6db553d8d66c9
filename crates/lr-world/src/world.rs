//! A system under a clock and a group of symmetries, as searches and solvers see it.

use std::sync::{Arc, OnceLock};

use lr_algorithm::Set;
use lr_automaton::{Automaton, Outcome, ProcessSet, Processes};
use lr_game::context::Context;
use lr_mdp::rows::{self, Debts};
use lr_model::{Conflict, Round, Symmetries};
use lr_network::{Action, Graph, Group, NetworkError, Region, System};
use lr_query::{Clock, Error, Scene, Scheduling};

/// The most configurations in which one round may end.
pub(crate) const MAX_ENDS: usize = 1 << 24;

/// The game between the adversary and the coins on one system.
#[derive(Clone)]
pub struct World {
    pub system: Arc<System>,
    pub clock: Clock,
    pub symmetries: Symmetries,
    /// The set after `while`, if there is one. Outside it, only time passes.
    pub corridor: Option<Region>,
    /// Whether only the first of some [twins](Symmetries::twins) moves. That needs an adversary to whom it
    /// does not matter who moves, as it does with debts, or how many could, as it does to chance.
    skips_twins: bool,
    /// The first round that could not be played, here or in a copy.
    failure: Arc<OnceLock<NetworkError>>,
}

impl World {
    /// The world whose symmetries keep the `sets`.
    pub fn new(context: &Context, graph: &Graph, sets: &[&Set]) -> Result<Self, Error> {
        let mut world = Self::unreduced(context, graph)?;
        if context.options.symmetry != Group::Trivial {
            world.symmetries = world.system.symmetries(sets);
        }
        Ok(world)
    }

    /// The world with no symmetry.
    pub fn unreduced(context: &Context, graph: &Graph) -> Result<Self, Error> {
        let system = context.searched.system(&context.algorithm, graph)?;
        let symmetries = system.no_symmetry();
        let clock = context.options.clock;
        let skips_twins =
            clock == Clock::Steps && context.options.scheduling == Scheduling::Adversarial;
        Ok(Self { system, clock, symmetries, corridor: None, skips_twins, failure: Arc::default() })
    }

    /// Whether `state` is outside the corridor.
    #[inline]
    pub fn has_strayed(&self, state: u128) -> bool {
        self.corridor.as_ref().is_some_and(|corridor| !self.system.is_in(state, corridor))
    }

    /// Fails unless the clock can keep time for so many processes.
    pub(crate) fn require_room_for_debts(&self) -> Result<(), Error> {
        let size = self.system.size();
        if self.clock == Clock::UnitTime && size > ProcessSet::CAPACITY {
            return Err(Error::Invalid(format!(
                "Unit-Time takes at most {} processes, not {size}; the clocks `steps` and `rounds` take 64",
                ProcessSet::CAPACITY
            )));
        }
        Ok(())
    }

    /// Whether some steps have been left out, because the algorithm has a mistake there.
    pub(crate) fn has_failed(&self) -> bool {
        self.failure.get().is_some() || self.system.program().mistake().is_some()
    }

    /// `result`, unless the work that gave it has met a mistake. No result leaves a world but through this.
    pub fn unless_failed<T>(&self, result: Result<T, Error>) -> Result<T, Error> {
        match (self.system.program().mistake(), self.failure.get()) {
            (Some(mistake), _) => Err(mistake.clone().into()),
            (None, Some(failure)) => Err(failure.clone().into()),
            (None, None) => result,
        }
    }

    /// The round that begins in `state`. There is none if it has a conflict, which is then kept.
    pub fn round(&self, state: u128) -> Option<Round> {
        let keep = |Conflict { processes: [first, second], bits, .. }| {
            self.failure.set(NetworkError::Invalid(format!(
                "in the round that begins in {}, processes {first} and {second} can write different values to {}",
                self.show(state),
                self.system.variable_at(bits).unwrap_or_default()
            )))
        };
        self.system.model().round(state).map_err(keep).ok()
    }

    /// `state` in words.
    pub fn show(&self, state: u128) -> String {
        Scene::of_system(&self.system, state).to_string()
    }

    /// The label of a round, or of a step that no process takes.
    fn nobody(&self) -> Action {
        Action::new(self.system.size(), 0)
    }

    fn visit_ends(&self, state: u128, mut visit: impl FnMut(Action, &[Outcome<u128>])) {
        let Some(round) = self.round(state) else { return };
        let Some(ends) = round.ends(&self.symmetries, MAX_ENDS, (), |(), _| ()) else {
            let start = self.show(state);
            let limit = format!(
                "the round that begins in {start} can end in over 2^24 ways, which is the limit"
            );
            _ = self.failure.set(NetworkError::Limit(limit));
            return;
        };
        ends.into_iter().for_each(|(end, ())| visit(self.nobody(), &Outcome::sure(end)));
    }
}

/// In rounds, each orbit in which one can end is given as a sure step. That is all that a search needs,
/// and no solver is given it.
impl Automaton for World {
    type State = u128;
    type Action = Action;

    fn start_states(&self) -> Vec<u128> {
        self.system.start_states()
    }

    #[inline]
    fn steps(&self, state: &u128, mut visit: impl FnMut(Action, &[Outcome<u128>])) {
        if self.clock == Clock::Rounds {
            return self.visit_ends(*state, visit);
        }
        let mut is_deadlock = true;
        let idle = match () {
            () if self.has_strayed(*state) => u64::MAX,
            () if self.skips_twins => self.symmetries.twins(*state),
            () => 0,
        };
        self.system.model().steps_of(
            |process| idle >> process & 1 == 0,
            *state,
            |step, outcomes| {
                is_deadlock = false;
                visit(Action::new(step.process, step.step), outcomes);
            },
        );
        if is_deadlock && self.clock == Clock::Steps {
            visit(self.nobody(), &Outcome::sure(*state));
        }
    }
}

/// Where time counts steps, the whole system counts as one process, which is always ready.
impl Processes for World {
    #[inline]
    fn actor(&self, action: &Action) -> usize {
        if self.clock == Clock::UnitTime { action.process } else { 0 }
    }

    #[inline]
    fn ready(&self, state: &u128) -> ProcessSet {
        match self.clock {
            Clock::UnitTime if self.has_strayed(*state) => ProcessSet::EMPTY,
            Clock::UnitTime => self.system.ready(state),
            _ => ProcessSet::only(0),
        }
    }
}

impl rows::Game for World {
    #[inline]
    fn debts(&self, state: &u128) -> Debts {
        if self.counts_steps() { Debts::default() } else { Debts::tracking(self.ready(state)) }
    }

    #[inline]
    fn counts_steps(&self) -> bool {
        debug_assert!(self.clock != Clock::Rounds);
        self.clock == Clock::Steps
    }
}
