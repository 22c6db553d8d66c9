//! Seeded simulation of an arrow, on graphs far larger than a word.

mod execution;
pub(crate) mod run;
pub(crate) mod settings;
mod start;
mod unpacked;
