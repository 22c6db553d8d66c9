#![doc = include_str!("../README.md")]
#![warn(missing_debug_implementations)]
#![forbid(unsafe_code)]

mod automorphisms;
mod cell;
mod layout;
mod model;
mod philosophers;
mod round;
mod rules;
mod started;
mod symmetries;
mod unpacked;
mod wiring;

pub use automorphisms::Automorphism;
pub use cell::{Cell, Change, Packed};
pub use layout::{Layout, Seat, Seated, Widths};
pub use lr_automaton::{
    Automaton, DoubleWord, Outcome, ProcessSet, Processes, Rotations, Symmetry, Word,
};
pub use model::{Model, Step};
pub use philosophers::algorithm::{Algorithm, Forks, Move};
pub use philosophers::config::Config;
pub use philosophers::local::{Local, Side};
pub use philosophers::ring::{Action, Ring};
pub use philosophers::sets;
pub use philosophers::symmetry::{Group, Orbits};
pub use round::{Conflict, Part, Pick, Round, Way, Write};
pub use rules::{Changes, Enabled, Rules, Surroundings};
pub use started::Started;
pub use symmetries::Symmetries;
pub use unpacked::{Among, Unpacked};
pub use wiring::{Peer, Port, Wiring};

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
