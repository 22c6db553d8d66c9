//! Automata whose steps belong to processes, which is all that Unit-Time needs to know.

use std::ops::{BitAnd, BitOr, Sub};

use crate::Automaton;

/// An automaton made of at most [`ProcessSet::CAPACITY`] processes.
///
/// A Unit-Time adversary lets time diverge, and gives every ready process a step within time 1.
pub trait Processes: Automaton {
    /// The process that takes a step with this label.
    fn actor(&self, action: &Self::Action) -> usize;

    /// The processes that must step within time 1.
    ///
    /// Each has an enabled step, if only one that changes nothing. A process that stops being ready
    /// owes no step any more, even if another's step caused that and it becomes ready again.
    fn ready(&self, state: &Self::State) -> ProcessSet;
}

/// A set of process numbers, one bit each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProcessSet(pub u16);

impl ProcessSet {
    /// Process numbers are below this.
    pub const CAPACITY: usize = 16;
    /// No process.
    pub const EMPTY: Self = Self(0);

    /// The set of one process.
    #[inline]
    pub fn only(process: usize) -> Self {
        Self(1 << process)
    }

    /// Whether `process` is a member.
    #[inline]
    pub fn contains(self, process: usize) -> bool {
        self.0 >> process & 1 == 1
    }

    /// The number of members.
    #[inline]
    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Whether there is no member.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The members, in increasing order.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = usize> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let lowest = (rest != 0).then(|| rest.trailing_zeros() as usize);
            rest &= rest.wrapping_sub(1);
            lowest
        })
    }
}

impl FromIterator<usize> for ProcessSet {
    fn from_iter<I: IntoIterator<Item = usize>>(processes: I) -> Self {
        processes.into_iter().fold(Self::EMPTY, |set, process| set | Self::only(process))
    }
}

impl BitOr for ProcessSet {
    type Output = Self;
    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for ProcessSet {
    type Output = Self;
    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for ProcessSet {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}
