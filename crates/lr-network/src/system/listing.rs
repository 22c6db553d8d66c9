//! Listing the start states in a set, with work that depends on how many there are.
//!
//! The cells get their values one at a time, and a beginning is dropped as soon as it rules the set out.

use std::ops::ControlFlow::{self, Break, Continue};

use lr_algorithm::Holder;
use lr_model::{Cell, Packed, Symmetries};

use super::System;
use super::region::Region;

/// The beginnings that a proof about the starts may try, and the values of one cell.
const MAX_TRIES: usize = 1 << 16;
const MAX_VALUES: usize = 1 << 12;

/// One cell, and the values to try for it.
struct Level<'a> {
    cell: Cell,
    values: &'a [u64],
    /// An earlier cell that it must not be less than.
    floor: Option<Cell>,
}

struct Walk<'a> {
    system: &'a System,
    region: &'a Region,
    /// The beginnings that may still be tried.
    tries: usize,
    /// It gives up at a beginning that has more completions, if they are all members.
    most_completions: f64,
}

impl Walk<'_> {
    /// Shows `visit` each way to give values to the `levels`, unless that is plainly outside the region.
    /// It is also told whether the state is plainly inside, which `is_inside` says of the beginning.
    fn complete(
        &mut self,
        state: u128,
        levels: &[Level],
        mut is_inside: bool,
        visit: &mut impl FnMut(u128, bool) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if !is_inside {
            let unknown = levels.first().map_or(0, |level| u128::MAX << level.cell.shift);
            match self.system.must_be_in(state, unknown, self.region) {
                Some(false) => return Continue(()),
                answer => is_inside = answer.is_some(),
            }
            // A sorted block has fewer, so only its first cell is counted.
            let free = levels.iter().filter(|level| level.floor.is_none());
            let completions: f64 = free.map(|level| level.values.len() as f64).product();
            if is_inside && completions > self.most_completions {
                return Break(());
            }
        }
        let Some((level, rest)) = levels.split_first() else { return visit(state, is_inside) };
        let least = level.floor.map_or(0, |floor| state.get(floor));
        for &value in level.values.iter().filter(|&&value| value >= least) {
            let Some(tries) = self.tries.checked_sub(1) else { return Break(()) };
            self.tries = tries;
            self.complete(state.with(level.cell, value), rest, is_inside, visit)?;
        }
        Continue(())
    }
}

impl System {
    /// The representative of each orbit of start states in `region`, in order, unless there are more than
    /// `limit`. The symmetries must keep the region.
    pub fn starts_in(
        &self,
        region: &Region,
        symmetries: &Symmetries,
        limit: usize,
    ) -> Option<Vec<u128>> {
        let seats = self.model.layout().seats();
        let level = |(cell, holder, number)| {
            let mut pairs = symmetries.blocks().iter().flat_map(|block| block.windows(2));
            let before = pairs.find(|pair| holder == Holder::Process && pair[1] == number);
            let floor = before.map(|pair| seats[pair[0]].local());
            Level { cell, values: self.program().starts(holder, number), floor }
        };
        let levels: Vec<_> = self.cells().map(level).collect();
        let mut found = Vec::new();
        let mut keep = |state, is_inside: bool| {
            if symmetries.is_representative(state) && (is_inside || self.is_in(state, region)) {
                found.push(state);
            }
            if found.len() > limit { Break(()) } else { Continue(()) }
        };
        let most_completions = limit as f64 * symmetries.order_beyond_blocks() as f64;
        let mut walk = Walk { system: self, region, tries: usize::MAX, most_completions };
        walk.complete(0, &levels, false, &mut keep).continue_value()?;
        found.sort_unstable();
        Some(found)
    }

    /// Some start state in `region`, if there is one.
    pub fn first_start_in(&self, region: &Region) -> Option<u128> {
        let level = |(cell, holder, number)| Level {
            cell,
            values: self.program().starts(holder, number),
            floor: None,
        };
        let levels: Vec<_> = self.cells().map(level).collect();
        let mut first = None;
        let mut keep = |state, _| {
            first = self.is_in(state, region).then_some(state);
            if first.is_some() { Break(()) } else { Continue(()) }
        };
        let mut walk =
            Walk { system: self, region, tries: usize::MAX, most_completions: f64::INFINITY };
        _ = walk.complete(0, &levels, false, &mut keep);
        first
    }

    /// Whether every member of `region` is a start state, so that no search is needed to know which are
    /// reachable. It may overlook that, but it never says so falsely.
    pub fn has_only_starts(&self, region: &Region) -> bool {
        let program = self.program();
        let mut cells = Vec::new();
        for (cell, holder, number) in self.cells() {
            let starts = program.starts(holder, number);
            let Some(all) = program.values(holder, MAX_VALUES.max(starts.len())) else {
                return false;
            };
            let later: Vec<_> =
                all.iter().copied().filter(|v| starts.binary_search(v).is_err()).collect();
            cells.push((cell, starts, later, all));
        }
        let mut walk =
            Walk { system: self, region, tries: MAX_TRIES, most_completions: f64::INFINITY };
        // Any other state has a first cell that is not at a start.
        (0..cells.len()).filter(|&first| !cells[first].2.is_empty()).all(|first| {
            let level = |place: usize| {
                let (cell, starts, later, all) = &cells[place];
                let values = match place.cmp(&first) {
                    std::cmp::Ordering::Less => *starts,
                    std::cmp::Ordering::Equal => later,
                    std::cmp::Ordering::Greater => all,
                };
                Level { cell: *cell, values, floor: None }
            };
            let levels: Vec<_> = (0..cells.len()).map(level).collect();
            walk.complete(0, &levels, false, &mut |_, _| Break(())).is_continue()
        })
    }
}
