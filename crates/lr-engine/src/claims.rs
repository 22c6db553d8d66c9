//! What several parts ask about a claim.

use lr_algorithm::{Claim, Set};
use lr_proof::Bound;

/// Its source, its target, and its hazard if it has one.
pub(crate) fn sets_of(claim: &Claim) -> Vec<&Set> {
    [claim.source.set(), claim.target.set()].into_iter().chain(hazard_of(claim)).collect()
}

pub(crate) fn hazard_of(claim: &Claim) -> Option<&Set> {
    if let Bound::Avoiding(hazard) = &claim.bound { Some(hazard.set()) } else { None }
}

/// Whether `claim` says that every reachable configuration is in its target, as an invariant does.
pub fn is_invariant(claim: &Claim) -> bool {
    matches!(&claim.bound, Bound::Within { time: 0, probability } if probability.is_one())
        && claim.given.is_empty()
        && claim.source.to_string() == "all(_)"
}
