#![doc = include_str!("../README.md")]
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI64, AtomicU64};

/// A thread reports its bytes in batches of this size, so that threads do not fight over the count.
const BATCH: i64 = 64 << 10;
/// What the system's allocator adds to a block.
const OVERHEAD: i64 = 16;

static BUDGET: AtomicU64 = AtomicU64::new(u64::MAX);
static LIMIT: AtomicI64 = AtomicI64::new(i64::MAX);
static HANDLER: OnceLock<Handler> = OnceLock::new();
static IN_USE: AtomicI64 = AtomicI64::new(0);

thread_local! {
    static UNREPORTED: Cell<i64> = const { Cell::new(0) };
    /// Ending the other ranks takes a little memory, so the thread that stops may pass the limit.
    static IS_STOPPING: Cell<bool> = const { Cell::new(false) };
}

#[global_allocator]
static ALLOCATOR: Budgeted = Budgeted;

/// Ends the process. It gets the budget if that is spent, and `None` if the system has refused.
pub type Handler = fn(Option<u64>) -> !;

/// Has `handler` called when memory runs out, in place of an abort. Only the first call counts.
pub fn on_exhaustion(handler: Handler) {
    _ = HANDLER.set(handler);
}

/// Ends the process when its heap is about to pass `limit`. It then blames the `budget`, which is no greater.
pub fn set_budget(budget: u64, limit: u64) {
    BUDGET.store(budget, Relaxed);
    LIMIT.store(i64::try_from(limit).unwrap_or(i64::MAX), Relaxed);
}

/// Keeps glibc from reserving 64 MiB of addresses for each thread. Call it before any is started.
pub fn save_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this sets an option of `malloc` to a documented value, and no other thread runs yet.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

#[cold]
fn out_of_memory(budget: Option<u64>) -> ! {
    HANDLER.get().map_or_else(|| std::process::abort(), |handler| handler(budget))
}

#[inline]
fn count(bytes: i64) {
    let unreported = UNREPORTED.get().saturating_add(bytes);
    if unreported.abs() < BATCH {
        return UNREPORTED.set(unreported);
    }
    UNREPORTED.set(0);
    let in_use = IN_USE.fetch_add(unreported, Relaxed);
    let limit = LIMIT.load(Relaxed);
    // A sixteenth is left for the program, its stacks and gaps in the heap.
    if bytes > 0
        && in_use.saturating_add(unreported) > limit - limit / 16
        && !IS_STOPPING.replace(true)
    {
        out_of_memory(Some(BUDGET.load(Relaxed)));
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { out_of_memory(None) } else { block }
}

struct Budgeted;

// SAFETY: each method passes its arguments on to `System` and returns that result. The counting
// neither allocates nor unwinds.
unsafe impl GlobalAlloc for Budgeted {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(OVERHEAD.saturating_add(layout.size() as i64));
        // SAFETY: the caller's promises are those that `System` asks for.
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(OVERHEAD.saturating_add(layout.size() as i64));
        // SAFETY: as for `alloc`.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        count(new_size as i64 - layout.size() as i64);
        // SAFETY: as for `alloc`, and `block` came from `System`.
        granted(unsafe { System.realloc(block, layout, new_size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-OVERHEAD - layout.size() as i64);
        // SAFETY: as for `realloc`.
        unsafe { System.dealloc(block, layout) }
    }
}
