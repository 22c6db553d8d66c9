//! Fractions that are not negative: how they are shortened, and how they travel.

use std::sync::Arc;

use dashu_int::UBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use lr_team::{Stopped, Team};
use rayon::prelude::*;

use crate::Rational;

/// Most values are copies of others, so they are shared.
pub(super) type Number = Arc<Rational>;

/// The last bits of a shortened number, which the errors of an elimination may have spoilt.
const DOUBTFUL_BITS: usize = 32;

#[derive(Clone, Copy)]
pub(super) enum Arithmetic {
    Exact,
    /// Results are rounded down to so many significant bits. That only makes guesses.
    Bits(usize),
}

impl Arithmetic {
    pub(super) fn shortened(self, number: Rational) -> Rational {
        let Self::Bits(bits) = self else { return number };
        let above = number.numerator().bit_len();
        let below = number.denominator().bit_len();
        if above <= bits {
            return number;
        }
        let unit = UBig::ONE << (bits + below).saturating_sub(above);
        Rational::from_parts(number.numerator() * &unit / number.denominator(), unit)
    }

    /// The same, but a number that is short enough stays shared.
    pub(super) fn shared(self, number: Number) -> Number {
        match self {
            Self::Bits(bits) if number.numerator().bit_len() > bits => {
                Arc::new(self.shortened(Arc::unwrap_or_clone(number)))
            }
            _ => number,
        }
    }

    pub(super) fn add(self, sum: &mut Rational, term: Rational) {
        *sum = self.shortened(std::mem::take(sum) + term);
    }

    /// Whether `new` is above `old` by more than rounding could explain.
    pub(super) fn exceeds(self, new: &Number, old: &Number) -> bool {
        if Arc::ptr_eq(new, old) || new == old || new < old {
            return false;
        }
        match self {
            Self::Exact => true,
            Self::Bits(bits) => (&**new - &**old) * (UBig::ONE << (bits - DOUBTFUL_BITS)) > **old,
        }
    }
}

/// Sends `outgoing[r]` to rank `r`, and returns what each rank sent to this one.
pub(super) fn exchange(
    team: &Team,
    mut outgoing: Vec<Vec<Number>>,
) -> Result<Vec<Vec<Number>>, Stopped> {
    let kept = std::mem::take(&mut outgoing[team.rank()]);
    let messages =
        team.exchange(outgoing.into_par_iter().map(|numbers| packed(&numbers)).collect())?;
    let mut incoming: Vec<_> = messages.into_par_iter().map(|message| unpacked(&message)).collect();
    incoming[team.rank()] = kept;
    Ok(incoming)
}

/// The greatest of all ranks' `numbers`, or 0.
pub(super) fn greatest(
    team: &Team,
    numbers: impl Iterator<Item = Rational>,
) -> Result<Rational, Stopped> {
    let greatest_here = Arc::new(numbers.max().unwrap_or_default());
    let all = exchange(team, vec![vec![greatest_here]; team.size()])?;
    Ok(all.into_iter().flatten().max().map(Arc::unwrap_or_clone).unwrap_or_default())
}

/// Each numerator and denominator, after its length.
fn packed(numbers: &[Number]) -> Vec<u8> {
    let mut message = Vec::new();
    for number in numbers {
        for bytes in
            [number.numerator().unsigned_abs().to_le_bytes(), number.denominator().to_le_bytes()]
        {
            message.extend((bytes.len() as u64).to_le_bytes());
            message.extend(bytes);
        }
    }
    message
}

fn unpacked(mut message: &[u8]) -> Vec<Number> {
    let mut parts = Vec::new();
    while let Some((&length, rest)) = message.split_first_chunk() {
        let bytes;
        (bytes, message) = rest.split_at(u64::from_le_bytes(length) as usize);
        parts.push(bytes);
    }
    let number = |[above, below]: &[&[u8]; 2]| {
        Arc::new(Rational::from_parts(
            UBig::from_le_bytes(above).into(),
            UBig::from_le_bytes(below),
        ))
    };
    parts.as_chunks().0.par_iter().map(number).collect()
}
