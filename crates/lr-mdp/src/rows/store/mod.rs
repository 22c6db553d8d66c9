//! The rows of one round, each distinct one stored once.
//!
//! Most nodes have the same row as some other. So a row is never changed: a node whose row rises
//! gets the line of an equal row, or of a new one. Rows that nobody has any more are collected.
//! Those of the settled strata last for the round, so they become *old*, and collections pass them by.
//! Two rows are taken for equal only after all their entries have been compared.

mod distinct;
mod slots;
mod survivors;

use bytemuck::{Pod, Zeroable};
use lr_automaton::ProcessSet;
use rayon::prelude::*;

use self::distinct::Distinct;
pub(super) use self::distinct::Writer;
pub(super) use self::slots::Key;
use self::survivors::Survivors;
use super::RowsError;
use super::fixed::Fixed;
use super::link::{self, LANES, Line};
use super::shape::Shape;

/// The store begins with a zero row of the greatest length, for the target and every row like it.
const ZERO_LINES: usize = (1 << ProcessSet::CAPACITY) / LANES;
/// What it takes to find a row by its entries, at most.
pub(super) const SLOT_BYTES: usize = distinct::SLOT_BYTES;
/// A store needs free lines beside its live ones, one for every so many. With fewer it would do
/// little but collect.
pub(super) const ELBOW_ROOM: usize = 16;
/// Less garbage than this many lines is not worth a collection.
const LEAST_GARBAGE: usize = 1 << 16;

/// What a sweep needs to know about a node before it reads the row.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Mark {
    /// Where the row begins. It is 0 just when the row has only zeros.
    pub(super) line: u32,
    /// No entry exceeds its exact value by more units in the last place. The maximum means "unknown".
    pub(super) slack: u32,
}

/// Two lists of marks, each with the shapes of its nodes, that have all the young rows in use between them.
pub(super) type Holders<'a> = [(&'a mut [Mark], &'a [Shape]); 2];

pub(super) struct Store<V> {
    rows: Distinct<V>,
    /// It is collected when its garbage is such a fraction of the lines that survived last time.
    thrift: usize,
    /// The most lines that may be in use.
    capacity: usize,
    /// The lines, from the first, that no collection looks at. The others are young.
    old: usize,
    /// The lines that were left by the last collection of this round.
    survivors: usize,
    /// The most lines that have been in use.
    peak: usize,
}

impl<V: Fixed> Store<V> {
    /// A store for so many lines beside the zero row. Memory is taken only as they are written.
    /// If most of the `nodes` have a row of their own, sharing is not worth more than a slot each.
    ///
    /// A store `with_ghosts` is collected sooner, for it makes more garbage, and rows are the one thing
    /// that shrinks more slowly than a team grows.
    pub(super) fn new(lines: usize, nodes: usize, with_ghosts: bool) -> Result<Self, RowsError> {
        // Ghosts need slots too, and cannot be counted yet.
        let (nodes, thrift) = if with_ghosts { (4 * nodes, 8) } else { (nodes, 2) };
        let capacity = lines + ZERO_LINES;
        u32::try_from(capacity).map_err(|_| RowsError::TooLarge("rows"))?;
        let rows = Distinct::new(capacity, ZERO_LINES, nodes)?;
        Ok(Self {
            rows,
            thrift,
            capacity,
            old: ZERO_LINES,
            survivors: ZERO_LINES,
            peak: ZERO_LINES,
        })
    }

    /// The most lines that fit in `bytes`, if a row has so many on average.
    pub(super) fn lines_in(bytes: u64, lines_in_a_row: usize) -> usize {
        let line = size_of::<Line<V>>() + SLOT_BYTES.div_ceil(lines_in_a_row.max(1));
        (bytes / line as u64).min(u64::from(u32::MAX) - ZERO_LINES as u64) as usize
    }

    #[inline]
    pub(super) fn lines(&self) -> &[Line<V>] {
        self.rows.lines()
    }

    /// An entry of the row that `mark` names.
    #[inline]
    pub(super) fn entry(&self, mark: Mark, index: usize) -> V {
        self.lines()[mark.line as usize + index / LANES][index % LANES]
    }

    /// The row that `mark` names, for a node of this `shape`.
    #[inline]
    pub(super) fn row(&self, mark: Mark, shape: Shape) -> &[Line<V>] {
        &self.lines()[mark.line as usize..][..link::lines(shape.tracked)]
    }

    /// The most memory that the rows have taken since the store was cleared.
    pub(super) fn peak_bytes(&self) -> u64 {
        (self.peak.max(self.lines().len()) * size_of::<Line<V>>() + self.rows.slot_bytes()) as u64
    }

    /// Forgets every row but the zero row.
    pub(super) fn clear(&mut self) {
        self.rows.truncate(ZERO_LINES);
        (self.old, self.survivors, self.peak) = (ZERO_LINES, ZERO_LINES, ZERO_LINES);
    }

    /// Whether there is enough garbage for a collection to pay, given the number of `marks` to read.
    pub(super) fn is_untidy(&self, marks: usize) -> bool {
        // A collection reads every mark and moves every young survivor, so it must free about as much.
        let cost = ((self.survivors - self.old) / 2).max(marks / 8);
        self.lines().len() > self.survivors + self.tolerated().max(cost)
    }

    /// Whether so many lines are young that it pays to [age](Self::age) them.
    pub(super) fn has_many_young(&self) -> bool {
        self.lines().len() > self.old + self.tolerated() / 2
    }

    /// The lines of garbage that are never worth a collection.
    fn tolerated(&self) -> usize {
        self.survivors.max(2 * LEAST_GARBAGE) / self.thrift
    }

    /// Makes room for a batch of so many `rows` and `lines` in all, which may move the rows of
    /// the `holders`.
    pub(super) fn reserve(
        &mut self,
        rows: usize,
        lines: usize,
        holders: Holders,
    ) -> Result<(), RowsError> {
        if self.lines().len() + lines > self.capacity {
            self.collect(holders);
            if self.survivors + (self.survivors - ZERO_LINES) / ELBOW_ROOM + lines > self.capacity {
                return Err(RowsError::OutOfRoom);
            }
        }
        self.rows.expect(rows);
        Ok(())
    }

    /// The rows so far, and a way for all threads to add those that room was reserved for.
    pub(super) fn writer(&mut self) -> Writer<'_, V> {
        self.rows.writer()
    }

    /// Collects, and leaves the rows that remain in their places until the store is cleared. These
    /// `holders` need not be named again.
    pub(super) fn age(&mut self, holders: Holders) {
        self.collect(holders);
        self.old = self.survivors;
    }

    /// Frees the young rows that none of the `holders` has, and moves the others together.
    pub(super) fn collect(&mut self, [(marks, shapes), (more_marks, more_shapes)]: Holders) {
        self.peak = self.peak.max(self.lines().len());
        let rows = (marks.par_iter().zip(shapes))
            .chain(more_marks.par_iter().zip(more_shapes))
            .map(|(mark, shape)| (mark.line as usize, link::lines(shape.tracked)));
        let survivors = Survivors::of(self.old..self.lines().len(), rows);
        let follow = |mark: &mut Mark| mark.line = survivors.new_place(mark.line);
        let marks = marks.par_iter_mut().chain(more_marks);
        rayon::join(|| self.rows.keep(&survivors), || marks.for_each(follow));
        self.survivors = self.lines().len();
    }
}
