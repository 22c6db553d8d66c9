//! Figure 1: the code of one process.

use crate::Local::{self, C, D, EF, ER, ES, F, P, R, S, W};
use crate::Side::{self, Left, Right};

/// Which of a process's two forks a neighbour holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Forks {
    /// The left neighbour holds the left fork.
    pub left: bool,
    /// The right neighbour holds the right fork.
    pub right: bool,
}

impl Forks {
    /// All four situations.
    pub const ALL: [Self; 4] = [
        Self { left: false, right: false },
        Self { left: true, right: false },
        Self { left: false, right: true },
        Self { left: true, right: true },
    ];

    /// What a process finds between these neighbours. By Lemma 6.1 their states tell it all.
    #[inline]
    pub fn between(left: Local, right: Local) -> Self {
        Self { left: left.holds(Right), right: right.holds(Left) }
    }

    /// Whether the fork on `side` is taken.
    #[inline]
    pub fn taken(self, side: Side) -> bool {
        match side {
            Left => self.left,
            Right => self.right,
        }
    }
}

/// What the next step of a process does to its local state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// It goes here.
    To(Local),
    /// A fair coin decides.
    Coin(Local, Local),
    /// The adversary decides.
    Either(Local, Local),
}

impl Move {
    /// The local states that may come next. A sure move gives its own twice.
    pub fn results(self) -> [Local; 2] {
        match self {
            Self::To(only) => [only, only],
            Self::Coin(a, b) | Self::Either(a, b) => [a, b],
        }
    }
}

/// The algorithm, or a broken variant of it that a verifier must reject.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Figure 1.
    #[default]
    LehmannRabin,
    /// Broken: there is no coin, and the left fork always comes first.
    AlwaysLeft,
    /// Broken: a process keeps its first fork until it gets the second.
    NeverDrop,
    /// Broken: a process takes its first fork even from a neighbour's hand.
    TakesHeldFork,
}

impl Algorithm {
    /// Every variant, with its name.
    pub const NAMED: &[(&str, Self)] = &[
        ("lehmann-rabin", Self::LehmannRabin),
        ("always-left", Self::AlwaysLeft),
        ("never-drop", Self::NeverDrop),
        ("takes-held-fork", Self::TakesHeldFork),
    ];

    /// Its name in [`NAMED`](Self::NAMED).
    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }

    /// The step of a process in state `local` that finds its forks so.
    #[inline]
    pub fn step(self, local: Local, forks: Forks) -> Move {
        match (self, local) {
            (Self::AlwaysLeft, F) => Move::To(W(Left)),
            (Self::NeverDrop, S(u)) if forks.taken(u.opposite()) => Move::To(S(u)),
            (Self::TakesHeldFork, W(u)) => Move::To(S(u)),
            _ => figure_1(local, forks),
        }
    }
}

#[inline]
fn figure_1(local: Local, forks: Forks) -> Move {
    match local {
        R => Move::To(F),
        F => Move::Coin(W(Left), W(Right)),
        W(u) if forks.taken(u) => Move::To(W(u)),
        W(u) => Move::To(S(u)),
        S(u) if forks.taken(u.opposite()) => Move::To(D(u)),
        S(_) => Move::To(P),
        D(_) => Move::To(F),
        P => Move::To(C),
        C => Move::To(EF),
        EF => Move::Either(ES(Left), ES(Right)),
        ES(_) => Move::To(ER),
        ER => Move::To(R),
    }
}
