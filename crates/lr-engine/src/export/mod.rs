//! The model for other tools.

mod decisions;
pub(crate) mod explicit;
mod formulas;
mod labels;
mod observed;
pub(crate) mod prism;
mod properties;
mod tabled;
