//! Buffers that a thread keeps from one task to the next.

use std::sync::Mutex;

/// On cache lines of its own.
#[derive(Default)]
#[repr(align(128))]
struct Own<T>(Mutex<T>);

/// A value for each thread of the current rayon pool.
pub(super) struct PerThread<T>(Vec<Own<T>>);

impl<T: Default> PerThread<T> {
    pub(super) fn new() -> Self {
        Self((0..rayon::current_num_threads()).map(|_| Own::default()).collect())
    }

    /// Does `work` with this thread's value. If that is in use, as when rayon hands a waiting thread
    /// another task, the work gets a fresh one.
    #[inline]
    pub(super) fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        let place = rayon::current_thread_index().unwrap_or(0) % self.0.len();
        let mut held = self.0[place].0.try_lock();
        let mut fresh = None;
        work(held.as_deref_mut().unwrap_or_else(|_| fresh.insert(T::default())))
    }
}
