//! The probabilistic automaton of Definition 2.1.

use std::hash::Hash;

use crate::Rational;

/// States, and steps that each draw the next state from a finite distribution.
///
/// Which enabled step happens is up to an [`Adversary`](crate::Adversary).
pub trait Automaton {
    /// A state. Equal states must have the same steps.
    type State: Clone + Eq + Hash;
    /// The label of a step. Several steps of one state may share it.
    type Action: Clone + Eq;

    /// The states in which an execution may begin.
    fn start_states(&self) -> Vec<Self::State>;

    /// Calls `visit` for each step enabled in `state`, always in the same order.
    ///
    /// A step has at least one outcome, and every weight is positive.
    fn steps(&self, state: &Self::State, visit: impl FnMut(Self::Action, &[Outcome<Self::State>]));
}

/// One result of a step. Its probability is its share of the step's total weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outcome<S> {
    /// The state reached.
    pub state: S,
    /// A positive weight.
    pub weight: u32,
}

impl<S> Outcome<S> {
    /// The outcomes of a step that always leads to `state`.
    pub fn sure(state: S) -> [Self; 1] {
        [Self { state, weight: 1 }]
    }

    /// The outcomes of a fair coin.
    pub fn coin(heads: S, tails: S) -> [Self; 2] {
        [heads, tails].map(|state| Self { state, weight: 1 })
    }

    /// The probability of this outcome among all the outcomes of its `step`.
    pub fn probability(&self, step: &[Self]) -> Rational {
        let total: u64 = step.iter().map(|outcome| u64::from(outcome.weight)).sum();
        Rational::from_parts(self.weight.into(), total.into())
    }
}

/// A state that fits in one machine word without loss.
#[diagnostic::on_unimplemented(
    note = "a search takes up to 128 bits with `run_sorted`, and any state with `run_wide`"
)]
pub trait Word: Copy {
    /// The word. Distinct states give distinct words.
    fn to_word(self) -> u64;
    /// The inverse of [`to_word`](Self::to_word).
    fn from_word(word: u64) -> Self;
}

macro_rules! word {
    ($($integer:ty),*) => {$(
        impl Word for $integer {
            #[inline]
            fn to_word(self) -> u64 {
                self as u64
            }

            #[inline]
            fn from_word(word: u64) -> Self {
                word as Self
            }
        }
    )*};
}

word!(u8, u16, u32, u64, usize);

/// A state that fits in 128 bits without loss. Every [`Word`] is one, and so is an array of up to 16 bytes.
pub trait DoubleWord: Copy {
    /// The bits. Distinct states give distinct bits.
    fn to_bits(self) -> u128;
    /// The inverse of [`to_bits`](Self::to_bits).
    fn from_bits(bits: u128) -> Self;
}

impl DoubleWord for u128 {
    fn to_bits(self) -> u128 {
        self
    }

    fn from_bits(bits: u128) -> Self {
        bits
    }
}

impl<S: Word> DoubleWord for S {
    fn to_bits(self) -> u128 {
        self.to_word().into()
    }

    fn from_bits(bits: u128) -> Self {
        Self::from_word(bits as u64)
    }
}

impl<const N: usize> DoubleWord for [u8; N] {
    fn to_bits(self) -> u128 {
        const { assert!(N <= size_of::<u128>(), "a double word holds 16 bytes") };
        self.iter().rev().fold(0, |bits, &byte| bits << u8::BITS | u128::from(byte))
    }

    fn from_bits(bits: u128) -> Self {
        let bytes = bits.to_le_bytes();
        std::array::from_fn(|place| bytes[place])
    }
}
