//! Verdicts and proofs for any [`Processes`](lr_automaton::Processes), under Unit-Time.
//!
//! This is for a model that the language cannot express. Name some sets, and make one call:
//!
//! ```
//! use lr_automaton::{Automaton, Outcome, ProcessSet, Processes};
//! use lr_engine::custom::Model;
//!
//! /// One process flips a coin until it shows heads.
//! struct Flips;
//!
//! impl Automaton for Flips {
//!     type State = bool;
//!     type Action = ();
//!     fn start_states(&self) -> Vec<bool> {
//!         vec![false]
//!     }
//!     fn steps(&self, _: &bool, mut visit: impl FnMut((), &[Outcome<bool>])) {
//!         visit((), &Outcome::coin(true, false));
//!     }
//! }
//!
//! impl Processes for Flips {
//!     fn actor(&self, _: &()) -> usize {
//!         0
//!     }
//!     fn ready(&self, _: &bool) -> ProcessSet {
//!         ProcessSet::only(0)
//!     }
//! }
//!
//! let model = Model::new(&Flips).with_set("Heads", |&heads| heads);
//! assert_eq!(model.check("!Heads -[3, ?]-> Heads")?.value.unwrap().to_string(), "7/8");
//! assert_eq!(model.check("!Heads -[?, 0.9]-> Heads")?.time, Some(4));
//! # Ok::<(), lr_engine::Error>(())
//! ```

mod explored;
mod model;
mod predicate;
mod validate;

pub use explored::Solvable;
pub use model::{Model, Unproved};
