//! The inner loop: raising one row by its moves.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;

use std::fmt;

use super::Fixed;
use super::link::{LANES, Line, Link};

/// Code for the inner loop that this processor can run. All kernels give identical results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(Isa);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Isa {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// The row of one outcome of a move.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) link: &'a Link,
    pub(super) line: u32,
    /// The number of outcomes of the move.
    pub(super) outcomes: u32,
}

impl Source<'_> {
    /// All the entries that the link can reach.
    #[inline]
    fn entries<'t, V>(&self, table: &'t [Line<V>]) -> &'t [V] {
        table[self.line as usize..][..=usize::from(self.link.reach) / LANES].as_flattened()
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Effect {
    pub(super) raised: bool,
    pub(super) rounded: bool,
}

impl std::ops::BitOrAssign for Effect {
    fn bitor_assign(&mut self, other: Self) {
        self.raised |= other.raised;
        self.rounded |= other.rounded;
    }
}

/// Splits a list of outcomes into moves.
#[inline]
fn moves<'s, 'l>(mut sources: &'s [Source<'l>]) -> impl Iterator<Item = &'s [Source<'l>]> {
    std::iter::from_fn(move || sources.split_off(..sources.first()?.outcomes as usize))
}

impl Kernel {
    /// The kernels that this processor can run, the fastest last.
    pub fn available() -> Vec<Self> {
        let detected = [
            (Isa::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Isa::Avx2, is_x86_feature_detected!("avx2")),
            #[cfg(target_arch = "x86_64")]
            (Isa::Avx512, is_x86_feature_detected!("avx512f")),
        ];
        detected.into_iter().filter_map(|(isa, present)| present.then_some(Self(isa))).collect()
    }

    /// The fastest kernel that this processor can run.
    pub fn best() -> Self {
        Self::available().pop().unwrap_or(Self(Isa::Portable))
    }

    /// Raises each entry of `row` to the value of each move in `sources`, but not above `cap`.
    #[inline]
    pub(super) fn raise<V: Fixed>(
        self,
        row: &mut [Line<V>],
        sources: &[Source],
        table: &[Line<V>],
        cap: V,
    ) -> Effect {
        #[cfg(target_arch = "x86_64")]
        if size_of::<V>() == size_of::<u32>() && self.0 != Isa::Portable {
            let row = bytemuck::cast_slice_mut(row);
            let table = bytemuck::cast_slice(table);
            let cap = cap.into() as u32;
            // SAFETY: only `available` makes these kernels, and it has detected their features.
            return unsafe {
                match self.0 {
                    Isa::Avx512 => avx512::raise(row, sources, table, cap),
                    _ => avx2::raise(row, sources, table, cap),
                }
            };
        }
        portable::raise(row, sources, table, cap)
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{:?}", self.0).to_lowercase())
    }
}
