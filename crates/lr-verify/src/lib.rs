#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod alphabets;
mod answer;
mod certificate;
mod checker;
mod error;
mod events;
mod every;
mod export;
mod game;
mod hashing;
mod listing;
mod options;
pub mod paper;
mod prism;
mod ring;
mod simulate;
mod verifier;

pub use answer::{Answer, Verdict};
pub use checker::RingChecker;
pub use error::Error;
pub use export::Export;
pub use options::{Engine, Estimate, Options, Progress, Reduction, Rings};
pub use ring::{Adversary, Census, Situation, Turn};
pub use simulate::{Scheduler, Simulation, Tally};
pub use verifier::Verifier;

/// A claim about philosophers, as [`paper::vocabulary`] reads it.
pub type Claim = lr_proof::Claim<lr_proof::language::Formula>;
