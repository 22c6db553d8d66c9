//! The number that stands for probability 1.

use dashu_int::UBig;

use super::fixed::Fixed;
use crate::{Enclosure, Rational};

/// The number that stands for probability 1. Only fractions whose denominator divides it can be exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit<V>(V);

impl<V: Fixed> Unit<V> {
    /// [`Fixed::ONE`], which suits fair coins.
    pub const BINARY: Self = Self(V::ONE);

    /// The greatest power of `base` that fits. It suits draws whose weights add up to divisors of that.
    pub fn power_of(base: u32) -> Self {
        match base.count_ones() {
            ..=1 => Self::BINARY,
            _ => Self(V::narrow(greatest_power(base, V::ONE.into()))),
        }
    }

    /// The number itself.
    pub fn get(self) -> V {
        self.0
    }

    /// As [`Fixed::enclosure`], for a `value` in this unit.
    pub fn enclosure(self, value: V, slack: u64) -> Enclosure {
        let scale = Rational::from_parts(V::ONE.into().into(), UBig::from(self.0.into()));
        let Enclosure { lower, upper } = value.enclosure(slack);
        Enclosure { lower: lower * &scale, upper: upper * scale }
    }
}

/// The greatest power of `base`, or of 2 if that is more, up to a positive `limit`.
pub(super) fn greatest_power(base: u32, limit: u128) -> u128 {
    let base = u128::from(base.max(2));
    base.pow(limit.ilog(base))
}
