//! Answers, and how values become verdicts.

use std::fmt;

use lr_mdp::{Enclosure, Rational, Value};
use lr_proof::{Bound, Claim, Deadline, Failure, Quantity, Relation};

/// Whether a claim is true. A question with `?` holds when it has an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// True.
    Holds,
    /// False, on a concrete graph and from a reachable configuration.
    Refuted,
    /// Not settled either way.
    Undecided,
    /// True only because no reachable configuration is in the source.
    Vacuous,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Holds => "holds",
            Self::Refuted => "refuted",
            Self::Undecided => "undecided",
            Self::Vacuous => "vacuous",
        })
    }
}

impl Verdict {
    /// The verdict on "`value` stands in this `relation` to `claimed`".
    #[doc(hidden)]
    pub fn of(value: &Value, relation: Relation, claimed: &Rational) -> Self {
        match (value.finite(), relation) {
            (None, _) => Self::from_tests(relation == Relation::AtLeast, true),
            (Some(value), Relation::AtLeast) => {
                Self::from_tests(value.lower >= *claimed, value.upper < *claimed)
            }
            (Some(value), Relation::AtMost) => {
                Self::from_tests(value.upper <= *claimed, value.lower > *claimed)
            }
        }
    }

    /// The verdict on a claim that is known to hold, or known to be refuted, or neither.
    #[doc(hidden)]
    pub fn from_tests(holds: bool, refuted: bool) -> Self {
        match (holds, refuted) {
            (true, _) => Self::Holds,
            (_, true) => Self::Refuted,
            _ => Self::Undecided,
        }
    }
}

/// What was found out about a claim.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// Whether the claim is true.
    pub verdict: Verdict,
    /// The probability or the expectation, at its worst for the claim. For all rings, one end is proved for every ring
    /// and the other comes from the worst ring that was solved. If a least time was asked for and
    /// none was found, this is the probability in the limit.
    pub value: Option<Value>,
    /// For all rings, an expected time may have a lower bound from some ring and no upper bound.
    pub at_least: Option<Rational>,
    /// The time, if that was asked: the least, or for `at most` the greatest. For all rings, it is the least
    /// that was proved.
    pub time: Option<usize>,
    /// A starting configuration that is worst, up to the width of the enclosure. For a least time, it
    /// is one that needs all of that time. For a refuted `avoids` it may be the hazard instead.
    pub worst: Option<String>,
    /// Whether `worst` is no start, but a configuration that is reached and should not be.
    pub worst_is_a_hazard: bool,
    /// For all rings, the size of the ring that `worst` is on.
    pub ring: Option<usize>,
    /// The probability within each time from 0, if [`Options::curve`](crate::Options::curve) is set.
    pub curve: Vec<Enclosure>,
    /// Why the verdict is what it is, where the value does not say.
    pub reason: Option<String>,
}

impl Answer {
    /// `claim` with any `?` filled in by this answer to it, if that gives a true claim.
    pub fn settled<S: Clone>(&self, claim: &Claim<S>) -> Option<Claim<S>> {
        let mut settled =
            matches!(self.verdict, Verdict::Holds | Verdict::Vacuous).then(|| claim.clone())?;
        let Some(mut bound) = claim.bound.comparison() else { return Some(settled) };
        let is_chance = bound.deadline().is_some();
        if bound.deadline() == Some(Deadline::Asked) {
            let without_one =
                if bound.promises_progress() { Deadline::Time(0) } else { Deadline::Eventually };
            bound.quantity = Quantity::Chance(self.time.map_or(without_one, Deadline::Time));
        }
        let asked = || match (&self.value, bound.relation) {
            (Some(Value::Finite(value)), Relation::AtLeast) => Some(value.lower.clone()),
            (Some(Value::Finite(value)), Relation::AtMost) => Some(value.upper.clone()),
            (Some(Value::Infinite), Relation::AtMost) => None,
            // A vacuous claim has no value, and takes the strongest number. No lower bound on an
            // expectation is the strongest.
            (_, relation) => Some(u8::from(is_chance && relation == Relation::AtLeast).into()),
        };
        bound.number = Some(bound.number.clone().or_else(asked)?);
        settled.bound = bound.into();
        Some(settled)
    }

    /// What a [`Checker`](lr_proof::Checker) returns for `claim`, if this is the answer to it.
    pub fn proved_bound<S: Clone>(&self, claim: &Claim<S>) -> Result<Bound<S>, Failure> {
        let worst = self.worst.as_ref().map(|worst| format!("it fails at {worst}"));
        match (self.settled(claim), self.verdict) {
            (Some(settled), _) => Ok(settled.bound),
            (_, Verdict::Undecided) => {
                Err(Failure::Undecided(self.reason.clone().unwrap_or_default()))
            }
            (_, Verdict::Refuted) => {
                Err(Failure::Refuted(worst.or(self.reason.clone()).unwrap_or_default()))
            }
            _ => {
                let measure = if claim.bound.cost().is_some() { "cost" } else { "time" };
                Err(Failure::Refuted(format!("the expected {measure} is infinite")))
            }
        }
    }

    /// An answer with nothing but its verdict.
    pub fn new(verdict: Verdict) -> Self {
        Self {
            verdict,
            value: None,
            at_least: None,
            time: None,
            worst: None,
            worst_is_a_hazard: false,
            ring: None,
            curve: Vec::new(),
            reason: None,
        }
    }

    /// The same with this `value`.
    #[doc(hidden)]
    pub fn with_value(self, value: Option<Value>) -> Self {
        Self { value, ..self }
    }

    /// The same with this `worst` configuration.
    #[doc(hidden)]
    pub fn with_worst(self, worst: Option<String>) -> Self {
        Self { worst, ..self }
    }

    /// The same with this `reason`.
    #[doc(hidden)]
    pub fn because(self, reason: impl Into<String>) -> Self {
        Self { reason: Some(reason.into()), ..self }
    }

    /// The refutation of an `avoids` by the hazard that is `reached`.
    #[doc(hidden)]
    pub fn hazard(reached: String) -> Self {
        Self { worst: Some(reached), worst_is_a_hazard: true, ..Self::new(Verdict::Refuted) }
            .because("this configuration is reached, and it is in the hazard")
    }

    /// The answer to a claim whose source is empty.
    #[doc(hidden)]
    pub fn vacuous() -> Self {
        Self::new(Verdict::Vacuous).because("no reachable configuration is in the source")
    }
}
