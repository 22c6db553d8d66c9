//! Graphs, whose nodes are forks and whose edges are processes, and the ways to write them.

mod dot;
mod edges;
mod parse;
mod tokens;

pub use edges::Graph;
pub use parse::parse_graph;
