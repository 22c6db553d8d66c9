//! Configurations, packed in a word.

use lr_automaton::Word;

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

/// The bits of one process or fork. A fork that is not stored has none, and reads as 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cell {
    pub(crate) shift: u8,
    pub(crate) mask: u8,
    /// Its place among the stored cells, which is its level in a diagram.
    pub(crate) level: u8,
}

impl Cell {
    #[inline]
    pub(crate) fn get(self, config: Config) -> u8 {
        (config.0 >> self.shift) as u8 & self.mask
    }

    #[inline]
    pub(crate) fn set(self, config: Config, value: u8) -> Config {
        let cleared = config.0 & !(u64::from(self.mask) << self.shift);
        Config(cleared | u64::from(value & self.mask) << self.shift)
    }

    pub(crate) fn is_stored(self) -> bool {
        self.mask != 0
    }
}
