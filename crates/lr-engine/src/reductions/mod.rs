//! Savings that change no value. Each file gives a condition, the argument, and the effect.
//!
//! Every condition is worked out from the table of steps and the claim's sets. The one for
//! [`Reduction::Infer`](crate::Reduction::Infer) is in `lr-algorithm`, and that for
//! [`Reduction::Timeless`](crate::Reduction::Timeless) is with the [sparse solver](crate::driver::sparse::pace).
//! The [`planner`] is the way in.

pub(crate) mod alphabets;
pub(crate) mod blocked;
pub(crate) mod drain;
pub(crate) mod flip;
pub(crate) mod fold;
pub(crate) mod order;
pub(crate) mod planner;
pub(crate) mod retry;
pub(crate) mod savings;
pub(crate) mod setting;
pub(crate) mod shift;
pub(crate) mod symmetry;
