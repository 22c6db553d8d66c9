#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod answer;
mod chart;
mod claim;
mod curves;
mod drawing;
mod glossary;
mod html;
mod layout;
mod number;
mod page;
mod paper;
mod picture;
mod play;
mod record;
mod sweeps;
mod table;
mod traces;

pub use answer::headline;
pub use page::render;
pub use play::{Play, Position, Seating, Trace};
pub use record::{ReadError, Record, read};
