//! Pairs of doubles that enclose a number of at least 0, with every rounding accounted for.

use super::Direction;
use crate::{Enclosure, Rational};

/// Smaller sums may have lost accuracy to underflow.
pub(super) const TINY: f64 = 1e-150;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Interval {
    pub(super) lower: f64,
    pub(super) upper: f64,
}

/// The nearest double.
pub(super) fn nearest(value: &Rational) -> f64 {
    const EXACT: u64 = 1 << f64::MANTISSA_DIGITS;
    match (u64::try_from(value.numerator()), u64::try_from(value.denominator())) {
        (Ok(numerator), Ok(denominator)) if numerator.max(denominator) <= EXACT => {
            numerator as f64 / denominator as f64
        }
        _ => value.to_f64().value(),
    }
}

pub(super) fn to_rational(value: f64) -> Rational {
    Rational::try_from(value.min(f64::MAX)).expect("the value is finite")
}

impl Interval {
    /// An interval that holds `value`.
    pub(super) fn around(value: &Rational) -> Self {
        match u32::try_from(value.numerator()) {
            Ok(whole) if value.denominator().is_one() => {
                Self { lower: whole.into(), upper: whole.into() }
            }
            _ => {
                let near = nearest(value);
                Self { lower: near, upper: near.max(TINY) }.widened(0)
            }
        }
    }

    pub(super) fn is_narrow(self) -> bool {
        self.relative_width() <= 0.99e-6 && self.upper < 1e100
    }

    /// The width as a share of the value, which counts as at least 1e-100.
    pub(super) fn relative_width(self) -> f64 {
        (self.upper - self.lower) / self.lower.max(1e-100)
    }

    pub(super) fn to_enclosure(self) -> Enclosure {
        Enclosure { lower: to_rational(self.lower), upper: to_rational(self.upper) }
    }

    #[inline]
    pub(super) fn plus(self, p: f64, other: Self) -> Self {
        Self { lower: self.lower + p * other.lower, upper: self.upper + p * other.upper }
    }

    /// Makes up for the roundings in an expectation over at most `outcomes` outcomes.
    ///
    /// No term is negative, so each rounding is a relative error of at most half an epsilon. A term
    /// meets `outcomes + 2` in its probability, one in the product and `outcomes` in the sum. An upper
    /// end that is not zero is at least `TINY`, so its product with a probability does not vanish.
    #[inline]
    pub(super) fn widened(self, outcomes: usize) -> Self {
        let error = (outcomes + 4) as f64 * f64::EPSILON;
        Self {
            lower: if self.lower < TINY { 0.0 } else { self.lower * (1.0 - error) },
            upper: if self.upper == 0.0 { 0.0 } else { (self.upper * (1.0 + error)).max(TINY) },
        }
    }

    #[inline]
    pub(super) fn best(self, other: Self, direction: Direction) -> Self {
        // Each arm is one vector instruction. A branch on the values would stall the loads behind it.
        let least = |a: f64, b: f64| if a < b { a } else { b };
        let greatest = |a: f64, b: f64| if a > b { a } else { b };
        match direction {
            Direction::Min => Self {
                lower: least(self.lower, other.lower),
                upper: least(self.upper, other.upper),
            },
            Direction::Max => Self {
                lower: greatest(self.lower, other.lower),
                upper: greatest(self.upper, other.upper),
            },
        }
    }
}
