#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod diagrams;
mod rows;

// These cross to the engine's other crates, and are not promised to users.
#[doc(hidden)]
pub mod entry;
#[doc(hidden)]
pub mod format;
#[doc(hidden)]
pub mod header;
#[doc(hidden)]
pub mod write;
