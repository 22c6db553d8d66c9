//! Figure 1 of the paper, with a type for each of its parts.

pub(crate) mod algorithm;
pub(crate) mod config;
mod invariant;
pub(crate) mod local;
mod reachable;
pub(crate) mod ring;
mod rules;
pub mod sets;
pub(crate) mod symmetry;
