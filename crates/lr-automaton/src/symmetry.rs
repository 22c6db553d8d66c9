//! Symmetries of an automaton, given by a representative for each orbit.

use crate::kernel::{self, Fields};
use crate::{ProcessSet, Word};

/// A group that renames processes, and maps steps to steps and ready processes to ready ones.
pub trait Symmetry<S> {
    /// The representative of the orbit of `state`, and where each process of `state` sits in it.
    fn orient(&self, state: &S) -> (S, Renaming);

    /// The representative alone. Override it if that is cheaper.
    fn representative(&self, state: &S) -> S {
        self.orient(state).0
    }

    /// Replaces each of `states` by its representative. Override it if many at once are cheaper.
    fn reduce_all(&self, states: &mut [S]) {
        states.iter_mut().for_each(|state| *state = self.representative(state));
    }

    /// Some other states of the orbit of `state`, which an [`Audit`](crate::Audit) compares with it. The
    /// audit is complete if these are all. By default there are none, and it has only successors to go by.
    fn images_to_audit(&self, _state: &S) -> Vec<S> {
        Vec::new()
    }
}

/// A permutation of process numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Renaming(u64);

impl Renaming {
    /// The renaming that changes nothing.
    pub const IDENTITY: Self = Self(0xFEDC_BA98_7654_3210);

    /// The renaming of processes `0..count` that sends each to its `image`.
    pub fn new(count: usize, image: impl Fn(usize) -> usize) -> Self {
        Self(
            (0..count)
                .fold(0, |nibbles, process| nibbles | (image(process) as u64) << (4 * process)),
        )
    }

    /// The new number of `process`.
    #[inline]
    pub fn of(self, process: usize) -> usize {
        (self.0 >> (4 * process) & 15) as usize
    }

    /// The new numbers of `processes`.
    pub fn of_set(self, processes: ProcessSet) -> ProcessSet {
        processes.iter().map(|process| self.of(process)).collect()
    }
}

/// The trivial group: every state stands for itself.
#[derive(Clone, Copy, Debug)]
pub struct NoSymmetry;

impl<S: Clone> Symmetry<S> for NoSymmetry {
    fn orient(&self, state: &S) -> (S, Renaming) {
        (state.clone(), Renaming::IDENTITY)
    }
}

/// The rotations of a ring that is packed in a word, with process 0 in the lowest bits, or that is an array.
///
/// The least word or array of an orbit represents it.
#[derive(Clone, Debug)]
pub struct Rotations {
    processes: u32,
    bits: u32,
    renamings: [Renaming; ProcessSet::CAPACITY],
}

impl Rotations {
    /// The rotations of `processes` fields of `bits` bits each.
    ///
    /// Returns `None` unless there are 2 to 16 fields and they fit in a word.
    pub fn new(processes: usize, bits: usize) -> Option<Self> {
        let fits =
            (2..=ProcessSet::CAPACITY).contains(&processes) && (1..=64 / processes).contains(&bits);
        fits.then(|| Self {
            processes: processes as u32,
            bits: bits as u32,
            renamings: std::array::from_fn(|turns| {
                Renaming::new(processes, |i| (i + turns) % processes)
            }),
        })
    }

    /// The rotations of an array with an element for each of 2 to 16 `processes`.
    pub fn of_array(processes: usize) -> Option<Self> {
        Self::new(processes, 1)
    }

    /// `word` turned by 0, 1, 2 and more places. One turn moves process `i` to place `i + 1`.
    #[inline]
    pub fn turns(&self, word: u64) -> impl Iterator<Item = u64> + use<> {
        let bits = self.bits;
        let width = self.processes * self.bits;
        let mask = u64::MAX >> (64 - width);
        (0..self.processes).map(move |turn| {
            (word << (turn * bits) | word.wrapping_shr(width - turn * bits)) & mask
        })
    }

    /// Replaces each state by the least rotation of itself or of its `mirror` image.
    #[inline]
    pub fn reduce_with_mirror<S: Word>(&self, states: &mut [S], mirror: impl Fn(u64) -> u64) {
        kernel::reduce_all(states, Fields { count: self.processes, bits: self.bits }, mirror);
    }

    /// For fields of four bits: `word` in reverse order, with the lowest bit flipped in each field
    /// whose highest is set. That is the mirror image, if those bits say "has a side" and which.
    #[inline(always)]
    pub fn mirror_of_nibbles(&self, word: u64) -> u64 {
        const LOW_BITS: u64 = 0x1111_1111_1111_1111;
        const LOW_NIBBLES: u64 = 0x0F0F_0F0F_0F0F_0F0F;
        debug_assert_eq!(self.bits, 4);
        let bytes = (word ^ (word >> 3 & LOW_BITS)).swap_bytes();
        let nibbles = (bytes & LOW_NIBBLES) << 4 | (bytes >> 4 & LOW_NIBBLES);
        nibbles >> (64 - 4 * self.processes)
    }
}

impl<S: Word> Symmetry<S> for Rotations {
    #[inline]
    fn orient(&self, state: &S) -> (S, Renaming) {
        const TURN_BITS: u32 = ProcessSet::CAPACITY.ilog2();
        let top = self.bits * (self.processes - 1);
        let width = self.bits * self.processes;
        if width + TURN_BITS <= u64::BITS {
            // With the number of turns below each word, one minimum finds both.
            let mask = u64::MAX >> (u64::BITS - width) << TURN_BITS;
            let mut word = state.to_word() << TURN_BITS & mask;
            let mut least = u64::MAX;
            for turn in 0..self.processes {
                least = least.min(word | u64::from(turn));
                word = (word << self.bits | word >> top) & mask;
            }
            let turns = least as usize % ProcessSet::CAPACITY;
            return (S::from_word(least >> TURN_BITS), self.renamings[turns]);
        }
        let mut least = state.to_word();
        let mut best = 0;
        for (turn, word) in self.turns(least).enumerate() {
            best = std::hint::select_unpredictable(word < least, turn, best);
            least = least.min(word);
        }
        (S::from_word(least), self.renamings[best])
    }

    #[inline]
    fn representative(&self, state: &S) -> S {
        S::from_word(self.turns(state.to_word()).fold(u64::MAX, u64::min))
    }

    fn images_to_audit(&self, state: &S) -> Vec<S> {
        self.turns(state.to_word()).skip(1).map(S::from_word).collect()
    }
}

/// # Panics
///
/// If the array does not have an element for each process.
impl<T: Clone + Ord, const N: usize> Symmetry<[T; N]> for Rotations {
    fn orient(&self, state: &[T; N]) -> ([T; N], Renaming) {
        assert_eq!(N, self.processes as usize, "the array has an element for each process");
        let each = (0..N).map(|turns| (turned(state, turns), turns));
        let (least, turns) = each.min().expect("a ring has processes");
        (least, self.renamings[turns])
    }

    fn images_to_audit(&self, state: &[T; N]) -> Vec<[T; N]> {
        (1..N).map(|turns| turned(state, turns)).collect()
    }
}

fn turned<T: Clone, const N: usize>(ring: &[T; N], turns: usize) -> [T; N] {
    let mut turned = ring.clone();
    turned.rotate_right(turns);
    turned
}
