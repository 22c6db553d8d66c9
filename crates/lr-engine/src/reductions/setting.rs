//! What the conditions of the reductions are tested on.

use lr_algorithm::{Letter, Letters, Set, Table};

use crate::options::Clock;

#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub(crate) table: &'a Table,
    pub(crate) source: &'a Set,
    pub(crate) target: &'a Set,
    pub(crate) clock: Clock,
    pub(crate) has_events: bool,
    /// Whether the group in use exchanges left and right. A reduction must then treat a local state
    /// and its mirror image alike.
    pub(crate) is_mirrored: bool,
}

impl Setting<'_> {
    /// What the group in use can make of `letter`.
    pub(crate) fn image(&self, letter: Letter) -> Letter {
        let mirror = self.table.mirror().filter(|_| self.is_mirrored);
        mirror.map_or(letter, |mirror| mirror.letters[usize::from(letter)])
    }

    /// Whether steps take no time, and only a process's own steps change its local state. Most
    /// arguments follow one process through its code, and need both.
    pub(crate) fn processes_are_independent(&self) -> bool {
        self.clock == Clock::UnitTime && !self.table.writes_neighbours()
    }

    pub(crate) fn is_always_ready(&self, letter: Letter) -> bool {
        self.table.sight().views(letter).all(|view| self.table.is_ready(view))
    }

    pub(crate) fn is_never_ready(&self, letter: Letter) -> bool {
        !self.table.sight().views(letter).any(|view| self.table.is_ready(view))
    }

    /// By letter, what one step of anybody can make of a process in that state.
    pub(crate) fn successors(&self) -> Vec<Letters> {
        let table = self.table;
        let of_letter = |letter: Letter| {
            let rewritten =
                (1..table.rewrite_count()).map(|rewrite| table.rewritten(letter, rewrite));
            table.successors(letter) | rewritten.collect()
        };
        (0..table.letter_bound()).map(|letter| of_letter(letter as Letter)).collect()
    }
}
