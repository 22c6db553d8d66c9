#![doc = include_str!("../README.md")]

mod prefetch;
mod slab;

pub use prefetch::{prefetch, prefetch_run};
pub use slab::{Atomic, Slab};
