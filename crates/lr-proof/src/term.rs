//! Arithmetic on a model's constants and its size, and the costs that it gives to steps.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use dashu_int::ops::{BitTest, UnsignedAbs};

use crate::Rational;

/// The most bits above and below the line of any result.
const MAX_BITS: usize = 4096;

/// The value of a constant with so many processes, or else a complaint.
type Valuation = dyn Fn(usize) -> Result<Rational, String> + Send + Sync + RefUnwindSafe;

/// A number that a model has given a name.
#[derive(Clone)]
pub(crate) struct Constant {
    pub(crate) name: String,
    pub(crate) needs_size: bool,
    pub(crate) value: Arc<Valuation>,
}

/// Claims are only ever compared within one model, where a name has one meaning.
impl PartialEq for Constant {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Constant {}

impl fmt::Debug for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Plus,
    Minus,
    Times,
    Over,
    /// Rounded down.
    Quotient,
    Modulo,
    Power,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    /// A number, and the way it is written.
    Number(Rational, String),
    Size,
    Constant(Constant),
    /// In a cost, how often the step with this name is taken.
    Step(String),
    Bracketed(Box<Term>),
    Negated(Box<Term>),
    Binary(Operator, Box<[Term; 2]>),
}

impl Term {
    /// Whether `test` accepts some number or name in it.
    fn has_leaf(&self, test: fn(&Self) -> bool) -> bool {
        match self {
            Self::Bracketed(inner) | Self::Negated(inner) => inner.has_leaf(test),
            Self::Binary(_, parts) => parts.iter().any(|part| part.has_leaf(test)),
            leaf => test(leaf),
        }
    }

    /// The number of its operands, signs and brackets.
    pub(crate) fn parts(&self) -> usize {
        match self {
            Self::Bracketed(inner) | Self::Negated(inner) => 1 + inner.parts(),
            Self::Binary(_, parts) => parts.iter().map(Self::parts).sum(),
            _ => 1,
        }
    }

    pub(crate) fn has_names(&self) -> bool {
        self.has_leaf(|leaf| !matches!(leaf, Self::Number(..)))
    }

    pub(crate) fn needs_size(&self) -> bool {
        self.has_leaf(|leaf| {
            matches!(leaf, Self::Size | Self::Constant(Constant { needs_size: true, .. }))
        })
    }

    /// Whether it is a sum of steps, each with a factor that names no step.
    pub(crate) fn is_a_cost(&self) -> bool {
        let is_a_factor = |term: &Self| !term.has_leaf(|leaf| matches!(leaf, Self::Step(_)));
        match self {
            Self::Step(_) => true,
            Self::Bracketed(inner) | Self::Negated(inner) => inner.is_a_cost(),
            Self::Binary(operator, parts) => {
                let [left, right] = &**parts;
                match operator {
                    Operator::Plus | Operator::Minus => left.is_a_cost() && right.is_a_cost(),
                    Operator::Times if is_a_factor(left) => right.is_a_cost(),
                    Operator::Times | Operator::Over => left.is_a_cost() && is_a_factor(right),
                    _ => false,
                }
            }
            _ => false,
        }
    }

    /// Its value with `size` processes, if the step that is `taken` counts as 1 and any other as 0.
    pub(crate) fn value(&self, size: usize, taken: Option<&str>) -> Result<Rational, String> {
        Ok(match self {
            Self::Number(number, _) => number.clone(),
            Self::Size => size.into(),
            Self::Constant(constant) => (constant.value)(size)?,
            Self::Step(name) => u8::from(taken == Some(name)).into(),
            Self::Bracketed(inner) => inner.value(size, taken)?,
            Self::Negated(inner) => -inner.value(size, taken)?,
            Self::Binary(operator, parts) => {
                operator.apply(parts[0].value(size, taken)?, parts[1].value(size, taken)?)?
            }
        })
    }
}

impl Operator {
    fn apply(self, left: Rational, right: Rational) -> Result<Rational, String> {
        let result = match self {
            Self::Over | Self::Quotient | Self::Modulo if right.is_zero() => {
                return Err("the denominator is zero".into());
            }
            Self::Plus => left + right,
            Self::Minus => left - right,
            Self::Times => left * right,
            Self::Over => left / right,
            Self::Quotient => (left / right).floor().into(),
            Self::Modulo => &left - Rational::from((&left / &right).floor()) * right,
            Self::Power => return power(left, &right),
        };
        if bits(&result) > MAX_BITS { Err(too_long()) } else { Ok(result) }
    }

    fn symbol(self) -> &'static str {
        match self {
            Self::Plus => " + ",
            Self::Minus => " - ",
            Self::Times => " * ",
            Self::Over => "/",
            Self::Quotient => " div ",
            Self::Modulo => " mod ",
            Self::Power => "^",
        }
    }
}

fn power(base: Rational, exponent: &Rational) -> Result<Rational, String> {
    if !exponent.is_int() {
        return Err(format!("an exponent is a whole number, and this one is {exponent}"));
    }
    let times = usize::try_from(exponent.numerator().unsigned_abs()).unwrap_or(usize::MAX);
    if times.saturating_mul(bits(&base)) > MAX_BITS {
        return Err(too_long());
    }
    let raised = base.pow(times as _);
    if *exponent < Rational::ZERO {
        Operator::Over.apply(Rational::ONE, raised)
    } else {
        Ok(raised)
    }
}

fn bits(number: &Rational) -> usize {
    number.numerator().unsigned_abs().bit_len().max(number.denominator().bit_len())
}

fn too_long() -> String {
    format!("a number has at most {MAX_BITS} bits above and below its line")
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(_, text) | Self::Step(text) => f.write_str(text),
            Self::Size => f.write_str("n"),
            Self::Constant(constant) => f.write_str(&constant.name),
            Self::Bracketed(inner) => write!(f, "({inner})"),
            Self::Negated(inner) => write!(f, "-{inner}"),
            Self::Binary(operator, parts) => {
                write!(f, "{}{}{}", parts[0], operator.symbol(), parts[1])
            }
        }
    }
}

/// What an expectation can count in place of time: one kind of step, or a `cost` that a script declares.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cost {
    pub(crate) name: String,
    pub(crate) term: Term,
}

impl Cost {
    /// The number of steps called `name`.
    pub fn of_step(name: &str) -> Self {
        Self { name: name.to_owned(), term: Term::Step(name.to_owned()) }
    }

    /// What claims call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What a step called `step` adds to it, with `size` processes. The error is a complaint in words.
    pub fn price(&self, step: &str, size: usize) -> Result<Rational, String> {
        let complaint = |cause| format!("in the cost `{}` at n = {size}, {cause}", self.name);
        match self.term.value(size, Some(step)).map_err(complaint)? {
            price if price < Rational::ZERO => {
                Err(complaint(format!("`{step}` has the negative price {price}")))
            }
            price => Ok(price),
        }
    }
}
