//! The pieces of a claim's text.

use crate::number::{Number, Rounding};

/// `source -[time, bound]-> target`, or `source -[expected cost bound]-> target`, whose time is `expected`.
#[derive(Clone, Copy)]
pub(crate) struct Parts<'a> {
    pub(crate) source: &'a str,
    pub(crate) time: &'a str,
    /// What an expectation counts in place of time, if anything.
    pub(crate) cost: Option<&'a str>,
    /// Whether the adversary helps: the bound is `at most` a probability, or `at least` an expectation.
    pub(crate) is_reversed: bool,
    pub(crate) bound: &'a str,
    /// With any `while` and any `given`.
    pub(crate) target: &'a str,
}

impl<'a> Parts<'a> {
    /// There are none for `avoids`.
    pub(crate) fn of(claim: &'a str) -> Option<Self> {
        let (source, rest) = claim.split_once(" -[")?;
        let (inside, target) = rest.split_once("]-> ")?;
        let (time, cost, limit) = match inside.split_once(", ") {
            Some((time, limit)) => (time, None, limit),
            None => {
                let (cost, limit) = cost_and_limit(inside.strip_prefix("expected ")?);
                ("expected", cost, limit)
            }
        };
        let reversed = limit.strip_prefix("at most ").or(limit.strip_prefix("at least "));
        Some(Self {
            source,
            time,
            cost,
            is_reversed: reversed.is_some(),
            bound: reversed.unwrap_or(limit),
            target,
        })
    }

    /// Whether the two have the same value, whatever bounds they claim for it.
    pub(crate) fn measure_the_same(self, other: Self) -> bool {
        let measured =
            |parts: Self| (parts.source, parts.time, parts.cost, parts.is_reversed, parts.target);
        measured(self) == measured(other)
    }

    pub(crate) fn is_expected(self) -> bool {
        self.time == "expected"
    }

    /// Whether it is about the greatest expected time.
    pub(crate) fn is_worst_time(self) -> bool {
        self.is_expected() && self.cost.is_none() && !self.is_reversed
    }

    /// Whether a greater value is worse for the claim.
    pub(crate) fn is_upper_bound(self) -> bool {
        self.is_expected() != self.is_reversed
    }

    pub(crate) fn is_question(self) -> bool {
        self.time == "?" || self.bound == "?"
    }

    /// Such as `probability` or `expected time`.
    pub(crate) fn quantity(self) -> String {
        match self.cost {
            Some(cost) => format!("expected cost in {cost}"),
            None if self.is_expected() => "expected time".into(),
            None => "probability".into(),
        }
    }

    /// What its value is, such as `least probability`.
    pub(crate) fn value_in_words(self) -> String {
        let extreme = if self.is_upper_bound() { "greatest" } else { "least" };
        format!("{extreme} {}", self.quantity())
    }

    /// The target alone, and the set after any `while`.
    pub(crate) fn target_and_corridor(self) -> (&'a str, Option<&'a str>) {
        self.target
            .split_once(" while ")
            .map_or((self.target, None), |(target, corridor)| (target, Some(corridor)))
    }

    pub(crate) fn stated_time(self) -> Option<f64> {
        stated(self.time)
    }

    pub(crate) fn stated_bound(self) -> Option<f64> {
        stated(self.bound)
    }

    /// What stands between the brackets.
    pub(crate) fn inside(self) -> String {
        let Self { time, bound, .. } = self;
        let cost = self.cost.map_or(String::new(), |cost| format!("{cost} "));
        match (self.is_expected(), self.is_reversed) {
            (true, false) => format!("{time} {cost}{bound}"),
            (true, true) => format!("{time} {cost}at least {bound}"),
            (false, false) => format!("{time}, {bound}"),
            (false, true) => format!("{time}, at most {bound}"),
        }
    }

    /// The same, with a long fraction rounded to the weaker side.
    pub(crate) fn in_short(self) -> String {
        let rounding = if self.is_upper_bound() { Rounding::Up } else { Rounding::Down };
        let bound = self.claimed().map(|number| number.shown(rounding, None));
        Parts { bound: bound.as_deref().unwrap_or(self.bound), ..self }.inside()
    }

    /// The probability or the expectation, unless that is asked for or has names in it.
    pub(crate) fn claimed(self) -> Option<Number> {
        Number::read(self.bound)
    }
}

/// What follows `expected`. A first word is a cost unless it begins `at least`, or is an operand.
fn cost_and_limit(text: &str) -> (Option<&str>, &str) {
    let Some((word, rest)) = text.split_once(' ') else { return (None, text) };
    let is_an_operand =
        ["+ ", "- ", "* ", "div ", "mod "].iter().any(|operator| rest.starts_with(operator));
    if is_an_operand || text.starts_with("at least ") { (None, text) } else { (Some(word), rest) }
}

fn stated(text: &str) -> Option<f64> {
    Number::read(text).map(|number| number.value)
}
