//! Exact misses, round by round.

use std::fmt;

use super::ascent::{Ascent, Policy, Solution, Stake};
use super::equations::Equations;
use super::number::{Arithmetic, Number};
use crate::Rational;
use crate::rows::RowsError;

/// The adversary's best chances of seeing so many more ticks without the target.
pub struct Misses<'a> {
    equations: &'a Equations,
    column: Vec<Number>,
    /// That of the last round, which is a good start for the next.
    policy: Option<Policy>,
}

impl Equations {
    /// The misses within time 0, which are all 1.
    pub fn misses(&self) -> Misses<'_> {
        Misses { equations: self, column: self.filled(Rational::ONE), policy: None }
    }
}

impl Misses<'_> {
    /// Goes on to one more unit of time.
    pub fn play(&mut self) -> Result<(), RowsError> {
        let mut ascent =
            Ascent::new(self.equations, Stake::Column(&self.column), Arithmetic::Exact);
        if let Some(policy) = self.policy.take() {
            ascent = ascent.with_policy(policy)?;
        }
        let Solution { values, policy } = ascent.finish()?;
        (self.column, self.policy) = (values, Some(policy));
        Ok(())
    }

    /// The miss of each source of this rank, in the order in which they were given.
    pub fn at_sources(&self) -> impl Iterator<Item = &Rational> {
        self.equations.sources.iter().map(|&source| &*self.column[source as usize])
    }
}

impl fmt::Debug for Misses<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Misses").finish_non_exhaustive()
    }
}
