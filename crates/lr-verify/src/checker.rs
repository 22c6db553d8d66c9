//! The verifier as the ground that proofs stand on.

use lr_engine::ScopeChecker;
use lr_mdp::Rational;
use lr_proof::language::Formula;
use lr_proof::{Bound, Checker, Comparison, Draw, Failure};

use crate::answer::Answer;
use crate::translate::{self, Claim};

/// A [`Checker`] for some rings under Unit-Time.
pub struct RingChecker<'v> {
    /// Or why there is no such ring.
    pub(crate) engine: Result<ScopeChecker<'v>, String>,
}

impl RingChecker<'_> {
    /// Takes the full answer to the latest check.
    pub fn take_answer(&self) -> Option<Answer> {
        self.engine.as_ref().ok()?.take_answer().map(Answer::from_engine)
    }
}

impl Checker for RingChecker<'_> {
    type Set = Formula;

    fn is_execution_closed(&self) -> bool {
        self.engine.iter().all(Checker::is_execution_closed)
    }

    fn check(&self, claim: &Claim) -> Result<Bound<Formula>, Failure> {
        let engine = self.engine.as_ref().map_err(|reason| Failure::Undecided(reason.clone()))?;
        // Only a `?` can be filled in, so the sets stay the claim's.
        Ok(match engine.check(&translate::claim(claim))? {
            Bound::Within { time, probability } => Bound::Within { time, probability },
            Bound::Expected(time) => Bound::Expected(time),
            Bound::Compared(settled) => {
                let mut bound = Comparison::new(settled.quantity, settled.relation, settled.number);
                bound.corridor = claim.bound.corridor().cloned();
                bound.into()
            }
            _ => claim.bound.clone(),
        })
    }

    fn chance(&self, draw: &Draw) -> Rational {
        self.engine.as_ref().map_or(Rational::ZERO, |engine| engine.chance(draw))
    }

    fn size(&self) -> Option<usize> {
        self.engine.as_ref().ok()?.size()
    }

    fn are_distinct(&self, a: i32, b: i32) -> bool {
        self.engine.as_ref().is_ok_and(|engine| engine.are_distinct(a, b))
    }
}
