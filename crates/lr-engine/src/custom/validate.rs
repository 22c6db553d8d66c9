//! Listing the reachable states of a model, and checking the rules that the solvers rely on.

use std::fmt::Debug;

use ahash::AHashSet;
use lr_automaton::{Outcome, ProcessSet, Processes};
use lr_query::Error;

/// The actor and the outcomes of each step of a state.
type Steps<S> = Vec<(usize, Vec<Outcome<S>>)>;

/// At most `limit` states, in breadth-first order.
pub(super) fn reachable<A: Processes<State: Debug>>(
    automaton: &A,
    limit: usize,
) -> Result<Vec<A::State>, Error> {
    let mut seen = AHashSet::new();
    let mut states: Vec<_> =
        automaton.start_states().into_iter().filter(|start| seen.insert(start.clone())).collect();
    if states.is_empty() {
        return Err(Error::Invalid("the model has no start state".into()));
    }
    let mut done = 0;
    while let Some(state) = states.get(done) {
        let steps = checked_steps(automaton, state)
            .map_err(|fault| Error::Invalid(format!("in the state {state:?}, {fault}")))?;
        let next =
            steps.into_iter().flat_map(|(_, outcomes)| outcomes).map(|outcome| outcome.state);
        states.extend(next.filter(|successor| seen.insert(successor.clone())));
        if states.len() > limit {
            return Err(Error::Limit(format!("the model has more than {limit} states")));
        }
        done += 1;
    }
    Ok(states)
}

fn checked_steps<A: Processes>(automaton: &A, state: &A::State) -> Result<Steps<A::State>, String> {
    let listed = || {
        let mut steps = Vec::new();
        automaton.steps(state, |action, outcomes| {
            steps.push((automaton.actor(&action), outcomes.to_vec()))
        });
        (steps, automaton.ready(state))
    };
    let (steps, ready) = listed();
    for (actor, outcomes) in &steps {
        if *actor >= ProcessSet::CAPACITY {
            return Err(format!(
                "a step belongs to process {actor}, and numbers are below {}",
                ProcessSet::CAPACITY
            ));
        } else if outcomes.is_empty() {
            return Err(format!("a step of process {actor} has no outcome"));
        } else if outcomes.iter().any(|outcome| outcome.weight == 0) {
            return Err(format!("a step of process {actor} has an outcome of weight 0"));
        }
    }
    if let Some(stuck) = (ready - steps.iter().map(|step| step.0).collect()).iter().next() {
        return Err(format!("process {stuck} is ready and has no step, so time would stop"));
    }
    let again = listed();
    if (&steps, ready) == (&again.0, again.1) {
        Ok(steps)
    } else {
        Err("the steps differ from one call to the next".into())
    }
}
