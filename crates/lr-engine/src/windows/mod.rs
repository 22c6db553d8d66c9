//! Claims about every ring size at once. `docs/all-rings.md` gives the argument.

mod conclude;
pub(crate) mod decide;
mod expected;
pub(crate) mod inclusion;
pub(crate) mod neighbours;
mod refocus;
pub(crate) mod stages;
