//! The two kinds of arithmetic that every question is solved in.

use super::interval::Interval;
use super::system::System;
use super::{Direction, Mdp, Precision};
use crate::{Enclosure, Rational, Value};

/// A number of at least 0: exact, or an interval of doubles.
pub(super) trait Number: Clone + PartialEq {
    fn of(value: &Rational) -> Self;
    /// The same number, known to be a probability.
    fn as_probability(&self) -> Self {
        self.clone()
    }
    /// The expectation of `value` over the outcomes of `choice`. `None` counts as 0.
    fn expectation<'v>(mdp: &Mdp, choice: usize, value: impl Fn(usize) -> Option<&'v Self>) -> Self
    where
        Self: 'v;
    /// Solves `system`, as one of `repeats` solves whose widths add up.
    fn solve(system: &System, constants: &[Self], repeats: usize) -> Vec<Self>;
    /// Wraps a value for each state, with `None` for infinity.
    fn into_values(numbers: Vec<Option<Self>>) -> Values;
}

/// A question that can be answered in either arithmetic.
pub(super) trait Question {
    fn answer<N: Number>(&self) -> Values;

    /// Answers in intervals if they are allowed and turn out narrow, and exactly otherwise.
    fn answer_to(&self, mdp: &Mdp, precision: Precision) -> Values {
        let enclosed = (precision == Precision::Enclosed && mdp.fits_doubles())
            .then(|| self.answer::<Interval>());
        enclosed.filter(Values::is_narrow).unwrap_or_else(|| self.answer::<Rational>())
    }
}

/// The answer to a question, for every state.
#[derive(Clone, Debug)]
pub struct Values(pub(super) Numbers);

#[derive(Clone, Debug)]
pub(super) enum Numbers {
    Exact(Vec<Option<Rational>>),
    Enclosed(Vec<Option<Interval>>),
}

impl Values {
    /// The value at `state`.
    ///
    /// # Panics
    ///
    /// If the model has no such state.
    pub fn at(&self, state: usize) -> Value {
        let enclosure = match &self.0 {
            Numbers::Exact(values) => values[state].clone().map(Enclosure::exact),
            Numbers::Enclosed(values) => values[state].map(Interval::to_enclosure),
        };
        enclosure.map_or(Value::Infinite, Value::Finite)
    }

    /// The greatest or the least value of the first `count` states, and the first of them that is sure to
    /// come closest to it. There is none if `count` is 0.
    ///
    /// # Panics
    ///
    /// If the model has fewer states.
    pub fn extreme(&self, count: usize, direction: Direction) -> Option<(Value, usize)> {
        let (inner, outer) = match &self.0 {
            Numbers::Exact(values) => {
                let state = first_extreme(count, direction, |state| values[state].as_ref())?;
                (state, state)
            }
            Numbers::Enclosed(values) => {
                let by_lower = first_extreme(count, direction, |state| Some(values[state]?.lower))?;
                let by_upper = first_extreme(count, direction, |state| Some(values[state]?.upper))?;
                if direction == Direction::Max {
                    (by_lower, by_upper)
                } else {
                    (by_upper, by_lower)
                }
            }
        };
        let value = match (self.at(inner), self.at(outer)) {
            (Value::Finite(inner), Value::Finite(outer)) if direction == Direction::Min => {
                Value::Finite(Enclosure { lower: outer.lower, upper: inner.upper })
            }
            (inner, outer) => inner.max(outer),
        };
        Some((value, inner))
    }

    /// The number of states whose value is known to be 0.
    pub fn zero_count(&self) -> usize {
        match &self.0 {
            Numbers::Exact(values) => values.iter().flatten().filter(|v| v.is_zero()).count(),
            Numbers::Enclosed(values) => values.iter().flatten().filter(|v| v.upper == 0.0).count(),
        }
    }

    fn is_narrow(&self) -> bool {
        match &self.0 {
            Numbers::Exact(_) => true,
            Numbers::Enclosed(values) => values.iter().flatten().all(|value| value.is_narrow()),
        }
    }
}

/// The first of `count` states with the greatest or the least `key`, where `None` stands for infinity.
fn first_extreme<K: PartialOrd>(
    count: usize,
    direction: Direction,
    key: impl Fn(usize) -> Option<K>,
) -> Option<usize> {
    let ordered = |state: usize| (key(state).is_none(), key(state));
    let is_beyond = |state: usize, best: usize| match direction {
        Direction::Max => ordered(state) > ordered(best),
        Direction::Min => ordered(state) < ordered(best),
    };
    (0..count).reduce(|best, state| if is_beyond(state, best) { state } else { best })
}
