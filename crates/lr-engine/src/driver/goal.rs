//! What an arrow asks about the probability of its target by time.

use lr_mdp::{Aim, Enclosure, Rational, Value};
use lr_proof::language::MAX_TIME;
use lr_proof::{Bound, Comparison, Deadline, Relation};
use lr_query::Verdict;

/// The worst probability of the target within some time, and a source that has it.
#[derive(Clone)]
pub(crate) struct Point<S> {
    pub(crate) value: Enclosure,
    pub(crate) worst: S,
    /// Whether the adversary's chance was rounded up, and never from 0. Any chance that shows is then real.
    pub(crate) keeps_zeros: bool,
}

impl<S> Point<S> {
    /// The point at which the adversary has this `chance` of its `aim`.
    pub(crate) fn of(aim: Aim, chance: Enclosure, worst: S) -> Self {
        let value = if aim == Aim::Miss { chance.complement() } else { chance };
        Self { value, worst, keeps_zeros: true }
    }

    /// The point at which the target is sure if it `is_reached`, and otherwise has no chance.
    pub(crate) fn certain(is_reached: bool, worst: S) -> Self {
        Self::of(Aim::Hit, Enclosure::exact(u8::from(is_reached).into()), worst)
    }

    /// Whether the probability stands in this `relation` to the `claimed` one.
    pub(crate) fn verdict(&self, relation: Relation, claimed: &Rational) -> Verdict {
        let has_a_chance_too_many = match relation {
            Relation::AtLeast => claimed.is_one() && !self.value.lower.is_one(),
            Relation::AtMost => claimed.is_zero() && !self.value.upper.is_zero(),
        };
        if has_a_chance_too_many && self.keeps_zeros {
            return Verdict::Refuted;
        }
        Verdict::of(&Value::Finite(self.value.clone()), relation, claimed)
    }
}

/// What the worst adversary plays for, against a probability in this `relation` to a number.
pub(crate) fn aim_against(relation: Relation) -> Aim {
    if relation == Relation::AtLeast { Aim::Miss } else { Aim::Hit }
}

/// The points that an arrow needs.
#[derive(Clone)]
pub(crate) struct Goal {
    /// The last time, or `None` to go on until the curve [crosses](Self::has_crossed) the probability.
    pub(crate) time: Option<usize>,
    pub(crate) probability: Option<Rational>,
    pub(crate) relation: Relation,
    pub(crate) every_time: bool,
}

impl Goal {
    /// The goal of an arrow that has a time, or asks for one. Other claims have none.
    pub(crate) fn of<S: Clone>(bound: &Bound<S>, with_curve: bool) -> Option<Self> {
        Self::of_comparison(&bound.comparison()?, with_curve)
    }

    pub(crate) fn of_comparison<S>(comparison: &Comparison<S>, with_curve: bool) -> Option<Self> {
        let time = match comparison.deadline()? {
            Deadline::Time(time) => Some(time),
            Deadline::Asked => None,
            Deadline::Eventually => return None,
        };
        Some(Self {
            time,
            probability: comparison.number.clone(),
            relation: comparison.relation,
            every_time: with_curve || time.is_none(),
        })
    }

    pub(crate) fn aim(&self) -> Aim {
        aim_against(self.relation)
    }

    pub(crate) fn last_time(&self) -> usize {
        self.time.unwrap_or(MAX_TIME)
    }

    /// Whether it claims probability 1, or asks when that is reached.
    pub(crate) fn is_sure(&self) -> bool {
        self.relation == Relation::AtLeast
            && self.probability.as_ref().is_some_and(Rational::is_one)
    }

    /// The verdict if the time of `point` were the claim's.
    pub(crate) fn verdict_at<S>(&self, point: &Point<S>) -> Verdict {
        let claimed = self.probability.as_ref();
        claimed.map_or(Verdict::Holds, |claimed| point.verdict(self.relation, claimed))
    }

    /// Whether `point` has crossed the probability, if its enclosure tells. A curve never falls, so a lower
    /// bound holds from there on, and an upper bound only before.
    pub(crate) fn has_crossed<S>(&self, point: &Point<S>) -> Option<bool> {
        match self.verdict_at(point) {
            Verdict::Holds => Some(self.relation == Relation::AtLeast),
            Verdict::Refuted => Some(self.relation == Relation::AtMost),
            _ => None,
        }
    }

    /// Whether the search for a time ends with `point`.
    pub(crate) fn ends_at<S>(&self, point: &Point<S>) -> bool {
        self.time.is_none() && self.has_crossed(point) == Some(true)
    }
}
