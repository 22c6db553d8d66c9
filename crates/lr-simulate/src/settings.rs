//! What to simulate, and what came of it.

use lr_algorithm::Letter;
use lr_mdp::Rational;

/// Tells, if it can, whether the algorithm reaches a ring with these local states.
pub type Reaches = fn(&[Letter]) -> Option<bool>;

/// Who picks the steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheduler {
    /// The [`Adversary`](lr_adversary::Adversary), from the worst start.
    #[default]
    Worst,
    /// A process drawn uniformly takes each step, and time passes as soon as nobody owes.
    Random,
    /// Each process in turn takes one step between two ticks.
    RoundRobin,
}

/// What to simulate. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// Who picks the steps.
    pub scheduler: Scheduler,
    /// The number of executions.
    pub runs: u64,
    /// The same seed gives the same tally, on any number of threads.
    pub seed: u64,
    /// Local states, by name, to repeat over the processes as the start. If empty, a source is chosen.
    pub start: Vec<String>,
    /// Values, by name, to repeat over the stored forks of that start. If empty, they are chosen.
    pub forks: Vec<String>,
    /// It is trusted, and lets a ring that is too large to solve start where no simple schedule leads.
    pub reaches: Option<Reaches>,
}

impl Default for Simulation {
    fn default() -> Self {
        Self {
            scheduler: Scheduler::default(),
            runs: 10_000,
            seed: 0,
            start: Vec::new(),
            forks: Vec::new(),
            reaches: None,
        }
    }
}

/// The result of a simulation. It is evidence, never a verdict.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tally {
    /// The local state in which each process began.
    pub start: Vec<String>,
    /// The value with which each fork began, if forks are stored.
    pub forks: Vec<String>,
    /// The name and the first value of each global variable.
    pub globals: Vec<(String, String)>,
    /// The executions that reached the target in time.
    pub reached: u64,
    /// All the executions.
    pub runs: u64,
    /// For the worst adversary, the probability that is being estimated.
    pub exact: Option<Rational>,
}

impl Tally {
    /// Wilson's 95 per cent confidence interval for the probability.
    pub fn interval(&self) -> (f64, f64) {
        Self::interval_of(self.reached, self.runs)
    }

    /// The same for so many `reached` among `runs`.
    pub fn interval_of(reached: u64, runs: u64) -> (f64, f64) {
        const Z: f64 = 1.959_963_984_540_054;
        let hits = reached as f64;
        let runs = runs as f64;
        let spread = Z * (hits * (runs - hits) / runs + Z * Z / 4.0).sqrt();
        let end = |offset: f64| ((hits + Z * Z / 2.0 + offset) / (runs + Z * Z)).clamp(0.0, 1.0);
        (end(-spread), end(spread))
    }
}
