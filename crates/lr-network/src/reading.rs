//! Gathering the view of one process from the levels of a diagram, one level at a time.

use lr_algorithm::{Letter, Side, Sight, View};
use lr_model::{Cell, Port, Seat};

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
    pub(crate) fn read(&self, mut known: Gathered, level: usize, value: u8) -> Gathered {
        let is_here = |cell: Cell| cell.is_stored() && cell.level as usize == level;
        if is_here(self.seat.local()) {
            known.view.letter = value;
        }
        for (side, port) in Port::SIDES.into_iter().enumerate() {
            if is_here(self.seat.shared(port)) && self.sight.fork_values() > 1 {
                known.view.forks[side] = value;
            }
            for (rival, _) in self.seat.peers(port).iter().filter(|(_, cell)| is_here(*cell)) {
                known.view.signals[side] |= self.sight.shows(value, Side::of(rival.port));
                known.neighbours[side] = if self.keeps_neighbours { value } else { 0 };
            }
        }
        known
    }

    /// No level from this one on is read.
    pub(crate) fn levels(&self) -> usize {
        let rivals =
            Port::SIDES.iter().flat_map(|&port| self.seat.peers(port)).map(|rival| rival.1);
        let forks = Port::SIDES.map(|port| self.seat.shared(port));
        let cells = rivals.chain(forks).chain([self.seat.local()]);
        cells.map(|cell| cell.level as usize + 1).max().unwrap_or(0)
    }
}
