//! The main solver for Unit-Time.
//!
//! Between two ticks of the clock every ready process owes a step. The *miss* of a state is the
//! adversary's best chance of seeing so many more ticks without the target. A [`Table`] holds, for
//! each node of a [`Graph`], a row of misses indexed by the set of processes that still owe. One
//! [round](Table::play) turns the column of misses for `r` ticks into the column for `r + 1`.
//!
//! Values are fixed-point numbers, rounded up. A table that a sweep does not raise is an upper
//! bound, and each row counts the roundings behind it, which gives the lower bound.
//!
//! Equal rows are stored once. A [`Stream`] plays the same rounds without holding all the edges.
//!
//! A [`Partition`] divides the nodes among the ranks of a team, and changes no bit of any value. Each
//! call that does work is then collective, and belongs in [`Team::together`](lr_team::Team::together).
//! States, columns and sources are this rank's own, while slacks and progress are the whole team's.

mod audit;
mod bounded;
mod column;
mod courier;
mod edges;
mod expected;
mod fixed;
mod fractions;
mod game;
mod ghosts;
mod graph;
mod halo;
mod havens;
mod index;
mod kernel;
mod link;
mod linker;
mod marks;
mod opening;
mod partition;
mod per_thread;
mod quantiles;
mod risen;
mod round;
mod schedule;
mod shape;
mod single_step;
mod size;
mod solver;
mod store;
mod stream;
mod structure;
mod sweep;
mod table;
mod times;
mod unit;

pub use fixed::Fixed;
pub use game::{Debts, Game, Rank};
pub use graph::Graph;
pub use kernel::Kernel;
pub use partition::Partition;
pub use round::Round;
pub use size::Size;
pub use solver::Played;
pub use stream::{Allowance, Stream};
pub use table::Table;
pub use times::{Headway, Listener};
pub use unit::Unit;

/// Why the row solver cannot go on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RowsError {
    /// The game breaks a rule of [`Game`], or the list of states is not closed under its steps.
    #[error("the game is not well formed: {0}")]
    IllFormed(&'static str),
    /// The system refused memory, or an index would overflow.
    #[error("the model has too many {0}")]
    TooLarge(&'static str),
    /// The expected time is finite, and too large to enclose.
    #[error("the expected time is finite, but no enclosure was found in {0} rounds")]
    SlowConvergence(usize),
    /// The expected times have no common denominator that fits in a row, or none was found.
    #[error("the expected times were not recognised as fractions of 127 bits")]
    NoFractions,
    /// The distinct rows of a round need more than their [`Allowance`].
    #[error("the rows need more memory than they were allowed")]
    OutOfRoom,
    /// Another rank has failed.
    #[error(transparent)]
    Stopped(#[from] lr_team::Stopped),
}
