#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod certify;
mod checker;
mod choice;
mod choices;
pub mod custom;
mod driver;
mod searched;
mod session;
mod single;
mod symbolic;
mod verifier;

pub use checker::ScopeChecker;
pub use lr_adversary::{Adversary, Branch, Situation, Stake, Strategy, Turn};
#[doc(hidden)]
pub use lr_checkpoint::file::sync_folder;
pub use lr_export::Export;
pub use lr_faults::{Census, Trace, TraceStep};
pub use lr_game::Usage;
pub use lr_query::{
    Answer, Clock, Error, Estimate, Method, Options, Progress, Reduction, Scene, Scheduling, Scope,
    Solver, Verdict, is_invariant,
};
pub use lr_simulate::{Reaches, Scheduler, Simulation, Tally};
pub use verifier::Verifier;
