#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod answer;
mod census;
mod certificate;
mod checker;
mod checkpoint;
mod choice;
mod choices;
mod claims;
mod columns;
mod context;
pub mod custom;
mod description;
mod doomed;
mod driver;
mod error;
mod events;
mod export;
mod game;
mod hashing;
mod instance;
mod knowledge;
mod options;
mod owners;
mod ranks;
mod reductions;
mod resources;
mod sample;
mod scene;
mod searched;
mod simulate;
mod single;
mod strategy;
mod symbolic;
mod trace;
mod verifier;
mod windows;

pub use answer::{Answer, Verdict};
pub use census::Census;
pub use checker::ScopeChecker;
#[doc(hidden)]
pub use checkpoint::file::sync_folder;
pub use claims::is_invariant;
pub use error::Error;
pub use export::explicit::Export;
pub use options::{
    Clock, Estimate, Method, Options, Progress, Reduction, Scheduling, Scope, Solver,
};
pub use scene::Scene;
pub use simulate::settings::{Reaches, Scheduler, Simulation, Tally};
pub use single::adversary::Adversary;
pub use single::usage::Usage;
pub use strategy::{Branch, Situation, Stake, Strategy, Turn};
pub use trace::{Trace, TraceStep};
pub use verifier::Verifier;
