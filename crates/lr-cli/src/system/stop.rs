//! Ending the process from any thread. Every file is replaced atomically, so that is always safe.

use std::fmt;
use std::io::{self, Cursor, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::{team, terminal};

/// The unfinished files, which should not be left behind.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
static HAS_REFUTED: AtomicBool = AtomicBool::new(false);

/// Has the file that `create` makes removed if the process stops early.
pub(crate) fn draft<T>(path: &Path, create: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    let mut drafts = DRAFTS.lock().unwrap_or_else(PoisonError::into_inner);
    create().inspect(|_| drafts.push(path.to_owned()))
}

/// Removes the drafts. No new one is begun while the result is held.
pub(super) fn remove_drafts() -> Option<MutexGuard<'static, Vec<PathBuf>>> {
    // The lock may be this very thread's, if memory ran out while it was held.
    let drafts = (0..100).find_map(|_| {
        DRAFTS.try_lock().inspect_err(|_| std::thread::sleep(Duration::from_millis(1))).ok()
    })?;
    drafts.iter().for_each(|path| _ = std::fs::remove_file(path));
    Some(drafts)
}

/// Records that something is refuted, which outranks running out of memory.
pub(crate) fn note_refutation() {
    HAS_REFUTED.store(true, Relaxed);
}

/// Says that the `budget` is spent, or else that the system refused, and exits. This allocates nothing.
pub(crate) fn out_of_memory(budget: Option<u64>) -> ! {
    static IS_STOPPING: AtomicBool = AtomicBool::new(false);
    if IS_STOPPING.swap(true, Relaxed) {
        // Leave the first thread time to finish.
        std::thread::sleep(Duration::from_secs(1));
    } else {
        let cause = fmt::from_fn(|f| match budget {
            Some(bytes) => write!(f, "this needs more than the budget of {} MiB", bytes >> 20),
            None => write!(f, "the system refused to give more"),
        });
        match team::launch() {
            Some(launch) => {
                last_words(format_args!("error: out of memory on rank {}: {cause}", launch.rank))
            }
            None => last_words(format_args!("{}error: out of memory: {cause}", clear_line())),
        }
        std::mem::forget(remove_drafts());
    }
    let status = if HAS_REFUTED.load(Relaxed) { 1 } else { 3 };
    // Aborting takes memory too. Without any, it is left to the launcher to end the other ranks.
    #[cfg(feature = "mpi")]
    if budget.is_some() {
        lr_mpi::abort(status);
    }
    exit(status)
}

/// Has a panic end the process tidily, with Rust's usual status. A release build does not unwind.
pub(crate) fn on_any_panic() {
    const PANICKED: i32 = 101;
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        print(panic);
        let _no_new_drafts = remove_drafts();
        #[cfg(feature = "mpi")]
        lr_mpi::abort(PANICKED);
        exit(PANICKED)
    }));
}

/// Prints a line with one write, and allocates nothing. A launcher forwards each write by itself, and
/// could put its own report of the end between two of them.
pub(crate) fn last_words(words: fmt::Arguments) {
    let mut line = Cursor::new([0; 512]);
    _ = writeln!(line, "{words}");
    _ = io::stderr().write_all(&line.get_ref()[..line.position() as usize]);
}

/// What takes a progress bar off the line, without waiting for whoever draws it.
pub(super) fn clear_line() -> &'static str {
    if terminal::can_redraw() { "\r\x1b[K" } else { "" }
}

/// Exits without flushing, for another thread may be stuck in a write.
pub(crate) fn exit(status: i32) -> ! {
    #[cfg(unix)]
    signal_hook::low_level::exit(status);
    #[cfg(not(unix))]
    std::process::exit(status);
}
