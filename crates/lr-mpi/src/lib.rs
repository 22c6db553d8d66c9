#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

#[cfg(feature = "mpi")]
mod job;
mod launch;
#[cfg(feature = "mpi")]
mod pulse;
#[cfg(feature = "mpi")]
mod world;

#[cfg(feature = "mpi")]
pub use job::{Job, JoinError, abort};
pub use launch::Launch;
