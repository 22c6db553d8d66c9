//! What the engine has at hand while it answers a claim.

use lr_game::context::Context;

use crate::choices::Choices;
use crate::symbolic::memory::Memory;

/// A context, with what earlier claims have left behind.
#[derive(Clone, Copy)]
pub(crate) struct Session<'a> {
    pub(crate) context: &'a Context,
    pub(crate) diagrams: &'a Memory,
    pub(crate) choices: &'a Choices,
}
