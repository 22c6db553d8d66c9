#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod claim;
mod comparison;
pub mod language;
mod prover;
mod term;

pub use claim::{Bound, Claim, Draw, Schema};
pub use comparison::{Comparison, Deadline, Quantity, Relation, Template};
pub use lr_automaton::Rational;
pub use prover::{Checker, Failure, Proved, Prover};
pub use term::Cost;
