//! Adversaries and the executions that they generate (Definitions 2.2 to 2.4).

use std::fmt;

use crate::{Automaton, Rational};

/// A finite execution fragment: a state, then actions and the states they led to.
pub struct Execution<A: Automaton> {
    first: A::State,
    steps: Vec<(A::Action, A::State)>,
}

impl<A: Automaton> Execution<A> {
    /// The state where the fragment begins.
    pub fn first_state(&self) -> &A::State {
        &self.first
    }

    /// The state where the fragment ends.
    pub fn last_state(&self) -> &A::State {
        self.steps.last().map_or(&self.first, |(_, state)| state)
    }

    /// Each action in turn, with the state reached.
    pub fn steps(&self) -> &[(A::Action, A::State)] {
        &self.steps
    }

    fn then(&self, action: A::Action, state: A::State) -> Self {
        let steps = self.steps.iter().cloned().chain([(action, state)]).collect();
        Self { first: self.first.clone(), steps }
    }
}

/// Picks the next step, knowing the whole past. Any closure of the right shape is one.
pub trait Adversary<A: Automaton> {
    /// The place of the chosen step in the order of [`Automaton::steps`], or `None` to stop.
    fn choose(&self, past: &Execution<A>) -> Option<usize>;
}

impl<A: Automaton, F: Fn(&Execution<A>) -> Option<usize>> Adversary<A> for F {
    fn choose(&self, past: &Execution<A>) -> Option<usize> {
        self(past)
    }
}

/// Why an execution automaton could not be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum UnfoldError {
    /// The adversary named a step that the state does not have.
    #[error("the adversary chose step {0}, which is not enabled")]
    NotEnabled(usize),
    /// The tree is larger than the caller allowed, and perhaps infinite.
    #[error("the execution automaton has more than {0} states")]
    TooLarge(usize),
}

/// The tree `H(M, A, s)` of all that can happen under one adversary, when it is finite.
pub struct ExecutionAutomaton<A: Automaton> {
    maximal: Vec<(Execution<A>, Rational)>,
}

impl<A: Automaton> ExecutionAutomaton<A> {
    /// Runs `adversary` from `start` along every outcome, through at most `limit` fragments.
    pub fn unfold(
        automaton: &A,
        adversary: impl Adversary<A>,
        start: A::State,
        limit: usize,
    ) -> Result<Self, UnfoldError> {
        let mut open = vec![(Execution { first: start, steps: Vec::new() }, Rational::ONE)];
        let mut maximal = Vec::new();
        let mut budget = limit;
        while let Some((past, probability)) = open.pop() {
            budget = budget.checked_sub(1).ok_or(UnfoldError::TooLarge(limit))?;
            let Some(chosen) = adversary.choose(&past) else {
                maximal.push((past, probability));
                continue;
            };
            let mut enabled = 0;
            automaton.steps(past.last_state(), |action, outcomes| {
                if enabled == chosen {
                    open.extend(outcomes.iter().map(|outcome| {
                        let longer = past.then(action.clone(), outcome.state.clone());
                        (longer, &probability * outcome.probability(outcomes))
                    }));
                }
                enabled += 1;
            });
            if chosen >= enabled {
                return Err(UnfoldError::NotEnabled(chosen));
            }
        }
        Ok(Self { maximal })
    }

    /// The probability of the maximal executions that `event` accepts.
    pub fn probability(&self, event: impl Fn(&Execution<A>) -> bool) -> Rational {
        let accepted = self.maximal.iter().filter(|(execution, _)| event(execution));
        accepted.fold(Rational::ZERO, |sum, (_, probability)| sum + probability)
    }
}

impl<A: Automaton> fmt::Debug for Execution<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Execution").finish_non_exhaustive()
    }
}

impl<A: Automaton> fmt::Debug for ExecutionAutomaton<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ExecutionAutomaton").finish_non_exhaustive()
    }
}
