//! From arguments to a verifier that is ready to work, and the check that the work will fit.

use std::sync::Arc;

use bytesize::ByteSize;
use lr_algorithm::Claim;
use lr_engine::{Error, Estimate, Method, Options, Scope, Solver, Verdict, Verifier};
use lr_mdp::sparse::Precision;
use lr_model::Ring;
use lr_team::Team;

use crate::args::{Common, Solving, Trial};
use crate::failure::Failure;
use crate::progress::{self, Meter};
use crate::promise::Promise;
use crate::sites::Site;
use crate::subject::Subject;
use crate::system::{memory, stop, team};
use crate::{numbers, quicker, text};

/// Work that takes longer, or more memory, is announced first.
const HEAVY: (f64, u64) = (2.0, 256 << 20);
/// The ring size from which the symbolic engine's work may be heavy.
const HEAVY_DIAGRAM: usize = 10;
/// Estimates refuse work that cannot fit, and the allocator stops what they missed. It always leaves
/// this much, so that they get to give their advice.
const LEAST_HEAP: u64 = 64 << 20;
/// With no size given, an algorithm is tried on the rings that take less than this many seconds.
const QUICK: f64 = 20.0;

pub(crate) struct Workshop {
    pub(crate) verifier: Verifier,
    pub(crate) meter: Arc<Meter>,
    /// For each rank.
    pub(crate) budget: u64,
    /// Those that work, or that a dry run supposes.
    pub(crate) ranks: usize,
    pub(crate) threads: usize,
    /// Whether more ranks would share the work.
    can_be_shared: bool,
    /// Whether the user chose the diagram.
    is_symbolic: bool,
}

/// What some work would cost in a scope, for each of so many ranks.
pub(crate) type Cost<'a> = Box<dyn Fn(&Scope, usize) -> Result<Estimate, Error> + 'a>;

/// A piece of work, which can also say what it would cost elsewhere.
pub(crate) struct Job<'a> {
    pub(crate) site: Site,
    pub(crate) name: String,
    pub(crate) cost: Cost<'a>,
    /// The claim, if the work is to check one.
    pub(crate) claim: Option<&'a Claim>,
}

pub(crate) fn precision(exact: bool) -> Precision {
    if exact { Precision::Exact } else { Precision::Enclosed }
}

impl Workshop {
    pub(crate) fn open(
        subject: &Subject,
        common: &Common,
        solving: &Solving,
        curve: bool,
    ) -> Result<Self, Failure> {
        Self::open_for(&Trial::default(), subject, common, solving, curve)
    }

    /// The same, but a dry run touches no checkpoints, and may suppose more memory than is free.
    pub(crate) fn open_for(
        trial: &Trial,
        subject: &Subject,
        common: &Common,
        solving: &Solving,
        curve: bool,
    ) -> Result<Self, Failure> {
        let mut options = Options::default();
        let cores = team::sharing().map_or(options.threads, |sharing| sharing.cores);
        (options.team, options.threads) = (team::get(), common.threads.unwrap_or(cores));
        let free = memory::budget(common.budget.memory, options.threads + 1);
        lr_heap::set_budget(free, free.max(LEAST_HEAP));
        let here = std::thread::available_parallelism().map_or(1, usize::from);
        if trial.dry_run && options.threads > here {
            progress::note(&format!(
                "note: the times are for the {} of this machine, and not for {} threads",
                text::counted(here, "core"),
                options.threads
            ));
        }
        let supposed = common.budget.memory.filter(|_| trial.dry_run).map(|size| size.0);
        options.memory = options.team.min(supposed.unwrap_or(free))?;
        let ranks = trial.ranks.map_or(options.team.size(), |ranks| ranks as usize);
        options.symmetry = common.symmetry.unwrap_or(options.symmetry);
        options.clock = subject.clock;
        options.scheduling = subject.scheduling;
        options.precision = precision(solving.exact);
        options.checkpoint = solving.checkpoint.clone().filter(|_| !trial.dry_run);
        options.window = solving.window.unwrap_or(options.window);
        options.solver = solving.engine.unwrap_or_default();
        options.bits = solving.bits;
        let is_symbolic = options.solver == Solver::Symbolic;
        let can_be_shared = matches!(options.solver, Solver::Rows | Solver::Automatic);
        let threads = options.threads;
        if options.bits.is_some() && !is_symbolic {
            return Err(Failure::bad_input("--bits is only for --engine symbolic"));
        }
        options.kernel = solving.kernel.unwrap_or(options.kernel);
        options.without = solving.without.clone();
        options.curve = curve;

        let promise = Promise::new(options.checkpoint.as_deref());
        let budget = options.memory;
        let meter = Meter::start();
        let own_folder = options.checkpoint.clone().filter(|_| options.team.is_leader());
        let listener = Arc::clone(&meter);
        let verifier = Verifier::new(subject.algorithm.clone(), options)?.observed(move |news| {
            promise.hear(news);
            listener.hear(news);
        });
        // The verifier now holds the folder's lock, so the draft in it can only be ours.
        if let Some(folder) = own_folder {
            _ = stop::draft(&folder.join("draft"), || Ok(()));
        }
        Ok(Self { verifier, meter, budget, ranks, threads, can_be_shared, is_symbolic })
    }

    pub(crate) fn job<'a>(&'a self, site: &Site, name: &str, claim: &'a Claim) -> Job<'a> {
        let cost = Box::new(|scope: &Scope, ranks| self.verifier.estimate_on(ranks, scope, claim));
        Job { site: site.clone(), name: name.to_owned(), cost, claim: Some(claim) }
    }

    /// Drops the default rings from the first on which the `jobs` would not be quick. Those sizes
    /// were chosen for the philosophers, and other algorithms can grow much faster.
    pub(crate) fn keep_quick<'a>(
        &self,
        sites: &mut Vec<Site>,
        jobs: impl Fn(&Site) -> Vec<Job<'a>>,
    ) {
        let is_quick = |site: &Site| {
            let jobs = jobs(site);
            !jobs.iter().any(|job| self.has_left_the_rows(job))
                && self.cost(&jobs).is_ok_and(|cost| cost.seconds < QUICK)
        };
        if let Some(first_slow) = (1..sites.len()).find(|&place| !is_quick(&sites[place])) {
            let size = sites[first_slow].cell();
            progress::note(&format!(
                "note: rings of {size} or more would take long; ask for them with -n"
            ));
            sites.truncate(first_slow);
        }
    }

    /// The first of `sites` on which an `invariant` is false, and a configuration that shows it. All
    /// rings are represented by the smallest.
    pub(crate) fn first_violation(
        &self,
        sites: &[Site],
        invariant: &Claim,
    ) -> Result<Option<(Site, String)>, Failure> {
        for site in sites {
            let site = if *site == Site::ALL_RINGS { Site::ring(2)? } else { site.clone() };
            let answer = self.verifier.check(&site.scope, invariant)?;
            if answer.verdict == Verdict::Refuted {
                return Ok(Some((site, answer.worst.unwrap_or_default())));
            }
        }
        Ok(None)
    }

    /// Refuses unless every job fits the budget, and announces heavy work.
    pub(crate) fn admit(&self, jobs: &[Job]) -> Result<(), Failure> {
        let cost = self.cost(jobs)?;
        self.announce(cost);
        let is_heavy =
            |job: &Job| self.uses_the_diagram(job) && job.site.size() >= Some(HEAVY_DIAGRAM);
        if jobs.iter().any(is_heavy) {
            progress::note(&format!(
                "estimate: none, for the size of a diagram cannot be known yet; the run will keep within {}",
                ByteSize(self.budget)
            ));
        }
        let is_long = |job: &&Job| match self.method(job) {
            Some(Method::Symbolic) => job.site.size() >= Some(quicker::LONG_DIAGRAM),
            _ if cost.seconds > quicker::LONG_SECONDS => self
                .estimate(job)
                .is_ok_and(|share| share.seconds * jobs.len() as f64 >= cost.seconds),
            _ => false,
        };
        let way = |job: &Job| {
            quicker::way(&self.verifier, job.site.scope.graph()?, job.claim?, self.method(job)?)
        };
        if let Some(way) = jobs.iter().filter(is_long).find_map(way) {
            progress::note(&format!("note: {way}"));
        }
        Ok(())
    }

    fn method(&self, job: &Job) -> Option<Method> {
        Some(self.verifier.method_on(self.ranks, &job.site.scope, job.claim?))
    }

    pub(crate) fn uses_the_diagram(&self, job: &Job) -> bool {
        self.method(job) == Some(Method::Symbolic)
    }

    /// Whether `job` goes to the diagram only because its rows do not fit.
    pub(crate) fn has_left_the_rows(&self, job: &Job) -> bool {
        !self.is_symbolic && self.uses_the_diagram(job)
    }

    /// What `job` will cost, whether or not it fits.
    pub(crate) fn estimate(&self, job: &Job) -> Result<Estimate, Failure> {
        let Job { site, cost, .. } = job;
        let is_large_ring = site
            .scope
            .graph()
            .is_some_and(|graph| graph.is_ring() && graph.processes() > Ring::MAX_SIZE);
        cost(&site.scope, self.ranks).map_err(|error| match error {
            Error::Invalid(_) if is_large_ring && !self.is_symbolic => {
                Failure::bad_input(format!("{error}{}", self.other_ways(job)))
            }
            _ => error.into(),
        })
    }

    /// The memory of the largest job and the time of them all, if each fits the budget.
    pub(crate) fn cost(&self, jobs: &[Job]) -> Result<Estimate, Failure> {
        let mut total = Estimate::default();
        for job in jobs.iter().rev() {
            let estimate = self.estimate(job)?;
            if estimate.bytes > self.budget {
                let needed = ByteSize(estimate.bytes);
                let budget = ByteSize(self.budget);
                let enough = self
                    .enough_ranks(jobs)
                    .filter(|_| self.can_be_shared)
                    .map(|ranks| format!(". With that budget each, {ranks} MPI ranks would do"));
                return Err(Failure::out_of_resources(format!(
                    "{} {} needs about {needed} of memory{}, and the budget is {budget}{}{}",
                    job.name,
                    job.site.phrase(),
                    self.on_each(),
                    self.advice(job, jobs),
                    enough.unwrap_or_default(),
                )));
            }
            total = total.then(estimate);
        }
        Ok(total)
    }

    fn on_each(&self) -> String {
        if self.ranks == 1 { String::new() } else { format!(" on each of {} ranks", self.ranks) }
    }

    fn fits(&self, job: &Job, scope: &Scope, ranks: usize) -> bool {
        (job.cost)(scope, ranks).is_ok_and(|cost| cost.bytes <= self.budget)
    }

    /// The fewest ranks on which all `jobs` fit in rows, if any number is enough.
    pub(crate) fn enough_ranks(&self, jobs: &[Job]) -> Option<usize> {
        jobs.iter().rev().try_fold(self.ranks, |so_far, job| {
            let fits = |&ranks: &usize| {
                self.fits(job, &job.site.scope, ranks)
                    && (ranks > 1 || !self.has_left_the_rows(job))
            };
            if fits(&so_far) {
                return Some(so_far);
            }
            let more: Vec<_> = (so_far + 1..=Team::MAX_SIZE).collect();
            more.last()
                .filter(|most| fits(most))
                .map(|_| more[more.partition_point(|ranks| !fits(ranks))])
        })
    }

    /// A sentence that names the methods for large rings that take `job`, if any does.
    fn other_ways(&self, job: &Job) -> &'static str {
        let Some((claim, ring)) = job.claim.zip(job.site.scope.graph()) else { return "" };
        match (self.verifier.suits_the_diagram(ring, claim), self.verifier.suits_windows(claim)) {
            (true, true) => ". For a verdict, try --engine symbolic, or -n all for every size",
            (true, false) => ". For a verdict, try --engine symbolic",
            (false, true) => ". For a bound, try -n all, which covers every size",
            (false, false) => "",
        }
    }

    /// What to try when `job`, which is one of `jobs`, does not fit.
    fn advice(&self, job: &Job, jobs: &[Job]) -> String {
        let site = &job.site;
        let fits = |&size: &usize| {
            let fits_on =
                |ring: Site| jobs.iter().all(|job| self.fits(job, &ring.scope, self.ranks));
            Site::ring(size).is_ok_and(fits_on)
        };
        match site.size() {
            _ if site.is_named() => String::new(),
            None => "; try a smaller --window".into(),
            Some(size) => {
                (2..size).take_while(fits).last().map_or("; no ring fits".into(), |size| {
                    format!("; the largest ring that fits is n = {size}{}", self.other_ways(job))
                })
            }
        }
    }

    pub(crate) fn announce(&self, Estimate { bytes, is_rough, seconds, is_unknown, .. }: Estimate) {
        if seconds > HEAVY.0 || bytes > HEAVY.1 {
            let time = numbers::duration(seconds);
            let bytes = ByteSize(bytes);
            let budget = ByteSize(self.budget);
            let each = self.on_each();
            progress::note(&match is_rough {
                _ if is_unknown => format!(
                    "estimate: at least {time} and {bytes} of memory{each}. The rest cannot be known yet; the run will keep within {budget}"
                ),
                true => format!(
                    "estimate: about {time}, and roughly {bytes} of memory{each}. It cannot be known yet how well the values compress; the run will keep within {budget}"
                ),
                false => {
                    format!(
                        "estimate: about {time}, and at most {bytes} of memory{each} out of {budget}"
                    )
                }
            });
        }
    }
}
