//! Statements about an automaton. Making one proves nothing.

use std::fmt;

use crate::Rational;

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
            other => matches!(other, Self::Avoiding(_)),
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
        };
        let (source, target) = (image(&self.source), image(&self.target));
        Claim { source, bound, target, given: self.given.clone() }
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
        }?;
        write!(f, " {}", self.target)?;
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
