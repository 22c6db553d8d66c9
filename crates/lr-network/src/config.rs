//! Configurations, packed in a word.

use lr_automaton::Word;
use lr_model::{Cell, Change, Packed};

/// The local state of each process and the value of each fork. Its [`Network`](crate::Network)
/// says where they are. Bits above those are kept by every step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Config(u64);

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
