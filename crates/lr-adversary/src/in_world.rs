//! The game that an adversary plays in a world.

use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ahash::AHashMap;
use indexmap::IndexSet;
use lr_algorithm::{Claim, sets_of};
use lr_automaton::{ProcessSet, Processes, Symmetry, Word};
use lr_game::context::Context;
use lr_mdp::Rational;
use lr_mdp::sparse::{Precision, Values};
use lr_network::{Config, Graph, Region};
use lr_query::{Clock, Error, Scene};
use lr_world::happenings;
use lr_world::happenings::{Deed, End, Telling};
use lr_world::question::Question;
use lr_world::world::World;

use crate::stake::{Check, Stake};
use crate::strategy;
use crate::strategy::{Board, Strategy};
use crate::turn::{Branch, Situation, Turn, weight_of};

/// There is none if the claim is vacuous. It fails beyond so many `situations`.
pub fn strategy(
    context: &Context,
    graph: &Graph,
    claim: &Claim,
    situations: usize,
    answer: Check,
) -> Result<Option<Strategy>, Error> {
    let clock = context.options.clock;
    // Under a symmetry, the product has a state under only some renamings of its debts.
    let world = match clock {
        Clock::UnitTime => World::unreduced(context, graph)?,
        _ => World::new(context, graph, &sets_of(claim))?,
    };
    let stake = Stake::of(claim, clock, answer)?;
    let pace = stake.pace(&context.options);
    let Some(question) = Question::new(context, &world, claim)? else { return Ok(None) };
    let explicit = question.explicit(pace, Precision::Exact, situations)?;
    let numbers = explicit.states.iter().zip(0..);
    let numbers: AHashMap<_, _> =
        numbers.filter_map(|(state, number)| Some(((*state)?, number))).collect();
    let is_listable = |state: &u128| {
        question.is_target(state)
            || question.world.has_strayed(*state)
            || world.round(*state).is_none_or(|round| happenings::is_listable(&round))
    };
    if clock == Clock::Rounds && !numbers.keys().all(|(state, _)| is_listable(state)) {
        return Err(Error::Limit(
            "a round has over 2^20 outcomes, which are too many to show".into(),
        ));
    }
    let gains = strategy::gains(&explicit.timed, pace, stake)?;
    let Question { world, target, mut sources, source_in_target, prices, .. } = question;
    let any_source = sources.first().copied().or(source_in_target).expect("there is a source");
    sources.extend(source_in_target.filter(|_| stake.helps()));
    let configs = Mutex::default();
    let board = InAWorld {
        world: AssertUnwindSafe(world),
        target: AssertUnwindSafe(target),
        numbers,
        gains,
        prices,
        configs,
    };
    let at = |state| Situation { config: board.config(state), ..Situation::default() };
    let sources: Vec<_> = sources.into_iter().map(at).collect();
    let any_source = at(any_source);
    Ok(Some(Strategy::new(board, pace, stake, sources.into_iter(), any_source)))
}

struct InAWorld {
    /// What these two remember is written once, and whole.
    world: AssertUnwindSafe<World>,
    target: AssertUnwindSafe<Region>,
    /// The number in the model of each representative, with who owes.
    numbers: AHashMap<(u128, ProcessSet), usize>,
    gains: Vec<Values>,
    prices: Option<Vec<Rational>>,
    /// A situation has room for only one word, so it gets the place of its state here.
    configs: Mutex<IndexSet<u128>>,
}

impl InAWorld {
    fn configs(&self) -> MutexGuard<'_, IndexSet<u128>> {
        self.configs.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn config(&self, state: u128) -> Config {
        Config::from_word(self.configs().insert_full(state).0 as u64)
    }

    fn state(&self, config: Config) -> u128 {
        self.configs()[config.to_word() as usize]
    }

    fn turn(&self, here: &Situation, deeds: &[Deed], ends: Vec<End>) -> Turn {
        let telling = Telling::new(&self.world.system, self.state(here.config), deeds);
        let branch = |End { state, probability, outcomes }| Branch {
            weight: weight_of(&probability),
            mover: None,
            probability,
            situation: Situation { config: self.config(state), ..*here },
            label: None,
            outcome: telling.outcome(&outcomes).into(),
        };
        let branches = ends.into_iter().map(branch).collect();
        let cost = self.prices.as_ref().map(|prices| {
            telling.steps.iter().fold(Rational::ZERO, |sum, &step| sum + &prices[usize::from(step)])
        });
        Turn::new(telling.action, Arc::from(telling.movers), branches, cost)
    }
}

impl Board for InAWorld {
    fn is_target(&self, config: Config) -> bool {
        self.world.system.is_in(self.state(config), &self.target)
    }

    fn has_strayed(&self, config: Config) -> bool {
        self.world.has_strayed(self.state(config))
    }

    fn is_deadlock(&self, config: Config) -> bool {
        self.world.system.model().is_deadlock(self.state(config))
    }

    fn ready(&self, config: Config) -> ProcessSet {
        self.world.ready(&self.state(config))
    }

    fn gain(&self, situation: &Situation, rounds: usize) -> Option<Rational> {
        let state = self.world.symmetries.representative(&self.state(situation.config));
        let number = *self.numbers.get(&(state, situation.owing))?;
        Some(self.gains[rounds - 1].at(number).finite()?.upper.clone())
    }

    fn turns(&self, here: &Situation) -> Vec<Turn> {
        let state = self.state(here.config);
        if self.world.clock != Clock::Rounds {
            let steps = happenings::steps_of(&self.world.system, state).into_iter();
            return steps.map(|(deed, ends)| self.turn(here, &[deed], ends)).collect();
        }
        let Some(round) = self.world.round(state) else { return Vec::new() };
        let ways = happenings::ways_of(&round).unwrap_or_default();
        ways.iter()
            .map(|deeds| self.turn(here, deeds, happenings::ends_of(&round, deeds)))
            .collect()
    }

    fn scene(&self, config: Config) -> Scene {
        Scene::of_system(&self.world.system, self.state(config))
    }
}
