//! Local states as numbers, and the two sides of a process.

use std::ops::{BitAnd, BitOr, Not};

use lr_model::Port;

/// The number of a local state.
pub type Letter = u8;

/// One of the two forks of a process. As a number, it indexes a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// Written `left` or `<`.
    Left,
    /// Written `right` or `>`.
    Right,
}

impl Side {
    /// Left, then right.
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    /// The port of a wiring that it is.
    #[inline]
    pub fn port(self) -> Port {
        Port::SIDES[self as usize]
    }

    /// The inverse of [`port`](Self::port), for a port at a fork.
    #[inline]
    pub fn of(port: Port) -> Self {
        if port == Port::Left { Self::Left } else { Self::Right }
    }

    /// The other side.
    #[inline]
    pub fn opposite(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }
}

/// A set of local states.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Letters([u64; 4]);

impl Letters {
    /// No letter.
    pub const NONE: Self = Self([0; 4]);
    /// Every letter, whether or not an algorithm uses it.
    pub const ANY: Self = Self([u64::MAX; 4]);

    /// The set of one letter.
    pub fn only(letter: Letter) -> Self {
        let mut words = [0; 4];
        words[usize::from(letter / 64)] = 1 << (letter % 64);
        Self(words)
    }

    /// Whether `letter` is a member.
    #[inline]
    pub fn contains(&self, letter: Letter) -> bool {
        self.0[usize::from(letter / 64)] >> (letter % 64) & 1 == 1
    }

    /// Whether there is no member.
    #[inline]
    pub fn is_empty(&self) -> bool {
        *self == Self::NONE
    }

    /// Whether every member is also in `other`.
    pub fn is_subset(&self, other: Self) -> bool {
        *self & other == *self
    }

    /// The members, in increasing order.
    pub fn iter(mut self) -> impl Iterator<Item = Letter> + Clone {
        std::iter::from_fn(move || {
            let (place, word) = self.0.iter_mut().enumerate().find(|(_, word)| **word != 0)?;
            let lowest = word.trailing_zeros();
            *word &= *word - 1;
            Some(place as u8 * 64 + lowest as u8)
        })
    }

    /// The members that `keep` accepts.
    #[must_use]
    pub fn filter(self, keep: impl Fn(Letter) -> bool) -> Self {
        self.iter().filter(|&letter| keep(letter)).collect()
    }

    /// The members, and every letter that `next` leads to from them in any number of steps.
    #[must_use]
    pub fn closure(mut self, next: impl Fn(Letter) -> Self) -> Self {
        let mut new = self;
        while !new.is_empty() {
            new = new.iter().map(&next).fold(Self::NONE, Self::bitor) & !self;
            self = self | new;
        }
        self
    }
}

impl FromIterator<Letter> for Letters {
    fn from_iter<I: IntoIterator<Item = Letter>>(letters: I) -> Self {
        letters.into_iter().map(Self::only).fold(Self::NONE, Self::bitor)
    }
}

impl BitOr for Letters {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl BitAnd for Letters {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl Not for Letters {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0.map(u64::not))
    }
}
