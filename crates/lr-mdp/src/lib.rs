#![doc = include_str!("../README.md")]

mod enclosure;
mod prefetch;
mod product;
pub mod rational;
pub mod rows;
pub mod sparse;
mod timed;

pub use enclosure::{Enclosure, Value};
pub use lr_automaton::Rational;
pub use product::Product;
pub use timed::Timed;
