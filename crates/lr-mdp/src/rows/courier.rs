//! Bringing the rows that have risen to their ghosts on other ranks.
//!
//! A message is a list of values: the number of entries, the entries, and then the rows. An entry has
//! a ghost, its slack and the number of its row. Each distinct row is in a message once.

use std::ops::Range;

use ahash::AHashMap;
use lr_slab::prefetch_run;
use lr_team::Team;
use rayon::prelude::*;

use super::RowsError;
use super::fixed::Fixed;
use super::halo::{Halo, Reader};
use super::link::{self, Line};
use super::marks::Marks;
use super::shape::Shape;
use super::store::{Mark, Store};

/// What a rank sends at once, to all the others together. More takes further turns.
const TURN_BYTES: usize = 1 << 20;
/// Smaller messages would cost more in latency than they save in memory.
const LEAST_MESSAGE_BYTES: usize = 64 << 10;
/// The rows that one task stores.
const TASK: usize = 64;
/// How many rows ahead one is fetched.
const LOOKAHEAD: usize = 8;

/// The flags of a turn.
const HAS_MORE: u64 = 1;
const HAS_RISEN: u64 = 2;
const IS_UNTIDY: u64 = 4;

pub(super) struct Courier<'a, V> {
    pub(super) team: &'a Team,
    pub(super) halo: &'a Halo,
    /// Those of this rank's own nodes.
    pub(super) shapes: &'a [Shape],
    pub(super) store: &'a mut Store<V>,
    pub(super) marks: &'a mut Marks,
}

/// What a delivery did.
pub(super) struct Delivered {
    /// The ghosts with a new row.
    pub(super) ghosts: Vec<u32>,
    /// Whether a row had risen on any rank.
    pub(super) has_risen: bool,
    /// Whether the store of any rank was due for a collection.
    pub(super) is_untidy: bool,
}

impl<V: Fixed> Courier<'_, V> {
    /// Sends the rows of those `nodes` that are news, and takes in the other ranks'. It is collective.
    pub(super) fn deliver(
        &mut self,
        nodes: Range<usize>,
        is_news: impl Fn(usize, Mark) -> bool + Sync,
        has_risen: bool,
    ) -> Result<Delivered, RowsError> {
        let is_untidy = self.store.is_untidy(self.marks.young());
        let mut delivered = Delivered { ghosts: Vec::new(), has_risen, is_untidy };
        if self.team.is_alone() {
            return Ok(delivered);
        }
        let mut unread: Vec<_> = self.halo.readers_of(nodes).collect();
        loop {
            let outgoing =
                unread.par_iter_mut().map(|readers| self.pack(readers, &is_news)).collect();
            let has_more = unread.iter().any(|readers| !readers.is_empty());
            let flags = u64::from(has_more) * HAS_MORE
                + u64::from(has_risen) * HAS_RISEN
                + u64::from(is_untidy) * IS_UNTIDY;
            let (incoming, flags) = self.team.exchange_flagged(outgoing, flags)?;
            self.unpack(&incoming, &mut delivered.ghosts)?;
            if flags & HAS_MORE == 0 {
                let [has_risen, is_untidy] = [HAS_RISEN, IS_UNTIDY].map(|flag| flags & flag != 0);
                return Ok(Delivered { has_risen, is_untidy, ..delivered });
            }
        }
    }

    /// The next message for one rank. It takes the `readers` that it has dealt with off the list.
    fn pack(&self, readers: &mut &[Reader], is_news: impl Fn(usize, Mark) -> bool) -> Vec<V> {
        let most_bytes = LEAST_MESSAGE_BYTES.max(TURN_BYTES / (self.team.size() - 1));
        let value = |number: usize| V::narrow(number as u128);
        let mut message = vec![V::ZERO];
        let mut numbers = AHashMap::new();
        let mut rows = Vec::new();
        let mut row_bytes = 0;
        while row_bytes + size_of_val(&message[..]) < most_bytes
            && let Some(&Reader { node, ghost }) = readers.split_off_first()
        {
            let (node, mark) = (node as usize, self.marks.all()[node as usize]);
            if is_news(node, mark) {
                let number = *numbers.entry(mark.line).or_insert_with(|| {
                    let row = self.store.row(mark, self.shapes[node]);
                    row_bytes += size_of_val(row);
                    rows.push(row);
                    rows.len() as u32 - 1
                });
                message.extend([ghost, mark.slack, number].map(|word| value(word as usize)));
            }
        }
        if rows.is_empty() {
            return Vec::new();
        }
        message[0] = value(message.len() / 3);
        message.reserve_exact(row_bytes / size_of::<V>());
        for (turn, row) in rows.iter().enumerate() {
            rows.get(turn + LOOKAHEAD).inspect(|ahead| prefetch_run::<_, 4>(ahead));
            message.extend_from_slice(row.as_flattened());
        }
        message
    }

    /// Stores the rows of the `messages`, and appends the ghosts that got them to `ghosts`.
    fn unpack(&mut self, messages: &[Vec<V>], ghosts: &mut Vec<u32>) -> Result<(), RowsError> {
        let number = |value: V| value.into() as usize;
        // For each message, its entries and the place of its first row among all.
        let mut lists = Vec::new();
        let mut rows = Vec::<&[Line<V>]>::new();
        for (&count, rest) in messages.iter().filter_map(|message| message.split_first()) {
            let (entries, lines) = rest.split_at(3 * number(count));
            let entries = entries.as_chunks::<3>().0;
            let mut lines = lines.as_chunks().0;
            let first_row = rows.len();
            for &[ghost, _, row] in entries {
                if first_row + number(row) == rows.len() {
                    let length = link::lines(self.halo.shapes[number(ghost)].tracked);
                    rows.push(lines.split_off(..length).expect("both ranks know a node's shape"));
                }
            }
            lists.push((entries, first_row));
        }
        if rows.is_empty() {
            return Ok(());
        }

        let lines = rows.iter().map(|row| row.len()).sum();
        self.store.reserve(
            rows.len(),
            lines,
            self.marks.holders(self.shapes, &self.halo.shapes),
        )?;
        let writer = self.store.writer();
        let mut places = vec![0; rows.len()];
        places.par_chunks_mut(TASK).zip(rows.par_chunks(TASK)).for_each(|(places, rows)| {
            let keys: Vec<_> = rows.iter().map(|row| writer.key(row)).collect();
            keys.iter().for_each(|&key| writer.prefetch(key));
            for ((place, row), key) in places.iter_mut().zip(rows).zip(keys) {
                *place = writer.line_of(row, key);
            }
        });
        let marks = self.marks.ghosts_mut();
        for (entries, first_row) in lists {
            for &[ghost, slack, row] in entries {
                let line = places[first_row + number(row)];
                marks[number(ghost)] = Mark { line, slack: number(slack) as u32 };
                ghosts.push(number(ghost) as u32);
            }
        }
        Ok(())
    }
}
