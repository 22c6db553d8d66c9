//! Graphs and networks, through the public interface.

mod graphs;
mod networks;
