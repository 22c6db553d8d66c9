//! What the adversary of a claim plays for.

use lr_algorithm::Claim;
use lr_mdp::Value;
use lr_proof::Bound;

use crate::answer::Answer;
use crate::error::Error;

/// If every time is too short but the limit is enough, any deadline shows why. This one keeps play short.
const SAMPLE_DEADLINE: usize = 16;

/// What a [`Strategy`](crate::Strategy) makes as large as it can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stake {
    /// The probability that the target is not reached within this time.
    Deadline(usize),
    /// The expected time until the target.
    Delay,
    /// The probability that the target is never reached.
    Never,
}

impl Stake {
    /// The stake that shows why the claim's answer can be no better.
    pub(crate) fn of(
        claim: &Claim,
        answer: impl Fn() -> Result<Answer, Error>,
    ) -> Result<Self, Error> {
        match &claim.bound {
            Bound::Within { time, .. } | Bound::BestProbability(time) => Ok(Self::Deadline(*time)),
            Bound::LeastTime(wanted) => Ok(match answer()? {
                Answer { time: Some(time), .. } => Self::Deadline(time.saturating_sub(1)),
                Answer { value: Some(Value::Finite(limit)), .. } if limit.upper < *wanted => {
                    Self::Never
                }
                _ => Self::Deadline(SAMPLE_DEADLINE),
            }),
            Bound::Expected(_) | Bound::WorstExpected => {
                let is_infinite = answer()?.value == Some(Value::Infinite);
                Ok(if is_infinite { Self::Never } else { Self::Delay })
            }
            _ => Err(Error::Invalid(format!(
                "an adversary plays against an arrow or an expected time, which {claim} is not"
            ))),
        }
    }
}
