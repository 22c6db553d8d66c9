//! Every bound that has a number, in one form: a quantity, compared with that number.

use std::fmt;

use crate::Rational;
use crate::term::{Cost, Term};

/// The longest time that a claim may name.
pub const MAX_TIME: usize = 10_000;

/// Some quantity is at least, or at most, some number, from every source and under every adversary.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison<S> {
    /// What is measured.
    pub quantity: Quantity,
    /// On which side of the number it lies.
    pub relation: Relation,
    /// The number, unless that is asked for.
    pub number: Option<Rational>,
    /// The set after `while`. The target counts only if every configuration before it is in this set.
    pub corridor: Option<S>,
}

/// What a [`Comparison`] measures.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The probability of reaching the target.
    Chance(Deadline),
    /// The expected time until the target, or else this cost. It is infinite if the target may be missed.
    Expected(Option<Cost>),
}

/// By when the target has to be reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deadline {
    /// Within this time.
    Time(usize),
    /// The time is asked for: the least for a lower bound, and the greatest for an upper one.
    Asked,
    /// At any time.
    Eventually,
}

/// How a quantity compares with a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// It is no less.
    AtLeast,
    /// It is no more.
    AtMost,
}

impl Quantity {
    /// The relation that a claim has if it names none.
    pub(crate) fn usual_relation(&self) -> Relation {
        match self {
            Self::Chance(_) => Relation::AtLeast,
            Self::Expected(_) => Relation::AtMost,
        }
    }

    /// `number`, if this quantity can be compared with it. The error is a complaint in words.
    pub(crate) fn admit(&self, number: Rational) -> Result<Rational, String> {
        match self {
            Self::Chance(_) if number < Rational::ZERO => {
                Err("a probability cannot be negative".into())
            }
            Self::Chance(_) if number > Rational::ONE => {
                Err("a probability is at most 1, or 100%; its decimals follow a point".into())
            }
            _ if number < Rational::ZERO => Err("an expectation cannot be negative".into()),
            _ => Ok(number),
        }
    }
}

impl Deadline {
    /// The deadline of `time`, or else a complaint.
    pub(crate) fn at(time: Rational) -> Result<Self, String> {
        if time < Rational::ZERO {
            return Err("a time cannot be negative".into());
        } else if !time.is_int() {
            return Err("a time must be a whole number: only then is counting ticks exact".into());
        }
        let small = usize::try_from(time.numerator()).ok().filter(|&time| time <= MAX_TIME);
        small.map(Self::Time).ok_or_else(|| format!("a time is at most {MAX_TIME}"))
    }
}

impl<S> Comparison<S> {
    /// The comparison with no `while`.
    pub fn new(quantity: Quantity, relation: Relation, number: Option<Rational>) -> Self {
        Self { quantity, relation, number, corridor: None }
    }

    /// The deadline, unless it is about an expectation.
    pub fn deadline(&self) -> Option<Deadline> {
        if let Quantity::Chance(deadline) = self.quantity { Some(deadline) } else { None }
    }

    /// What it counts in place of time, if anything.
    pub fn cost(&self) -> Option<&Cost> {
        if let Quantity::Expected(cost) = &self.quantity { cost.as_ref() } else { None }
    }

    /// Whether it promises progress, so that the worst adversary hinders the way to the target. Against
    /// `at most` a probability and `at least` an expectation, the worst one helps.
    pub fn promises_progress(&self) -> bool {
        self.relation == self.quantity.usual_relation()
    }

    /// Whether it has a `?`.
    pub fn is_a_question(&self) -> bool {
        self.number.is_none() || self.deadline() == Some(Deadline::Asked)
    }

    /// The same comparison, with the `image` of its corridor.
    pub fn map<T>(&self, image: impl Fn(&S) -> T) -> Comparison<T> {
        Comparison {
            quantity: self.quantity.clone(),
            relation: self.relation,
            number: self.number.clone(),
            corridor: self.corridor.as_ref().map(image),
        }
    }

    /// Writes the arrow. The `time` and the `number`, where they are given, stand in place of its own.
    pub(crate) fn write_arrow(
        &self,
        f: &mut fmt::Formatter<'_>,
        time: Option<&Term>,
        number: Option<&Term>,
    ) -> fmt::Result {
        let quantity = match (&self.quantity, time) {
            (Quantity::Chance(_), Some(time)) => format!("{time},"),
            (Quantity::Chance(Deadline::Time(time)), _) => format!("{time},"),
            (Quantity::Chance(Deadline::Asked), _) => "?,".into(),
            (Quantity::Chance(Deadline::Eventually), _) => "eventually,".into(),
            (Quantity::Expected(None), _) => "expected".into(),
            (Quantity::Expected(Some(cost)), _) => format!("expected {}", cost.name),
        };
        let relation = match self.relation {
            _ if self.promises_progress() => "",
            Relation::AtLeast => "at least ",
            Relation::AtMost => "at most ",
        };
        let number = number.map(Term::to_string).or(self.number.as_ref().map(Rational::to_string));
        write!(f, "-[{quantity} {relation}{}]->", number.as_deref().unwrap_or("?"))
    }
}

/// A [`Comparison`] whose time or number names a constant, or the size `n`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Template<S> {
    /// It has 0 wherever a term stands.
    pub(crate) form: Comparison<S>,
    pub(crate) time: Option<Term>,
    pub(crate) number: Option<Term>,
}

impl<S> Template<S> {
    pub(crate) fn map<T>(&self, image: impl Fn(&S) -> T) -> Template<T> {
        Template {
            form: self.form.map(image),
            time: self.time.clone(),
            number: self.number.clone(),
        }
    }

    /// The comparison for `size` processes, or for any number of them.
    pub(crate) fn at_size(&self, size: Option<usize>) -> Result<Comparison<S>, String>
    where
        S: Clone,
    {
        let mut comparison = self.form.clone();
        if let Some(time) = &self.time {
            comparison.quantity = Quantity::Chance(worked_out(time, size, Deadline::at)?);
        }
        if let Some(number) = &self.number {
            let admit = |number| self.form.quantity.admit(number);
            comparison.number = Some(worked_out(number, size, admit)?);
        }
        Ok(comparison)
    }
}

/// What `admit` makes of the value of `term`.
fn worked_out<T>(
    term: &Term,
    size: Option<usize>,
    admit: impl Fn(Rational) -> Result<T, String>,
) -> Result<T, String> {
    let Some(size) = size.or((!term.needs_size()).then_some(0)) else {
        return Err(format!(
            "a claim with `{term}` depends on the size, and so needs a single one"
        ));
    };
    let value =
        term.value(size, None).map_err(|cause| format!("in `{term}` at n = {size}, {cause}"))?;
    admit(value.clone()).map_err(|cause| format!("`{term}` is {value} at n = {size}, but {cause}"))
}
