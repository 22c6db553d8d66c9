//! The lines that a collection keeps, and where they go when the gaps are closed.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

const WORD: usize = u64::BITS as usize;

/// For each word of lines: which of them survive, and how many do before them.
pub(super) struct Survivors(Vec<(u64, u32)>);

impl Survivors {
    /// Those of so many `lines` that lie in some row, given by its first line and its length. Two
    /// rows are the same or do not overlap.
    pub(super) fn of(lines: usize, rows: impl ParallelIterator<Item = (usize, usize)>) -> Self {
        let words: Vec<_> = (0..lines.div_ceil(WORD)).map(|_| AtomicU64::new(0)).collect();
        rows.for_each(|(first, length)| {
            // Most rows come up many times, and reading is much cheaper than writing.
            if words[first / WORD].load(Relaxed) >> (first % WORD) & 1 == 1 {
                return;
            }
            let (mut line, end) = (first, first + length);
            while line < end {
                let count = (WORD - line % WORD).min(end - line);
                words[line / WORD].fetch_or(u64::MAX >> (WORD - count) << (line % WORD), Relaxed);
                line += count;
            }
        });
        let mut before = 0;
        let counted = |word: u64| {
            before += word.count_ones();
            (word, before - word.count_ones())
        };
        Self(words.into_iter().map(AtomicU64::into_inner).map(counted).collect())
    }

    #[inline]
    pub(super) fn contains(&self, line: u32) -> bool {
        self.0[line as usize / WORD].0 >> (line as usize % WORD) & 1 == 1
    }

    /// Where a surviving line goes.
    #[inline]
    pub(super) fn new_place(&self, line: u32) -> u32 {
        let (word, before) = self.0[line as usize / WORD];
        before + (word & !(u64::MAX << (line as usize % WORD))).count_ones()
    }

    /// Runs of consecutive survivors, in increasing order.
    pub(super) fn runs(&self) -> impl Iterator<Item = Range<usize>> {
        self.0.iter().enumerate().flat_map(|(place, &(mut rest, _))| {
            std::iter::from_fn(move || {
                let start = (rest != 0).then(|| rest.trailing_zeros())?;
                let end = start + (rest >> start).trailing_ones();
                rest &= u64::MAX.checked_shl(end).unwrap_or(0);
                Some(place * WORD + start as usize..place * WORD + end as usize)
            })
        })
    }
}
