//! The visited set for states that fit in a word.

use std::marker::PhantomData;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crossbeam::utils::CachePadded;
use lr_automaton::Word;

use crate::OutOfMemory;
use crate::probe::{self, EMPTY, Probe, Slot};
use crate::slots::Slots;
use crate::visited::Visited;

const MIN_SLOTS: usize = 1 << 12;
/// How many probes ahead a slot is fetched: enough to keep the memory system busy.
const LOOKAHEAD: usize = 24;

/// The states that a search reached, one for each orbit.
pub struct Reached<S> {
    slots: Slots,
    /// The one state whose word marks an empty slot is recorded here instead.
    has_empty_word: AtomicBool,
    count: CachePadded<AtomicUsize>,
    state: PhantomData<fn() -> S>,
}

impl<S: Word> Reached<S> {
    /// A table that holds `states` without growing, in at most `limit` bytes.
    pub(crate) fn with_room(states: usize, limit: u64) -> Result<Self, OutOfMemory> {
        let count = states.saturating_add(states / 4).max(MIN_SLOTS);
        let needed = (count as u64).saturating_mul(8);
        let slots = (needed <= limit)
            .then(|| Slots::zeroed(count))
            .flatten()
            .ok_or(OutOfMemory { needed })?;
        Ok(Self {
            slots,
            has_empty_word: false.into(),
            count: Default::default(),
            state: PhantomData,
        })
    }

    /// The number of states.
    pub fn len(&self) -> usize {
        self.count.load(Relaxed)
    }

    /// Whether there is no state.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The states, in no fixed order.
    pub fn iter(&self) -> impl Iterator<Item = S> {
        self.share(0, 1)
    }

    /// The part of the states that falls to worker `index` of `workers`.
    pub fn share(&self, index: usize, workers: usize) -> impl Iterator<Item = S> {
        let slots = self
            .slots
            .chunks(self.slots.len().div_ceil(workers.max(1)))
            .nth(index)
            .unwrap_or_default();
        let special = (index == 0 && self.has_empty_word.load(Relaxed)).then_some(EMPTY);
        slots.iter().map(Slot::read).filter(|&word| word != EMPTY).chain(special).map(S::from_word)
    }

    /// The first slot to probe. The hash only places a word; the slot holds the word itself.
    #[inline]
    fn home(&self, word: u64) -> usize {
        const ODD: u64 = 0x9E37_79B9_7F4A_7C15;
        let product = word.wrapping_mul(ODD);
        let hash = (product ^ product >> 32).wrapping_mul(ODD);
        ((u128::from(hash) * self.slots.len() as u128) >> 64) as usize
    }

    #[inline]
    fn insert(&self, word: u64) -> Probe {
        match word {
            EMPTY if self.has_empty_word.swap(true, Relaxed) => Probe::Known,
            EMPTY => Probe::New,
            _ => probe::insert(&self.slots, self.home(word), word),
        }
    }
}

impl<S: Word> Visited<S> for Reached<S> {
    fn insert_all(&self, candidates: &mut Vec<S>, fresh: &mut Vec<S>) {
        let before = fresh.len();
        let mut done = 0;
        while let Some(&state) = candidates.get(done) {
            if let Some(ahead) = candidates.get(done + LOOKAHEAD) {
                self.slots.prefetch(self.home(ahead.to_word()));
            }
            match self.insert(state.to_word()) {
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
        self.iter().for_each(|state| _ = larger.insert(state.to_word()));
        larger.count.store(self.len(), Relaxed);
        *self = larger;
        Ok(())
    }
}
