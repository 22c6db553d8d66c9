//! Storage for the visited table: zeroed atomic words on huge pages.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::atomic::AtomicU64;

use memmap2::{MmapMut, MmapRaw};
use portable_atomic::AtomicU128;

/// An atomic integer, for which zeroed memory is the value 0.
///
/// # Safety
///
/// All zeros must be a valid value, the alignment must be at most a page, and there must be nothing to drop.
pub(crate) unsafe trait Zeroed: Sync {}

// SAFETY: it has the layout of its integer.
unsafe impl Zeroed for AtomicU64 {}
// SAFETY: it has the layout of its integer, aligned to 16 bytes.
unsafe impl Zeroed for AtomicU128 {}

pub(crate) struct Slots<A>(MmapRaw, PhantomData<A>);

impl<A: Zeroed> Slots<A> {
    pub(crate) fn zeroed(count: usize) -> Option<Self> {
        let map = MmapMut::map_anon(count.checked_mul(size_of::<A>())?).ok()?;
        // Probes are random, so small pages would add a TLB miss to each. This is only advice.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Some(Self(map.into(), PhantomData))
    }

    /// Starts loading a slot that is about to be probed.
    #[inline]
    pub(crate) fn prefetch(&self, index: usize) {
        let _slot: *const A = &self[index];
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has SSE, and a prefetch has no effect on memory.
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T0>(_slot.cast());
        }
    }
}

impl<A: Zeroed> Deref for Slots<A> {
    type Target = [A];

    #[inline]
    fn deref(&self) -> &[A] {
        // SAFETY: the mapping is page-aligned, zero-filled, writable, private to `self` and lives as
        // long as it. Nothing reads or writes it except through these atomics.
        unsafe {
            std::slice::from_raw_parts(self.0.as_mut_ptr().cast(), self.0.len() / size_of::<A>())
        }
    }
}
