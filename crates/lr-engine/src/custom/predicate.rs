//! Sets of states that are given by a test.

use std::fmt;
use std::ops::{BitAnd, BitOr, Not};
use std::sync::Arc;

use lr_proof::language::Algebra;

pub(super) struct Predicate<'a, S> {
    test: Arc<dyn Fn(&S) -> bool + Send + Sync + 'a>,
    /// The number of tests that it is made of.
    size: usize,
}

impl<'a, S: 'a> Predicate<'a, S> {
    pub(super) fn new(test: impl Fn(&S) -> bool + Send + Sync + 'a) -> Self {
        Self { test: Arc::new(test), size: 1 }
    }

    pub(super) fn contains(&self, state: &S) -> bool {
        (self.test)(state)
    }
}

impl<S> Clone for Predicate<'_, S> {
    fn clone(&self) -> Self {
        Self { test: Arc::clone(&self.test), size: self.size }
    }
}

impl<S> fmt::Debug for Predicate<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a predicate")
    }
}

impl<'a, S: 'a> BitOr for Predicate<'a, S> {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self {
            size: self.size.saturating_add(other.size),
            ..Self::new(move |state| self.contains(state) || other.contains(state))
        }
    }
}

impl<'a, S: 'a> BitAnd for Predicate<'a, S> {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self {
            size: self.size.saturating_add(other.size),
            ..Self::new(move |state| self.contains(state) && other.contains(state))
        }
    }
}

impl<'a, S: 'a> Not for Predicate<'a, S> {
    type Output = Self;
    fn not(self) -> Self {
        Self { size: self.size, ..Self::new(move |state| !self.contains(state)) }
    }
}

/// No local state has a name, so the only classes are `_` and `!_`, and `all(_)` is everything.
impl<'a, S: 'a> Algebra for Predicate<'a, S> {
    type Class = bool;

    fn pattern(_anchor: Option<i32>, classes: Vec<bool>) -> Self {
        let matches = classes.into_iter().all(|accepts| accepts);
        Self::new(move |_| matches)
    }

    fn at_least(_count: usize, _classes: Vec<bool>) -> Option<Self> {
        None
    }

    fn pattern_count(&self) -> usize {
        self.size
    }
}
