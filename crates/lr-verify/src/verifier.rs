//! The entry point, which owns the threads, the budget and the checkpoints.

use lr_automaton::{Automaton, Symmetry, Word};
use lr_explore::Search;
use lr_model::Ring;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::ring::{Checkpoints, Problem};
use crate::{Answer, Claim, Error, Estimate, Options, Progress, Reduction, Rings};

/// The memory of the process before it holds any model.
const BASELINE: u64 = 20 << 20;

type Observer = Box<dyn Fn(Progress) + Send + Sync>;

/// Answers claims.
pub struct Verifier {
    pub(crate) options: Options,
    pub(crate) pool: ThreadPool,
    pub(crate) checkpoints: Option<Checkpoints>,
    observer: Observer,
}

impl Verifier {
    /// Checks the options, starts the threads and opens the checkpoint folder.
    pub fn new(options: Options) -> Result<Self, Error> {
        if !(1..=1024).contains(&options.threads) {
            return Err(Error::Invalid(format!(
                "the number of threads must be from 1 to 1024, not {}",
                options.threads
            )));
        }
        if !(2..=8).contains(&options.window) {
            return Err(Error::Invalid(format!(
                "a window has 2 to 8 processes, not {}",
                options.window
            )));
        }
        let pool = ThreadPoolBuilder::new().num_threads(options.threads).build();
        let pool = pool.map_err(|error| {
            Error::Limit(format!("cannot start {} threads: {error}", options.threads))
        })?;
        let checkpoints = options.checkpoint.as_deref().map(Checkpoints::open).transpose()?;
        Ok(Self { options, pool, checkpoints, observer: Box::new(|_| {}) })
    }

    /// Sends progress to `observer`.
    #[must_use]
    pub fn observed(self, observer: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { observer: Box::new(observer), ..self }
    }

    /// Answers `claim`. Its source ranges over reachable configurations only.
    pub fn check(&self, rings: Rings, claim: &Claim) -> Result<Answer, Error> {
        self.pool.install(|| match rings {
            Rings::One(size) => Problem::new(self, size, claim)?.answer(self.options.curve),
            Rings::All => crate::every::answer(self, claim),
        })
    }

    /// What [`check`](Self::check) will cost, worked out in a moment from counts and a sample.
    ///
    /// Two costs are known only during the work, which checks them against the budget before it
    /// allocates: wider numbers for a close verdict, and the reach of a claim that names processes.
    pub fn estimate(&self, rings: Rings, claim: &Claim) -> Result<Estimate, Error> {
        match rings {
            Rings::One(size) => Problem::for_estimate(self, size, claim)?.estimate(),
            Rings::All => crate::every::estimate(self, claim),
        }
    }

    pub(crate) fn ring(&self, size: usize) -> Result<Ring, Error> {
        Ok(Ring::new(size)?.running(self.options.algorithm))
    }

    pub(crate) fn uses(&self, reduction: Reduction) -> bool {
        !self.options.without.contains(&reduction)
    }

    pub(crate) fn tell(&self, progress: Progress) {
        (self.observer)(progress);
    }

    /// The memory of a process that holds `bytes` of data, with room for buffers and the allocator.
    pub(crate) fn footprint(&self, bytes: u64) -> u64 {
        bytes.saturating_add(
            bytes / 12
                + (bytes / 2).min(64 << 20)
                + BASELINE
                + ((self.options.threads as u64) << 19),
        )
    }

    /// The data that fit in the budget: the inverse of [`footprint`](Self::footprint), rounded down.
    pub(crate) fn room(&self) -> u64 {
        let spare = self.options.memory.saturating_sub(self.footprint(0));
        (spare / 19 * 12).max(spare.saturating_sub(64 << 20) / 13 * 12)
    }

    /// Fails unless `bytes` of data fit in the budget.
    pub(crate) fn afford(&self, bytes: u64) -> Result<(), Error> {
        if self.footprint(bytes) <= self.options.memory {
            Ok(())
        } else {
            Err(self.over_budget(bytes))
        }
    }

    pub(crate) fn over_budget(&self, bytes: u64) -> Error {
        Error::Memory { needed: self.footprint(bytes), budget: self.options.memory }
    }

    /// A search on this verifier's threads and within its budget.
    pub(crate) fn search<'a, A, Y>(&self, automaton: &'a A, symmetry: &'a Y) -> Search<'a, A, Y>
    where
        A: Automaton<State: Word + Send + Sync> + Sync,
        Y: Symmetry<A::State> + Sync,
    {
        Search::new(automaton, symmetry).threads(self.options.threads).memory(self.room())
    }
}
