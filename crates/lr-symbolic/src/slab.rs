//! Zeroed atomic words on huge pages.
#![allow(unsafe_code)]

use std::ops::Deref;
use std::sync::atomic::AtomicU64;

use memmap2::{MmapMut, MmapRaw};
use rayon::prelude::*;

pub(crate) struct Slab(MmapRaw);

impl Slab {
    pub(crate) fn zeroed(words: usize) -> Option<Self> {
        let map = MmapMut::map_anon(words.checked_mul(size_of::<AtomicU64>())?).ok()?;
        // Nearly every access is to another page. This is only advice.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Some(Self(map.into()))
    }

    pub(crate) fn clear(&mut self) {
        // SAFETY: the mapping is initialised and writable, and nothing else borrows it.
        let bytes = unsafe { std::slice::from_raw_parts_mut(self.0.as_mut_ptr(), self.0.len()) };
        bytes.par_chunks_mut(1 << 21).for_each(|chunk| chunk.fill(0));
    }

    /// Starts loading a word that is about to be read.
    #[inline]
    pub(crate) fn prefetch(&self, index: usize) {
        let _word = &self[index];
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has SSE, and a prefetch has no effect on memory.
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T0>(_word.as_ptr().cast());
        }
    }
}

impl Deref for Slab {
    type Target = [AtomicU64];

    #[inline]
    fn deref(&self) -> &[AtomicU64] {
        let length = self.0.len() / size_of::<AtomicU64>();
        // SAFETY: the mapping is page-aligned, initialised, writable, and lives as long as `self`.
        // While it is shared, it is used only through these atomics.
        unsafe { std::slice::from_raw_parts(self.0.as_mut_ptr().cast(), length) }
    }
}
