//! Unit-Time as a plain MDP: the product of an automaton with one owe bit for each process.

use std::hash::Hash;

use ahash::AHashMap;
use lr_automaton::{ProcessSet, Processes, Symmetry};

use crate::Rational;
use crate::sparse::{Mdp, MdpBuilder, MdpError, Precision, Values};
use crate::timed::Timed;

/// The textbook model of Unit-Time.
///
/// A step clears the owe bit of its process, and of every process that is no longer ready. When no
/// bit is set there is also a tick, which takes time 1 and makes every ready process owe. Time must
/// diverge, so the questions here count ticks as a gain for the adversary, and looping between two
/// ticks earns it nothing.
pub struct Product<S> {
    timed: Timed,
    states: Vec<(S, ProcessSet)>,
    numbers: AHashMap<(S, ProcessSet), u32>,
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
        Self::explore(automaton, symmetry, sources, is_target, limit, false)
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
        Self::explore(automaton, symmetry, sources, is_target, limit, true)
    }

    fn explore<A: Processes<State = S>>(
        automaton: &A,
        symmetry: &impl Symmetry<S>,
        sources: impl IntoIterator<Item = S>,
        is_target: impl Fn(&S) -> bool,
        limit: usize,
        counts_steps: bool,
    ) -> Result<Self, MdpError> {
        let (mut states, mut numbers) = (Vec::new(), AHashMap::new());
        let mut number = |state: &S, owing: ProcessSet, states: &mut Vec<_>| {
            let owing = owing & automaton.ready(state);
            let (state, renaming) = symmetry.orient(state);
            let owing = if is_target(&state) { ProcessSet::EMPTY } else { renaming.of_set(owing) };
            *numbers.entry((state, owing)).or_insert_with_key(|pair| {
                states.push(pair.clone());
                states.len() as u32 - 1
            })
        };
        sources.into_iter().for_each(|source| _ = number(&source, ProcessSet::EMPTY, &mut states));

        let (mut builder, mut weights) = (MdpBuilder::new(), AHashMap::new());
        let one = builder.weight(Rational::ONE);
        let (mut target, mut ticks, mut outcomes) = (Vec::new(), Vec::new(), Vec::new());
        while let Some((state, owing)) = states.get(target.len()).cloned() {
            if states.len() > limit {
                return Err(MdpError::TooLarge("states"));
            }
            builder.state();
            target.push(is_target(&state));
            if is_target(&state) {
                continue;
            }
            automaton.steps(&state, |action, step| {
                let owing = owing - ProcessSet::only(automaton.actor(&action));
                for outcome in step {
                    let weight = *weights
                        .entry(outcome.weight)
                        .or_insert_with(|| builder.weight(outcome.weight.into()));
                    outcomes.push((number(&outcome.state, owing, &mut states), weight));
                }
                builder.choice(outcomes.drain(..));
                ticks.push(counts_steps);
            });
            if owing.is_empty() && !counts_steps {
                builder.choice([(number(&state, automaton.ready(&state), &mut states), one)]);
                ticks.push(true);
            }
        }
        Ok(Self { timed: Timed::new(builder.finish()?, target, &ticks)?, states, numbers })
    }

    /// The model with its target and its times.
    pub fn timed(&self) -> &Timed {
        &self.timed
    }

    /// The same, and its [`states`](Self::states).
    pub fn into_parts(self) -> (Timed, Vec<(S, ProcessSet)>) {
        (self.timed, self.states)
    }

    /// The model. A state in the target has no choice.
    pub fn mdp(&self) -> &Mdp {
        self.timed.mdp()
    }

    /// For each state of the model, the automaton's state and who owes. The sources come first.
    pub fn states(&self) -> &[(S, ProcessSet)] {
        &self.states
    }

    /// The time that each choice takes.
    pub fn durations(&self) -> &[Rational] {
        self.timed.durations()
    }

    /// The number of a state of the model. `state` must represent its orbit.
    pub fn number(&self, state: S, owing: ProcessSet) -> Option<usize> {
        self.numbers.get(&(state, owing)).map(|&number| number as usize)
    }

    /// The greatest probability of `time + 1` ticks without the target. One minus it is the least
    /// probability of the target within `time`.
    pub fn misses(&self, time: usize, precision: Precision) -> Result<Values, MdpError> {
        self.timed.misses(time, precision)
    }

    /// The same exactly for each time from 0 to `time`, for the cost of the last.
    pub fn exact_misses_up_to(&self, time: usize) -> Result<Vec<Values>, MdpError> {
        let mut all = Vec::new();
        self.timed.for_each_miss(time, Precision::Exact, |misses| all.push(misses.clone()))?;
        Ok(all)
    }

    /// The greatest probability that time passes for ever without the target.
    pub fn lasting_misses(&self, precision: Precision) -> Result<Values, MdpError> {
        self.timed.lasting_misses(precision)
    }

    /// The greatest expected number of ticks before the target.
    pub fn expected_times(&self, precision: Precision) -> Values {
        self.timed.expected_times(precision)
    }
}
