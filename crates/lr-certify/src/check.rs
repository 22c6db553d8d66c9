//! Checking one arrow on one graph, or on windows.
//!
//! The *miss* is the adversary's best chance of making all the remaining ticks without the target.
//! It is the least solution of these inequalities, so any table that satisfies them bounds it:
//!
//! - An entry is at least the mean of the entries that a step leads to. There the mover owes nothing,
//!   and nor does a process that is no longer ready.
//! - If nobody owes, it is at least the next round's entry in which every ready process owes.
//!
//! Where time counts steps, a row has one entry, and a step leads into the next round.
//!
//! A row that a table leaves out is zero. So is the true miss in the target, where nothing is checked.

use std::collections::HashMap;

use crate::alphabets::Alphabets;
use crate::format::{MAX_WIDTH, ONE, Reader, Row, Section};
use crate::network::{Config, Network, Shape, Step};
use crate::refocus::{Column, refocus};
use crate::rejection::Rejection;
use crate::sets::{Facts, Pattern, Set};
use crate::steps::State;

/// A limit on the configurations times the entries in a row.
const MAX_ENTRIES: usize = 1 << 31;

type Table = HashMap<Config, Vec<u64>>;

pub(crate) fn section(section: &Section, reader: &mut Reader) -> Result<(), Rejection> {
    let unsound = |reason: String| {
        let place = match &section.shape {
            Shape::Ring(size) => format!("on a ring of {size}"),
            Shape::Window(width) => format!("by windows of {width}"),
            Shape::Graph(_) => "on its graph".into(),
        };
        Rejection::Unsound(format!("{section} is not established {place}: {reason}"))
    };
    let check = Check::new(section)
        .ok_or(Rejection::Malformed("a section has too many configurations".into()))?;
    let (network, source) = (&check.network, &section.source);

    // Work back from the last tick. After it, whoever is outside the target has missed.
    let mut column = Column::new();
    for round in (0..=section.time).rev() {
        let (rows, order) = reader.round(network, check.entries)?;
        let table = rows.into_iter().map(|row| check.turned_row(row)).collect();
        column = check
            .round(round, &table, &column)
            .map_err(|reason| unsound(format!("in round {round}, {reason}")))?;
        if network.is_window {
            // At the start, a window that no source contains does not matter.
            column
                .retain(|window, _| round > 0 || !source.is_shown(false, &check.facts(0, window)));
            refocus(&mut column, &order, |window| network.ends(window)).map_err(unsound)?;
        }
    }

    let worst = |accept: &dyn Fn(&Config) -> bool| {
        column.iter().filter(|(config, _)| accept(config)).map(|(_, &miss)| miss).max().unwrap_or(0)
    };
    let miss = match network.is_window {
        true => source.bound(true, &|pattern: Option<&Pattern>| {
            worst(&|window| pattern.is_none_or(|own| own.may_begin(&window[..network.size()])))
        }),
        false => worst(&|config| network.contains(source, config)),
    };
    let [numerator, denominator] = section.probability.map(u128::from);
    if u128::from(ONE - miss) * denominator < numerator * u128::from(ONE) {
        return Err(unsound(format!("the tables give only {}/2^63", ONE - miss)));
    }
    Ok(())
}

struct Check<'a> {
    section: &'a Section,
    network: Network<'a>,
    alphabets: Alphabets,
    /// Whether rotations of a ring are alike. They are unless a set names a process.
    rotates: bool,
    /// The entries in a row.
    entries: usize,
    /// Every configuration or window that can occur, up to any rotations that are alike.
    configs: Vec<Config>,
}

impl<'a> Check<'a> {
    fn new(section: &'a Section) -> Option<Self> {
        let (network, alphabets) =
            (Network::new(&section.steps, &section.shape), Alphabets::new(section));
        let mut patterns = [&section.source, &section.target].into_iter().flat_map(Set::patterns);
        let rotates = network.is_ring && patterns.all(|pattern| pattern.anchor.is_none());
        let (size, entries) =
            (network.size(), if section.counts_steps { 1 } else { 1 << network.size() });
        let limit = MAX_ENTRIES / entries.max(1 << MAX_WIDTH);
        let mut configs = match network.is_window {
            true => network.fitting(|state| alphabets.by_round[0].contains(&state), 4 * limit)?,
            false => network.reachable(limit)?.into_iter().collect(),
        };
        if network.is_ring && !rotates {
            configs = configs
                .iter()
                .flat_map(|own| (0..size).map(|first| network.turned(own, first)))
                .collect();
        }
        configs.sort_unstable();
        configs.dedup();
        Some(Self { section, network, alphabets, rotates, entries, configs })
    }

    /// Checks the table of `round` against the column of the `next`, and gives its own column.
    fn round(&self, round: usize, table: &Table, next: &Column) -> Result<Column, String> {
        let (alphabets, size, mut column) =
            (&self.alphabets.by_round, self.network.size(), Column::new());
        let is_last = round == self.section.time;
        // More ticks to make never help, so the next round's bound holds throughout this one, if it
        // is about the same configurations.
        let is_capped = !is_last && alphabets[round] == alphabets[round + 1];
        let zeros = vec![0; self.entries];
        let allowed: Vec<_> =
            (0..=State::MAX).map(|state| alphabets[round].contains(&state)).collect();
        for config in self
            .configs
            .iter()
            .filter(|own| own[..size].iter().all(|&state| allowed[usize::from(state)]))
        {
            let tick = next.get(config).copied().unwrap_or(0);
            if is_capped && tick == 0 || self.is_target(round, config) {
                continue;
            }
            if is_last {
                column.insert(config.clone(), ONE);
                continue;
            }
            let (cap, row) =
                (if is_capped { tick } else { ONE }, table.get(config).unwrap_or(&zeros));
            let needed = match self.section.counts_steps {
                true => vec![self.needed_after_a_step(config, tick, next)],
                false => self.needed_in_a_round(config, tick, table, &zeros),
            };
            if let Some(owing) = (0..row.len()).find(|&owing| row[owing] < needed[owing].min(cap)) {
                let names: Vec<_> = config[..size]
                    .iter()
                    .map(|&own| &*self.section.steps.states[usize::from(own)])
                    .collect();
                return Err(format!(
                    "the row of {} is missing or too low at entry {owing}",
                    names.join(" ")
                ));
            }
            let miss = row[self.network.ready(config) % self.entries].min(cap);
            column.extend((miss > 0).then(|| (config.clone(), miss)));
        }
        Ok(column)
    }

    /// For each set of owing processes, the least entry that the inequalities allow.
    fn needed_in_a_round(
        &self,
        config: &[u8],
        tick: u64,
        table: &Table,
        zeros: &[u64],
    ) -> Vec<u64> {
        let mut needed = zeros.to_vec();
        needed[0] = tick;
        // In an empty table every step leads to zero.
        for Step { mover, outcomes } in
            if table.is_empty() { Vec::new() } else { self.network.steps(config) }
        {
            let (mut sums, total) =
                (vec![0; self.entries], outcomes.iter().map(|own| u128::from(own.0)).sum());
            for (weight, after) in outcomes {
                let after = self.folded(after);
                let (key, first) = self.filed(&after);
                let Some(row) = table.get(&key) else { continue };
                let still_owing = self.network.ready(&after) & !mover.map_or(0, |mover| 1 << mover);
                for (owing, sum) in sums.iter_mut().enumerate() {
                    *sum +=
                        u128::from(weight) * u128::from(row[self.turn(owing & still_owing, first)]);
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

    /// The same where time counts steps. With no step to take, a configuration stays as it is.
    fn needed_after_a_step(&self, config: &[u8], staying: u64, next: &Column) -> u64 {
        let mean = |step: Step| {
            let miss =
                |after: &Config| u128::from(next.get(&self.filed(after).0).copied().unwrap_or(0));
            let sum: u128 =
                step.outcomes.iter().map(|(weight, after)| u128::from(*weight) * miss(after)).sum();
            sum.div_ceil(step.outcomes.iter().map(|own| u128::from(own.0)).sum()) as u64
        };
        self.network.steps(config).into_iter().map(mean).max().unwrap_or(staying)
    }

    fn folded(&self, mut config: Config) -> Config {
        config[..self.network.size()]
            .iter_mut()
            .for_each(|state| *state = self.alphabets.folded[usize::from(*state)]);
        config
    }

    fn is_target(&self, round: usize, config: &[u8]) -> bool {
        match self.network.is_window {
            true => self.section.target.is_shown(true, &self.facts(round, config)),
            false => self.network.contains(&self.section.target, config),
        }
    }

    fn facts<'f>(&'f self, round: usize, window: &'f [u8]) -> Facts<'f> {
        let Alphabets { by_round, witnesses, .. } = &self.alphabets;
        Facts { all: &by_round[round], some: witnesses, window: &window[..self.network.size()] }
    }

    /// The rotation under which the row of `config` is filed, and the process that comes first in it.
    fn filed(&self, config: &[u8]) -> (Config, usize) {
        let first = if self.rotates { self.network.least_rotation(config) } else { 0 };
        (self.network.turned(config, first), first)
    }

    /// A set of processes, renumbered so that `first` becomes 0.
    fn turn(&self, processes: usize, first: usize) -> usize {
        (processes >> first | processes << (self.network.size() - first)) & (self.entries - 1)
    }

    fn turned_row(&self, (config, entries): Row) -> Row {
        let ((config, first), mut turned) = (self.filed(&config), entries.clone());
        entries
            .into_iter()
            .enumerate()
            .for_each(|(owing, entry)| turned[self.turn(owing, first)] = entry);
        (config, turned)
    }
}
