//! What the code of a process reads and writes, wherever the values are kept.

use crate::cell::Change;
use crate::wiring::{Peer, Port};

/// All that one process can read.
pub trait Surroundings {
    /// Its number.
    fn process(&self) -> usize;
    /// Its own cell.
    fn local(&self) -> u64;
    /// The cell that is shared at `port`, or 0 if there is none.
    fn shared(&self, port: Port) -> u64;
    /// Shows `visit` each other process at `port`, with its cell.
    fn for_each_peer(&self, port: Port, visit: impl FnMut(Peer, u64));
}

/// All that one process can write.
pub trait Changes {
    /// Changes its own cell.
    fn change_local(&mut self, change: Change);
    /// Changes the cell that is shared at `port`.
    fn change_shared(&mut self, port: Port, change: Change);
    /// Gives the cell of each other process at `port` the `change` for its value.
    fn change_peers(&mut self, port: Port, change: impl Fn(u64) -> Change);
}

/// A step that a process can take, with the adversary's choices made.
#[derive(Debug)]
#[non_exhaustive]
pub struct Enabled<'a, E> {
    /// The number of the step in the code.
    pub step: u16,
    /// Whether it makes the process ready, so that under Unit-Time it cannot be put off.
    pub is_due: bool,
    /// The ways in which it can end. There is at least one.
    pub effects: &'a [E],
}

impl<'a, E> Enabled<'a, E> {
    /// The move with these parts.
    #[inline]
    pub fn new(step: u16, is_due: bool, effects: &'a [E]) -> Self {
        Self { step, is_due, effects }
    }
}

/// The code that each process runs.
pub trait Rules {
    /// One way in which a move can end.
    type Effect;

    /// Shows `visit` each move of a process that has these surroundings, always in the same order.
    fn for_each_move(&self, around: &impl Surroundings, visit: impl FnMut(Enabled<Self::Effect>));
    /// The probability of an effect is its share of the weights of its move. Each is positive.
    fn weight(&self, effect: &Self::Effect) -> u32;
    /// Carries out an effect. In a [round](crate::Round), every bit that it sets counts as written.
    fn apply(&self, effect: &Self::Effect, to: &mut impl Changes);
}

impl<R: Rules> Rules for std::sync::Arc<R> {
    type Effect = R::Effect;

    #[inline]
    fn for_each_move(&self, around: &impl Surroundings, visit: impl FnMut(Enabled<R::Effect>)) {
        R::for_each_move(self, around, visit);
    }

    #[inline]
    fn weight(&self, effect: &R::Effect) -> u32 {
        R::weight(self, effect)
    }

    #[inline(always)]
    fn apply(&self, effect: &R::Effect, to: &mut impl Changes) {
        R::apply(self, effect, to);
    }
}
