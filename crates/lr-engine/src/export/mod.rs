//! The model for other tools.

pub(crate) mod explicit;
mod formulas;
mod labels;
pub(crate) mod prism;
