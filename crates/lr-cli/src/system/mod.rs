//! The process and its machine: memory, signals, other ranks, the terminal, and stopping at once.

pub(crate) mod memory;
pub(crate) mod signals;
pub(crate) mod stop;
pub(crate) mod team;
pub(crate) mod terminal;
