//! An array in a mapping of its own.
#![allow(unsafe_code)]

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::AtomicU64;

use bytemuck::Pod;
use memmap2::{MmapOptions, MmapRaw};
use portable_atomic::AtomicU128;

/// No system has smaller pages.
const PAGE_BYTES: usize = 4096;
/// For a smaller array that may stay mostly unused, clearing whole huge pages takes longer than it saves.
const HUGE_PAGES_FROM: usize = 8 << 20;

/// An atomic integer that a [`Slab`] can hold.
///
/// # Safety
///
/// All zeros must be a valid value, and there must be nothing to drop.
pub unsafe trait Atomic: Sync {}

// SAFETY: it has the layout of its integer.
unsafe impl Atomic for AtomicU64 {}
// SAFETY: it has the layout of its integer, aligned to 16 bytes.
unsafe impl Atomic for AtomicU128 {}

/// A page-aligned array that begins as zeros. The system commits its pages as they are first written.
pub struct Slab<T> {
    /// It holds `len` valid elements, for the constructors take only types of which zeros are a value.
    pages: MmapRaw,
    len: usize,
    element: PhantomData<T>,
}

impl<T> Slab<T> {
    /// So many plain values, unless the system refuses. No memory is set aside for them, so `len` may be
    /// far more than will be used.
    pub fn zeroed(len: usize) -> Option<Self>
    where
        T: Pod,
    {
        Self::map(len, MmapOptions::new().no_reserve_swap(), HUGE_PAGES_FROM)
    }

    /// So many atomics, unless the system could not back them all. It suits a hash table, which soon
    /// touches every page.
    pub fn of_atomics(len: usize) -> Option<Self>
    where
        T: Atomic,
    {
        Self::map(len, &mut MmapOptions::new(), 0)
    }

    fn map(len: usize, options: &mut MmapOptions, huge_pages_from: usize) -> Option<Self> {
        const { assert!(align_of::<T>() <= PAGE_BYTES) };
        let pages = options.len(len.checked_mul(size_of::<T>())?).map_anon().ok()?;
        // Reads go all over the array, so small pages would add a TLB miss to each. This is only advice.
        if pages.len() >= huge_pages_from {
            #[cfg(target_os = "linux")]
            let _ = pages.advise(memmap2::Advice::HugePage);
        }
        Some(Self { pages: pages.into(), len, element: PhantomData })
    }
}

impl Slab<u64> {
    /// The same words, for many threads to write.
    pub fn shared(&mut self) -> &[AtomicU64] {
        // SAFETY: an `AtomicU64` has the size and the valid values of a `u64`, a page is aligned for
        // it, and the exclusive borrow rules out any other access for as long as the result lives.
        unsafe { std::slice::from_raw_parts(self.pages.as_mut_ptr().cast(), self.len) }
    }
}

impl<T> Deref for Slab<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: the mapping is aligned, holds `len` valid elements, and lives as long as `self`, through
        // which alone it is reached.
        unsafe { std::slice::from_raw_parts(self.pages.as_mut_ptr().cast(), self.len) }
    }
}

impl<T> DerefMut for Slab<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as for `deref`. The mapping is writable, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.pages.as_mut_ptr().cast(), self.len) }
    }
}

impl<T> fmt::Debug for Slab<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Slab").field("len", &self.len).finish_non_exhaustive()
    }
}
