//! What a search and an export give.

use lr_mdp::Rational;
use lr_mdp::sparse::Mdp;

/// What a search of a whole ring found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Census {
    /// Reachable configurations.
    pub configurations: u64,
    /// Their orbits under [`Options::symmetry`](crate::Options::symmetry).
    pub orbits: u64,
    /// A reachable configuration in which a fork has two holders, against Lemma 6.1.
    pub violation: Option<String>,
}

/// The product of the ring with its owe bits, with no reduction.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The model. State 0 is initial.
    pub mdp: Mdp,
    /// The time that each choice takes: 1 for a tick, and 0 for a step.
    pub durations: Vec<Rational>,
    /// The states in which nobody owes, called `paid`, and those in each of the paper's sets. A set
    /// is there twice, as `C` and as `in_C`, because PRISM reserves most single capitals.
    pub labels: Vec<(String, Vec<usize>)>,
}
