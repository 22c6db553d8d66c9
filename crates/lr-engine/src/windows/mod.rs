//! Claims about every ring size at once. `docs/all-rings.md` gives the argument.

pub(crate) mod bounds;
mod conclude;
pub(crate) mod decide;
pub(crate) mod expected;
pub(crate) mod inclusion;
mod induction;
mod late;
mod lens;
pub(crate) mod misses;
mod needs;
pub(crate) mod neighbours;
mod overlaps;
mod prove;
pub(crate) mod purpose;
mod refocus;
pub(crate) mod restate;
pub(crate) mod shape;
mod stage;
pub(crate) mod stages;
mod sweep;
#[cfg(test)]
mod tests;
mod worst;
