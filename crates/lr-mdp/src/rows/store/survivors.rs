//! The lines that a collection keeps, and where they go when the gaps are closed.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

const WORD: usize = u64::BITS as usize;

pub(super) struct Survivors {
    /// So many lines, from the first, all survive and stay where they are.
    pub(super) old: usize,
    /// For each word of the other lines: which of them survive, and how many lines do before them.
    words: Vec<(u64, u32)>,
}

impl Survivors {
    /// Those of the `young` lines that lie in some row, given by its first line and its length, and
    /// all earlier lines. Two rows are the same or do not overlap.
    pub(super) fn of(
        young: Range<usize>,
        rows: impl ParallelIterator<Item = (usize, usize)>,
    ) -> Self {
        let words: Vec<_> = (0..young.len().div_ceil(WORD)).map(|_| AtomicU64::new(0)).collect();
        rows.for_each(|(first, length)| {
            let Some(first) = first.checked_sub(young.start) else { return };
            // Most rows come up many times, and reading is much cheaper than writing.
            if words[first / WORD].load(Relaxed) >> (first % WORD) & 1 == 1 {
                return;
            }
            let mut line = first;
            let end = first + length;
            while line < end {
                let count = (WORD - line % WORD).min(end - line);
                words[line / WORD].fetch_or(u64::MAX >> (WORD - count) << (line % WORD), Relaxed);
                line += count;
            }
        });
        let mut before = young.start as u32;
        let counted = |word: u64| {
            before += word.count_ones();
            (word, before - word.count_ones())
        };
        let words = words.into_iter().map(AtomicU64::into_inner).map(counted).collect();
        Self { old: young.start, words }
    }

    #[inline]
    pub(super) fn contains(&self, line: u32) -> bool {
        let Some(line) = (line as usize).checked_sub(self.old) else { return true };
        self.words[line / WORD].0 >> (line % WORD) & 1 == 1
    }

    /// Where a surviving line goes.
    #[inline]
    pub(super) fn new_place(&self, line: u32) -> u32 {
        let Some(line) = (line as usize).checked_sub(self.old) else { return line };
        let (word, before) = self.words[line / WORD];
        before + (word & !(u64::MAX << (line % WORD))).count_ones()
    }

    /// Runs of consecutive young survivors, in increasing order.
    pub(super) fn runs(&self) -> impl Iterator<Item = Range<usize>> {
        self.words.iter().zip((self.old..).step_by(WORD)).flat_map(|(&(mut rest, _), first)| {
            std::iter::from_fn(move || {
                let start = (rest != 0).then(|| rest.trailing_zeros())?;
                let end = start + (rest >> start).trailing_ones();
                rest &= u64::MAX.checked_shl(end).unwrap_or(0);
                Some(first + start as usize..first + end as usize)
            })
        })
    }
}
