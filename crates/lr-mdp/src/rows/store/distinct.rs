//! Rows that many threads append at once, with a table that finds a row by its entries.
//!
//! **Invariant.** A slot that is not empty names a row that is completely written, and has that
//! row's length in its key. No written line changes while a [`Writer`] lives.
#![allow(unsafe_code)]

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize};

use lr_slab::{Slab, prefetch, prefetch_run};
use rayon::prelude::*;

use super::slots::{self, Key};
use super::survivors::Survivors;
use crate::rows::RowsError;
use crate::rows::fixed::Fixed;
use crate::rows::link::Line;

/// For each row, in the old table and the new one while it grows.
pub(super) const SLOT_BYTES: usize = 4 * size_of::<u64>();
const FIRST_SLOTS: usize = 1 << 10;
/// A table may always grow this far.
const FEW_SLOTS: usize = 1 << 18;

/// What the threads count up. It has a cache line to itself.
#[repr(align(128))]
struct Counts {
    lines: AtomicUsize,
    rows: AtomicUsize,
}

pub(super) struct Distinct<V> {
    lines: Slab<Line<V>>,
    slots: Slab<u64>,
    most_slots: usize,
    counts: Counts,
    hasher: ahash::RandomState,
}

impl<V: Fixed> Distinct<V> {
    /// Room for `capacity` lines, beginning with so many `zeros` that no slot will name.
    /// Rows beyond `most_slots` are not shared.
    pub(super) fn new(capacity: usize, zeros: usize, most_slots: usize) -> Result<Self, RowsError> {
        Ok(Self {
            lines: Slab::zeroed(capacity).ok_or(RowsError::TooLarge("rows"))?,
            slots: Slab::zeroed(FIRST_SLOTS).ok_or(RowsError::TooLarge("rows"))?,
            most_slots: most_slots.max(FEW_SLOTS),
            counts: Counts { lines: zeros.into(), rows: 0.into() },
            hasher: ahash::RandomState::new(),
        })
    }

    #[inline]
    pub(super) fn lines(&self) -> &[Line<V>] {
        &self.lines[..self.counts.lines.load(Relaxed)]
    }

    pub(super) fn slot_bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }

    /// Keeps only so many `lines`, and shares none of them.
    pub(super) fn truncate(&mut self, lines: usize) {
        self.slots.par_chunks_mut(1 << 16).for_each(|slots| slots.fill(0));
        self.counts = Counts { lines: lines.into(), rows: 0.into() };
    }

    /// Grows the table for so many more `rows`. If the system refuses, fewer of them are shared.
    pub(super) fn expect(&mut self, rows: usize) {
        let rows = *self.counts.rows.get_mut() + rows;
        if 3 * rows > 2 * self.slots.len()
            && self.slots.len() < self.most_slots
            && let Ok(grown) = slots::grown(&self.slots, self.most_slots.min(5 * rows / 2))
        {
            (self.slots, *self.counts.rows.get_mut()) = grown;
        }
    }

    /// Closes the gaps between the `survivors`, which are whole rows.
    pub(super) fn keep(&mut self, survivors: &Survivors) {
        let close_gaps = || {
            survivors.runs().fold(survivors.old, |kept, run| {
                if run.start != kept {
                    self.lines.copy_within(run.clone(), kept);
                }
                kept + run.len()
            })
        };
        let (lines, rows) = rayon::join(close_gaps, || slots::follow(&mut self.slots, survivors));
        self.counts = Counts { lines: lines.into(), rows: rows.into() };
    }

    pub(super) fn writer(&mut self) -> Writer<'_, V> {
        let (old, free) = self.lines.split_at_mut(*self.counts.lines.get_mut());
        Writer { old, free, slots: self.slots.shared(), counts: &self.counts, hasher: &self.hasher }
    }
}

/// Adds rows from many threads.
pub(in crate::rows) struct Writer<'a, V> {
    old: &'a [Line<V>],
    /// The lines after `old`, borrowed exclusively for `'a`.
    free: *mut [Line<V>],
    slots: &'a [AtomicU64],
    counts: &'a Counts,
    hasher: &'a ahash::RandomState,
}

// SAFETY: `free` points to plain numbers. Each line of it is written by the one thread that counted
// it off, and is read only after that thread has released it through a slot.
unsafe impl<V: Fixed> Sync for Writer<'_, V> {}

impl<'a, V: Fixed> Writer<'a, V> {
    /// The lines that were there before this writer.
    pub(in crate::rows) fn old_lines(&self) -> &'a [Line<V>] {
        self.old
    }

    /// The key of `row`, whose length is a power of two. Its slot is fetched meanwhile.
    #[inline]
    pub(in crate::rows) fn key(&self, row: &[Line<V>]) -> Key {
        debug_assert!(row.len().is_power_of_two());
        let hash = self.hasher.hash_one(bytemuck::cast_slice::<_, u8>(row)) as u32;
        let key = Key::new(hash, row.len());
        key.probes(self.slots).take(1).for_each(prefetch);
        key
    }

    /// Fetches the row that [`line_of`](Self::line_of) will probably compare with.
    #[inline]
    pub(in crate::rows) fn prefetch(&self, key: Key) {
        let mut slots = key.probes(self.slots).map(|slot| slot.load(Relaxed));
        let line = slots.find(|&slot| slot == 0 || Key::of_slot(slot) == key).unwrap_or(0) as u32;
        prefetch_run::<_, 4>(self.old.get(line as usize..).unwrap_or(self.old));
    }

    /// The line of a row equal to `row`, which is appended if none is found.
    #[inline]
    pub(in crate::rows) fn line_of(&self, row: &[Line<V>], key: Key) -> u32 {
        assert_eq!(row.len(), key.lines(), "the key is that of the row");
        let mut appended = None;
        for place in key.probes(self.slots) {
            let mut slot = place.load(Acquire);
            if slot == 0 {
                let line = *appended.get_or_insert_with(|| self.append(row));
                match place.compare_exchange(0, key.slot(line), Release, Acquire) {
                    Ok(_) => return line,
                    Err(winner) => slot = winner,
                }
            }
            if Key::of_slot(slot) == key && self.row_in(slot) == row {
                return slot as u32;
            }
        }
        appended.unwrap_or_else(|| self.append(row))
    }

    fn append(&self, row: &[Line<V>]) -> u32 {
        self.counts.rows.fetch_add(1, Relaxed);
        let line = self.counts.lines.fetch_add(row.len(), Relaxed);
        let offset = line - self.old.len();
        assert!(offset + row.len() <= self.free.len(), "room was reserved for the row");
        // SAFETY: these lines lie in `free`, the count gave them to this call alone, and no slot
        // names them yet.
        unsafe {
            self.free
                .cast::<Line<V>>()
                .add(offset)
                .copy_from_nonoverlapping(row.as_ptr(), row.len());
        }
        debug_assert!(line != 0, "line 0 is the row of zeros, and a slot of 0 is empty");
        line as u32
    }

    /// The row that a slot names. The slot must have been read with `Acquire`.
    #[inline]
    fn row_in(&self, slot: u64) -> &[Line<V>] {
        let line = slot as u32 as usize;
        let length = Key::of_slot(slot).lines();
        let Some(offset) = line.checked_sub(self.old.len()) else {
            return &self.old[line..][..length];
        };
        debug_assert!(
            line + length <= self.counts.lines.load(Relaxed),
            "a slot names a written row"
        );
        assert!(offset + length <= self.free.len(), "a slot names lines of this store");
        // SAFETY: the lines lie in `free`. `line_of` released the slot after `append` had written exactly these lines, and
        // nothing writes them again while the writer lives.
        unsafe { std::slice::from_raw_parts(self.free.cast::<Line<V>>().add(offset), length) }
    }
}
