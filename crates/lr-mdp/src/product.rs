//! Unit-Time as a plain MDP: the product of an automaton with one owe bit for each process.

use std::fmt;
use std::hash::Hash;
use std::sync::OnceLock;

use lr_automaton::{ProcessSet, Processes, Symmetry};

use crate::Rational;
use crate::blueprint::{Blueprint, Numbering, Pace};
use crate::sparse::{Direction, Mdp, MdpError, Precision, Values};
use crate::timed::{Aim, Timed};

/// The textbook model of Unit-Time.
///
/// A step clears the owe bit of its process, and of every process that is no longer ready. When no
/// bit is set there is also a tick, which takes time 1 and makes every ready process owe. Time must
/// diverge, so the questions here count ticks as a gain for the adversary, and looping between two
/// ticks earns it nothing.
pub struct Product<S> {
    timed: Timed,
    numbering: Numbering<S>,
    /// They take more memory than the model, so they are listed only on demand.
    durations: OnceLock<Vec<Rational>>,
}

impl<S: Clone + Eq + Hash> Product<S> {
    /// Explores from `sources`, where nobody owes, and stops at the target. Fails beyond `limit` states.
    ///
    /// `is_target` must treat the states of an orbit alike.
    pub fn build<A: Processes<State = S>>(
        automaton: &A,
        symmetry: &impl Symmetry<S>,
        sources: impl IntoIterator<Item = S>,
        is_target: impl Fn(&S) -> bool,
        limit: usize,
    ) -> Result<Self, MdpError> {
        Self::explore(automaton, symmetry, sources, is_target, limit, Pace::Ticks)
    }

    /// The same where time counts steps. Each step takes time 1, and there is no tick and no debt.
    /// Every state needs a step, if only one that changes nothing.
    pub fn counting_steps<A: Processes<State = S>>(
        automaton: &A,
        symmetry: &impl Symmetry<S>,
        sources: impl IntoIterator<Item = S>,
        is_target: impl Fn(&S) -> bool,
        limit: usize,
    ) -> Result<Self, MdpError> {
        Self::explore(automaton, symmetry, sources, is_target, limit, Pace::Steps)
    }

    fn explore<A: Processes<State = S>>(
        automaton: &A,
        symmetry: &impl Symmetry<S>,
        sources: impl IntoIterator<Item = S>,
        is_target: impl Fn(&S) -> bool,
        limit: usize,
        pace: Pace,
    ) -> Result<Self, MdpError> {
        let blueprint =
            Blueprint::new(automaton, symmetry, is_target, pace).limits(limit, u64::MAX);
        let (timed, numbering) = blueprint.build_alone(sources)?;
        Ok(Self { timed, numbering, durations: OnceLock::new() })
    }

    /// The model with its target and its times, which answers more kinds of question.
    pub fn timed(&self) -> &Timed {
        &self.timed
    }

    /// The model. A state in the target has no choice.
    pub fn mdp(&self) -> &Mdp {
        self.timed.mdp()
    }

    /// For each state of the model, the automaton's state and who owes. The sources come first.
    pub fn states(&self) -> &[(S, ProcessSet)] {
        &self.numbering.nodes
    }

    /// The time that each choice takes.
    pub fn durations(&self) -> &[Rational] {
        let choices = 0..self.mdp().choice_count();
        self.durations.get_or_init(|| choices.map(|c| self.timed.duration(c).clone()).collect())
    }

    /// The number of a state of the model. `state` must represent its orbit.
    pub fn number(&self, state: S, owing: ProcessSet) -> Option<usize> {
        self.numbering.numbers.get(&(state, owing)).map(|&number| number as usize)
    }

    /// The greatest probability of `time + 1` ticks without the target. One minus it is the least
    /// probability of the target within `time`.
    pub fn misses(&self, time: usize, precision: Precision) -> Result<Values, MdpError> {
        self.timed.within(Aim::Miss, time, precision)
    }

    /// The greatest probability that time passes for ever without the target.
    pub fn lasting_misses(&self, precision: Precision) -> Result<Values, MdpError> {
        self.timed.in_the_limit(Aim::Miss, precision)
    }

    /// The greatest expected number of ticks before the target.
    pub fn expected_times(&self, precision: Precision) -> Values {
        self.timed.expected(Direction::Max, precision)
    }
}

impl<S> fmt::Debug for Product<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Product")
            .field("states", &self.numbering.nodes.len())
            .finish_non_exhaustive()
    }
}
