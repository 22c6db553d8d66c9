//! Setting up a search.

use std::fmt;

use lr_automaton::{Automaton, Symmetry};

/// A search that is being configured. By default it starts from the automaton's start states, on
/// every core, with no memory limit.
///
/// # Panics
///
/// A search [audits](lr_automaton::Audit) the symmetry on a sample of the states, and a lone one panics if the
/// automaton does not have it. [`find_asymmetry`](Self::find_asymmetry) audits all states, and gives those at fault.
#[must_use]
pub struct Search<'a, A: Automaton, Y, F = fn(&<A as Automaton>::State) -> bool> {
    pub(crate) automaton: &'a A,
    pub(crate) symmetry: &'a Y,
    pub(crate) sources: Option<Vec<A::State>>,
    pub(crate) avoid: F,
    pub(crate) threads: usize,
    pub(crate) memory: u64,
    pub(crate) progress: &'a (dyn Fn(usize) + Sync),
    pub(crate) expected: usize,
    pub(crate) trusts_symmetry: bool,
}

impl<'a, A: Automaton, Y> Search<'a, A, Y> {
    /// A search that keeps one state for each orbit of `symmetry`.
    pub fn new(automaton: &'a A, symmetry: &'a Y) -> Self {
        Self {
            automaton,
            symmetry,
            sources: None,
            avoid: |_| false,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            memory: u64::MAX,
            progress: &|_| {},
            expected: 0,
            trusts_symmetry: false,
        }
    }

    /// Never enters a state that `avoid` accepts. It must treat the states of an orbit alike.
    pub fn avoiding<F: Fn(&A::State) -> bool>(self, avoid: F) -> Search<'a, A, Y, F> {
        let Self {
            automaton,
            symmetry,
            sources,
            threads,
            memory,
            progress,
            expected,
            trusts_symmetry,
            ..
        } = self;
        Search {
            automaton,
            symmetry,
            sources,
            avoid,
            threads,
            memory,
            progress,
            expected,
            trusts_symmetry,
        }
    }
}

impl<'a, A, Y, F> Search<'a, A, Y, F>
where
    A: Automaton<State: Send + Sync> + Sync,
    Y: Symmetry<A::State> + Sync,
    F: Fn(&A::State) -> bool + Sync,
{
    /// Starts from `sources` and not from the start states.
    pub fn sources(self, sources: Vec<A::State>) -> Self {
        Self { sources: Some(sources), ..self }
    }

    /// Uses this many threads, and at least one.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Gives up when the visited set and the frontier would take more than `bytes`.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Sizes the table for about this many states. A wrong guess costs only time or memory.
    pub fn expecting(self, states: usize) -> Self {
        Self { expected: states, ..self }
    }

    /// Audits no state, for a symmetry that is known to hold.
    pub fn trusting_symmetry(self) -> Self {
        Self { trusts_symmetry: true, ..self }
    }

    /// Calls `progress` often, from any worker, with the number of states so far.
    pub fn progress(self, progress: &'a (dyn Fn(usize) + Sync)) -> Self {
        Self { progress, ..self }
    }
}

impl<A: Automaton, Y, F> fmt::Debug for Search<'_, A, Y, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search")
            .field("threads", &self.threads)
            .field("memory", &self.memory)
            .finish_non_exhaustive()
    }
}
