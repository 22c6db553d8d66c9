//! A model with its start states, which is all that searches and solvers ask for.

use lr_automaton::{Automaton, Outcome, ProcessSet, Processes};

use crate::cell::Packed;
use crate::model::{Model, Step};
use crate::rules::Rules;

/// A [`Model`] as an [`Automaton`] on states of type `S`, whose processes move one at a time.
#[derive(Clone, Debug)]
pub struct Started<R, S> {
    model: Model<R>,
    starts: Vec<S>,
}

impl<R: Rules, S: Packed> Started<R, S> {
    /// The automaton in which an execution of `model` may begin in any of the `starts`.
    ///
    /// # Panics
    ///
    /// If `S` has fewer bits than the layout.
    pub fn new(model: Model<R>, starts: Vec<S>) -> Self {
        assert!(
            model.layout().bits() as usize <= 8 * size_of::<S>(),
            "a state has room for the layout"
        );
        Self { model, starts }
    }

    /// The layout and the rules.
    pub fn model(&self) -> &Model<R> {
        &self.model
    }
}

impl<R: Rules, S: Packed> Automaton for Started<R, S> {
    type State = S;
    type Action = Step;

    fn start_states(&self) -> Vec<S> {
        self.starts.clone()
    }

    #[inline]
    fn steps(&self, &state: &S, visit: impl FnMut(Step, &[Outcome<S>])) {
        self.model.steps(state, visit);
    }
}

impl<R: Rules, S: Packed> Processes for Started<R, S> {
    fn actor(&self, step: &Step) -> usize {
        step.process
    }

    fn ready(&self, &state: &S) -> ProcessSet {
        self.model.ready(state)
    }
}
