//! The event schemas FIRST and NEXT of section 4.

use std::fmt;

use crate::{Automaton, Execution, Outcome, ProcessSet, Processes};

/// A set of states, as a test.
type States<S> = Box<dyn Fn(&S) -> bool + Send + Sync>;

/// The executions in which the earliest of some actions, if any occurs, ends in its own set.
pub struct Event<A: Automaton> {
    draws: Vec<(A::Action, States<A::State>)>,
}

/// NEXT was given the same action twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the actions of NEXT must be distinct")]
#[non_exhaustive]
pub struct RepeatedAction;

impl<A: Automaton> Event<A> {
    /// `FIRST(action, set)`: `action` never occurs, or its first occurrence ends in `set`.
    pub fn first(
        action: A::Action,
        set: impl Fn(&A::State) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self { draws: vec![(action, Box::new(set))] }
    }

    /// NEXT over all the pairs of `events`: only the earliest of their actions is constrained.
    pub fn next(events: impl IntoIterator<Item = Self>) -> Result<Self, RepeatedAction> {
        let mut next = Self { draws: Vec::new() };
        for (action, set) in events.into_iter().flat_map(|event| event.draws) {
            if next.set_of(&action).is_some() {
                return Err(RepeatedAction);
            }
            next.draws.push((action, set));
        }
        Ok(next)
    }

    /// Whether a maximal execution belongs to the event.
    pub fn contains(&self, execution: &Execution<A>) -> bool {
        let mut verdicts = execution
            .steps()
            .iter()
            .filter_map(|(action, state)| Some(self.set_of(action)?(state)));
        verdicts.next().unwrap_or(true)
    }

    fn set_of(&self, action: &A::Action) -> Option<&States<A::State>> {
        self.draws.iter().find(|(label, _)| label == action).map(|(_, set)| set)
    }
}

/// An automaton cut down to the executions that lie in all of some events.
///
/// A state carries one bit for each event that is still to be decided. Outcomes that would leave an
/// event are dropped, and so is a step with no other outcome. This keeps *which* executions exist,
/// not their probabilities: use it for claims about every execution.
pub struct Given<A: Automaton> {
    automaton: A,
    events: Vec<Event<A>>,
}

impl<A: Automaton> Given<A> {
    /// Restricts `automaton` to `events`. Returns `None` for more than eight.
    pub fn new(automaton: A, events: Vec<Event<A>>) -> Option<Self> {
        (events.len() <= 8).then_some(Self { automaton, events })
    }

    /// `state`, with every event still to be decided.
    pub fn begin(&self, state: A::State) -> (A::State, u8) {
        (state, ((1u16 << self.events.len()) - 1) as u8)
    }
}

impl<A: Automaton> Automaton for Given<A> {
    type State = (A::State, u8);
    type Action = A::Action;

    fn start_states(&self) -> Vec<Self::State> {
        self.automaton.start_states().into_iter().map(|state| self.begin(state)).collect()
    }

    fn steps(
        &self,
        (state, open): &Self::State,
        mut visit: impl FnMut(A::Action, &[Outcome<Self::State>]),
    ) {
        self.automaton.steps(state, |action, outcomes| {
            let mut kept: Vec<_> = outcomes
                .iter()
                .map(|o| Outcome { state: (o.state.clone(), *open), weight: o.weight })
                .collect();
            for (bit, event) in
                self.events.iter().enumerate().filter(|(bit, _)| open >> bit & 1 == 1)
            {
                if let Some(set) = event.set_of(&action) {
                    kept.retain(|outcome| set(&outcome.state.0));
                    kept.iter_mut().for_each(|outcome| outcome.state.1 &= !(1 << bit));
                }
            }
            if !kept.is_empty() {
                visit(action, &kept);
            }
        });
    }
}

impl<A: Processes> Processes for Given<A> {
    fn actor(&self, action: &A::Action) -> usize {
        self.automaton.actor(action)
    }

    fn ready(&self, (state, _): &Self::State) -> ProcessSet {
        self.automaton.ready(state)
    }
}

impl<A: Automaton> fmt::Debug for Event<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Event").field("draws", &self.draws.len()).finish_non_exhaustive()
    }
}

impl<A: Automaton> fmt::Debug for Given<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Given").finish_non_exhaustive()
    }
}
