//! How the sets of a claim look on the states of a shape.

use lr_algorithm::{Claim, Set, on_a_ring};
use lr_network::Network;
use lr_proof::Bound;
use lr_reductions::alphabets::Alphabets;
use lr_reductions::knowledge::Frame;

use crate::shape::Shape;

/// The sets of a claim, in the form that suits a network.
pub struct Sets {
    pub source: Set,
    pub target: Set,
    pub hazard: Option<Set>,
}

impl Sets {
    /// The sets of `claim`, with their meaning on `network`.
    pub fn of(claim: &Claim, network: &Network) -> Self {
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

    pub(crate) fn are_anchored(&self) -> bool {
        [&self.source, &self.target].into_iter().chain(&self.hazard).any(Set::is_anchored)
    }
}

/// What the states of a shape show of the configurations that they stand for.
pub(crate) struct Lens<'a> {
    pub(crate) network: &'a Network,
    pub(crate) shape: &'a Shape,
    pub(crate) alphabets: &'a Alphabets,
}

impl Lens<'_> {
    /// The states of `round` that may stand for a member of `set`.
    pub(crate) fn possibly(&self, round: usize, set: &Set) -> Set {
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
    pub(crate) fn in_play(&self, round: usize, target: &Set) -> Set {
        Set::all(self.alphabets.in_round(round)) & self.possibly(round, &!target.clone())
    }
}
