//! The lock-free visited set, for states of one word or of two.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

use crossbeam::utils::CachePadded;
use lr_automaton::{DoubleWord, Word};
use lr_slab::{Atomic, Slab, prefetch};
use portable_atomic::AtomicU128;

use crate::OutOfMemory;
use crate::probe::{self, Probe, Slot};
use crate::visited::Visited;

const MIN_SLOTS: usize = 1 << 12;
/// How many probes ahead a slot is fetched: enough to keep the memory system busy.
const LOOKAHEAD: usize = 24;

/// A slot that has room for a state of type `S`.
pub(crate) trait Holds<S>: Slot + Atomic {
    fn word_of(state: S) -> Self::Word;
}

impl<S: Word> Holds<S> for AtomicU64 {
    #[inline]
    fn word_of(state: S) -> u64 {
        state.to_word()
    }
}

impl<S: DoubleWord> Holds<S> for AtomicU128 {
    #[inline]
    fn word_of(state: S) -> u128 {
        state.to_bits()
    }
}

/// A set of words, in slots of type `A`.
pub(crate) struct Table<A> {
    slots: Slab<A>,
    /// The one word that marks an empty slot is recorded here instead.
    has_empty_word: AtomicBool,
    count: CachePadded<AtomicUsize>,
}

impl<A: Slot + Atomic> Table<A> {
    /// A table that holds `states` without growing, in at most `limit` bytes.
    pub(crate) fn with_room(states: usize, limit: u64) -> Result<Self, OutOfMemory> {
        let count = states.saturating_add(states / 4).max(MIN_SLOTS);
        let needed = (count as u64).saturating_mul(size_of::<A>() as u64);
        let slots = (needed <= limit)
            .then(|| Slab::of_atomics(count))
            .flatten()
            .ok_or(OutOfMemory { needed })?;
        Ok(Self { slots, has_empty_word: false.into(), count: Default::default() })
    }

    pub(crate) fn len(&self) -> usize {
        self.count.load(Relaxed)
    }

    /// The part of the words that falls to worker `index` of `workers`.
    pub(crate) fn share(&self, index: usize, workers: usize) -> impl Iterator<Item = A::Word> {
        let length = self.slots.len().div_ceil(workers.max(1));
        let slots = self.slots.chunks(length).nth(index).unwrap_or_default();
        let special = (index == 0 && self.has_empty_word.load(Relaxed)).then_some(A::EMPTY);
        slots.iter().map(Slot::read).filter(|&word| word != A::EMPTY).chain(special)
    }

    pub(crate) fn contains(&self, word: A::Word) -> bool {
        if word == A::EMPTY {
            return self.has_empty_word.load(Relaxed);
        }
        probe::contains(&self.slots, self.home(word), word)
    }

    /// The next word from a `place` on, which is moved past it. The place after the last slot is the empty word's.
    pub(crate) fn next_from(&self, place: &mut usize) -> Option<A::Word> {
        while let Some(word) = self.slots.get(*place).map(Slot::read) {
            *place += 1;
            if word != A::EMPTY {
                return Some(word);
            }
        }
        let is_its_turn = *place == self.slots.len();
        *place = self.slots.len() + 1;
        (is_its_turn && self.has_empty_word.load(Relaxed)).then_some(A::EMPTY)
    }

    /// The first slot to probe. The hash only places a word; the slot holds the word itself.
    #[inline]
    fn home(&self, word: A::Word) -> usize {
        const ODD: u64 = 0x9E37_79B9_7F4A_7C15;
        let mixed = |half: u64| {
            let product = half.wrapping_mul(ODD);
            (product ^ product >> 32).wrapping_mul(ODD)
        };
        let bits: u128 = word.into();
        let hash = mixed(bits as u64 ^ mixed((bits >> 64) as u64));
        ((u128::from(hash) * self.slots.len() as u128) >> 64) as usize
    }

    #[inline]
    fn insert(&self, word: A::Word) -> Probe {
        if word != A::EMPTY {
            probe::insert(&self.slots, self.home(word), word)
        } else if self.has_empty_word.swap(true, Relaxed) {
            Probe::Known
        } else {
            Probe::New
        }
    }
}

impl<S: Copy, A: Holds<S>> Visited<S> for Table<A> {
    fn insert_all(&self, candidates: &mut Vec<S>, fresh: &mut Vec<S>) {
        let before = fresh.len();
        let mut done = 0;
        while let Some(&state) = candidates.get(done) {
            if let Some(&ahead) = candidates.get(done + LOOKAHEAD) {
                prefetch(&self.slots[self.home(A::word_of(ahead))]);
            }
            match self.insert(A::word_of(state)) {
                Probe::New => fresh.push(state),
                Probe::Known => {}
                Probe::Full => break,
            }
            done += 1;
        }
        candidates.drain(..done);
        self.count.fetch_add(fresh.len() - before, Relaxed);
    }

    fn count(&self) -> usize {
        self.len()
    }

    fn bytes(&self) -> u64 {
        size_of_val(&*self.slots) as u64
    }

    fn is_crowded(&self) -> bool {
        self.len() > self.slots.len() / 8 * 7
    }

    fn grow(&mut self, spare: u64) -> Result<(), OutOfMemory> {
        let larger = Self::with_room(2 * self.len(), spare)?;
        // Homes rise with the hash in both tables, so this copy runs through memory in order.
        self.share(0, 1).for_each(|word| _ = larger.insert(word));
        larger.count.store(self.len(), Relaxed);
        *self = larger;
        Ok(())
    }
}
