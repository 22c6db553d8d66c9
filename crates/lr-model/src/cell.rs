//! Variables as runs of bits in a state.

use std::hash::Hash;

/// The place in a state of one process's variables, one fork's, or the global ones.
///
/// The default has no bits: it reads as 0, and a change to it is lost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cell {
    /// The number of bits below it.
    pub shift: u32,
    /// The number of cells below it, which is its level in a decision diagram.
    pub level: u32,
    /// A one for each of its bits, from the lowest.
    pub mask: u64,
}

impl Cell {
    /// Whether it has any bits.
    #[inline]
    pub fn is_stored(self) -> bool {
        self.mask != 0
    }

    /// Those bits of a wide state that are `part` of this cell.
    #[inline]
    pub fn bits(self, part: u64) -> u128 {
        u128::from(part & self.mask) << self.shift
    }
}

/// New values for some bits of a cell. The default changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Change {
    mask: u64,
    bits: u64,
}

impl Change {
    /// Sets the whole cell to `value`.
    #[inline]
    pub fn to(value: u64) -> Self {
        Self { mask: u64::MAX, bits: value }
    }

    /// Sets the bits of `mask` as they are in `value`.
    #[inline]
    pub fn of_part(mask: u64, value: u64) -> Self {
        Self { mask, bits: value & mask }
    }

    /// The bits that it sets.
    #[inline]
    pub fn mask(self) -> u64 {
        self.mask
    }

    /// What it makes of `value`.
    #[inline]
    pub fn applied_to(self, value: u64) -> u64 {
        value & !self.mask | self.bits
    }

    /// Whether the two give some bit different values.
    pub fn contradicts(self, other: Self) -> bool {
        self.mask & other.mask & (self.bits ^ other.bits) != 0
    }
}

/// A state that is made of cells. Each cell must lie within its bits.
pub trait Packed: Copy + Eq + Hash {
    /// The value of `cell`.
    fn get(self, cell: Cell) -> u64;
    /// The state after a `change` to `cell`.
    #[must_use]
    fn changed(self, cell: Cell, change: Change) -> Self;

    /// The state in which `cell` has `value`.
    #[inline]
    #[must_use]
    fn with(self, cell: Cell, value: u64) -> Self {
        self.changed(cell, Change::to(value))
    }
}

impl Packed for u64 {
    #[inline]
    fn get(self, cell: Cell) -> u64 {
        self >> cell.shift & cell.mask
    }

    #[inline]
    fn changed(self, cell: Cell, change: Change) -> Self {
        self & !((change.mask & cell.mask) << cell.shift) | (change.bits & cell.mask) << cell.shift
    }
}

impl Packed for u128 {
    #[inline]
    fn get(self, cell: Cell) -> u64 {
        (self >> cell.shift) as u64 & cell.mask
    }

    #[inline]
    fn changed(self, cell: Cell, change: Change) -> Self {
        self & !cell.bits(change.mask) | cell.bits(change.bits)
    }
}
