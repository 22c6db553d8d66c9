#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod algorithm;
mod compile;
mod conditions;
mod in_place;
mod letters;
pub mod library;
mod lowering;
mod program;
mod set;
mod sight;
mod syntax;
mod table;
mod vocabulary;

pub use algorithm::{Algorithm, Claim, Invariant, sets_of};
pub use compile::Target;
pub use letters::{Letter, Letters, Side};
pub use lowering::{on_a_ring, spelt_out};
pub use program::{Criterion, Field, Gaze, Holder, Program, Update};
pub use set::{Class, Pattern, Place, Set};
pub use sight::{Sight, View};
pub use table::{Effect, Mirror, Move, SharedVariable, Table, Test};
