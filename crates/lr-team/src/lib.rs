#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod failure;
mod line;
mod team;
mod threads;
mod transport;

pub use failure::{Fault, Stopped};
pub use team::Team;
pub use threads::on_threads;
pub use transport::{Header, Transport};
