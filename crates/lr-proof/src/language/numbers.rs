//! The grammar of numbers. Each is read exactly.
//!
//! ```text
//! number  = power [ "/" power ] [ "%" ]
//! power   = DECIMAL [ ( "^" | "e" ) [ "-" ] DIGITS ]
//! ```

use std::ops::Range;

use dashu_int::UBig;

use super::Parsed;
use super::scanner::Scanner;
use crate::Rational;

const MAX_DIGITS: usize = 200;
/// The most digits in the base of a power, times its exponent.
const MAX_POWER: usize = 1000;

impl Scanner<'_> {
    pub(super) fn number(&mut self, what: &str) -> Parsed<(Rational, Range<usize>)> {
        let start = self.here();
        if self.eat('-') {
            return Err(self.error(self.since(start), format!("{what} cannot be negative")));
        }
        let numerator = self.power(what)?;
        let denominator = if self.eat('/') { self.power("a denominator")? } else { Rational::ONE };
        if denominator.is_zero() {
            return Err(self.error(self.since(start), "the denominator is zero".into()));
        }
        let whole = Rational::from(if self.eat('%') { 100 } else { 1 });
        Ok((numerator / denominator / whole, self.since(start)))
    }

    fn power(&mut self, what: &str) -> Parsed<Rational> {
        let start = self.here();
        let word = self.peek_word();
        let value = self.decimal(what)?;
        if !word.contains(['e', 'E']) && self.eat('^') {
            return self.raised(value, word.replace('.', "").len(), start);
        }
        Ok(value)
    }

    /// A number such as `12`, `0.125` or `1e-3`.
    pub(super) fn decimal(&mut self, what: &str) -> Parsed<Rational> {
        let start = self.here();
        let word = self.peek_word();
        let (decimal, exponent) = word.split_once(['e', 'E']).unzip();
        let decimal = decimal.unwrap_or(word);
        let (whole, fraction) = decimal.split_once('.').unwrap_or((decimal, ""));
        let digits = [whole, fraction].concat();
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.expected(what));
        }
        self.skip(decimal.len() + usize::from(exponent.is_some()));
        let numerator = (digits.len() <= MAX_DIGITS).then(|| digits.parse::<UBig>().ok()).flatten();
        let numerator = numerator.ok_or_else(|| {
            self.error(self.since(start), format!("a number has at most {MAX_DIGITS} digits"))
        })?;
        let value = Rational::from_parts(numerator.into(), UBig::from(10u8).pow(fraction.len()));
        if exponent.is_some() {
            Ok(value * self.raised(Rational::from(10), 1, start)?)
        } else {
            Ok(value)
        }
    }

    /// Reads an exponent for `base`, which has so many `digits` and began at `start`.
    fn raised(&mut self, base: Rational, digits: usize, start: usize) -> Parsed<Rational> {
        let is_bracketed = self.eat('(');
        let is_negative = !self.eat('+') && self.eat('-');
        let word = self.peek_word();
        let exponent: usize = word.parse().map_err(|_| self.expected("a whole exponent"))?;
        self.skip(word.len());
        if is_bracketed {
            self.expect(')')?;
        }
        let problem = match is_negative {
            _ if exponent.saturating_mul(digits) > MAX_POWER => {
                format!("a power has at most {MAX_POWER} digits")
            }
            true if base.is_zero() => "the denominator is zero".into(),
            true => return Ok(Rational::ONE / base.pow(exponent as _)),
            false => return Ok(base.pow(exponent as _)),
        };
        Err(self.error(self.since(start), problem))
    }
}
