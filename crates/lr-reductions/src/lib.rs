#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod blocked;
mod drain;
mod flip;
mod fold;
mod order;
mod retry;

// These cross to the engine's other crates, and are not promised to users.
#[doc(hidden)]
pub mod alphabets;
#[doc(hidden)]
pub mod knowledge;
#[doc(hidden)]
pub mod planner;
#[doc(hidden)]
pub mod savings;
#[doc(hidden)]
pub mod setting;
#[doc(hidden)]
pub mod shift;
#[doc(hidden)]
pub mod symmetry;
#[doc(hidden)]
pub mod timeless;
