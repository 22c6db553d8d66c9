//! Running code, and making a [`Table`](crate::Table) by running each step in each view.

mod arithmetic;
pub(crate) mod compiler;
mod declared;
pub(crate) mod execute;
mod infer;
mod layout;
pub(crate) mod machine;
mod mirror;
pub(crate) mod names;
mod sorts;
pub(crate) mod states;
mod tabulate;
pub(crate) mod types;

pub use tabulate::Target;
pub(crate) use tabulate::{letters_of_class, table};
