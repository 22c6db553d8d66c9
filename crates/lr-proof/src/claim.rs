//! Statements about an automaton. Making one proves nothing.

use std::fmt;

use crate::Rational;
use crate::comparison::{Comparison, Deadline, Quantity, Relation, Template};
use crate::term::Cost;

/// A statement about all the executions from `source`, until they reach `target`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Claim<S> {
    /// Where executions begin.
    pub source: S,
    /// What is claimed of them.
    pub bound: Bound<S>,
    /// Where they should arrive.
    pub target: S,
    /// If not empty, the claim is about every execution that lies in all these events.
    pub given: Vec<Schema>,
}

/// What a [`Claim`] says, or asks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bound<S> {
    /// The arrow of Definition 3.1.
    Within {
        /// The time allowed.
        time: usize,
        /// The least probability of arriving by then.
        probability: Rational,
    },
    /// The expected time to arrive is at most this.
    Expected(Rational),
    /// No execution is in this set before it arrives, if it ever does.
    Avoiding(S),
    /// Asks for the best probability within this time.
    BestProbability(usize),
    /// Asks for the least time that gives this probability.
    LeastTime(Rational),
    /// Asks for the worst expected time.
    WorstExpected,
    /// Any comparison that none of the above can state. [`Bound::from`] makes the right variant.
    Compared(Box<Comparison<S>>),
    /// A comparison with names in its numbers. [`Claim::at_size`] works them out.
    Template(Box<Template<S>>),
}

/// An event schema of section 4: FIRST if it has one draw, and NEXT if it has more.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schema {
    /// The earliest of these coins to be flipped, if any is, lands as its draw says.
    pub draws: Vec<Draw>,
}

/// One process's coin, and a way for it to land.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Draw {
    /// The process.
    pub process: i32,
    /// The name of the outcome.
    pub outcome: String,
}

impl Schema {
    /// The schema over these pairs of a process and an outcome.
    pub fn new<'a>(draws: impl IntoIterator<Item = (i32, &'a str)>) -> Self {
        Self {
            draws: draws
                .into_iter()
                .map(|(process, outcome)| Draw { process, outcome: outcome.to_owned() })
                .collect(),
        }
    }
}

impl<S> Bound<S> {
    /// Whether the bound speaks of every execution, as that of a claim with conditions must.
    pub fn is_sure(&self) -> bool {
        match self {
            Self::Within { probability, .. } | Self::LeastTime(probability) => probability.is_one(),
            Self::Template(template) => {
                template.number.is_none() && Bound::from(template.form.map(|_| ())).is_sure()
            }
            other => matches!(other, Self::Avoiding(_)),
        }
    }

    /// The set after `while`, if there is one.
    pub fn corridor(&self) -> Option<&S> {
        self.general_form()?.corridor.as_ref()
    }

    /// What its expectation counts in place of time, if anything.
    pub fn cost(&self) -> Option<&Cost> {
        self.general_form()?.cost()
    }

    fn general_form(&self) -> Option<&Comparison<S>> {
        match self {
            Self::Compared(comparison) => Some(comparison),
            Self::Template(template) => Some(&template.form),
            _ => None,
        }
    }

    /// The same bound in the general form. There is none for `avoids`, or for a template.
    pub fn comparison(&self) -> Option<Comparison<S>>
    where
        S: Clone,
    {
        let chance = |deadline, number| {
            Comparison::new(Quantity::Chance(deadline), Relation::AtLeast, number)
        };
        let expected = |number| Comparison::new(Quantity::Expected(None), Relation::AtMost, number);
        Some(match self.clone() {
            Self::Within { time, probability } => chance(Deadline::Time(time), Some(probability)),
            Self::BestProbability(time) => chance(Deadline::Time(time), None),
            Self::LeastTime(probability) => chance(Deadline::Asked, Some(probability)),
            Self::Expected(time) => expected(Some(time)),
            Self::WorstExpected => expected(None),
            Self::Compared(comparison) => *comparison,
            Self::Avoiding(_) | Self::Template(_) => return None,
        })
    }
}

impl<S> From<Comparison<S>> for Bound<S> {
    fn from(comparison: Comparison<S>) -> Self {
        let is_plain = comparison.promises_progress() && comparison.corridor.is_none();
        match (is_plain.then_some(&comparison.quantity), comparison.number.clone()) {
            (Some(&Quantity::Chance(Deadline::Time(time))), Some(probability)) => {
                Self::Within { time, probability }
            }
            (Some(&Quantity::Chance(Deadline::Time(time))), None) => Self::BestProbability(time),
            (Some(Quantity::Chance(Deadline::Asked)), Some(chance)) => Self::LeastTime(chance),
            (Some(Quantity::Expected(None)), Some(time)) => Self::Expected(time),
            (Some(Quantity::Expected(None)), None) => Self::WorstExpected,
            _ => Self::Compared(Box::new(comparison)),
        }
    }
}

impl<S> Claim<S> {
    /// A claim with no condition.
    pub fn new(source: S, bound: Bound<S>, target: S) -> Self {
        Self { source, bound, target, given: Vec::new() }
    }

    /// The claim `source -[time, probability]-> target`.
    pub fn arrow(source: S, time: usize, probability: Rational, target: S) -> Self {
        Self::new(source, Bound::Within { time, probability }, target)
    }

    /// The same claim about the `image` of each of its sets.
    pub fn map<T>(&self, image: impl Fn(&S) -> T) -> Claim<T> {
        let bound = match &self.bound {
            Bound::Within { time, probability } => {
                Bound::Within { time: *time, probability: probability.clone() }
            }
            Bound::Expected(time) => Bound::Expected(time.clone()),
            Bound::Avoiding(hazard) => Bound::Avoiding(image(hazard)),
            Bound::BestProbability(time) => Bound::BestProbability(*time),
            Bound::LeastTime(probability) => Bound::LeastTime(probability.clone()),
            Bound::WorstExpected => Bound::WorstExpected,
            Bound::Compared(comparison) => Bound::Compared(Box::new(comparison.map(&image))),
            Bound::Template(template) => Bound::Template(Box::new(template.map(&image))),
        };
        let source = image(&self.source);
        let target = image(&self.target);
        Claim { source, bound, target, given: self.given.clone() }
    }

    /// The claim with its numbers worked out for `size` processes, or with none for any number of them.
    /// The error is a complaint in words.
    pub fn at_size(&self, size: Option<usize>) -> Result<Self, String>
    where
        S: Clone,
    {
        let mut claim = self.clone();
        if let Bound::Template(template) = &self.bound {
            claim.bound = template.at_size(size)?.into();
        }
        Ok(claim)
    }
}

impl<S: fmt::Display> fmt::Display for Claim<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ", self.source)?;
        match &self.bound {
            Bound::Within { time, probability } => write!(f, "-[{time}, {probability}]->"),
            Bound::Expected(time) => write!(f, "-[expected {time}]->"),
            Bound::Avoiding(hazard) => write!(f, "avoids {hazard} until"),
            Bound::BestProbability(time) => write!(f, "-[{time}, ?]->"),
            Bound::LeastTime(probability) => write!(f, "-[?, {probability}]->"),
            Bound::WorstExpected => write!(f, "-[expected ?]->"),
            Bound::Compared(comparison) => comparison.write_arrow(f, None, None),
            Bound::Template(template) => {
                template.form.write_arrow(f, template.time.as_ref(), template.number.as_ref())
            }
        }?;
        write!(f, " {}", self.target)?;
        if let Some(corridor) = self.bound.corridor() {
            write!(f, " while {corridor}")?;
        }
        for (index, schema) in self.given.iter().enumerate() {
            write!(f, "{} {schema}", if index == 0 { " given" } else { "," })?;
        }
        Ok(())
    }
}

impl fmt::Display for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let draws: Vec<_> =
            self.draws.iter().map(|draw| format!("({}, {})", draw.process, draw.outcome)).collect();
        match &draws[..] {
            [only] => write!(f, "first{only}"),
            _ => write!(f, "next({})", draws.join(", ")),
        }
    }
}
