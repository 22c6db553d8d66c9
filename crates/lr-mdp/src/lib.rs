#![doc = include_str!("../README.md")]
#![warn(missing_debug_implementations)]

mod blueprint;
mod debts;
mod enclosure;
mod product;
pub mod rational;
mod rewards;
pub mod rows;
pub mod sparse;
mod timed;

pub use blueprint::{Blueprint, Origin, Pace};
pub use debts::debts_after_step;
pub use enclosure::{Enclosure, Value};
pub use lr_automaton::{
    Automaton, NoSymmetry, Outcome, ProcessSet, Processes, Rational, Renaming, Rotations, Symmetry,
    Word,
};
pub use lr_team::Team;
pub use product::Product;
pub use rewards::Rewards;
pub use timed::{Aim, Timed};
