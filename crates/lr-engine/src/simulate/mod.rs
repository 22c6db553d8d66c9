//! Seeded simulation of an arrow, on graphs far larger than a word.

mod execution;
mod packed;
pub(crate) mod run;
mod schedule;
pub(crate) mod settings;
mod start;
mod unpacked;
