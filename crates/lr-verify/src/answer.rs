//! Answers.

use std::fmt;

use lr_mdp::{Enclosure, Rational, Value};

use crate::translate::Claim;

/// Whether a claim is true. A question with `?` holds when it has an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// True.
    Holds,
    /// False, on a concrete ring and from a reachable configuration.
    Refuted,
    /// Not settled either way.
    Undecided,
    /// True only because no reachable configuration is in the source.
    Vacuous,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.in_engine().fmt(f)
    }
}

impl Verdict {
    const ALL: [Self; 4] = [Self::Holds, Self::Refuted, Self::Undecided, Self::Vacuous];

    fn in_engine(self) -> lr_engine::Verdict {
        match self {
            Self::Holds => lr_engine::Verdict::Holds,
            Self::Refuted => lr_engine::Verdict::Refuted,
            Self::Undecided => lr_engine::Verdict::Undecided,
            Self::Vacuous => lr_engine::Verdict::Vacuous,
        }
    }
}

/// What was found out about a claim.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// Whether the claim is true.
    pub verdict: Verdict,
    /// The worst-case probability or expected time. For all rings, one end is proved for every ring
    /// and the other comes from the worst ring that was solved. If a least time was asked for and
    /// none was found, this is the probability in the limit.
    pub value: Option<Value>,
    /// For all rings, an expected time may have a lower bound from some ring and no upper bound.
    pub at_least: Option<Rational>,
    /// The least time, if that was asked. For all rings, the least time that was proved.
    pub time: Option<usize>,
    /// A starting configuration that is worst, up to the width of the enclosure. For a refuted
    /// `avoids`, a configuration that is reached and should not be.
    pub worst: Option<String>,
    /// For all rings, the size of the ring that `worst` is on.
    pub ring: Option<usize>,
    /// The probability within each time from 0, if [`Options::curve`](crate::Options::curve) is set.
    pub curve: Vec<Enclosure>,
    /// Why the verdict is what it is, where the value does not say.
    pub reason: Option<String>,
}

impl Answer {
    /// `claim` with any `?` filled in by this answer to it, if that gives a true claim.
    pub fn settled(&self, claim: &Claim) -> Option<Claim> {
        self.in_engine().settled(claim)
    }

    pub(crate) fn from_engine(answer: lr_engine::Answer) -> Self {
        let lr_engine::Answer {
            verdict, value, at_least, time, worst, ring, curve, reason, ..
        } = answer;
        let verdict = Verdict::ALL.into_iter().find(|candidate| candidate.in_engine() == verdict);
        Self {
            verdict: verdict.unwrap_or(Verdict::Undecided),
            value,
            at_least,
            time,
            worst,
            ring,
            curve,
            reason,
        }
    }

    /// As much as a settled claim depends on.
    fn in_engine(&self) -> lr_engine::Answer {
        let mut answer = lr_engine::Answer::new(self.verdict.in_engine());
        (answer.value, answer.time) = (self.value.clone(), self.time);
        answer
    }
}
