//! What to simulate, and what came of it.

use lr_mdp::Rational;
use lr_model::{Algorithm, Local};

use crate::paper;

/// Who picks the steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheduler {
    /// The [`Adversary`](crate::Adversary), from the worst start.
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
    /// Local states to repeat round the ring as the start. If empty, a source is chosen.
    pub start: Vec<Local>,
}

impl Default for Simulation {
    fn default() -> Self {
        Self { scheduler: Scheduler::default(), runs: 10_000, seed: 0, start: Vec::new() }
    }
}

/// The result of a simulation. It is evidence, never a verdict.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tally {
    /// Where each execution began.
    pub start: Vec<Local>,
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
        lr_engine::Tally::interval_of(self.reached, self.runs)
    }

    pub(crate) fn from_engine(tally: lr_engine::Tally) -> Self {
        let start = tally.start.iter().filter_map(|name| name.parse().ok()).collect();
        Self { start, reached: tally.reached, runs: tally.runs, exact: tally.exact }
    }
}

impl Simulation {
    pub(crate) fn in_engine(&self, algorithm: Algorithm) -> lr_engine::Simulation {
        let mut simulation = lr_engine::Simulation::default();
        simulation.scheduler = match self.scheduler {
            Scheduler::Worst => lr_engine::Scheduler::Worst,
            Scheduler::Random => lr_engine::Scheduler::Random,
            Scheduler::RoundRobin => lr_engine::Scheduler::RoundRobin,
        };
        (simulation.runs, simulation.seed) = (self.runs, self.seed);
        simulation.start = self.start.iter().map(Local::to_string).collect();
        simulation.reaches = paper::reachability(algorithm);
        simulation
    }
}
