//! Starting MPI, which does not return when it fails.
//!
//! If a rank never comes, MPI waits for ever. On any other failure Open MPI ends the process with
//! status 1, which to our users means "refuted". So MPI is started on a thread of its own, which is
//! given a deadline and cannot exit with that status.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use lr_mpi::{Job, JoinError};

use crate::failure::Failure;
use crate::system::stop;

/// The exit status when the job is cut short, as for a lack of memory.
pub(super) const LIMIT_REACHED: i32 = 3;

/// Gives `work` the job that `join` makes within `patience`, and ends the job afterwards.
pub(super) fn with_job<T>(
    join: impl FnOnce() -> Result<Job, JoinError> + Send,
    patience: Duration,
    work: impl FnOnce(&mut Job) -> T,
) -> Result<T, Failure> {
    let (lend, lent) = mpsc::channel();
    let (give_back, given_back) = mpsc::channel::<Job>();
    thread::scope(|scope| {
        let start_and_end = move || {
            forbid_status_1();
            _ = lend.send(join());
            // MPI must be ended by the thread that started it.
            drop(given_back.recv());
        };
        let give_back = give_back;
        let thread = thread::Builder::new().spawn_scoped(scope, start_and_end);
        thread.map_err(|error| {
            Failure::out_of_resources(format!("cannot start a thread: {error}"))
        })?;
        let mut job = match lent.recv_timeout(patience) {
            Ok(job) => job.map_err(Failure::bad_input)?,
            Err(RecvTimeoutError::Timeout) => give_up(patience),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Failure::out_of_resources("MPI did not start"));
            }
        };
        let result = work(&mut job);
        _ = give_back.send(job);
        Ok(result)
    })
}

fn give_up(patience: Duration) -> ! {
    // Any rank must say it, for the first may be the one that is missing.
    stop::last_words(format_args!(
        "error: not all ranks have joined after {} s. If LR_MPI=off is set for one, it must be for all, \
         as with `mpirun -x LR_MPI=off`; LR_MPI_PATIENCE allows more time",
        patience.as_secs()
    ));
    stop::exit(LIMIT_REACHED)
}

/// Turns an exit with status 1 into one with status 3, on this thread and on those that it starts.
/// Where the system has no filters for its calls, the status stays.
#[cfg(target_os = "linux")]
fn forbid_status_1() -> Option<()> {
    use seccompiler::{
        BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
        SeccompRule,
    };
    use signal_hook::consts::SIGSYS;

    let is_1 = SeccompCondition::new(0, SeccompCmpArgLen::Dword, SeccompCmpOp::Eq, 1).ok()?;
    let rules = [(libc::SYS_exit_group, vec![SeccompRule::new(vec![is_1]).ok()?])];
    let processor = std::env::consts::ARCH.try_into().ok()?;
    let filter =
        SeccompFilter::new(rules.into(), SeccompAction::Allow, SeccompAction::Trap, processor);
    let program = BpfProgram::try_from(filter.ok()?).ok()?;
    let always = std::sync::Arc::new(true.into());
    signal_hook::flag::register_conditional_shutdown(SIGSYS, LIMIT_REACHED, always).ok()?;
    seccompiler::apply_filter(&program).ok()
}

#[cfg(not(target_os = "linux"))]
fn forbid_status_1() -> Option<()> {
    None
}
