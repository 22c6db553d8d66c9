//! The worst adversary for a claim, playing the real game.
//!
//! It takes only steps that keep its exact gain. That alone could circle between two ticks for ever,
//! so each step is on a path of such steps that ends in a tick. The round then ends with
//! probability 1, and the gain, which no step has changed on average, is attained.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ahash::AHashMap;
use lr_algorithm::{Effect, Move};
use lr_automaton::{ProcessSet, Processes};
use lr_mdp::Rational;
use lr_network::{Action, Config, Network};

use super::gains::Gains;
use super::nodes;
use super::problem::Problem;
use super::stake::Stake;
use crate::error::Error;
use crate::game::Game;
use crate::options::Clock;

/// All that the adversary knows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Situation {
    /// The processes and the forks.
    pub config: Config,
    /// The processes that owe a step before the next tick.
    pub owing: ProcessSet,
    /// The ticks so far, or the steps where those are counted. The adversary wins by making one tick
    /// more than its deadline, or as many steps. With no deadline, they do not matter and stay 0.
    pub ticks: usize,
    /// A bit for each of the claim's events that no coin has decided yet.
    pub open_events: u8,
}

/// One way in which a [`Turn`] can end.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Branch {
    /// Its probability, among the outcomes that lie in the claim's events.
    pub probability: Rational,
    /// Where it leads.
    pub situation: Situation,
    /// How the step's first draw fell, as a place in [`Table::labels`](lr_algorithm::Table::labels).
    pub label: Option<u16>,
    pub(crate) weight: u32,
}

/// What the adversary does next.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Turn {
    /// The step, or `None` if only time passes.
    pub action: Option<Action>,
    /// What may follow.
    pub branches: Vec<Branch>,
    /// The branch that it hopes for. Following these from the start gives an execution that misses
    /// the target if any does. With a deadline it ends, and with none it may come round.
    pub hoped: usize,
    /// Whether it takes a unit of time.
    pub takes_time: bool,
}

/// An adversary that attains the worst value of a claim, and lets time pass.
pub struct Adversary {
    game: Game,
    gains: Gains,
    stake: Stake,
    start: Situation,
    decided: AHashMap<Situation, Turn>,
}

impl Adversary {
    /// There is none if the claim is vacuous.
    pub(crate) fn new(problem: &Problem) -> Result<Option<Self>, Error> {
        let stake = Stake::of(problem)?;
        if problem.source_in(&problem.source)?.is_none() {
            return Ok(None);
        }
        let at = |config| Situation {
            config,
            open_events: problem.events.all_open(),
            ..Situation::default()
        };
        let (game, gains) = (problem.plain_game()?, Gains::new(problem, stake)?);
        let start = at(problem.hardest_source(&problem.target)?.0);
        let mut adversary = Self { game, gains, stake, start, decided: AHashMap::new() };
        let plan = &adversary.gains.plan;
        let sources = nodes::seeds(problem, plan)
            .into_iter()
            .filter_map(|seed| plan.source_in(plan.game.start(seed)));
        let worst =
            sources.map(at).max_by_key(|source| (adversary.gain(source), Reverse(source.config)));
        adversary.start = worst.unwrap_or(start);
        problem.witness(adversary.start.config)?;
        Ok(Some(adversary))
    }

    /// What it plays on.
    pub fn network(&self) -> &Network {
        &self.game.network
    }

    /// What it plays for.
    pub fn stake(&self) -> Stake {
        self.stake
    }

    /// The worst source, at time 0.
    pub fn start(&self) -> Situation {
        self.start
    }

    /// Whether the target has been reached.
    pub fn has_lost(&self, situation: &Situation) -> bool {
        self.game.is_target(&situation.config)
    }

    /// The value of its [`Stake`] from here on.
    ///
    /// # Panics
    ///
    /// If `situation` was changed by hand into one that no source leads to.
    pub fn gain(&self, situation: &Situation) -> Rational {
        let rounds = self.rounds_to_go(situation);
        if self.has_lost(situation) || rounds == 0 {
            return u8::from(!self.has_lost(situation)).into();
        }
        if matches!(self.stake, Stake::Deadline(time) if rounds > time) {
            return self.gain(&self.after_tick(situation));
        }
        let state = self.gains.plan.game.state(situation.config, situation.open_events);
        self.gains.get(state, situation.owing, rounds).expect("the situation follows from a source")
    }

    /// The next turn. There is none when the play is over.
    pub fn turn(&mut self, situation: &Situation) -> Option<Turn> {
        if self.has_lost(situation) || self.rounds_to_go(situation) == 0 {
            return None;
        }
        let only_time_passes = match self.game.clock {
            // Whatever it could do before a tick, it can do just after.
            Clock::UnitTime => situation.owing.is_empty(),
            Clock::Steps => self.game.is_deadlock(situation.config),
        };
        if only_time_passes {
            let next = Branch {
                probability: Rational::ONE,
                situation: self.after_tick(situation),
                label: None,
                weight: 1,
            };
            return Some(Turn { action: None, branches: vec![next], hoped: 0, takes_time: true });
        }
        if self.counts_steps() {
            let turn = self.best_turns(situation).into_iter().next()?;
            return Some(Turn { hoped: *self.hopes(&turn).first()?, ..turn });
        }
        if !self.decided.contains_key(situation) {
            self.find_path(*situation);
        }
        self.decided.get(situation).cloned()
    }

    fn counts_steps(&self) -> bool {
        self.game.clock == Clock::Steps
    }

    fn has_deadline(&self) -> bool {
        matches!(self.stake, Stake::Deadline(_))
    }

    /// The ticks or steps that it still has to make. With no deadline there is always one more.
    fn rounds_to_go(&self, situation: &Situation) -> usize {
        let Stake::Deadline(time) = self.stake else { return 1 };
        (time + usize::from(!self.counts_steps())).saturating_sub(situation.ticks)
    }

    fn after_tick(&self, situation: &Situation) -> Situation {
        let owing = match self.game.clock {
            Clock::UnitTime => self.game.ready(&situation.config),
            Clock::Steps => ProcessSet::EMPTY,
        };
        Situation { owing, ticks: situation.ticks + usize::from(self.has_deadline()), ..*situation }
    }

    /// The best branches of `turn`. A way to the end of the round remains along these: where the gain
    /// can rise no further, all branches are equal.
    fn hopes(&self, turn: &Turn) -> Vec<usize> {
        let gains: Vec<_> = turn.branches.iter().map(|own| self.gain(&own.situation)).collect();
        let best = gains.iter().max();
        (0..gains.len()).filter(|&place| best == Some(&gains[place])).collect()
    }

    /// Decides every situation on a short path of gain-keeping steps, to the end of the round or to a
    /// situation that is already decided.
    fn find_path(&mut self, start: Situation) {
        let mut came_by = AHashMap::<Situation, (Situation, Turn)>::new();
        let mut queue = BinaryHeap::from([Reverse((0, 0, start))]);
        while let Some(Reverse((_, steps, mut here))) = queue.pop() {
            if here != start
                && (here.owing.is_empty()
                    || self.has_lost(&here)
                    || self.decided.contains_key(&here))
            {
                while let Some((before, turn)) = came_by.remove(&here) {
                    self.decided.insert(before, turn);
                    here = before;
                }
                return;
            }
            for turn in self.best_turns(&here) {
                for hoped in self.hopes(&turn) {
                    let next = turn.branches[hoped].situation;
                    if next != start && !came_by.contains_key(&next) {
                        came_by.insert(next, (here, Turn { hoped, ..turn.clone() }));
                        queue.push(Reverse((steps + 2 * next.owing.len(), steps + 1, next)));
                    }
                }
            }
        }
    }

    fn best_turns(&self, here: &Situation) -> Vec<Turn> {
        let (gain, network, mut turns) = (self.gain(here), self.network(), Vec::new());
        let takes_time = self.counts_steps();
        let earned = Rational::from(u8::from(takes_time && self.stake == Stake::Delay));
        for process in 0..network.size() {
            for own in network.table().moves(network.view(here.config, process)) {
                let branches = self.branches(here, process, own);
                let mean = branches.iter().fold(earned.clone(), |sum, own| {
                    sum + &own.probability * self.gain(&own.situation)
                });
                if !branches.is_empty() && mean == gain {
                    turns.push(Turn {
                        action: Some(Action::new(process, own.action)),
                        branches,
                        hoped: 0,
                        takes_time,
                    });
                }
            }
        }
        turns
    }

    fn branches(&self, here: &Situation, process: usize, own: &Move) -> Vec<Branch> {
        let events = &self.game.events;
        let branch = |effect: &Effect| {
            let next =
                self.game.after(events.state(here.config, here.open_events), process, effect)?;
            let (config, open_events) = events.split(next);
            let owing = (here.owing - ProcessSet::only(process)) & self.game.ready(&config);
            let ticks = here.ticks + usize::from(self.counts_steps() && self.has_deadline());
            let situation = Situation { config, owing, ticks, open_events };
            Some(Branch {
                probability: effect.weight.into(),
                situation,
                label: effect.label,
                weight: effect.weight,
            })
        };
        let mut branches: Vec<_> = own.effects.iter().filter_map(branch).collect();
        let total = Rational::from(branches.iter().map(|own| own.weight).sum::<u32>());
        branches.iter_mut().for_each(|own| own.probability /= &total);
        branches
    }
}
