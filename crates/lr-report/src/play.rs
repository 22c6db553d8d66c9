//! The adversary's strategy, as the page steps through it.

use serde::Serialize;

/// A strategy as a graph. Play begins at the first position.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Play {
    /// The claim that is played against.
    pub claim: String,
    /// The name of the algorithm that is played, or nothing for Lehmann and Rabin's.
    pub algorithm: String,
    /// Every position that play can reach.
    pub positions: Vec<Position>,
}

/// One moment of a [`Play`].
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Position {
    /// The local state of each philosopher, such as `W<`.
    pub states: Vec<String>,
    /// The philosophers who owe a step.
    pub owing: Vec<usize>,
    /// The ticks so far.
    pub ticks: usize,
    /// The probability of reaching the target in time from here, as a fraction.
    pub chance: String,
    /// Who moves next, or `None` for a tick or the end.
    pub mover: Option<usize>,
    /// The positions that may follow, equally likely. A flip has two: left, then right.
    pub next: Vec<usize>,
    /// The place in `next` of the outcome that the adversary hopes for.
    pub hoped: usize,
}
