#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod config;
mod diagrams;
mod error;
mod graph;
mod listing;
mod network;
mod orbits;
mod outline;
mod reachable;
mod reading;
mod system;

pub use config::Config;
pub use diagrams::{closure, members, with_view};
pub use error::NetworkError;
pub use graph::{Graph, GraphReader, Layout, ReadGraph, parse_graph};
pub use listing::{representatives, share_of_representatives};
pub use network::{Action, Network};
pub use orbits::{Group, Orbits};
pub use outline::Outline;
pub use reachable::{reachable, reachable_before, starts};
pub use system::{Region, System};
