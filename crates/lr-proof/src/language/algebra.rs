//! What the language needs from a type of sets.

use std::fmt::Debug;
use std::ops::{BitAnd, BitOr, Not};

use lr_sets::{Class, Set};

/// Sets of configurations that patterns can describe.
pub trait Algebra:
    Clone + Debug + BitOr<Output = Self> + BitAnd<Output = Self> + Not<Output = Self>
{
    /// What a pattern asks of one process. The default accepts none.
    type Class: Clone + Debug + Default + BitOr<Output = Self::Class> + Not<Output = Self::Class>;

    /// These neighbours from process `anchor` on, or anywhere.
    fn pattern(anchor: Option<i32>, classes: Vec<Self::Class>) -> Self;

    /// These neighbours in at least `count` places, if this type can count.
    fn at_least(count: usize, classes: Vec<Self::Class>) -> Option<Self>;

    /// The number of patterns in the set, repeats included.
    fn pattern_count(&self) -> usize;
}

impl Algebra for Set {
    type Class = Class;

    fn pattern(anchor: Option<i32>, classes: Vec<Class>) -> Self {
        match anchor {
            Some(anchor) => Self::at(anchor, classes),
            None => Self::some(classes),
        }
    }

    fn at_least(_count: usize, _classes: Vec<Class>) -> Option<Self> {
        None
    }

    fn pattern_count(&self) -> usize {
        self.runs().len()
    }
}
