//! Unit-Time in fractions of any length, for what [rows](crate::rows) cannot hold or reach.
//!
//! There is an unknown for each state and set of processes that owe, so this takes far more memory and
//! time than rows do. It is divided among ranks by the same [`Partition`](crate::rows::Partition). Each
//! call that does work is then collective, and no result depends on the team or on the threads.

mod ascent;
mod choice;
mod elimination;
mod equations;
mod misses;
mod number;
mod rules;
mod times;

pub use equations::Equations;
pub use misses::Misses;
