//! Telling the processor which memory will be read soon.
#![allow(unsafe_code)]

/// Starts loading the cache line of `value`.
#[inline]
pub fn prefetch<T>(value: &T) {
    prefetch_run::<T, 1>(std::slice::from_ref(value));
}

/// The same for so many cache `LINES` from the start of `_values`, even if they end sooner.
#[inline]
pub fn prefetch_run<T, const LINES: usize>(_values: &[T]) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..LINES {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let address = _values.as_ptr().cast::<i8>().wrapping_add(64 * line);
        // SAFETY: every x86-64 processor has SSE, and a prefetch of any address has no effect on memory.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address) }
    }
}
