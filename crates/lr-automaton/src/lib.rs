#![doc = include_str!("../README.md")]
#![warn(missing_debug_implementations)]

mod audit;
mod automaton;
mod event;
mod execution;
mod kernel;
mod processes;
mod symmetry;

pub use audit::{Asymmetry, Audit};
pub use automaton::{Automaton, DoubleWord, Outcome, Word};
/// An exact rational number of any size.
pub use dashu_ratio::RBig as Rational;
pub use event::{Event, Given, RepeatedAction};
pub use execution::{Adversary, Execution, ExecutionAutomaton, UnfoldError};
pub use processes::{ProcessSet, Processes};
pub use symmetry::{NoSymmetry, Renaming, Rotations, Symmetry};
