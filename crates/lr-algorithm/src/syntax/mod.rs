//! From the text of a file to its [`Code`](tree::Code). `docs/algorithms.md` gives the language.

pub(crate) mod declarations;
mod expressions;
pub(crate) mod scope;
pub(crate) mod sections;
mod statements;
pub(crate) mod tokens;
pub(crate) mod tree;
pub(crate) mod warnings;
