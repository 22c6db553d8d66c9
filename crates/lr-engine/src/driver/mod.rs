//! From an engine's numbers to an answer. Every engine for one graph goes through here.
//!
//! - [`answer`] asks an [`Engine`](engine::Engine) for what a claim needs, in ever wider numbers.
//! - [`rounds`] has the one loop over rounds, and the reasons for which it stops.
//! - [`goal`] and [`curve`] say which times an arrow needs, and what their values come to.
//! - [`sparse`] and [`listed`] are the sparse solver, and rows on a list of states, for any engine to use.
//!
//! Which reductions an engine may use is settled by the [planner](lr_reductions::planner).

pub(crate) mod answer;
pub(crate) mod curve;
pub(crate) mod engine;
pub(crate) mod goal;
pub(crate) mod listed;
pub(crate) mod rounds;
pub(crate) mod sparse;
