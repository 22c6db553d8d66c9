//! The formulas.

use std::ops::{BitAnd, BitOr, Not};

use crate::Class;

/// Neighbours from left to right, each in its class. A run longer than the ring wraps round it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Run {
    /// The process at which the run begins, modulo the ring's size, or `None` for anywhere.
    pub anchor: Option<i32>,
    /// One class for each neighbour.
    pub classes: Vec<Class>,
}

impl Run {
    /// Whether the run begins at process `start` of `ring`, whatever its anchor.
    pub fn matches_at(&self, ring: &[u8], start: usize) -> bool {
        self.classes
            .iter()
            .zip(start..)
            .all(|(class, place)| class.contains(ring[place % ring.len()]))
    }

    /// The processes at which the run may begin on a ring of `size`.
    pub fn starts(&self, size: usize) -> std::ops::Range<usize> {
        self.anchor
            .map(|anchor| anchor.rem_euclid(size as i32) as usize)
            .map_or(0..size, |at| at..at + 1)
    }
}

/// A set of ring configurations. Combine sets with `|`, `&` and `!`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Set {
    /// The rings that contain the run.
    Has(Run),
    /// The complement.
    Not(Box<Set>),
    /// The intersection. With no part, it is every ring.
    And(Vec<Set>),
    /// The union. With no part, it is empty.
    Or(Vec<Set>),
}

impl Set {
    /// The rings that have these neighbours somewhere.
    pub fn some(classes: impl Into<Vec<Class>>) -> Self {
        Self::Has(Run { anchor: None, classes: classes.into() })
    }

    /// The rings that have these neighbours from process `anchor` on.
    pub fn at(anchor: i32, classes: impl Into<Vec<Class>>) -> Self {
        Self::Has(Run { anchor: Some(anchor), classes: classes.into() })
    }

    /// The rings in which every process is in `class`.
    pub fn all(class: Class) -> Self {
        !Self::some([!class])
    }

    /// Whether `ring`, a letter for each process, is a member.
    pub fn contains(&self, ring: &[u8]) -> bool {
        self.evaluate(&|run| run.starts(ring.len()).any(|start| run.matches_at(ring, start)))
    }

    /// Membership of a ring that has exactly the runs that `has` accepts.
    pub fn evaluate(&self, has: &impl Fn(&Run) -> bool) -> bool {
        match self {
            Self::Has(run) => has(run),
            Self::Not(set) => !set.evaluate(has),
            Self::And(parts) => parts.iter().all(|part| part.evaluate(has)),
            Self::Or(parts) => parts.iter().any(|part| part.evaluate(has)),
        }
    }

    /// The runs of the formula from left to right, repeats included.
    pub fn runs(&self) -> Vec<&Run> {
        match self {
            Self::Has(run) => vec![run],
            Self::Not(set) => set.runs(),
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::runs).collect(),
        }
    }

    /// Whether the formula names a process. If it does not, rotating a member gives a member.
    pub fn is_anchored(&self) -> bool {
        self.runs().iter().any(|run| run.anchor.is_some())
    }

    /// Whether each class has all of `letters` or none, so that swapping them never matters.
    #[deprecated = "nothing in lr uses it any more, and it is kept only for programs that do"]
    pub fn is_blind_to(&self, letters: Class) -> bool {
        let mut classes = self.runs().into_iter().flat_map(|run| &run.classes);
        classes.all(|&class| letters.is_subset(class) || !letters.meets(class))
    }

    /// The image when process `i` moves to place `i + turns`.
    #[deprecated = "nothing in lr uses it any more, and it is kept only for programs that do"]
    pub fn rotated(&self, turns: i32) -> Self {
        self.map_runs(&|run| Run {
            anchor: run.anchor.map(|at| at + turns),
            classes: run.classes.clone(),
        })
    }

    /// The image when process `i` moves to place `-i` and each letter becomes its `mirror`.
    pub fn reflected(&self, mirror: impl Fn(u8) -> u8) -> Self {
        self.map_runs(&|run| Run {
            anchor: run.anchor.map(|at| 1 - at - run.classes.len() as i32),
            classes: run
                .classes
                .iter()
                .rev()
                .map(|class| class.letters().map(&mirror).collect())
                .collect(),
        })
    }

    fn map_runs(&self, image: &impl Fn(&Run) -> Run) -> Self {
        let map_all = |parts: &[Self]| parts.iter().map(|part| part.map_runs(image)).collect();
        match self {
            Self::Has(run) => Self::Has(image(run)),
            Self::Not(set) => Self::Not(Box::new(set.map_runs(image))),
            Self::And(parts) => Self::And(map_all(parts)),
            Self::Or(parts) => Self::Or(map_all(parts)),
        }
    }
}

impl BitOr for Set {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        let mut parts = if let Self::Or(parts) = self { parts } else { vec![self] };
        parts.push(other);
        Self::Or(parts)
    }
}

impl BitAnd for Set {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        let mut parts = if let Self::And(parts) = self { parts } else { vec![self] };
        parts.push(other);
        Self::And(parts)
    }
}

impl Not for Set {
    type Output = Self;
    fn not(self) -> Self {
        if let Self::Not(set) = self { *set } else { Self::Not(Box::new(self)) }
    }
}
