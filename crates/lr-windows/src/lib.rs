#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod bounds;
mod conclude;
mod inclusion;
mod lens;
mod look_up;
mod needs;
mod neighbours;
mod overlaps;
mod refocus;
mod stage;
mod sweep;
mod worst;

// These cross to the engine's other crates, and are not promised to users.
#[doc(hidden)]
pub mod decide;
#[doc(hidden)]
pub mod expected;
#[doc(hidden)]
pub mod induction;
#[doc(hidden)]
pub mod late;
#[doc(hidden)]
pub mod misses;
#[doc(hidden)]
pub mod prove;
#[doc(hidden)]
pub mod purpose;
#[doc(hidden)]
pub mod restate;
#[doc(hidden)]
pub mod shape;
#[doc(hidden)]
pub mod stages;
