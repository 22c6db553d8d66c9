#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod execution;
mod packed;
mod schedule;
mod settings;
mod start;
mod unpacked;

// These cross to the engine's other crates, and are not promised to users.
#[doc(hidden)]
pub mod run;
#[doc(hidden)]
pub mod worst;

pub use settings::{Reaches, Scheduler, Simulation, Tally};
