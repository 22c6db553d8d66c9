//! Configurations, four bits to a process.

use lr_automaton::Word;

use crate::{Cell, Change, Local, Packed};

/// The local states of up to 16 processes, with process 0 in the lowest bits.
///
/// It does not know the ring's size: the default, all zero, is everybody in `R` on any ring.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Config(u64);

impl Config {
    /// Packs up to 16 [letters](Local::letter).
    #[inline]
    pub fn from_letters(letters: &[u8]) -> Self {
        Self(letters.iter().rfold(0, |word, &letter| word << 4 | u64::from(letter & 15)))
    }

    /// The [letter](Local::letter) of `process`.
    #[inline]
    pub fn letter(self, process: usize) -> u8 {
        (self.0 >> (4 * process) & 15) as u8
    }

    /// The local state of `process`. The two unused letters read as `R`.
    #[inline]
    pub fn local(self, process: usize) -> Local {
        Local::from_letter(self.letter(process)).unwrap_or(Local::R)
    }

    /// The same configuration with `process` in state `local`.
    #[inline]
    #[must_use]
    pub fn with(self, process: usize, local: Local) -> Self {
        Self(self.0 & !(15 << (4 * process)) | u64::from(local.letter()) << (4 * process))
    }
}

impl Word for Config {
    #[inline]
    fn to_word(self) -> u64 {
        self.0
    }

    #[inline]
    fn from_word(word: u64) -> Self {
        Self(word)
    }
}

impl Packed for Config {
    #[inline]
    fn get(self, cell: Cell) -> u64 {
        self.0.get(cell)
    }

    #[inline]
    fn changed(self, cell: Cell, change: Change) -> Self {
        Self(self.0.changed(cell, change))
    }
}
