//! Auditing the symmetry on a sample of the states, while a search runs.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use lr_automaton::{Audit, Automaton, Symmetry};

#[derive(Default)]
pub(crate) struct Inspector {
    /// The states that have passed by.
    count: AtomicUsize,
    has_found_a_fault: AtomicBool,
}

impl Inspector {
    /// Audits those of the next `states` that are in the sample.
    pub(crate) fn inspect<A: Automaton, Y: Symmetry<A::State>>(
        &self,
        audit: &Audit<A, Y>,
        states: &[A::State],
    ) {
        let first = self.count.fetch_add(states.len(), Relaxed);
        if audit.sample(first, states).is_some() {
            self.has_found_a_fault.store(true, Relaxed);
        }
    }

    pub(crate) fn has_found_a_fault(&self) -> bool {
        self.has_found_a_fault.load(Relaxed)
    }
}
