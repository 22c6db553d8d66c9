//! The worst adversary for a claim, playing the real game.
//!
//! It takes only steps that keep its exact gain. That alone could circle between two ticks for ever,
//! so each step is on a path of such steps that ends in a tick. The round then ends with
//! probability 1, and the gain, which no step has changed on average, is attained. In the same way, an
//! adversary that helps keeps to a path that ends in the target, and one that wastes to one with a cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::panic::{RefUnwindSafe, UnwindSafe};

use ahash::AHashMap;
use lr_automaton::ProcessSet;
use lr_mdp::sparse::{Direction, Precision, Values};
use lr_mdp::{Aim, Pace, Rational, Timed, debts_after_step};
use lr_network::Config;
use lr_query::{Error, Scene};

use crate::stake::Stake;
use crate::turn::{Branch, Situation, Turn};

/// The game that a strategy plays, with its exact values.
pub(crate) trait Board: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn is_target(&self, config: Config) -> bool;
    /// Whether `config` is outside the corridor.
    fn has_strayed(&self, config: Config) -> bool;
    fn is_deadlock(&self, config: Config) -> bool;
    /// Only Unit-Time asks this.
    fn ready(&self, config: Config) -> ProcessSet;
    /// The gain outside the target with at least one of `rounds` to go, if it is finite and a source
    /// leads to `situation`.
    fn gain(&self, situation: &Situation, rounds: usize) -> Option<Rational>;
    /// Each step or round that can be taken. Its branches still have the debts and the ticks of `here`.
    fn turns(&self, here: &Situation) -> Vec<Turn>;
    fn scene(&self, config: Config) -> Scene;
}

/// An adversary that attains the worst value of a claim, and lets time pass.
pub struct Strategy {
    board: Box<dyn Board>,
    pace: Pace,
    stake: Stake,
    start: Situation,
    decided: AHashMap<Situation, Turn>,
}

impl Strategy {
    /// It starts from the worst of the `sources`, and the least among equals, or else from `any_source`.
    pub(crate) fn new(
        board: impl Board + 'static,
        pace: Pace,
        stake: Stake,
        sources: impl Iterator<Item = Situation>,
        any_source: Situation,
    ) -> Self {
        let board = Box::new(board);
        let strategy = Self { board, pace, stake, start: any_source, decided: AHashMap::new() };
        let badness = |source: Situation| {
            let gain = strategy.finite_gain(&source)?;
            Some((if stake == Stake::Thrift { -gain } else { gain }, Reverse(source.config)))
        };
        let worst = sources.max_by_key(|&source| badness(source));
        Self { start: worst.unwrap_or(any_source), ..strategy }
    }

    /// What it plays for.
    pub fn stake(&self) -> Stake {
        self.stake
    }

    /// The worst source, at time 0.
    pub fn start(&self) -> Situation {
        self.start
    }

    /// The configuration of `situation`, in words.
    pub fn scene(&self, situation: &Situation) -> Scene {
        self.board.scene(situation.config)
    }

    /// Whether the target has been reached.
    pub fn has_lost(&self, situation: &Situation) -> bool {
        self.board.is_target(situation.config)
    }

    /// Whether the corridor has been left before the target, which then no longer counts.
    pub fn has_strayed(&self, situation: &Situation) -> bool {
        !self.has_lost(situation) && self.board.has_strayed(situation.config)
    }

    /// The value of its [`Stake`] from here on.
    ///
    /// # Panics
    ///
    /// If `situation` was changed by hand into one that no source leads to.
    pub fn gain(&self, situation: &Situation) -> Rational {
        self.finite_gain(situation).expect("the situation follows from a source")
    }

    /// The next turn. There is none when the play is over.
    pub fn turn(&mut self, situation: &Situation) -> Option<Turn> {
        let is_hopeless =
            matches!(self.stake, Stake::Reach | Stake::Waste) && self.gain(situation).is_zero();
        if self.is_over(situation) || is_hopeless {
            return None;
        }
        let only_time_passes = match self.pace {
            // Whatever it could do before a tick, it can do just after.
            Pace::Ticks => situation.owing.is_empty(),
            _ => self.board.is_deadlock(situation.config),
        };
        if only_time_passes {
            return Some(Turn::tick(self.after_tick(situation)));
        }
        if self.decided.contains_key(situation) {
            return self.decided.get(situation).cloned();
        } else if self.may_circle() {
            self.find_path(*situation);
        } else {
            let turn = self.best_turns(situation).into_iter().next()?;
            self.decide(*situation, turn);
        }
        self.decided.get(situation).cloned()
    }

    fn is_over(&self, situation: &Situation) -> bool {
        self.has_lost(situation) || self.has_strayed(situation) || self.rounds_to_go(situation) == 0
    }

    fn finite_gain(&self, situation: &Situation) -> Option<Rational> {
        let rounds = self.rounds_to_go(situation);
        if self.is_over(situation) {
            let is_reached = self.has_lost(situation);
            return match self.stake {
                Stake::Deadline(_) | Stake::Never => Some(u8::from(!is_reached).into()),
                Stake::ReachWithin(_) | Stake::Reach => Some(u8::from(is_reached).into()),
                Stake::Delay | Stake::Spend | Stake::Thrift => is_reached.then_some(Rational::ZERO),
                Stake::Waste => Some(Rational::ZERO),
            };
        } else if self.stake.deadline().is_some_and(|time| rounds > time) {
            return self.finite_gain(&self.after_tick(situation));
        }
        self.board.gain(situation, rounds)
    }

    /// Whether steps that keep the gain could go round without ever attaining it.
    fn may_circle(&self) -> bool {
        self.pace == Pace::Ticks
            || matches!(self.stake, Stake::Reach | Stake::Thrift | Stake::Waste)
    }

    /// The ticks or steps that it still has to make. With no deadline there is always one more.
    fn rounds_to_go(&self, situation: &Situation) -> usize {
        let Some(time) = self.stake.deadline() else { return 1 };
        (time + usize::from(self.pace == Pace::Ticks)).saturating_sub(situation.ticks)
    }

    fn after_tick(&self, situation: &Situation) -> Situation {
        let owing = match self.pace {
            Pace::Ticks => self.board.ready(situation.config),
            _ => ProcessSet::EMPTY,
        };
        let ticks = situation.ticks + usize::from(self.stake.deadline().is_some());
        Situation { owing, ticks, ..*situation }
    }

    /// The best branches of `turn`. A way to the end of the round remains along these: where the gain
    /// can rise no further, all branches are equal. A gain that steps pay into has no such top, so there
    /// every branch may be needed.
    fn hopes(&self, turn: &Turn) -> Vec<usize> {
        let gains: Vec<_> =
            turn.branches.iter().map(|branch| self.gain(&branch.situation)).collect();
        let best = gains.iter().max();
        let takes_any = self.may_circle() && matches!(self.stake, Stake::Spend | Stake::Thrift);
        (0..gains.len()).filter(|&place| takes_any || best == Some(&gains[place])).collect()
    }

    fn decide(&mut self, situation: Situation, turn: Turn) {
        let hoped = self.hopes(&turn)[0];
        self.decided.insert(situation, Turn { hoped, ..turn });
    }

    /// Decides every situation on a short path of gain-keeping steps. It ends with the round, in the target,
    /// with a step that wastes, or in a situation that is already decided.
    fn find_path(&mut self, start: Situation) {
        let mut came_by = AHashMap::<Situation, (Situation, Turn)>::new();
        let mut queue = BinaryHeap::from([Reverse((0, 0, start))]);
        while let Some(Reverse((_, steps, mut here))) = queue.pop() {
            let is_paid_up = self.pace == Pace::Ticks && here.owing.is_empty();
            let is_an_end = here != start
                && (is_paid_up || self.is_over(&here) || self.decided.contains_key(&here));
            let turns = if is_an_end { Vec::new() } else { self.best_turns(&here) };
            let wastes =
                |turn: &&Turn| self.stake == Stake::Waste && turn.cost > Some(Rational::ZERO);
            let wasteful = turns.iter().find(wastes).cloned();
            if is_an_end || wasteful.is_some() {
                wasteful.into_iter().for_each(|turn| self.decide(here, turn));
                while let Some((before, turn)) = came_by.remove(&here) {
                    self.decided.insert(before, turn);
                    here = before;
                }
                return;
            }
            for turn in turns {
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
        let gain = self.gain(here);
        let takes_time = matches!(self.pace, Pace::Steps | Pace::Uniform);
        let mut turns = self.board.turns(here);
        if self.pace == Pace::Uniform {
            turns = Turn::uniform(&turns).into_iter().collect();
        }
        turns.retain_mut(|turn| {
            turn.takes_time = takes_time;
            let reward = turn.cost.clone().unwrap_or_else(|| u8::from(takes_time).into());
            let mut mean = if self.stake.is_expected() { reward } else { Rational::ZERO };
            let actor = turn.action.map_or(0, |action| action.process);
            for Branch { situation, probability, .. } in &mut turn.branches {
                situation.owing =
                    debts_after_step(here.owing, actor, || self.board.ready(situation.config));
                situation.ticks += usize::from(takes_time && self.stake.deadline().is_some());
                let Some(gain) = self.finite_gain(situation) else { return false };
                mean += &*probability * gain;
            }
            !turn.branches.is_empty() && mean == gain
        });
        turns
    }
}

/// The exact gains of `model` for one round to go, for two, and so on. With no deadline there is one table.
pub(crate) fn gains(model: &Timed, pace: Pace, stake: Stake) -> Result<Vec<Values>, Error> {
    const EXACT: Precision = Precision::Exact;
    let aim = if stake.helps() { Aim::Hit } else { Aim::Miss };
    Ok(match stake {
        Stake::Deadline(time) | Stake::ReachWithin(time) => {
            // Under Unit-Time the tick that ends the last round is the one too many.
            let skipped = usize::from(pace != Pace::Ticks);
            model.within_each_time(aim, time, EXACT)?.skip(skipped).take(time).collect()
        }
        Stake::Never | Stake::Reach => vec![model.in_the_limit(aim, EXACT)?],
        Stake::Delay | Stake::Spend => vec![model.expected(Direction::Max, EXACT)],
        Stake::Thrift => vec![model.expected(Direction::Min, EXACT)],
        Stake::Waste => vec![model.earning_for_ever(EXACT)?],
    })
}
