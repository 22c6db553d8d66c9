#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod decisions;
mod formulas;
mod labels;
mod observed;
mod properties;
mod tabled;

// These cross to the engine's other crates, and are not promised to users.
#[doc(hidden)]
pub mod explicit;
#[doc(hidden)]
pub mod prism;

pub use explicit::Export;
