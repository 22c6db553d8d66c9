#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod algorithm;
mod config;
mod invariant;
mod local;
mod reachable;
mod ring;
pub mod sets;
mod symmetry;

pub use algorithm::{Algorithm, Forks, Move};
pub use config::Config;
pub use local::{Local, Side};
pub use ring::{Action, Ring};
pub use symmetry::{Group, Orbits};

/// A ring or configuration that cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The ring is too small, or too large for a word.
    #[error("a ring has {min} to {max} processes, not {0}", min = Ring::MIN_SIZE, max = Ring::MAX_SIZE)]
    Size(usize),
    /// The text names no local state.
    #[error("{0:?} is not a local state; they are R F W< W> S< S> D< D> P C EF ES< ES> ER")]
    UnknownLocal(String),
}
