//! What the engine writes, the checker accepts. They share no code.

mod certificates;
mod embedded;
mod kinds;
