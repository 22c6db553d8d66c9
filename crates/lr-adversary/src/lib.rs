#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod gains;
mod on_network;
mod stake;
mod strategy;
mod turn;

// These cross to the engine's other crates, and are not promised to users.
#[doc(hidden)]
pub mod in_world;

pub use on_network::Adversary;
pub use stake::Stake;
pub use strategy::Strategy;
pub use turn::{Branch, Situation, Turn};
