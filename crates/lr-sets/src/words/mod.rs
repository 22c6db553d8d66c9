//! Sets of words of one length, as decision diagrams with a level for each place.
//!
//! Each level has its own number of values, up to 256. A [`Builder`] makes and combines diagrams,
//! and [`Words`] is a finished one.

mod builder;
mod change;
mod finished;
mod image;

pub use builder::{Builder, Reading};
pub use change::{Change, Writes};
pub use finished::{Node, Words};
