//! Exact arithmetic on numbers of a limited length.

use dashu_int::ops::{BitTest, UnsignedAbs};
use lr_proof::Rational;

use crate::syntax::tree::{Operator, Value};

const MAX_BITS: usize = 64;

/// The result of an operator that takes two numbers, or else a complaint.
pub(super) fn apply(operator: Operator, a: Rational, b: Rational) -> Result<Value, String> {
    let number = match operator {
        Operator::Less => return Ok(Value::Truth(a < b)),
        Operator::AtMost => return Ok(Value::Truth(a <= b)),
        Operator::Greater => return Ok(Value::Truth(a > b)),
        Operator::AtLeast => return Ok(Value::Truth(a >= b)),
        Operator::Over | Operator::Quotient | Operator::Modulo if b.is_zero() => {
            return Err("this divides by 0".into());
        }
        Operator::Plus => a + b,
        Operator::Minus => a - b,
        Operator::Times => a * b,
        Operator::Over => a / b,
        Operator::Quotient => (a / b).floor().into(),
        Operator::Modulo => &a - Rational::from((&a / &b).floor()) * b,
        Operator::Power => power(a, &b)?,
        Operator::Min => a.min(b),
        Operator::Max => a.max(b),
        Operator::Or | Operator::And | Operator::Equal | Operator::Unequal => {
            unreachable!("these take more than numbers")
        }
    };
    if number.numerator().unsigned_abs().bit_len().max(number.denominator().bit_len()) > MAX_BITS {
        return Err(format!("a number has at most {MAX_BITS} bits above and below its line"));
    }
    Ok(Value::Number(number))
}

fn power(base: Rational, exponent: &Rational) -> Result<Rational, String> {
    let whole = i8::try_from(exponent.numerator()).ok().filter(|_| exponent.is_int());
    let Some(whole) = whole.filter(|whole| usize::from(whole.unsigned_abs()) <= MAX_BITS) else {
        return Err(format!("an exponent is a whole number from -{MAX_BITS} to {MAX_BITS}"));
    };
    if whole < 0 && base.is_zero() {
        return Err("this divides by 0".into());
    }
    let base = if whole < 0 { Rational::ONE / base } else { base };
    Ok(base.pow(whole.unsigned_abs().into()))
}
