#![doc = include_str!("../README.md")]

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
pub use lr_automaton::Rational;
pub use product::Product;
pub use rewards::Rewards;
pub use timed::{Aim, Timed};
