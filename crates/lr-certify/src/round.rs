//! Checking the table of one round.
//!
//! The value of a round is the least solution of these inequalities, so any table that satisfies them
//! bounds it:
//!
//! - An entry is at least the mean of the entries that a step leads to. There the mover owes nothing,
//!   and nor does a process that is no longer ready.
//! - If nobody owes, it is at least the value of a tick, which the next round gives.
//!
//! Where time counts steps, a row has one entry, and a step leads into the next round.
//!
//! A row that a table leaves out is zero. So is the true value in the target, where nothing is checked.

use std::collections::HashMap;

use crate::format::Row;
use crate::game::{CheckedGame, Position, Stage};
use crate::network::Transition;
use crate::refocus::TickBounds;

pub(crate) struct Round<'a> {
    game: &'a CheckedGame<'a>,
    table: HashMap<Position, Vec<u64>>,
    /// The value of a tick.
    next: &'a TickBounds,
}

impl<'a> Round<'a> {
    pub(crate) fn new(game: &'a CheckedGame, rows: Vec<Row>, next: &'a TickBounds) -> Self {
        let filed = |(position, entries): Row| {
            let ((position, first), mut turned) = (game.filed(&position), entries.clone());
            (0..).zip(entries).for_each(|(owing, entry)| turned[game.turn(owing, first)] = entry);
            (position, turned)
        };
        Self { game, table: rows.into_iter().map(filed).collect(), next }
    }

    /// Checks the table as that of `stage`, and gives each position's value when everybody owes.
    pub(crate) fn check(&self, stage: Stage) -> Result<TickBounds, String> {
        let game = self.game;
        let mut column = TickBounds::new();
        // What the adversary can do before a tick, it can do after it. So the value of a tick bounds
        // the whole row, if the next round is about the same positions.
        let is_capped = match stage {
            Stage::Round(round) => round >= game.alphabets.lasting_round(),
            Stage::Core => true,
        };
        let zeros = vec![0; game.entries];
        for position in game.in_play(stage) {
            let tick = self.next.get(position).copied().unwrap_or(0);
            let cap = if is_capped { tick } else { u64::MAX };
            if cap == 0 {
                continue;
            }
            let row = self.table.get(position).unwrap_or(&zeros);
            let needed = match game.section.counts_steps {
                true => vec![self.needed_after_a_step(position, tick)],
                false => self.needed_in_a_round(position, tick),
            };
            if let Some(owing) = (0..row.len()).find(|&owing| row[owing] < needed[owing].min(cap)) {
                let shown = game.show(position);
                return Err(format!("the row of {shown} is missing or too low at entry {owing}"));
            }
            let value = row[game.ready(position) % game.entries].min(cap);
            column.extend((value > 0).then(|| (position.clone(), value)));
        }
        Ok(column)
    }

    /// For each set of owing processes, the least entry that the inequalities allow.
    fn needed_in_a_round(&self, position: &[u8], tick: u64) -> Vec<u64> {
        let game = self.game;
        let mut needed = vec![0; self.game.entries];
        needed[0] = tick;
        // In an empty table every step leads to zero.
        let steps = if self.table.is_empty() { Vec::new() } else { game.steps(position) };
        for step in steps {
            let mut sums = vec![0; game.entries];
            let total = step.total_weight();
            for outcome in step.outcomes {
                let (key, first) = game.filed(&outcome.after);
                let Some(row) = self.table.get(&key) else { continue };
                let still_owing =
                    game.ready(&outcome.after) & !step.mover.map_or(0, |mover| 1 << mover);
                for (owing, sum) in sums.iter_mut().enumerate() {
                    let entry = row[game.turn(owing & still_owing, first)];
                    *sum += u128::from(outcome.weight) * u128::from(entry);
                }
            }
            for (need, sum) in needed.iter_mut().zip(sums) {
                if sum > u128::from(*need) * total {
                    *need = sum.div_ceil(total) as u64;
                }
            }
        }
        needed
    }

    /// The same where time counts steps. With no step to take, a position stays as it is.
    fn needed_after_a_step(&self, position: &[u8], staying: u64) -> u64 {
        let value = |after: &[u8]| self.next.get(&self.game.filed(after).0).copied().unwrap_or(0);
        let mean = |step: Transition| {
            let terms = step
                .outcomes
                .iter()
                .map(|outcome| u128::from(outcome.weight) * u128::from(value(&outcome.after)));
            terms.sum::<u128>().div_ceil(step.total_weight()) as u64
        };
        let best = self.game.steps(position).into_iter().map(mean).max();
        best.unwrap_or_else(|| if self.game.is_deadlock(position) { staying } else { 0 })
    }
}
