#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod adversary;
mod answer;
mod checker;
mod error;
mod options;
pub mod paper;
mod results;
mod simulate;
mod translate;
mod verifier;

pub use adversary::{Adversary, Situation, Turn};
pub use answer::{Answer, Verdict};
pub use checker::RingChecker;
pub use error::Error;
pub use options::{Engine, Estimate, Options, Progress, Reduction, Rings};
pub use results::{Census, Export};
pub use simulate::{Scheduler, Simulation, Tally};
pub use translate::Claim;
pub use verifier::Verifier;
