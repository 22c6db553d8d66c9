//! Joining the ranks that a launcher started, and ending them all.

use std::num::NonZeroUsize;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use lr_team::Team;
use mpi::Threading;
use mpi::environment::{self, Universe};
use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;

use crate::launch::Launch;
use crate::pulse::Pulse;
use crate::world::{IS_RUNNING, World};

/// MPI counts in `i32`, so a longer message must go in chunks.
const LONGEST_MESSAGE: NonZeroUsize = NonZeroUsize::new(1 << 30).expect("it is not 0");
/// The status with which Rust ends a process that has panicked.
const PANICKED: i32 = 101;
/// They take about two seconds.
const TRIES_FOR_THE_LOCK: usize = 10_000;

/// Whether there is a job to abort. Unlike the lock on MPI, it can be read while another thread waits.
static HAS_JOINED: AtomicBool = AtomicBool::new(false);

/// Why a process could not join its job.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum JoinError {
    /// MPI can be started only once in a process.
    #[error("MPI has been started before")]
    StartedBefore,
    /// The library takes calls only from the main thread.
    #[error("this MPI does not support MPI_THREAD_SERIALIZED")]
    NoThreads,
    /// The launcher and the library do not understand each other.
    #[error(
        "{started} ranks were started, but MPI has joined {joined}: use the mpirun of the MPI \
         that this program was built with, or srun --mpi=pmix"
    )]
    OtherLauncher {
        /// The ranks that the launcher started.
        started: usize,
        /// The ranks that MPI knows.
        joined: usize,
    },
    /// The launcher does not count its ranks, so this may be one of several that MPI has not joined.
    #[error(
        "a launcher started this process, but MPI has joined it to no other: use the mpirun of the MPI \
         that this program was built with"
    )]
    NoCompany,
    /// There are more ranks than a team takes.
    #[error("there are more than {} ranks", Team::MAX_SIZE)]
    TooManyRanks,
}

/// This process as a rank of an MPI job. Dropping it waits for the others and ends MPI.
pub struct Job {
    team: Team,
    machine: String,
    pulse: Option<Pulse>,
    _universe: Universe,
}

impl Job {
    /// Starts MPI. From then on a panic in any thread is printed as before, and then ends all ranks.
    pub fn join() -> Result<Self, JoinError> {
        Self::join_with_limit(LONGEST_MESSAGE)
    }

    /// The same, sending messages in chunks of at most `bytes`. All ranks must give the same limit.
    pub fn join_with_limit(bytes: NonZeroUsize) -> Result<Self, JoinError> {
        let (universe, threading) = mpi::initialize_with_threading(Threading::Serialized)
            .ok_or(JoinError::StartedBefore)?;
        let rank = universe.world().rank() as usize;
        let size = universe.world().size() as usize;
        match Launch::detect() {
            _ if threading < Threading::Serialized => return Err(JoinError::NoThreads),
            _ if size > Team::MAX_SIZE => return Err(JoinError::TooManyRanks),
            Some(Launch { ranks, .. }) if ranks > 1 && size == 1 => {
                return Err(JoinError::OtherLauncher { started: ranks, joined: size });
            }
            Some(Launch { is_counted: false, .. }) if size == 1 => {
                return Err(JoinError::NoCompany);
            }
            _ => {}
        }
        *IS_RUNNING.lock() = true;
        HAS_JOINED.store(true, Relaxed);

        // Left to unwind, the rank would wait in `MPI_Finalize` for others that wait for it.
        let print = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            print(panic);
            abort(PANICKED);
        }));
        Ok(Self {
            team: Team::new(World { rank, size, chunk: bytes.min(LONGEST_MESSAGE) }),
            machine: environment::processor_name().unwrap_or_default(),
            pulse: None,
            _universe: universe,
        })
    }

    /// Ends the job if some rank gives no sign of life for so long, however busy it is. `on_silence`
    /// hears that rank first, and gives the status. All ranks must call this once, or none.
    pub fn watch(
        &mut self,
        patience: Duration,
        on_silence: impl Fn(usize) -> i32 + Send + 'static,
    ) -> std::io::Result<()> {
        if !self.team.is_alone() {
            self.pulse = Some(Pulse::start(patience, move |rank| abort(on_silence(rank)))?);
        }
        Ok(())
    }

    /// All the ranks of the job. The team must not be used after the job is dropped.
    pub fn team(&self) -> &Team {
        &self.team
    }

    /// The name of the machine that this rank runs on.
    pub fn machine(&self) -> &str {
        &self.machine
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.pulse = None;
        HAS_JOINED.store(false, Relaxed);
        *IS_RUNNING.lock() = false;
    }
}

/// Ends every rank with `status`, if this process has a [`Job`]. Otherwise it does nothing.
pub fn abort(status: i32) {
    if !HAS_JOINED.load(Relaxed) {
        return;
    }
    // MPI takes one thread at a time, also for this. Waiting on the lock itself could allocate.
    for _ in 0..TRIES_FOR_THE_LOCK {
        match IS_RUNNING.try_lock() {
            Some(is_running) if *is_running => SimpleCommunicator::world().abort(status),
            Some(_) => return,
            None => std::thread::sleep(Duration::from_micros(100)),
        }
    }
    // This very thread may hold it. The launcher, or the others' watch, then ends the job.
    std::process::exit(status);
}
