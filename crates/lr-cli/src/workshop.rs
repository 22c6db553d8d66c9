//! From arguments to a verifier that is ready to work, and the check that the work will fit.

use std::sync::Arc;

use bytesize::ByteSize;
use lr_mdp::sparse::Precision;
use lr_verify::{Claim, Error, Estimate, Options, Rings, Verifier};

use crate::args::{Common, Solving};
use crate::failure::Failure;
use crate::numbers;
use crate::progress::{self, Meter};
use crate::system::{allocator, memory, signals, stop};

/// Work that takes longer, or more memory, is announced first.
const HEAVY: (f64, u64) = (2.0, 256 << 20);
/// Estimates refuse work that cannot fit, and the allocator stops what they missed. It always leaves
/// this much, so that they get to give their advice.
const LEAST_HEAP: u64 = 64 << 20;

pub(crate) struct Workshop {
    pub(crate) verifier: Verifier,
    pub(crate) meter: Arc<Meter>,
    budget: u64,
}

/// A piece of work on some rings, which can say what it would cost on others.
pub(crate) type Job<'a> = (Rings, String, Box<dyn Fn(Rings) -> Result<Estimate, Error> + 'a>);

pub(crate) fn precision(exact: bool) -> Precision {
    if exact { Precision::Exact } else { Precision::Enclosed }
}

impl Workshop {
    pub(crate) fn open(common: &Common, solving: &Solving, curve: bool) -> Result<Self, Failure> {
        let mut options = Options::default();
        options.threads = common.threads.unwrap_or(options.threads);
        options.memory = memory::budget(common.budget.memory, options.threads + 1);
        allocator::set_budget(options.memory.max(LEAST_HEAP));
        options.symmetry = common.symmetry.unwrap_or(options.symmetry);
        options.algorithm = common.algorithm();
        options.precision = precision(solving.exact);
        options.checkpoint = solving.checkpoint.clone();
        options.window = solving.window.unwrap_or(options.window);
        options.engine = solving.engine.unwrap_or_default();
        options.kernel = solving.kernel.unwrap_or(options.kernel);
        options.without = solving.without.clone();
        options.curve = curve;

        signals::advise(match &solving.checkpoint {
            Some(folder) => format!(
                "the finished rounds are saved in {}; run the same command to resume",
                folder.display()
            ),
            None => {
                "nothing was saved; verify, check and prove can resume if they are given --checkpoint DIR"
                    .into()
            }
        });
        let (budget, meter) = (options.memory, Meter::start());
        let listener = Arc::clone(&meter);
        let verifier = Verifier::new(options)?.observed(move |news| listener.hear(news));
        // The verifier now holds the folder's lock, so the draft in it can only be ours.
        if let Some(folder) = &solving.checkpoint {
            _ = stop::draft(&folder.join("draft"), || Ok(()));
        }
        Ok(Self { verifier, meter, budget })
    }

    pub(crate) fn job<'a>(&'a self, rings: Rings, name: &str, claim: &'a Claim) -> Job<'a> {
        (rings, name.to_owned(), Box::new(|rings| self.verifier.estimate(rings, claim)))
    }

    /// Refuses unless every job fits the budget, and announces heavy work.
    pub(crate) fn admit(&self, jobs: &[Job]) -> Result<(), Failure> {
        self.cost(jobs).map(|cost| self.announce(cost))
    }

    /// The memory of the largest job and the time of them all, if each fits the budget.
    pub(crate) fn cost(&self, jobs: &[Job]) -> Result<Estimate, Failure> {
        let mut total = Estimate::default();
        for (rings, name, cost) in jobs.iter().rev() {
            let estimate = cost(*rings)?;
            if estimate.bytes > self.budget {
                let fits = |&size: &usize| {
                    jobs.iter().all(|job| {
                        job.2(Rings::One(size)).is_ok_and(|cost| cost.bytes <= self.budget)
                    })
                };
                let advice = match rings {
                    Rings::One(size) => {
                        (2..*size).rev().find(fits).map_or("no ring fits".into(), |size| {
                            format!("the largest ring that fits is n = {size}")
                        })
                    }
                    _ => "try a smaller --window".into(),
                };
                let (needed, budget) = (ByteSize(estimate.bytes), ByteSize(self.budget));
                return Err(Failure::out_of_resources(format!(
                    "{name} at n = {rings} needs about {needed} of memory, and the budget is {budget}; {advice}"
                )));
            }
            total = one_after_another(total, estimate);
        }
        Ok(total)
    }

    pub(crate) fn announce(&self, Estimate { bytes, seconds, .. }: Estimate) {
        if seconds > HEAVY.0 || bytes > HEAVY.1 {
            let (time, bytes, budget) =
                (numbers::duration(seconds), ByteSize(bytes), ByteSize(self.budget));
            progress::note(&format!(
                "estimate: about {time}, and at most {bytes} of memory out of {budget}"
            ));
        }
    }
}

/// The cost of two pieces of work.
pub(crate) fn one_after_another(mut first: Estimate, second: Estimate) -> Estimate {
    (first.bytes, first.seconds) = (first.bytes.max(second.bytes), first.seconds + second.seconds);
    first
}
