//! The local states of one process.

use std::fmt;
use std::str::FromStr;

use lr_sets::Class;

use crate::ModelError;

/// Left or right. Process `i + 1` is to the right of process `i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// Written `<`.
    Left,
    /// Written `>`.
    Right,
}

impl Side {
    /// The other side.
    #[inline]
    pub fn opposite(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }
}

/// A program counter, with the variable `u` where it matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Local {
    /// In the remainder region.
    R,
    /// About to flip.
    F,
    /// Waiting for the fork on this side.
    W(Side),
    /// Holding the fork on this side, and about to test the second.
    S(Side),
    /// About to drop the fork on this side.
    D(Side),
    /// Holding both forks, before the critical region.
    P,
    /// In the critical region.
    C,
    /// Leaving, with both forks.
    EF,
    /// Leaving, with the fork on this side.
    ES(Side),
    /// Leaving, with no fork.
    ER,
}

use Local::{C, D, EF, ER, ES, F, P, R, S, W};
use Side::{Left, Right};

impl Local {
    /// All 14, in program order.
    pub const ALL: [Self; 14] = [
        R,
        F,
        W(Left),
        W(Right),
        S(Left),
        S(Right),
        D(Left),
        D(Right),
        P,
        C,
        EF,
        ES(Left),
        ES(Right),
        ER,
    ];

    /// The class of all 14.
    pub const ANY: Class = Self::class(&Self::ALL);

    /// The four-bit code, used in packed configurations, in sets and in files.
    ///
    /// Bit 3 says that the state has a side and bit 0 says which, so a word is mirrored by one XOR.
    #[inline]
    pub const fn letter(self) -> u8 {
        match self {
            R => 0,
            F => 1,
            P => 2,
            C => 3,
            EF => 4,
            ER => 5,
            W(side) => 8 + side as u8,
            S(side) => 10 + side as u8,
            D(side) => 12 + side as u8,
            ES(side) => 14 + side as u8,
        }
    }

    /// The state with this code, if there is one.
    #[inline]
    pub fn from_letter(letter: u8) -> Option<Self> {
        const BY_LETTER: [Option<Local>; 16] = {
            let mut table = [None; 16];
            let mut index = 0;
            while index < Local::ALL.len() {
                table[Local::ALL[index].letter() as usize] = Some(Local::ALL[index]);
                index += 1;
            }
            table
        };
        *BY_LETTER.get(usize::from(letter))?
    }

    /// The class of these states.
    pub const fn class(mut locals: &[Self]) -> Class {
        let mut bits = 0;
        while let [first, rest @ ..] = locals {
            bits |= 1 << first.letter();
            locals = rest;
        }
        Class(bits)
    }

    /// The states in `class`, in program order.
    #[deprecated = "nothing in lr uses it any more, and it is kept only for programs that do"]
    pub fn of_class(class: Class) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(move |local| class.contains(local.letter()))
    }

    /// The states that hold the fork on `side`, as Lemma 6.1 lists them.
    #[inline]
    pub const fn holding(side: Side) -> Class {
        match side {
            Left => const { Self::class(&[S(Left), D(Left), P, C, EF, ES(Left)]) },
            Right => const { Self::class(&[S(Right), D(Right), P, C, EF, ES(Right)]) },
        }
    }

    /// Whether this state holds the fork on `side`.
    #[inline]
    pub fn holds(self, side: Side) -> bool {
        Self::holding(side).contains(self.letter())
    }

    /// Whether the process must step within time 1. Only `try` and `exit` may wait for ever.
    #[inline]
    pub fn is_ready(self) -> bool {
        !matches!(self, R | C)
    }

    /// The paper's name for the action that this state enables.
    pub fn action_name(self) -> &'static str {
        match self {
            R => "try",
            F => "flip",
            W(_) => "wait",
            S(_) => "second",
            D(_) => "drop",
            P => "crit",
            C => "exit",
            EF => "dropf",
            ES(_) => "drops",
            ER => "rem",
        }
    }
}

impl fmt::Display for Local {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const BY_LETTER: [&str; 16] = [
            "R", "F", "P", "C", "EF", "ER", "", "", "W<", "W>", "S<", "S>", "D<", "D>", "ES<",
            "ES>",
        ];
        f.pad(BY_LETTER[usize::from(self.letter())])
    }
}

impl FromStr for Local {
    type Err = ModelError;

    fn from_str(text: &str) -> Result<Self, ModelError> {
        let name = text.replace('←', "<").replace('→', ">");
        let known = Self::ALL.into_iter().find(|local| local.to_string() == name);
        known.ok_or_else(|| ModelError::UnknownLocal(text.to_owned()))
    }
}
