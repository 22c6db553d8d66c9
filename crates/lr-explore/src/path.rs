//! A shortest path to a state with some property.
//!
//! The search keeps its levels, and ends with the first that has such a state. Going back through them
//! gives one orbit at each distance. A symmetry maps steps to steps, so every state of one of these
//! orbits has a step into the next, and following those from a source gives a real execution.

use std::ops::ControlFlow;

use lr_automaton::{Automaton, DoubleWord, Symmetry};

use crate::{OutOfMemory, Search};

/// An execution: each step is one that the automaton has in the state before it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Path<S, L> {
    /// The source in which it begins.
    pub start: S,
    /// The label of each step, and the outcome that it has.
    pub steps: Vec<(L, S)>,
}

impl<S: Copy, L> Path<S, L> {
    /// The state in which it ends.
    pub fn end(&self) -> S {
        self.steps.last().map_or(self.start, |&(_, state)| state)
    }
}

/// A path of the automaton `A`, if there is one.
type Found<A> = Option<Path<<A as Automaton>::State, <A as Automaton>::Action>>;

impl<A, Y, F> Search<'_, A, Y, F>
where
    A: Automaton<State: DoubleWord + Send + Sync> + Sync,
    Y: Symmetry<A::State> + Sync,
    F: Fn(&A::State) -> bool + Sync,
{
    /// A path with the fewest steps from a source to a state that `is_goal` accepts, if there is one.
    /// The search goes no further than that distance, and threads change nothing in the result.
    ///
    /// # Panics
    ///
    /// Perhaps, if the automaton, `is_goal` or what is avoided tells two states of an orbit apart.
    pub fn shortest_path(
        mut self,
        is_goal: impl Fn(&A::State) -> bool + Sync,
    ) -> Result<Found<A>, OutOfMemory> {
        let sources = self.sources.get_or_insert_with(|| self.automaton.start_states()).clone();
        // The levels take as much memory again as the table does.
        self.memory /= 2;
        let threads = self.threads;
        let mut levels = Vec::new();
        let mut goal = None;
        let mut watch = |level: Vec<A::State>| {
            goal = least(&level, threads, &is_goal);
            if goal.is_some() {
                return ControlFlow::Break(());
            }
            levels.push(level);
            ControlFlow::Continue(())
        };
        let searched = self.fill_table(Some(&mut watch));
        searched.map_err(|error| OutOfMemory { needed: error.needed.saturating_mul(2) })?;
        Ok(goal.map(|goal| self.through(&self.orbits_before(goal, &levels), sources)))
    }

    /// A representative from each of the `levels`, and then `goal`. Each has a step into the next's orbit.
    fn orbits_before(&self, goal: A::State, levels: &[Vec<A::State>]) -> Vec<A::State> {
        let mut orbits = vec![goal];
        for level in levels.iter().rev() {
            let wanted = orbits[orbits.len() - 1];
            let leads_there = |state: &A::State| {
                let mut successors = Vec::new();
                self.successors(state, &mut successors);
                self.symmetry.reduce_all(&mut successors);
                successors.contains(&wanted)
            };
            let before = least(level, self.threads, &leads_there);
            orbits.push(before.expect("each state was found from one in the level before"));
        }
        orbits.reverse();
        orbits
    }

    /// An execution from one of the `sources` that visits these `orbits`.
    fn through(&self, orbits: &[A::State], sources: Vec<A::State>) -> Path<A::State, A::Action> {
        let is_in = |state: &A::State, orbit| self.symmetry.representative(state) == orbit;
        let start = sources.into_iter().find(|source| is_in(source, orbits[0]));
        let start = start.expect("the first level has the orbits of the sources");
        let mut steps = Vec::new();
        let mut here = start;
        for &orbit in &orbits[1..] {
            let mut found = None;
            self.automaton.steps(&here, |action, outcomes| {
                let outcome = outcomes.iter().find(|outcome| is_in(&outcome.state, orbit));
                found = found.take().or(outcome.map(|outcome| (action, outcome.state)));
            });
            let (action, next) = found.expect("the symmetry maps steps to steps");
            steps.push((action, next));
            here = next;
        }
        Path { start, steps }
    }
}

/// The least of the `states` that `accepts` takes, found on so many `threads`.
fn least<S: DoubleWord + Send + Sync>(
    states: &[S],
    threads: usize,
    accepts: &(impl Fn(&S) -> bool + Sync),
) -> Option<S> {
    /// Fewer states are not worth a thread.
    const LEAST_SHARE: usize = 4096;
    let least_in = |share: &[S]| share.iter().copied().filter(accepts).min_by_key(|s| s.to_bits());
    let mut shares = states.chunks(states.len().div_ceil(threads.max(1)).max(LEAST_SHARE));
    let first = shares.next()?;
    std::thread::scope(|scope| {
        let others: Vec<_> = shares.map(|share| scope.spawn(|| least_in(share))).collect();
        let here = least_in(first);
        let joined = others.into_iter().map(|other| other.join());
        let found =
            joined.filter_map(|found| found.unwrap_or_else(|p| std::panic::resume_unwind(p)));
        found.chain(here).min_by_key(|state| state.to_bits())
    })
}
