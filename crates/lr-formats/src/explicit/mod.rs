//! PRISM's explicit files, and Storm's dialect of them.

mod files;
mod labels;
mod parallel;
mod read;
mod rewards;
mod section;
mod transitions;

pub use files::{Explicit, RewardFile};
pub use read::read_explicit;
