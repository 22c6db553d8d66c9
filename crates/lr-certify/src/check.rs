//! Checking one arrow on one ring, or on windows.
//!
//! The *miss* is the adversary's best chance of making all the remaining ticks without the target.
//! It is the least solution of these inequalities, so any table that satisfies them bounds it:
//!
//! - An entry is at least the mean of the entries that a step leads to, where the mover owes nothing.
//! - If nobody owes, it is at least the next round's entry in which every ready process owes.
//!
//! A row that a table leaves out is zero. So is the true miss in the target, where nothing is checked.

use std::collections::HashMap;

use crate::Rejection;
use crate::alphabets::Alphabets;
use crate::figure1::{EITHER, State, can_be_neighbours};
use crate::format::{Reader, Row, Section, Shape};
use crate::refocus::refocus;
use crate::sets::{Class, Facts, begins_with};

/// Probability 1.
pub(crate) const ONE: u64 = 1 << 63;

/// For each configuration or window, a bound on its miss when everybody owes. Zeros are left out.
pub(crate) type Column = HashMap<Vec<State>, u64>;

pub(crate) fn section(section: &Section, reader: &mut Reader) -> Result<(), Rejection> {
    let unsound = |reason: String| {
        Rejection::Unsound(format!("{section} is not established {}: {reason}", section.shape))
    };
    let Section { source, target, time, probability: [numerator, denominator], shape } = section;
    let (Shape::Ring(size) | Shape::Window(size)) = *shape;
    let is_anchored =
        [source, target].iter().flat_map(|set| set.runs()).any(|(_, anchored)| anchored);
    let is_ring = matches!(shape, Shape::Ring(_));
    let check = Check {
        section,
        size,
        is_ring,
        rotates: is_ring && !is_anchored,
        alphabets: Alphabets::new(source, target, *time),
    };

    // Work back from the last tick. After it, whoever is outside the target has missed.
    let mut column = Column::new();
    for round in (0..=*time).rev() {
        let (rows, order) = reader.round(size)?;
        let table = rows.into_iter().map(|row| check.turned_row(row)).collect();
        column = check
            .round(round, &table, &column)
            .map_err(|reason| unsound(format!("in round {round}, {reason}")))?;
        if !is_ring {
            // At the start, a window that no source contains does not matter.
            column
                .retain(|window, _| round > 0 || !source.is_shown(false, &check.facts(0, window)));
            refocus(&mut column, &order).map_err(unsound)?;
        }
    }

    let worst = |accept: &dyn Fn(&[State]) -> bool| {
        column.iter().filter(|(c, _)| accept(c)).map(|(_, &miss)| miss).max().unwrap_or(0)
    };
    let miss = match shape {
        Shape::Ring(_) => worst(&|ring| source.contains(ring)),
        Shape::Window(_) => source.bound(true, &|run: &[Class]| {
            worst(&|window| begins_with(window.iter().copied(), run))
        }),
    };
    if u128::from(ONE - miss) * u128::from(*denominator) < u128::from(*numerator) * u128::from(ONE)
    {
        return Err(unsound(format!("the tables give only {}/2^63", ONE - miss)));
    }
    Ok(())
}

struct Check<'a> {
    section: &'a Section,
    size: usize,
    is_ring: bool,
    /// Whether rotations of a ring are alike. They are unless a set names a process.
    rotates: bool,
    alphabets: Alphabets,
}

impl Check<'_> {
    /// Checks the table of `round` against the column of the `next`, and gives its own column.
    fn round(
        &self,
        round: usize,
        table: &HashMap<Vec<State>, Vec<u64>>,
        next: &Column,
    ) -> Result<Column, String> {
        let (alphabets, mut column) = (&self.alphabets.by_round, Column::new());
        let is_last = round == self.section.time;
        // More ticks to make never help, so the next round's bound holds throughout this one, if it
        // is about the same rings.
        let is_capped = !is_last && alphabets[round] == alphabets[round + 1];
        let zeros = vec![0; 1 << self.size];
        self.for_each_config(&alphabets[round], &mut Vec::new(), &mut |config| {
            let tick = next.get(config).copied().unwrap_or(0);
            if is_capped && tick == 0
                || self.turned(config).0 != config
                || self.is_target(round, config)
            {
                return Ok(());
            }
            let (cap, row) =
                (if is_capped { tick } else { ONE }, table.get(config).unwrap_or(&zeros));
            let mut needed = zeros.clone();
            needed[0] = tick;
            // In an empty table every step leads to zero.
            for (process, outcomes) in
                if table.is_empty() { Vec::new() } else { self.steps(config) }
            {
                let [(heads, turn_heads), (tails, turn_tails)] =
                    outcomes.map(|after| self.turned(&after));
                let (heads, tails) =
                    (table.get(&heads).unwrap_or(&zeros), table.get(&tails).unwrap_or(&zeros));
                for (owing, need) in needed.iter_mut().enumerate() {
                    let paid = owing & !(1 << process);
                    let sum = u128::from(heads[self.turn(paid, turn_heads)])
                        + u128::from(tails[self.turn(paid, turn_tails)]);
                    *need = (*need).max(sum.div_ceil(2) as u64);
                }
            }
            if let Some(owing) = (0..row.len()).find(|&owing| row[owing] < needed[owing].min(cap)) {
                let names: Vec<_> = config.iter().map(|state| state.name()).collect();
                return Err(format!(
                    "the row of {} is missing or too low at entry {owing}",
                    names.join(" ")
                ));
            }
            let everybody: usize =
                (0..self.size).filter(|&i| config[i].is_ready()).map(|i| 1 << i).sum();
            let miss = if is_last { ONE } else { row[everybody].min(cap) };
            column.extend((miss > 0).then(|| (config.to_vec(), miss)));
            Ok(())
        })?;
        Ok(column)
    }

    /// Visits every configuration or window over `alphabet` that the invariant allows.
    fn for_each_config<E>(
        &self,
        alphabet: &Class,
        config: &mut Vec<State>,
        visit: &mut impl FnMut(&[State]) -> Result<(), E>,
    ) -> Result<(), E> {
        if config.len() == self.size {
            let closes = !self.is_ring || can_be_neighbours(config[self.size - 1], config[0]);
            return if closes { visit(config) } else { Ok(()) };
        }
        for &state in alphabet {
            if config.last().is_none_or(|&left| can_be_neighbours(left, state)) {
                config.push(state);
                self.for_each_config(alphabet, config, visit)?;
                config.pop();
            }
        }
        Ok(())
    }

    /// Each step, as its process and its two outcomes. A fork outside a window may be found either way.
    fn steps(&self, config: &[State]) -> Vec<(usize, [Vec<State>; 2])> {
        let (mut steps, last) = (Vec::new(), self.size - 1);
        for (process, state) in config.iter().enumerate() {
            let left = [config[(process + last) % self.size].holds_right()];
            let right = [config[(process + 1) % self.size].holds_left()];
            for &left in if process == 0 && !self.is_ring { EITHER } else { &left } {
                for &right in if process == last && !self.is_ring { EITHER } else { &right } {
                    let after = |next| {
                        [&config[..process], &[self.alphabets.fold(next)], &config[process + 1..]]
                            .concat()
                    };
                    steps.extend(
                        state
                            .steps(left, right)
                            .iter()
                            .map(|outcomes| (process, outcomes.map(after))),
                    );
                }
            }
        }
        steps
    }

    fn is_target(&self, round: usize, config: &[State]) -> bool {
        let target = &self.section.target;
        if self.is_ring {
            target.contains(config)
        } else {
            target.is_shown(true, &self.facts(round, config))
        }
    }

    fn facts<'a>(&'a self, round: usize, window: &'a [State]) -> Facts<'a> {
        Facts { all: &self.alphabets.by_round[round], some: &self.alphabets.witness, window }
    }

    /// The least rotation of a ring, under which its row is filed, and the process that comes first in it.
    fn turned(&self, config: &[State]) -> (Vec<State>, usize) {
        let from = |first: usize| config[first..].iter().chain(&config[..first]);
        let first = (0..if self.rotates { self.size } else { 1 })
            .min_by(|&a, &b| from(a).cmp(from(b)))
            .unwrap_or(0);
        (from(first).copied().collect(), first)
    }

    /// A set of processes, renumbered so that `first` becomes 0.
    fn turn(&self, processes: usize, first: usize) -> usize {
        (processes >> first | processes << (self.size - first)) & ((1 << self.size) - 1)
    }

    fn turned_row(&self, (config, entries): Row) -> Row {
        let (config, first) = self.turned(&config);
        let mut turned = entries.clone();
        entries
            .into_iter()
            .enumerate()
            .for_each(|(owing, entry)| turned[self.turn(owing, first)] = entry);
        (config, turned)
    }
}
