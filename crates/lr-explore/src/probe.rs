//! The lock-free insertion: linear probing over slots that are written once.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use portable_atomic::AtomicU128;

/// An atomic word, which is 0 until somebody claims it. It is a trait so that words of 64 and of 128
/// bits, and loom's atomics, all run the same code.
pub(crate) trait Slot {
    type Word: Copy + Eq + Into<u128>;
    const EMPTY: Self::Word;

    fn read(&self) -> Self::Word;
    /// Writes `word` if the slot is empty. Otherwise returns what is there.
    fn claim(&self, word: Self::Word) -> Result<(), Self::Word>;
}

// Relaxed is enough: a slot publishes nothing but its own value, and never changes again.
macro_rules! slot {
    ($atomic:ty, $word:ty) => {
        impl Slot for $atomic {
            type Word = $word;
            const EMPTY: $word = 0;

            #[inline]
            fn read(&self) -> $word {
                self.load(Relaxed)
            }

            #[inline]
            fn claim(&self, word: $word) -> Result<(), $word> {
                self.compare_exchange(0, word, Relaxed, Relaxed).map(drop)
            }
        }
    };
}

slot!(AtomicU64, u64);
slot!(AtomicU128, u128);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Probe {
    New,
    Known,
    /// Every slot holds another word.
    Full,
}

/// Whether a non-empty `word` has been inserted from `home`.
pub(crate) fn contains<A: Slot>(slots: &[A], home: usize, word: A::Word) -> bool {
    let probes = slots[home..].iter().chain(&slots[..home]).map(Slot::read);
    probes.take_while(|&found| found != A::EMPTY).any(|found| found == word)
}

/// Inserts a non-empty `word`, probing from `home`. No thread ever waits for another.
///
/// Threads that insert the same word pass the same occupied slots and meet at the same empty one,
/// where exactly one claim succeeds. So exactly one of them hears `New`.
#[inline]
pub(crate) fn insert<A: Slot>(slots: &[A], home: usize, word: A::Word) -> Probe {
    let mut index = home;
    loop {
        let found = match slots[index].read() {
            empty if empty == A::EMPTY => match slots[index].claim(word) {
                Ok(()) => return Probe::New,
                Err(winner) => winner,
            },
            other => other,
        };
        if found == word {
            return Probe::Known;
        }
        index = if index + 1 == slots.len() { 0 } else { index + 1 };
        if index == home {
            return Probe::Full;
        }
    }
}

#[cfg(test)]
mod tests {
    use loom::sync::{Arc, atomic};

    use super::Probe::{Full, Known, New};
    use super::*;

    slot!(atomic::AtomicU64, u64);

    /// Two threads insert two words each, all at the last slot, in every interleaving.
    fn race(slot_count: usize, words: [[u64; 2]; 2], answers: [Probe; 4]) {
        loom::model(move || {
            let slots =
                Arc::new((0..slot_count).map(|_| atomic::AtomicU64::new(0)).collect::<Vec<_>>());
            let threads = words.map(|of_thread| {
                let slots = Arc::clone(&slots);
                loom::thread::spawn(move || {
                    of_thread.map(|word| insert(&slots[..], slot_count - 1, word))
                })
            });
            let mut heard = threads.map(|thread| thread.join().unwrap()).concat();
            for (word, answer) in words.concat().into_iter().zip(heard.clone()) {
                let copies = slots.iter().filter(|slot| slot.read() == word).count();
                assert_eq!(copies, usize::from(answer != Full));
            }
            heard.sort();
            assert_eq!(heard, answers);
        });
    }

    #[test]
    fn one_thread_wins_a_word() {
        race(2, [[7, 7], [7, 7]], [New, Known, Known, Known]);
    }

    #[test]
    fn colliding_words_are_all_kept() {
        race(3, [[7, 8], [8, 7]], [New, New, Known, Known]);
    }

    #[test]
    fn a_full_table_says_so() {
        race(2, [[7, 8], [9, 6]], [New, New, Full, Full]);
    }
}
