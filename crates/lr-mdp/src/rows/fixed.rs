//! Fixed-point numbers.

use std::fmt::Debug;

use bytemuck::Pod;
use dashu_int::UBig;

use crate::{Enclosure, Rational};

/// An unsigned integer read as a probability, with [`ONE`](Self::ONE) as its top bit.
///
/// It is implemented for `u32`, which has vector kernels, and for `u64` and `u128`.
pub trait Fixed:
    Pod + Ord + Debug + Send + Sync + Into<u128> + TryFrom<u128> + sealed::Arithmetic
{
    /// Probability 0.
    const ZERO: Self;
    /// Probability 1.
    const ONE: Self;

    /// The probability that this number stands for.
    fn to_rational(self) -> Rational {
        Rational::from_parts(self.into().into(), UBig::from(Self::ONE.into()))
    }

    /// Encloses a value that rounding raised to `self` by at most `slack` units in the last place.
    fn enclosure(self, slack: u64) -> Enclosure {
        let lower = if slack == u64::MAX {
            Self::ZERO
        } else {
            Self::narrow(self.into().saturating_sub(slack.into()))
        };
        Enclosure { lower: lower.to_rational(), upper: self.to_rational() }
    }
}

pub(super) mod sealed {
    pub trait Arithmetic: Sized {
        const MAX: Self;
        /// The mean rounded up, and whether it was rounded.
        fn mean(self, other: Self) -> (Self, bool);
        fn narrow(wide: u128) -> Self;
    }
}

macro_rules! fixed {
    ($($type:ty),*) => {$(
        impl Fixed for $type {
            const ZERO: Self = 0;
            const ONE: Self = 1 << (Self::BITS - 1);
        }

        impl sealed::Arithmetic for $type {
            const MAX: Self = <$type>::MAX;

            #[inline]
            fn mean(self, other: Self) -> (Self, bool) {
                ((self | other) - ((self ^ other) >> 1), (self ^ other) & 1 == 1)
            }

            #[inline]
            fn narrow(wide: u128) -> Self {
                wide as Self
            }
        }
    )*};
}

fixed!(u32, u64, u128);

/// The weighted mean rounded up, and whether it was rounded.
#[inline]
pub(super) fn weighted_mean<V: Fixed>(terms: impl Iterator<Item = (V, u32)> + Clone) -> (V, bool) {
    let total: u128 = terms.clone().map(|(_, weight)| u128::from(weight)).sum();
    // Dividing first keeps every product within 128 bits.
    let (whole, rest) = terms.fold((0, 0), |(whole, rest), (value, weight)| {
        let value = value.into();
        let weight = u128::from(weight);
        (whole + value / total * weight, rest + value % total * weight)
    });
    (V::narrow(whole + rest.div_ceil(total)), rest % total != 0)
}
