//! The least solution of the equations, approached from below.
//!
//! A sweep raises each unknown to the value of its best choice, and notes that choice in a policy. On a
//! cycle of draws this would never end, so now and then the values jump to those of the policy.
//!
//! **Argument.** Neither a sweep nor a policy gives more than the least solution, so values that no sweep
//! raises are that solution. A choice is noted only if it is strictly better, so the policy never idles in
//! a cycle and each jump lands on its values. Those rise, so no policy comes twice.

use std::sync::Arc;

use lr_team::Stopped;
use rayon::prelude::*;

use super::choice::Choice;
use super::elimination::{self, Row};
use super::equations::Equations;
use super::number::{Arithmetic, Number};
use crate::Rational;
use crate::rows::RowsError;

/// A jump costs about as much as raising each unknown so often, and is made once sweeps have cost that.
const JUMP_COST: u64 = 2;
/// A small cycle raises few, so values also jump after so many sweeps.
const MOST_SWEEPS: usize = 32;
/// The unknowns in a task.
const TASK: usize = 256;

/// What a choice that takes time is worth.
#[derive(Clone, Copy)]
pub(super) enum Stake<'a> {
    /// The mean of this column, for it ends the round.
    Column(&'a [Number]),
    /// One more than its outcomes.
    Time,
}

/// The choice that last raised each unknown.
pub(super) type Policy = Vec<Option<usize>>;

pub(super) struct Solution {
    pub(super) values: Vec<Number>,
    pub(super) policy: Policy,
}

pub(super) struct Ascent<'a> {
    equations: &'a Equations,
    stake: Stake<'a>,
    arithmetic: Arithmetic,
    values: Vec<Number>,
    policy: Policy,
    /// Which values have changed since the sweep before, or `None` if every choice is still to be tried.
    news: Option<Vec<bool>>,
}

impl<'a> Ascent<'a> {
    pub(super) fn new(equations: &'a Equations, stake: Stake<'a>, arithmetic: Arithmetic) -> Self {
        let values = equations.filled(Rational::ZERO);
        let policy = vec![None; equations.names.len()];
        Self { equations, stake, arithmetic, values, policy, news: None }
    }

    /// The same, from the values of a `policy` that another ascent on these equations has found.
    pub(super) fn with_policy(mut self, policy: Policy) -> Result<Self, RowsError> {
        self.policy = policy;
        self.jump()?;
        Ok(self)
    }

    /// Goes on until no value rises on any rank.
    pub(super) fn finish(mut self) -> Result<Solution, RowsError> {
        let equations = self.equations;
        let owned = equations.names.iter().filter(|&&name| equations.owns(name));
        let unknowns = equations.team.sum(owned.count() as u64)?;
        let (mut sweeps, mut work) = (0, 0);
        loop {
            match self.sweep()? {
                0 => return Ok(Solution { values: self.values, policy: self.policy }),
                raised => (sweeps, work) = (sweeps + 1, work + raised),
            }
            if work >= JUMP_COST * unknowns || sweeps == MOST_SWEEPS {
                self.jump()?;
                (sweeps, work) = (0, 0);
            }
        }
    }

    /// Returns how many values have risen on all ranks.
    fn sweep(&mut self) -> Result<u64, Stopped> {
        let unknowns = (0..self.values.len()).into_par_iter().with_min_len(TASK);
        let raised: Vec<_> = unknowns.filter_map(|unknown| self.improve(unknown)).collect();
        let count = raised.len() as u64;
        let mut is_news = vec![false; self.values.len()];
        for (unknown, choice, value) in raised {
            (self.values[unknown], self.policy[unknown], is_news[unknown]) =
                (value, Some(choice), true);
        }
        self.equations.share(&mut self.values, &mut is_news)?;
        self.news = Some(is_news);
        self.equations.team.sum(count)
    }

    /// The unknown, its first best choice and the value of that, if it is better than what it has.
    fn improve(&self, unknown: usize) -> Option<(usize, usize, Number)> {
        let mut best: Option<(usize, usize, Number)> = None;
        for place in self.equations.choices_of(unknown) {
            let choice = &self.equations.choices[place];
            if self.may_have_risen(choice) {
                let value = self.value_of(choice);
                let so_far = best.as_ref().map_or(&self.values[unknown], |best| &best.2);
                if self.arithmetic.exceeds(&value, so_far) {
                    best = Some((unknown, place, value));
                }
            }
        }
        best
    }

    fn may_have_risen(&self, choice: &Choice) -> bool {
        let has_news =
            |news: &Vec<bool>| choice.terms.iter().any(|term| news[term.unknown as usize]);
        self.news.as_ref().is_none_or(has_news)
    }

    fn value_of(&self, choice: &Choice) -> Number {
        let value = match self.stake {
            Stake::Column(column) if choice.takes_time => return choice.mean(column),
            Stake::Time if choice.takes_time => {
                Arc::new(&*choice.mean(&self.values) + Rational::ONE)
            }
            _ => choice.mean(&self.values),
        };
        self.arithmetic.shared(value)
    }

    /// Raises the values to those of the policy.
    fn jump(&mut self) -> Result<(), RowsError> {
        let equations = self.equations;
        let owned = (0..self.values.len())
            .into_par_iter()
            .filter(|&unknown| equations.owns(equations.names[unknown]));
        let rows = owned.map(|unknown| self.row_of(unknown)).collect();
        let solved = elimination::solve(equations, rows, self.arithmetic)?;
        let mut is_news = vec![false; self.values.len()];
        for (unknown, new) in solved.into_iter().enumerate() {
            if new > self.values[unknown] {
                (self.values[unknown], is_news[unknown]) = (new, true);
            }
        }
        self.news = None;
        Ok(equations.share(&mut self.values, &mut is_news)?)
    }

    /// The equation that the policy picks for an unknown.
    fn row_of(&self, unknown: usize) -> Row {
        let names = &self.equations.names;
        let Some(choice) = self.policy[unknown].map(|place| &self.equations.choices[place]) else {
            return Row::known(names[unknown], Rational::ZERO);
        };
        if let (Stake::Column(column), true) = (self.stake, choice.takes_time) {
            return Row::known(names[unknown], Arc::unwrap_or_clone(choice.mean(column)));
        }
        let mut row = Row::known(names[unknown], u8::from(choice.takes_time).into());
        for term in &choice.terms {
            let chance = Rational::from_parts(term.weight.into(), choice.total.into());
            row.leak -= &chance;
            row.add(names[term.unknown as usize], chance, Arithmetic::Exact);
        }
        row
    }
}
