#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod answer;
mod error;
mod estimate;
mod options;
mod progress;
mod scene;

// These cross to the engine's other crates, and are not promised to users.
#[doc(hidden)]
pub mod claims;
#[doc(hidden)]
pub mod instance;
#[doc(hidden)]
pub mod ranks;
#[doc(hidden)]
pub mod resources;

pub use answer::{Answer, Verdict};
pub use claims::is_invariant;
pub use error::{Error, if_it_fits};
pub use estimate::Estimate;
pub use options::{Clock, Method, Options, Reduction, Scheduling, Scope, Solver};
pub use progress::{Progress, Working};
pub use scene::Scene;
