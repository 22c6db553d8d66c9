//! Seeded simulation of an arrow, on rings far larger than a word.

mod start;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lr_mdp::Rational;
use lr_model::{Algorithm, Forks, Local, Move, Ring};
use lr_proof::Bound;
use lr_sets::{Run, Set};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use rayon::prelude::*;

use crate::{Adversary, Claim, Error, Progress, Verifier};

const MAX_SIZE: usize = 1_000_000;

/// Who picks the steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheduler {
    /// The [`Adversary`], from the worst start.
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
        const Z: f64 = 1.959_963_984_540_054;
        let (hits, runs) = (self.reached as f64, self.runs as f64);
        let spread = Z * (hits * (runs - hits) / runs + Z * Z / 4.0).sqrt();
        let end = |offset: f64| ((hits + Z * Z / 2.0 + offset) / (runs + Z * Z)).clamp(0.0, 1.0);
        (end(-spread), end(spread))
    }
}

impl Verifier {
    /// Estimates the probability of an arrow under one scheduler, on a ring of up to a million.
    pub fn simulate(
        &self,
        size: usize,
        claim: &Claim,
        simulation: &Simulation,
    ) -> Result<Tally, Error> {
        let invalid = |reason: &str| Err(Error::Invalid(reason.into()));
        let (Bound::Within { time, .. } | Bound::BestProbability(time)) = claim.bound else {
            return invalid("a simulation needs an arrow with a time");
        };
        let Simulation { scheduler, runs, seed, .. } = *simulation;
        if !(Ring::MIN_SIZE..=MAX_SIZE).contains(&size) || runs == 0 || !claim.given.is_empty() {
            return invalid(&format!(
                "a simulation takes 2 to {MAX_SIZE} processes, at least one run, and no `given`"
            ));
        }
        let random =
            |run: u64| Pcg64::seed_from_u64(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ run);
        let finished = AtomicU64::new(0);
        let counted = |reaches: bool| {
            let fraction = Some((finished.fetch_add(1, Relaxed) + 1) as f64 / runs as f64);
            self.tell(Progress::Working { phase: "simulating", round: None, states: 0, fraction });
            reaches
        };
        if scheduler == Scheduler::Worst {
            if !simulation.start.is_empty() {
                return invalid("the worst adversary picks its own start");
            }
            let Some(mut adversary) = self.adversary(size, claim)? else {
                return invalid("the source is empty");
            };
            let start = adversary.start();
            let reached = (0..runs)
                .filter(|&run| counted(play_worst(&mut adversary, &mut random(run))))
                .count() as u64;
            let exact = Some(Rational::ONE - adversary.miss(&start));
            return Ok(Tally {
                start: (0..size).map(|i| start.config.local(i)).collect(),
                reached,
                runs,
                exact,
            });
        }
        let start = self.start(size, claim, &simulation.start)?;
        let table = Table::new(self.options.algorithm, claim.target.set(), &start);
        let reaches = |&run: &u64| counted(table.clone().play(scheduler, time, &mut random(run)));
        let reached =
            self.pool.install(|| (0..runs).into_par_iter().filter(reaches).count()) as u64;
        Ok(Tally {
            start: start.into_iter().filter_map(Local::from_letter).collect(),
            reached,
            runs,
            exact: None,
        })
    }
}

fn play_worst(adversary: &mut Adversary, random: &mut Pcg64) -> bool {
    let mut situation = adversary.start();
    while let Some(turn) = adversary.turn(&situation) {
        // Every step is sure or a fair coin.
        situation = turn.outcomes[random.random_range(0..turn.outcomes.len())].1;
    }
    adversary.has_lost(&situation)
}

/// A ring of philosophers, with a count of each of the target's runs so that a step costs little.
#[derive(Clone)]
struct Table<'a> {
    algorithm: Algorithm,
    target: &'a Set,
    letters: Vec<u8>,
    counts: Vec<(&'a Run, usize)>,
}

impl<'a> Table<'a> {
    fn new(algorithm: Algorithm, target: &'a Set, letters: &[u8]) -> Self {
        let count = |run: &'a Run| {
            (run, run.starts(letters.len()).filter(|&start| run.matches_at(letters, start)).count())
        };
        Self {
            algorithm,
            target,
            letters: letters.to_vec(),
            counts: target.runs().into_iter().map(count).collect(),
        }
    }

    fn play(mut self, scheduler: Scheduler, time: usize, random: &mut Pcg64) -> bool {
        let size = self.letters.len();
        for _ in 0..time {
            let is_owing =
                |process| scheduler == Scheduler::RoundRobin || self.local(process).is_ready();
            let mut owing: Vec<bool> = (0..size).map(is_owing).collect();
            let mut debts = owing.iter().filter(|&&owes| owes).count();
            while debts > 0 {
                if self.is_in_target() {
                    return true;
                }
                let process = if scheduler == Scheduler::RoundRobin {
                    size - debts
                } else {
                    random.random_range(0..size)
                };
                debts -= usize::from(std::mem::take(&mut owing[process]));
                self.step(process, random);
            }
        }
        self.is_in_target()
    }

    fn local(&self, process: usize) -> Local {
        Local::from_letter(self.letters[process % self.letters.len()]).unwrap_or(Local::R)
    }

    fn is_in_target(&self) -> bool {
        self.target.evaluate(&|run| {
            self.counts.iter().any(|&(own, count)| count > 0 && std::ptr::eq(own, run))
        })
    }

    fn step(&mut self, process: usize, random: &mut Pcg64) {
        let size = self.letters.len();
        let forks = Forks::between(self.local(process + size - 1), self.local(process + 1));
        let next = match self.algorithm.step(self.local(process), forks) {
            Move::To(only) => only,
            Move::Coin(a, b) | Move::Either(a, b) => [a, b][random.random_range(0..2usize)],
        };
        let through = |run: &Run, letters: &[u8]| {
            let starts =
                (0..run.classes.len().min(size)).map(|back| (process + size - back) % size);
            starts
                .filter(|start| run.starts(size).contains(start) && run.matches_at(letters, *start))
                .count()
        };
        self.counts.iter_mut().for_each(|(run, count)| *count -= through(run, &self.letters));
        self.letters[process] = next.letter();
        self.counts.iter_mut().for_each(|(run, count)| *count += through(run, &self.letters));
    }
}
