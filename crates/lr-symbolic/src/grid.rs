//! The numbers at the leaves.

/// The direction in which every mean is rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// Each value is at least the true miss, and is 0 only where that is.
    Up,
    /// Each value is at most the true miss.
    Down,
}

/// Multiples of `2^-bits` from 0 to 1. Fewer bits give a smaller diagram and a weaker bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    bits: u32,
    rounding: Rounding,
    floor: u32,
}

impl Grid {
    /// The finest grid.
    pub const MAX_BITS: u32 = 30;

    /// The grid with so many `bits`, unless they are too many.
    pub fn new(bits: u32, rounding: Rounding) -> Option<Self> {
        (bits <= Self::MAX_BITS).then_some(Self { bits, rounding, floor: 1 })
    }

    /// The same grid with no value between 0 and `floor` units. There is none unless it rounds up,
    /// and `floor` is from 1 to [`one`](Self::one).
    ///
    /// Small misses come from several independent risks. A verdict seldom needs to tell them apart,
    /// and doing so is what makes a diagram grow exponentially with the ring.
    pub fn with_floor(self, floor: u32) -> Option<Self> {
        let is_valid = self.rounding == Rounding::Up && (1..=self.one()).contains(&floor);
        is_valid.then_some(Self { floor, ..self })
    }

    /// The least value above 0, in units of the grid.
    pub fn floor(self) -> u32 {
        self.floor
    }

    /// The bits after the point.
    pub fn bits(self) -> u32 {
        self.bits
    }

    /// Probability 1, in units of the grid.
    pub fn one(self) -> u32 {
        1 << self.bits
    }

    /// The direction of rounding.
    pub fn rounding(self) -> Rounding {
        self.rounding
    }

    #[inline]
    pub(crate) fn mean(self, values: [u32; 2], weights: [u32; 2]) -> u32 {
        let [a, b] = [0, 1].map(|outcome| u64::from(values[outcome]) * u64::from(weights[outcome]));
        let total = u64::from(weights[0]) + u64::from(weights[1]);
        match self.rounding {
            Rounding::Up if a + b == 0 => 0,
            Rounding::Up => ((a + b).div_ceil(total) as u32).max(self.floor),
            Rounding::Down => ((a + b) / total) as u32,
        }
    }
}
