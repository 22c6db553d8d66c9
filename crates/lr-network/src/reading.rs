//! Gathering the view of one process from the levels of a diagram, one level at a time.

use lr_algorithm::{Letter, Sight, View};

use crate::config::Cell;
use crate::network::Seat;

/// What is known so far.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Gathered {
    pub(crate) view: View,
    /// The state of the neighbour on each side, if that was asked for.
    pub(crate) neighbours: [Letter; 2],
}

pub(crate) struct Gatherer<'a> {
    pub(crate) seat: &'a Seat,
    pub(crate) sight: &'a Sight,
    pub(crate) keeps_neighbours: bool,
}

impl Gatherer<'_> {
    /// Adds that `level` has `value`. The levels may come in any order.
    pub(crate) fn read(&self, mut known: Gathered, level: u8, value: u8) -> Gathered {
        let is_here = |cell: Cell| cell.is_stored() && cell.level == level;
        if is_here(self.seat.own) {
            known.view.letter = value;
        }
        for side in 0..2 {
            if is_here(self.seat.forks[side]) && self.sight.fork_values() > 1 {
                known.view.forks[side] = value;
            }
            for rival in self.seat.rivals[side].iter().filter(|rival| is_here(rival.cell)) {
                known.view.signals[side] |= self.sight.shows(value, rival.side);
                known.neighbours[side] = if self.keeps_neighbours { value } else { 0 };
            }
        }
        known
    }

    /// No level from this one on is read.
    pub(crate) fn levels(&self) -> usize {
        let rivals = self.seat.rivals.iter().flatten().map(|rival| rival.cell);
        let cells = rivals.chain(self.seat.forks).chain([self.seat.own]);
        cells.map(|cell| usize::from(cell.level) + 1).max().unwrap_or(0)
    }
}
