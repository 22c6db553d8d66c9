//! The ring of processes as a probabilistic automaton.

use std::fmt;

use lr_automaton::{Automaton, Outcome, ProcessSet, Processes};

use super::rules::{self, Philosopher};
use crate::{Algorithm, Config, Forks, Local, Model, ModelError, Port, Side};

/// The label of a step: who moves, and from which local state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Action {
    /// The process that moves.
    pub process: usize,
    /// Its state before the step.
    pub from: Local,
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}_{}", self.from.action_name(), self.process))
    }
}

/// A ring of philosophers who all run the same algorithm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ring {
    size: usize,
    algorithm: Algorithm,
}

impl Ring {
    /// The smallest ring.
    pub const MIN_SIZE: usize = 2;
    /// The largest ring that fits in a word.
    pub const MAX_SIZE: usize = rules::MAX_SIZE;

    /// A ring of `size` processes that run Figure 1.
    pub fn new(size: usize) -> Result<Self, ModelError> {
        let fits = (Self::MIN_SIZE..=Self::MAX_SIZE).contains(&size);
        fits.then_some(Self { size, algorithm: Algorithm::default() }).ok_or(ModelError::Size(size))
    }

    /// The same ring, running `algorithm`.
    #[must_use]
    pub fn running(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Reads a configuration such as `W< S> F`, and gives the ring of that size with it.
    pub fn parse(text: &str) -> Result<(Self, Config), ModelError> {
        let letters = text.split_whitespace().map(|name| name.parse().map(Local::letter));
        let letters = letters.collect::<Result<Vec<u8>, _>>()?;
        Ok((Self::new(letters.len())?, Config::from_letters(&letters)))
    }

    /// Writes a configuration as [`parse`](Self::parse) reads it.
    pub fn show(&self, config: Config) -> String {
        (0..self.size)
            .map(|process| config.local(process).to_string())
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// The letter of each process, for testing membership of a set.
    pub fn letters(&self, config: Config) -> Vec<u8> {
        (0..self.size).map(|process| config.letter(process)).collect()
    }

    /// The number of processes.
    #[inline]
    pub fn size(&self) -> usize {
        self.size
    }

    /// The code that each process runs.
    #[inline]
    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// The process next to `process` on `side`.
    #[inline]
    pub fn neighbour(&self, process: usize, side: Side) -> usize {
        self.model().layout().seats()[process].peers(Port::SIDES[side as usize])[0].0.process
    }

    /// Which forks of `process` its neighbours hold.
    #[inline]
    pub fn forks(&self, config: Config, process: usize) -> Forks {
        rules::forks(&self.model().layout().seats()[process].in_state(config))
    }

    #[inline]
    fn model(&self) -> &'static Model<Philosopher> {
        Philosopher::model(self.algorithm, self.size)
    }

    /// Whether no fork has two holders: the part of Lemma 6.1 that a configuration can break.
    pub fn is_exclusive(&self, config: Config) -> bool {
        (0..self.size).all(|i| !(config.local(i).holds(Side::Right) && self.forks(config, i).right))
    }
}

impl Automaton for Ring {
    type State = Config;
    type Action = Action;

    fn start_states(&self) -> Vec<Config> {
        vec![Config::default()]
    }

    #[inline]
    fn steps(&self, &config: &Config, mut visit: impl FnMut(Action, &[Outcome<Config>])) {
        self.model().steps(config, |step, outcomes| {
            visit(Action { process: step.process, from: config.local(step.process) }, outcomes);
        });
    }
}

impl Processes for Ring {
    fn actor(&self, action: &Action) -> usize {
        action.process
    }

    fn ready(&self, config: &Config) -> ProcessSet {
        self.model().ready(*config)
    }
}
