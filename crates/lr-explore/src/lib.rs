#![doc = include_str!("../README.md")]
#![warn(missing_debug_implementations)]
#![forbid(unsafe_code)]

mod bfs;
mod inspector;
mod mail;
mod path;
mod probe;
mod reached;
mod search;
mod table;
mod visited;
mod wide;

pub use lr_automaton::{
    Asymmetry, Automaton, DoubleWord, NoSymmetry, Outcome, Renaming, Rotations, Symmetry, Word,
};
pub use lr_team::Team;
pub use path::Path;
pub use reached::{IntoIter, Reached};
pub use search::Search;

/// The visited set outgrew the search's memory limit, or the system refused to enlarge it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the search needs at least {needed} bytes, and cannot have them")]
#[non_exhaustive]
pub struct OutOfMemory {
    /// The bytes that the next stage of the search would have taken.
    pub needed: u64,
}

/// Why one rank's part of a search has ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Halt {
    /// This rank has no room.
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
    /// Another rank has failed.
    #[error(transparent)]
    Stopped(#[from] lr_team::Stopped),
    /// Two states of one orbit behave differently.
    #[error(
        "the automaton does not have this symmetry: two states of one orbit behave differently"
    )]
    FalseSymmetry,
}
