//! The solver for any Markov decision process.
//!
//! Graph searches first settle every value that is 0, 1 or infinite, and collapse the end
//! components that cost nothing. What is left is a system of Bellman equations with one solution,
//! which is solved one strongly connected component at a time.

mod backward;
mod block;
mod bounded;
mod components;
mod elimination;
mod enclosed;
mod end_components;
mod exact;
mod interval;
mod iteration;
mod krylov;
mod levels;
mod mdp;
mod newton;
mod number;
mod qualitative;
mod system;
mod unbounded;

pub(crate) use bounded::{Bound, Countdown};
pub use mdp::{Mdp, MdpBuilder, Weight};
pub use number::Values;

/// The reward of each choice.
pub(crate) type RewardOf<'f, 'r> = &'f dyn Fn(usize) -> &'r crate::Rational;

/// Whether the scheduler wants the value small or large.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// The least value over all schedulers.
    Min,
    /// The greatest value over all schedulers.
    Max,
}

/// How well a value must be known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// A proved enclosure no wider than a millionth of the value, unless that is below 1e-100.
    #[default]
    Enclosed,
    /// The fraction itself.
    Exact,
}

/// A model or a question that is not well formed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MdpError {
    /// A choice leads to a state that was never added.
    #[error("a choice leads to state {0}, which does not exist")]
    NoSuchState(u32),
    /// A choice came before the first state, has no outcome, or has a weight that is not positive.
    #[error("every choice needs a state, and outcomes of positive weight")]
    BadChoice,
    /// The target or the rewards do not fit the model.
    #[error(
        "there must be a target flag for each state, and a reward of at least 0 for each choice"
    )]
    Mismatch,
    /// A limit was passed.
    #[error("the model has too many {0}")]
    TooLarge(&'static str),
    /// An [audit](lr_automaton::Audit) has found two states of one orbit that behave differently.
    #[error("the model or its target does not have this symmetry")]
    FalseSymmetry,
}
