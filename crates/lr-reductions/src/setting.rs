//! What the conditions of the reductions are tested on.

use lr_algorithm::{Letter, Letters, Set, Table};
use lr_query::Clock;

/// The steps, the sets and the form of a claim.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub table: &'a Table,
    pub source: &'a Set,
    pub target: &'a Set,
    /// The set after `while`, if there is one.
    pub corridor: Option<&'a Set>,
    pub clock: Clock,
    /// Whether the adversary [hinders, and gains only time](lr_query::claims::plays_for_time).
    pub plays_for_time: bool,
    pub has_events: bool,
    /// Whether the group in use exchanges left and right. A reduction must then treat a local state
    /// and its mirror image alike.
    pub is_mirrored: bool,
}

impl<'a> Setting<'a> {
    /// That of a plain arrow with no events, under a group that turns no process.
    pub fn new(table: &'a Table, source: &'a Set, target: &'a Set, clock: Clock) -> Self {
        Self {
            table,
            source,
            target,
            corridor: None,
            clock,
            plays_for_time: true,
            has_events: false,
            is_mirrored: false,
        }
    }

    /// Whether the target and the corridor cannot tell two local states apart.
    pub(crate) fn ends_are_blind(&self, letter: Letter, other: Letter) -> bool {
        [self.target]
            .into_iter()
            .chain(self.corridor)
            .all(|set| self.table.is_blind(set, letter, other))
    }

    /// What the group in use can make of `letter`.
    pub fn image(&self, letter: Letter) -> Letter {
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

    /// Whether a process in this state may rest for ever, whatever it sees.
    pub fn is_never_ready(&self, letter: Letter) -> bool {
        !self.table.sight().views(letter).any(|view| self.table.is_ready(view))
    }

    /// By letter, what one step of anybody can make of a process in that state.
    pub fn successors(&self) -> Vec<Letters> {
        let table = self.table;
        let of_letter = |letter: Letter| {
            let rewritten =
                (1..table.rewrite_count()).map(|rewrite| table.rewritten(letter, rewrite));
            table.successors(letter) | rewritten.collect()
        };
        (0..table.letter_bound()).map(|letter| of_letter(letter as Letter)).collect()
    }
}
