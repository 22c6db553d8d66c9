//! Sets of configurations, as formulas.

use std::ops::{BitAnd, BitOr, Not};

use lr_proof::language::Algebra;

use crate::letters::{Letter, Letters};

/// What a pattern asks of one process.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Class {
    /// Its local state is one of these.
    Letters(Letters),
    /// It passes the [test](crate::Table::tests) with this number, which also looks around it.
    Test(usize),
    /// It is not in the class.
    Not(Box<Class>),
    /// It is in one of the classes.
    Or(Vec<Class>),
}

impl Class {
    /// Whether a process in state `letter` is a member, if it `passes` just these tests.
    pub fn contains(&self, letter: Letter, passes: &impl Fn(usize) -> bool) -> bool {
        match self {
            Self::Letters(letters) => letters.contains(letter),
            Self::Test(test) => passes(*test),
            Self::Not(class) => !class.contains(letter, passes),
            Self::Or(parts) => parts.iter().any(|part| part.contains(letter, passes)),
        }
    }

    /// The tests that it names.
    pub fn tests(&self) -> Vec<usize> {
        match self {
            Self::Letters(_) => Vec::new(),
            Self::Test(test) => vec![*test],
            Self::Not(class) => class.tests(),
            Self::Or(parts) => parts.iter().flat_map(Self::tests).collect(),
        }
    }
}

impl Default for Class {
    fn default() -> Self {
        Self::Letters(Letters::NONE)
    }
}

impl BitOr for Class {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        let (mut parts, other) = match (self, other) {
            (Self::Letters(a), Self::Letters(b)) => return Self::Letters(a | b),
            (Self::Letters(Letters::NONE), other) => return other,
            (Self::Or(parts), other) => (parts, other),
            (first, other) => (vec![first], other),
        };
        if !parts.contains(&other) {
            parts.push(other);
        }
        Self::Or(parts)
    }
}

impl Not for Class {
    type Output = Self;
    fn not(self) -> Self {
        match self {
            Self::Letters(letters) => Self::Letters(!letters),
            Self::Not(class) => *class,
            class => Self::Not(Box::new(class)),
        }
    }
}

/// Where a pattern must match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// From this process on. On a ring the number is taken modulo the size.
    At(i32),
    /// From at least so many processes.
    AtLeast(usize),
}

/// Neighbours from left to right, each in its class. More than one needs a ring.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pattern {
    /// Where it must match.
    pub place: Place,
    /// One class for each neighbour.
    pub classes: Vec<Class>,
}

impl Pattern {
    /// The processes at which it may begin, among `size`, and at how many it must match.
    pub fn starts(&self, size: usize) -> (std::ops::Range<usize>, usize) {
        match self.place {
            Place::At(anchor) => {
                let start = anchor.rem_euclid(size as i32) as usize;
                (start..start + 1, 1)
            }
            Place::AtLeast(count) => (0..size, count),
        }
    }
}

/// A set of configurations. Combine sets with `|`, `&` and `!`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Set {
    /// Those that have the pattern.
    Has(Pattern),
    /// The complement.
    Not(Box<Set>),
    /// The intersection. With no part, it is everything.
    And(Vec<Set>),
    /// The union. With no part, it is empty.
    Or(Vec<Set>),
}

impl Set {
    /// Every configuration.
    pub const EVERYTHING: Self = Self::And(Vec::new());
    /// No configuration.
    pub const NOTHING: Self = Self::Or(Vec::new());

    /// The configurations that have these neighbours at `place`.
    pub fn has(place: Place, classes: Vec<Class>) -> Self {
        Self::Has(Pattern { place, classes })
    }

    /// The configurations that have neighbours in these local states somewhere.
    pub fn some(neighbours: impl IntoIterator<Item = Letters>) -> Self {
        Self::has(Place::AtLeast(1), neighbours.into_iter().map(Class::Letters).collect())
    }

    /// The configurations in which every process is in one of these local states.
    pub fn all(letters: Letters) -> Self {
        !Self::some([!letters])
    }

    /// Membership of a configuration that has exactly the patterns that `has` accepts.
    pub fn evaluate(&self, has: &impl Fn(&Pattern) -> bool) -> bool {
        match self {
            Self::Has(pattern) => has(pattern),
            Self::Not(set) => !set.evaluate(has),
            Self::And(parts) => parts.iter().all(|part| part.evaluate(has)),
            Self::Or(parts) => parts.iter().any(|part| part.evaluate(has)),
        }
    }

    /// The patterns of the formula from left to right, repeats included.
    pub fn patterns(&self) -> Vec<&Pattern> {
        match self {
            Self::Has(pattern) => vec![pattern],
            Self::Not(set) => set.patterns(),
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::patterns).collect(),
        }
    }

    /// Whether the formula names a process.
    pub fn is_anchored(&self) -> bool {
        self.patterns().iter().any(|pattern| matches!(pattern.place, Place::At(_)))
    }

    /// The formula with each pattern replaced by its `image`.
    #[must_use]
    pub fn map_patterns(&self, image: &impl Fn(&Pattern) -> Self) -> Self {
        let each = |parts: &[Self]| parts.iter().map(|part| part.map_patterns(image)).collect();
        match self {
            Self::Has(pattern) => image(pattern),
            Self::Not(set) => Self::Not(Box::new(set.map_patterns(image))),
            Self::And(parts) => Self::And(each(parts)),
            Self::Or(parts) => Self::Or(each(parts)),
        }
    }
}

impl Algebra for Set {
    type Class = Class;

    fn pattern(anchor: Option<i32>, classes: Vec<Class>) -> Self {
        Self::has(anchor.map_or(Place::AtLeast(1), Place::At), classes)
    }

    fn at_least(count: usize, classes: Vec<Class>) -> Option<Self> {
        Some(if count == 0 { Self::EVERYTHING } else { Self::has(Place::AtLeast(count), classes) })
    }

    fn pattern_count(&self) -> usize {
        self.patterns().len()
    }
}

impl BitOr for Set {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        match self {
            Self::Or(parts) => Self::Or(parts.into_iter().chain([other]).collect()),
            first => Self::Or(vec![first, other]),
        }
    }
}

impl BitAnd for Set {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        match self {
            Self::And(parts) => Self::And(parts.into_iter().chain([other]).collect()),
            first => Self::And(vec![first, other]),
        }
    }
}

impl Not for Set {
    type Output = Self;
    fn not(self) -> Self {
        if let Self::Not(set) = self { *set } else { Self::Not(Box::new(self)) }
    }
}
