//! Catching a symmetry that an automaton does not have.
//!
//! A reduction keeps one state of each orbit, and trusts the others to behave like it. An audit compares
//! them: their steps must lead to the same orbits, with the same probabilities.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt;

use crate::Rational;
use crate::automaton::{Automaton, Outcome};
use crate::symmetry::Symmetry;

/// Two states of one orbit that behave differently.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Asymmetry<S> {
    /// The state that a reduction would leave out.
    pub state: S,
    /// The one that would stand for it.
    pub representative: S,
}

/// Compares states with their representatives.
#[must_use]
pub struct Audit<'a, A: Automaton, Y> {
    automaton: &'a A,
    symmetry: &'a Y,
    is_end: &'a dyn Fn(&A::State) -> bool,
    compares_probabilities: bool,
}

/// An orbit, by a number that means something within one comparison. All ends count as `None`.
type Orbit = Option<usize>;

/// The probability of each orbit after one step.
type Distribution = BTreeMap<Orbit, Rational>;

impl<'a, A: Automaton, Y: Symmetry<A::State>> Audit<'a, A, Y> {
    /// An audit of the steps of `automaton` under `symmetry`.
    pub fn new(automaton: &'a A, symmetry: &'a Y) -> Self {
        Self { automaton, symmetry, is_end: &|_| false, compares_probabilities: true }
    }

    /// The same for work that stops at the states that `is_end` accepts. The symmetry must keep that set,
    /// and what happens inside it does not matter.
    pub fn ending_at(self, is_end: &'a dyn Fn(&A::State) -> bool) -> Self {
        Self { is_end, ..self }
    }

    /// The same for work that asks only which orbits can be reached.
    pub fn ignoring_probabilities(self) -> Self {
        Self { compares_probabilities: false, ..self }
    }

    /// The first fault [`near`](Self::near) a sample of some `states`, the first of which has this `number`
    /// among all. The sample has the states numbered below 1,024, and then one in 8,192.
    pub fn sample<'s>(
        &self,
        number: usize,
        states: impl IntoIterator<Item = &'s A::State>,
    ) -> Option<Asymmetry<A::State>>
    where
        A::State: 's,
    {
        let is_sampled = |number: usize| number < 1 << 10 || number.is_multiple_of(1 << 13);
        let sample = (number..).zip(states).filter(|&(number, _)| is_sampled(number));
        sample.map(|(_, state)| state).find_map(|state| self.near(state))
    }

    /// An image or a successor of `state` that does not behave like its representative, if there is one.
    pub fn near(&self, state: &A::State) -> Option<Asymmetry<A::State>> {
        let mut suspects = self.symmetry.images_to_audit(state);
        suspects.push(state.clone());
        if !(self.is_end)(state) {
            suspects.extend(self.steps(state).into_iter().flatten().map(|outcome| outcome.state));
        }
        suspects.into_iter().find_map(|state| {
            let representative = self.symmetry.representative(&state);
            let is_alike = state == representative || self.are_alike(&state, &representative);
            (!is_alike).then_some(Asymmetry { state, representative })
        })
    }

    fn are_alike(&self, state: &A::State, representative: &A::State) -> bool {
        let ends = [state, representative].map(self.is_end);
        if ends.contains(&true) {
            return ends == [true; 2];
        }
        let mut numbers = HashMap::from([(representative.clone(), 0)]);
        let of_state = self.distributions(state, &mut numbers);
        let of_representative = self.distributions(representative, &mut numbers);
        if self.compares_probabilities {
            return of_state == of_representative;
        }
        // A step that stays in the orbit reaches nothing new.
        let others = |steps: BTreeSet<Distribution>| -> BTreeSet<usize> {
            let orbits = steps.into_iter().flat_map(Distribution::into_keys).flatten();
            orbits.filter(|&orbit| orbit != 0).collect()
        };
        others(of_state) == others(of_representative)
    }

    /// What each step of `state` does. Orbits that are new get the next of the `numbers`.
    fn distributions(
        &self,
        state: &A::State,
        numbers: &mut HashMap<A::State, usize>,
    ) -> BTreeSet<Distribution> {
        let mut orbit_of = |state: &A::State| {
            let next = numbers.len();
            (!(self.is_end)(state))
                .then(|| *numbers.entry(self.symmetry.representative(state)).or_insert(next))
        };
        let distribution = |step: Vec<Outcome<A::State>>| {
            let mut distribution = Distribution::new();
            for outcome in &step {
                *distribution.entry(orbit_of(&outcome.state)).or_default() +=
                    outcome.probability(&step);
            }
            distribution
        };
        self.steps(state).into_iter().map(distribution).collect()
    }

    fn steps(&self, state: &A::State) -> Vec<Vec<Outcome<A::State>>> {
        let mut steps = Vec::new();
        self.automaton.steps(state, |_, outcomes| steps.push(outcomes.to_vec()));
        steps
    }
}

impl<A: Automaton, Y> fmt::Debug for Audit<'_, A, Y> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Audit")
            .field("compares_probabilities", &self.compares_probabilities)
            .finish_non_exhaustive()
    }
}
