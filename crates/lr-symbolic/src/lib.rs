#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod column;
mod driver;
mod error;
mod events;
mod game;
mod grid;
mod program;
mod rules;
mod saturate;
mod store;
mod wild;
mod words;
mod worker;

pub use column::{Column, Start};
pub use error::SymbolicError;
pub use game::Game;
pub use grid::{Grid, Rounding};
pub use rules::{Rules, Shortcut};
