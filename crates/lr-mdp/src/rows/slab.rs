//! Large zeroed arrays on huge pages.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::AtomicU64;

use bytemuck::Pod;
use memmap2::{MmapMut, MmapOptions};

use super::RowsError;

/// Below this, clearing a whole huge page takes longer than it saves.
#[cfg(target_os = "linux")]
const HUGE_PAGES_FROM: usize = 8 << 20;

/// A page-aligned array. The system commits its pages as they are first written.
pub(super) struct Slab<T> {
    map: MmapMut,
    element: PhantomData<T>,
}

impl<T: Pod> Slab<T> {
    pub(super) fn zeroed(len: usize, what: &'static str) -> Result<Self, RowsError> {
        let mapped = |bytes| MmapOptions::new().len(bytes).no_reserve_swap().map_anon().ok();
        let map = len.checked_mul(size_of::<T>()).and_then(mapped);
        let map = map.ok_or(RowsError::TooLarge(what))?;
        // A sweep reads rows from all over memory, so TLB reach matters. This is only advice.
        #[cfg(target_os = "linux")]
        if map.len() >= HUGE_PAGES_FROM {
            let _ = map.advise(memmap2::Advice::HugePage);
        }
        Ok(Self { map, element: PhantomData })
    }
}

impl Slab<u64> {
    /// The same words, for many threads to write.
    pub(super) fn shared(&mut self) -> &[AtomicU64] {
        // SAFETY: an `AtomicU64` has the size and the valid values of a `u64`, a page is aligned for
        // it, and the exclusive borrow rules out any other access for as long as the result lives.
        unsafe { std::slice::from_raw_parts(self.as_mut_ptr().cast(), self.len()) }
    }
}

impl<T: Pod> Deref for Slab<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.map)
    }
}

impl<T: Pod> DerefMut for Slab<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map)
    }
}
