//! The backends for a table on one graph: rows, fractions and the sparse solver.
//!
//! They play the [`Plan`](lr_game::plan::Plan) of a [`Problem`](lr_game::problem::Problem). [`decide::answer`] is the way in.

mod arrow;
pub(crate) mod cost;
pub(crate) mod decide;
mod digest;
mod expected;
mod needs;
mod rational;
mod rounds;
mod sparse;
#[cfg(test)]
mod tests;
mod worst;
