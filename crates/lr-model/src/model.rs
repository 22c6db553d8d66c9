//! Rules on a layout: the steps of a whole system.

use lr_automaton::{Outcome, ProcessSet};

use crate::cell::Packed;
use crate::layout::Layout;
use crate::rules::Rules;

/// Who moves, and by which step of the code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Step {
    /// The process.
    pub process: usize,
    /// The number of the step, as its [`Rules`] give it.
    pub step: u16,
}

/// Processes that all follow the same rules.
///
/// Its methods take any [`Packed`] state that has room for the layout. They give what an
/// [`Automaton`](lr_automaton::Automaton) needs, and [`Started`](crate::Started) adds the start states.
#[derive(Clone, Debug)]
pub struct Model<R> {
    layout: Layout,
    rules: R,
}

impl<R: Rules> Model<R> {
    /// The model in which each seat of `layout` follows `rules`.
    pub fn new(layout: Layout, rules: R) -> Self {
        Self { layout, rules }
    }

    /// Where the processes are.
    #[inline]
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// What they do.
    #[inline]
    pub fn rules(&self) -> &R {
        &self.rules
    }

    /// The state after a move of `process` has had `effect`.
    #[inline(always)]
    pub fn after<S: Packed>(&self, state: S, process: usize, effect: &R::Effect) -> S {
        let mut seated = self.layout.seats()[process].in_state(state);
        self.rules.apply(effect, &mut seated);
        seated.into_state()
    }

    /// Shows `visit` each move of each process, when they move one at a time.
    #[inline]
    pub fn steps<S: Packed>(&self, state: S, visit: impl FnMut(Step, &[Outcome<S>])) {
        self.steps_of(|_| true, state, visit);
    }

    /// The same for just the processes that `may_move` accepts.
    #[inline]
    pub fn steps_of<S: Packed>(
        &self,
        may_move: impl Fn(usize) -> bool,
        state: S,
        mut visit: impl FnMut(Step, &[Outcome<S>]),
    ) {
        for (process, seat) in
            self.layout.seats().iter().enumerate().filter(|seat| may_move(seat.0))
        {
            self.rules.for_each_move(&seat.in_state(state), |enabled| {
                let step = Step { process, step: enabled.step };
                let outcome = |effect| Outcome {
                    state: self.after(state, process, effect),
                    weight: self.rules.weight(effect),
                };
                match enabled.effects {
                    [only] => visit(step, &[outcome(only)]),
                    [a, b] => visit(step, &[outcome(a), outcome(b)]),
                    many => visit(step, &many.iter().map(outcome).collect::<Vec<_>>()),
                }
            });
        }
    }

    /// Whether `process` has a move that is due.
    #[inline]
    pub fn is_ready<S: Packed>(&self, state: S, process: usize) -> bool {
        let mut is_ready = false;
        let seated = self.layout.seats()[process].in_state(state);
        self.rules.for_each_move(&seated, |enabled| is_ready |= enabled.is_due);
        is_ready
    }

    /// The processes that are ready.
    ///
    /// # Panics
    ///
    /// If there are more processes than a [`ProcessSet`] holds.
    #[inline]
    pub fn ready<S: Packed>(&self, state: S) -> ProcessSet {
        let size = self.layout.seats().len();
        assert!(size <= ProcessSet::CAPACITY);
        (0..size).filter(|&process| self.is_ready(state, process)).collect()
    }

    /// Whether no process has a move.
    pub fn is_deadlock<S: Packed>(&self, state: S) -> bool {
        self.layout.seats().iter().all(|seat| {
            let mut is_stuck = true;
            self.rules.for_each_move(&seat.in_state(state), |_| is_stuck = false);
            is_stuck
        })
    }
}
