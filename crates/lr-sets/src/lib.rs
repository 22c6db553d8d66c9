#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod any_size;
mod class;
mod diagram;
mod partial;
mod set;
pub mod words;

pub use class::{Class, LETTERS};
pub use diagram::Diagram;
#[expect(deprecated)]
pub use partial::Knowledge;
pub use set::{Run, Set};

/// A set needs more room to analyse than this crate allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the set is too intricate to analyse: use fewer or shorter patterns")]
#[non_exhaustive]
pub struct TooComplex;
