#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod cache;
mod doomed;

// These cross to the engine's other crates, and are not promised to users.
#[doc(hidden)]
pub mod context;
#[doc(hidden)]
pub mod events;
#[doc(hidden)]
pub mod game;
#[doc(hidden)]
pub mod nodes;
#[doc(hidden)]
pub mod owners;
#[doc(hidden)]
pub mod plan;
#[doc(hidden)]
pub mod problem;
#[doc(hidden)]
pub mod product;
#[doc(hidden)]
pub mod sample;
#[doc(hidden)]
pub mod usage;

pub use usage::Usage;
