//! Claims about one graph.
//!
//! A [`Problem`](problem::Problem) is a claim set on a graph, and a [`Plan`](plan::Plan) is the game
//! that is left of it after some reductions. [`decide::answer`] is the way in.

pub(crate) mod adversary;
mod arrow;
pub(crate) mod cost;
pub(crate) mod decide;
mod digest;
mod expected;
mod gains;
mod needs;
mod nodes;
mod plan;
pub(crate) mod problem;
mod product;
mod rational;
mod rounds;
#[cfg(test)]
mod tests;
pub(crate) mod usage;
mod worst;
