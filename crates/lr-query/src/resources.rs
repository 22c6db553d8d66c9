//! The threads, the memory budget, and whoever listens to progress.

use std::sync::OnceLock;

use lr_automaton::{Automaton, Symmetry, Word};
use lr_explore::{Halt, Search};
use lr_team::Team;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::Error;
use crate::estimate::Estimate;
use crate::options::Options;
use crate::progress::Progress;

/// The sparse solver's memory for each state of a model, with exact values.
pub const SPARSE_STATE_BYTES: u64 = 1200;
/// The memory of the process before it holds any model.
const BASELINE: u64 = 20 << 20;
/// Saturation recurses through every level, with a few arrays of children in each frame.
const DEEP_STACK: usize = 16 << 20;

/// What a question may use, and who hears how it is going.
pub struct Resources {
    pub threads: usize,
    /// The most threads of any rank, and the least budget. All ranks must decide alike what fits.
    most_threads: u64,
    budget: u64,
    /// The threads that the slowest rank can run at once.
    pub cores: usize,
    pub team: Team,
    pub pool: ThreadPool,
    /// It is started when the first diagram needs it.
    deep_pool: OnceLock<ThreadPool>,
    pub observer: Box<dyn Fn(Progress) + Send + Sync>,
}

fn start(builder: ThreadPoolBuilder, threads: usize) -> Result<ThreadPool, Error> {
    let pool = builder.num_threads(threads).build();
    pool.map_err(|error| Error::Limit(format!("cannot start {threads} threads: {error}")))
}

impl Resources {
    /// Starts the threads, and agrees with the other ranks on a budget. It is collective.
    pub fn new(options: &Options) -> Result<Self, Error> {
        let threads = options.threads;
        let team = &options.team;
        if !(1..=1024).contains(&threads) {
            return Err(Error::Invalid(format!(
                "the number of threads must be from 1 to 1024, not {threads}"
            )));
        }
        let pool = start(ThreadPoolBuilder::new(), threads)?;
        let cores = std::thread::available_parallelism().map_or(1, usize::from).min(threads);
        Ok(Self {
            threads,
            most_threads: team.max(threads as u64)?,
            budget: team.min(options.memory)?,
            cores: team.min(cores as u64)? as usize,
            team: team.clone(),
            pool,
            deep_pool: OnceLock::new(),
            observer: Box::new(|_| {}),
        })
    }

    /// Does `work` on threads that have room for a saturation.
    pub fn with_deep_stacks<T: Send>(
        &self,
        work: impl FnOnce() -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        let pool = match self.deep_pool.get() {
            Some(pool) => pool,
            None => {
                let pool = start(ThreadPoolBuilder::new().stack_size(DEEP_STACK), self.threads)?;
                self.deep_pool.get_or_init(|| pool)
            }
        };
        pool.install(work)
    }

    /// Passes `progress` to the observer.
    pub fn tell(&self, progress: Progress) {
        (self.observer)(progress);
    }

    /// Says that `phase` has begun, and how much of all the work is done if that is known.
    pub fn begin(&self, phase: &'static str, fraction: Option<f64>) {
        self.tell(Progress::Working { phase, round: None, states: 0, fraction });
    }

    /// The memory of a process that holds `bytes` of data, with room for buffers and the allocator.
    pub fn footprint(&self, bytes: u64) -> u64 {
        let buffers = bytes / 12 + (bytes / 2).min(64 << 20);
        bytes.saturating_add(buffers + BASELINE + (self.most_threads << 19))
    }

    /// The data that fit in the budget: the inverse of [`footprint`](Self::footprint), rounded down.
    pub fn room(&self) -> u64 {
        let spare = self.budget.saturating_sub(self.footprint(0));
        (spare / 19 * 12).max(spare.saturating_sub(64 << 20) / 13 * 12)
    }

    /// Whether work with this `estimate` fits in the budget.
    pub fn admits(&self, estimate: Estimate) -> bool {
        estimate.bytes <= self.budget
    }

    /// Fails unless `bytes` of data fit in the budget.
    pub fn afford(&self, bytes: u64) -> Result<(), Error> {
        if self.footprint(bytes) <= self.budget { Ok(()) } else { Err(self.over_budget(bytes)) }
    }

    /// The error for so many `bytes` of data that do not fit.
    pub fn over_budget(&self, bytes: u64) -> Error {
        Error::Memory { needed: self.footprint(bytes), budget: self.budget }
    }

    /// The error for a search that ended early, given the memory that goes with its own.
    pub fn halted(&self, halt: Halt, needed_beside: impl Fn(u64) -> u64) -> Error {
        match halt {
            Halt::OutOfMemory(error) => {
                self.over_budget(error.needed + needed_beside(error.needed))
            }
            other => Error::Limit(other.to_string()),
        }
    }

    /// A search on these threads and within this budget. Each reduction has checked its own condition.
    pub fn search<'a, A, Y>(&self, automaton: &'a A, symmetry: &'a Y) -> Search<'a, A, Y>
    where
        A: Automaton<State: Word + Send + Sync> + Sync,
        Y: Symmetry<A::State> + Sync,
    {
        Search::new(automaton, symmetry)
            .threads(self.threads)
            .memory(self.room())
            .trusting_symmetry()
    }
}
