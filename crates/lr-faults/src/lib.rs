#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// These cross to the engine's other crates, and are not promised to users.
#[doc(hidden)]
pub mod census;
#[doc(hidden)]
pub mod trace;

pub use census::Census;
pub use trace::{Trace, TraceStep};
