//! Figure 1 as the rules of a [`Model`].

use std::sync::OnceLock;

use super::algorithm::{Algorithm, Forks, Move};
use super::config::Config;
use super::local::{Local, Side};
use crate::cell::Change;
use crate::layout::{Layout, Widths};
use crate::model::Model;
use crate::rules::{Changes, Enabled, Rules, Surroundings};
use crate::wiring::{Port, Wiring};

/// A configuration has four bits for each process, and so room for this many.
pub(super) const MAX_SIZE: usize = 16;

/// The move for each letter and each state of the two forks. Looking it up avoids a branch on each
/// process's state, which no processor can predict.
pub(super) struct Philosopher([Entry; 64]);

#[derive(Clone, Copy)]
struct Entry {
    kind: Move,
    is_due: bool,
    /// The letters of [`Move::results`].
    results: [u8; 2],
}

impl Philosopher {
    /// The model of a ring of `size`, which is made once.
    #[inline]
    pub(super) fn model(algorithm: Algorithm, size: usize) -> &'static Model<Self> {
        type Slot = OnceLock<Box<Model<Philosopher>>>;
        static MODELS: [[Slot; MAX_SIZE]; Algorithm::NAMED.len()] =
            [const { [const { OnceLock::new() }; _] }; _];
        MODELS[algorithm as usize][size - 1].get_or_init(|| {
            let layout = Layout::new(Wiring::ring(size), Widths::of_process(4));
            Box::new(Model::new(layout, Self::new(algorithm)))
        })
    }

    fn new(algorithm: Algorithm) -> Self {
        Self(std::array::from_fn(|index| {
            let local = Config::from_letters(&[index as u8 >> 2]).local(0);
            let kind = algorithm.step(local, Forks { left: index & 1 != 0, right: index & 2 != 0 });
            Entry { kind, is_due: local.is_ready(), results: kind.results().map(Local::letter) }
        }))
    }
}

/// Which forks of a process its neighbours hold.
#[inline]
pub(super) fn forks(around: &impl Surroundings) -> Forks {
    let is_held = |port, their_side| {
        let mut is_held = false;
        around.for_each_peer(port, |_, letter| {
            is_held |= Local::holding(their_side).contains(letter as u8);
        });
        is_held
    };
    Forks { left: is_held(Port::Left, Side::Right), right: is_held(Port::Right, Side::Left) }
}

impl Rules for Philosopher {
    /// The next letter.
    type Effect = u8;

    #[inline]
    fn for_each_move(&self, around: &impl Surroundings, mut visit: impl FnMut(Enabled<u8>)) {
        let Forks { left, right } = forks(around);
        let letter = around.local() as usize & 15;
        let entry = &self.0[letter << 2 | usize::from(right) << 1 | usize::from(left)];
        let mut offer = |effects: &[u8]| visit(Enabled::new(letter as u16, entry.is_due, effects));
        match entry.kind {
            Move::To(_) => offer(&entry.results[..1]),
            Move::Coin(..) => offer(&entry.results),
            Move::Either(..) => entry.results.chunks(1).for_each(offer),
        }
    }

    #[inline]
    fn weight(&self, _: &u8) -> u32 {
        1
    }

    #[inline]
    fn apply(&self, &letter: &u8, to: &mut impl Changes) {
        to.change_local(Change::to(letter.into()));
    }
}
