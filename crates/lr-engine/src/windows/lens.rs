//! How the sets of a claim look on the states of a shape.

use lr_algorithm::{Claim, Set, on_a_ring};
use lr_network::Network;
use lr_proof::Bound;

use super::shape::Shape;
use crate::knowledge::Frame;
use crate::reductions::alphabets::Alphabets;

/// The sets of a claim, in the form that suits a network.
pub(crate) struct Sets {
    pub(crate) source: Set,
    pub(crate) target: Set,
    pub(crate) hazard: Option<Set>,
}

impl Sets {
    pub(super) fn of(claim: &Claim, network: &Network) -> Self {
        let adopt = |set: &Set| match network.graph().is_ring() || network.is_window() {
            true => on_a_ring(set, network.table()),
            false => set.clone(),
        };
        let hazard = match &claim.bound {
            Bound::Avoiding(hazard) => Some(adopt(hazard.set())),
            _ => None,
        };
        Self { source: adopt(claim.source.set()), target: adopt(claim.target.set()), hazard }
    }

    pub(super) fn are_anchored(&self) -> bool {
        [&self.source, &self.target].into_iter().chain(&self.hazard).any(Set::is_anchored)
    }
}

/// What the states of a shape show of the configurations that they stand for.
pub(super) struct Lens<'a> {
    pub(super) network: &'a Network,
    pub(super) shape: &'a Shape,
    pub(super) alphabets: &'a Alphabets,
}

impl Lens<'_> {
    /// The states of `round` that may stand for a member of `set`.
    pub(super) fn possibly(&self, round: usize, set: &Set) -> Set {
        if !self.network.is_window() {
            return set.clone();
        }
        let frame = Frame { width: self.network.size(), first: self.shape.first() };
        !self
            .alphabets
            .knowledge(self.network.table(), round)
            .windows_that_show(&!set.clone(), frame)
    }

    /// The states that can occur in `round` before `target`.
    pub(super) fn in_play(&self, round: usize, target: &Set) -> Set {
        Set::all(self.alphabets.in_round(round)) & self.possibly(round, &!target.clone())
    }
}
