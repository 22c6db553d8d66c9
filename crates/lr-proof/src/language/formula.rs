//! A set together with the way it is written.

use std::fmt;
use std::ops::{BitAnd, BitOr, Not};

use lr_sets::Set;

use super::Algebra;

/// The most patterns in a set, and its deepest nesting, with every name written out.
pub(super) const MAX_RUNS: usize = 1000;
pub(super) const MAX_DEPTH: usize = 64;

/// How tightly a text holds together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Union,
    Intersection,
    Atom,
}

/// A set that displays as it was written, in ASCII and with regular spacing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula<S = Set> {
    set: S,
    text: String,
    binding: Binding,
    runs: usize,
    depth: usize,
}

impl<S: Algebra> Formula<S> {
    /// `set`, displayed as `name`.
    pub fn named(name: impl Into<String>, set: S) -> Self {
        Self {
            runs: set.pattern_count().max(1),
            depth: 1,
            set,
            text: name.into(),
            binding: Binding::Atom,
        }
    }

    /// The set that is meant.
    pub fn set(&self) -> &S {
        &self.set
    }

    pub(super) fn renamed(self, name: &str) -> Self {
        Self { text: name.to_owned(), binding: Binding::Atom, ..self }
    }

    /// The limit that this formula passes, if any.
    pub(super) fn excess(&self) -> Option<String> {
        let too_long = (self.runs > MAX_RUNS)
            .then(|| format!("a set has at most {MAX_RUNS} patterns, with its names written out"));
        too_long.or_else(|| (self.depth > MAX_DEPTH).then(too_deep))
    }

    fn text_within(&self, outer: Binding) -> String {
        if self.binding < outer { format!("({})", self.text) } else { self.text.clone() }
    }

    fn join(self, other: Self, symbol: char, binding: Binding, combine: fn(S, S) -> S) -> Self {
        Self {
            text: format!("{} {symbol} {}", self.text_within(binding), other.text_within(binding)),
            binding,
            runs: self.runs + other.runs,
            depth: (self.depth + usize::from(self.binding != binding)).max(other.depth + 1),
            set: combine(self.set, other.set),
        }
    }
}

pub(super) fn too_deep() -> String {
    format!("sets nest at most {MAX_DEPTH} deep")
}

impl<S> fmt::Display for Formula<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl<S: Algebra> BitOr for Formula<S> {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        self.join(other, '|', Binding::Union, S::bitor)
    }
}

impl<S: Algebra> BitAnd for Formula<S> {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        self.join(other, '&', Binding::Intersection, S::bitand)
    }
}

impl<S: Algebra> Not for Formula<S> {
    type Output = Self;
    fn not(self) -> Self {
        let text = format!("!{}", self.text_within(Binding::Atom));
        Self {
            text,
            binding: Binding::Atom,
            runs: self.runs,
            depth: self.depth + 1,
            set: !self.set,
        }
    }
}
