//! What the adversary of a claim plays for.

use lr_algorithm::Claim;
use lr_mdp::{Pace, Rational, Value};
use lr_proof::{Deadline, Quantity, Relation};
use lr_query::{Answer, Clock, Error, Options, Verdict};
use lr_reductions::timeless;

/// If every time is too short but the limit is enough, any deadline shows why. This one keeps play short.
const SAMPLE_DEADLINE: usize = 16;

/// Answers a claim about the graph that the adversary plays on.
pub(crate) type Check<'a> = &'a dyn Fn(&Claim) -> Result<Answer, Error>;

/// What a [`Strategy`](crate::Strategy) makes as large as it can, or for [`Thrift`](Self::Thrift) as small.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stake {
    /// The probability that the target is not reached within this time.
    Deadline(usize),
    /// The expected time until the target.
    Delay,
    /// The probability that the target is never reached.
    Never,
    /// The probability that the target is reached within this time.
    ReachWithin(usize),
    /// The probability that the target is reached at all.
    Reach,
    /// The expected cost until the target.
    Spend,
    /// The expected time or cost until the target.
    Thrift,
    /// The probability of a loop in which the cost grows for ever, though no time passes.
    Waste,
}

impl Stake {
    /// The stake that shows why the answer to `claim` can be no better. `answer` checks a claim.
    pub(crate) fn of(claim: &Claim, clock: Clock, answer: Check) -> Result<Self, Error> {
        let Some(mut bound) = claim.bound.comparison() else {
            return Err(Error::Invalid(format!(
                "an adversary plays against an arrow or an expected time, which {claim} is not"
            )));
        };
        let is_infinite = || Ok::<_, Error>(answer(claim)?.value == Some(Value::Infinite));
        Ok(match (bound.deadline(), bound.promises_progress()) {
            (Some(Deadline::Time(time)), true) => Self::Deadline(time),
            (Some(Deadline::Eventually), true) => Self::Never,
            (Some(Deadline::Asked), true) => match answer(claim)? {
                Answer { time: Some(time), .. } => Self::Deadline(time.saturating_sub(1)),
                Answer { value: Some(Value::Finite(limit)), .. }
                    if Some(&limit.upper) < bound.number.as_ref() =>
                {
                    Self::Never
                }
                _ => Self::Deadline(SAMPLE_DEADLINE),
            },
            // Steps take no time, so a deadline does not hold it back.
            (Some(_), false) if clock == Clock::UnitTime => Self::Reach,
            (Some(Deadline::Time(time)), false) => Self::ReachWithin(time),
            (Some(Deadline::Eventually), false) => Self::Reach,
            (Some(Deadline::Asked), false) => match answer(claim)? {
                Answer { time: Some(time), .. } => Self::ReachWithin(time + 1),
                _ => Self::Reach,
            },
            (None, false) if is_infinite()? => Self::Reach,
            (None, false) => Self::Thrift,
            (None, true) if bound.cost().is_none() => {
                if is_infinite()? {
                    Self::Never
                } else {
                    Self::Delay
                }
            }
            (None, true) if !is_infinite()? => Self::Spend,
            (None, true) => {
                bound.quantity = Quantity::Chance(Deadline::Eventually);
                bound.relation = Relation::AtLeast;
                bound.number = Some(Rational::ONE);
                let is_sure = Claim::new(claim.source.clone(), bound.into(), claim.target.clone());
                if answer(&is_sure)?.verdict == Verdict::Holds { Self::Waste } else { Self::Never }
            }
        })
    }

    /// Whether the adversary wants the target to be reached.
    pub fn helps(self) -> bool {
        matches!(self, Self::ReachWithin(_) | Self::Reach | Self::Thrift)
    }

    /// Whether it is an expectation, and not a probability.
    pub fn is_expected(self) -> bool {
        matches!(self, Self::Delay | Self::Spend | Self::Thrift)
    }

    pub(crate) fn deadline(self) -> Option<usize> {
        if let Self::Deadline(time) | Self::ReachWithin(time) = self { Some(time) } else { None }
    }

    /// How time passes in the play. An adversary that has no use for time lets none pass.
    pub(crate) fn pace(self, options: &Options) -> Pace {
        match timeless::pace(options, true) {
            Pace::Ticks if self.helps() || self == Self::Waste => Pace::Timeless,
            pace => pace,
        }
    }
}
