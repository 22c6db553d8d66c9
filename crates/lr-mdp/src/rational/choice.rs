//! The names of unknowns, and a choice of the adversary at one of them.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use dashu_int::{IBig, UBig};

use super::number::Number;
use crate::Rational;

/// What all ranks call an unknown. The order of names is the same in any team.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Name {
    pub(super) state: u64,
    pub(super) owing: u32,
    /// It follows from the state.
    pub(super) owner: u32,
}

/// An outcome outside the target. `T` says which unknown it leads to.
#[derive(Clone, Copy)]
pub(super) struct Term<T = u32> {
    pub(super) unknown: T,
    pub(super) weight: u32,
}

/// A step or a tick.
pub(super) struct Choice<T = u32> {
    pub(super) terms: Box<[Term<T>]>,
    /// The weight of all its outcomes, also those in the target.
    pub(super) total: u64,
    pub(super) takes_time: bool,
}

impl Choice {
    /// The mean of `values` over the outcomes. The target is worth 0.
    pub(super) fn mean(&self, values: &[Number]) -> Number {
        let value = |term: &Term| &values[term.unknown as usize];
        let weight: u64 = self.terms.iter().map(|term| u64::from(term.weight)).sum();
        if let Some(first) = self.terms.first().map(value)
            && (weight == self.total || first.is_zero())
            && self.terms.iter().all(|term| value(term) == first)
        {
            return Arc::clone(first);
        }
        // Cancelling costs most, so it is done once.
        let mut above = IBig::ZERO;
        let mut below = UBig::ONE;
        for term in &self.terms {
            let numerator = value(term).numerator() * term.weight;
            let denominator = value(term).denominator();
            if below == *denominator {
                above += numerator;
            } else {
                (above, below) = (above * denominator + numerator * &below, below * denominator);
            }
        }
        Arc::new(Rational::from_parts(above, below * self.total))
    }
}
