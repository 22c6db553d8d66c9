//! The worst adversary for a claim, playing the real game.
//!
//! It takes only steps that keep its exact gain. That alone could circle between two ticks for ever,
//! so each step is on a path of such steps that ends in a tick. The round then ends with
//! probability 1, and the gain, which no step has changed on average, is attained.

mod stake;
mod turn;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::panic::{RefUnwindSafe, UnwindSafe};

use ahash::AHashMap;
use lr_automaton::ProcessSet;
use lr_mdp::sparse::{Precision, Values};
use lr_mdp::{Rational, Timed};
use lr_network::Config;

pub use self::stake::Stake;
pub use self::turn::{Branch, Situation, Turn};
use crate::error::Error;
use crate::options::Clock;
use crate::scene::Scene;

/// The game that a strategy plays, with its exact values.
pub(crate) trait Board: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn is_target(&self, config: Config) -> bool;
    fn is_deadlock(&self, config: Config) -> bool;
    /// Only Unit-Time asks this.
    fn ready(&self, config: Config) -> ProcessSet;
    /// The gain outside the target with at least one of `rounds` to go, if a source leads to `situation`.
    fn gain(&self, situation: &Situation, rounds: usize) -> Option<Rational>;
    /// Each step or round that can be taken. Its branches still have the debts and the ticks of `here`.
    fn turns(&self, here: &Situation) -> Vec<Turn>;
    fn scene(&self, config: Config) -> Scene;
}

/// An adversary that attains the worst value of a claim, and lets time pass.
pub struct Strategy {
    board: Box<dyn Board>,
    clock: Clock,
    stake: Stake,
    start: Situation,
    decided: AHashMap<Situation, Turn>,
}

impl Strategy {
    /// It starts from the worst of the `sources`, and the least among equals, or else from `any_source`.
    pub(crate) fn new(
        board: impl Board + 'static,
        clock: Clock,
        stake: Stake,
        sources: impl Iterator<Item = Situation>,
        any_source: Situation,
    ) -> Self {
        let board = Box::new(board);
        let strategy = Self { board, clock, stake, start: any_source, decided: AHashMap::new() };
        let worst = sources.max_by_key(|source| (strategy.gain(source), Reverse(source.config)));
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
        self.board.gain(situation, rounds).expect("the situation follows from a source")
    }

    /// The next turn. There is none when the play is over.
    pub fn turn(&mut self, situation: &Situation) -> Option<Turn> {
        if self.has_lost(situation) || self.rounds_to_go(situation) == 0 {
            return None;
        }
        let only_time_passes = match self.counts_steps() {
            // Whatever it could do before a tick, it can do just after.
            false => situation.owing.is_empty(),
            true => self.board.is_deadlock(situation.config),
        };
        if only_time_passes {
            return Some(Turn::tick(self.after_tick(situation)));
        }
        if self.decided.contains_key(situation) {
            return self.decided.get(situation).cloned();
        } else if self.counts_steps() {
            let turn = self.best_turns(situation).into_iter().next()?;
            self.decided.insert(*situation, Turn { hoped: *self.hopes(&turn).first()?, ..turn });
        } else {
            self.find_path(*situation);
        }
        self.decided.get(situation).cloned()
    }

    /// Whether each step or round takes time 1, so that nobody ever owes.
    fn counts_steps(&self) -> bool {
        self.clock != Clock::UnitTime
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
        let owing = match self.counts_steps() {
            false => self.board.ready(situation.config),
            true => ProcessSet::EMPTY,
        };
        Situation { owing, ticks: situation.ticks + usize::from(self.has_deadline()), ..*situation }
    }

    /// The best branches of `turn`. A way to the end of the round remains along these: where the gain
    /// can rise no further, all branches are equal.
    fn hopes(&self, turn: &Turn) -> Vec<usize> {
        let gains: Vec<_> =
            turn.branches.iter().map(|branch| self.gain(&branch.situation)).collect();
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
        let gain = self.gain(here);
        let takes_time = self.counts_steps();
        let earned = Rational::from(u8::from(takes_time && self.stake == Stake::Delay));
        let mut turns = self.board.turns(here);
        turns.retain_mut(|turn| {
            turn.takes_time = takes_time;
            let mut mean = earned.clone();
            for Branch { situation, probability, .. } in &mut turn.branches {
                if let Some(action) = turn.action.filter(|_| !takes_time) {
                    let unpaid = here.owing - ProcessSet::only(action.process);
                    situation.owing = unpaid & self.board.ready(situation.config);
                }
                situation.ticks += usize::from(takes_time && self.has_deadline());
                mean += &*probability * self.gain(situation);
            }
            !turn.branches.is_empty() && mean == gain
        });
        turns
    }
}

/// The exact gains of `model` for one round to go, for two, and so on. With no deadline there is one table.
pub(crate) fn gains(model: &Timed, clock: Clock, stake: Stake) -> Result<Vec<Values>, Error> {
    let up_to = |time| {
        let mut all = Vec::new();
        model.for_each_miss(time, Precision::Exact, |misses| all.push(misses.clone())).map(|()| all)
    };
    Ok(match stake {
        Stake::Deadline(0) => Vec::new(),
        // Under Unit-Time the tick that ends the last round is the one too many.
        Stake::Deadline(time) if clock == Clock::UnitTime => up_to(time - 1)?,
        Stake::Deadline(time) => up_to(time)?.split_off(1),
        Stake::Delay => vec![model.expected_times(Precision::Exact)],
        Stake::Never => vec![model.lasting_misses(Precision::Exact)?],
    })
}
