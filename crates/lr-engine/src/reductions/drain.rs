//! `drain`: states that cannot last are left out of the later rounds.
//!
//! **Condition.** The [alphabets](super::alphabets) shrink from one round to the next.
//!
//! **Argument.** A configuration with a state outside a round's alphabet does not occur in that
//! round, so nothing needs its values there. A state that is gone after round 0 is always ready and
//! no step leads to it, so whoever is in it has owed since the first tick.
//!
//! **Effect.** Later rounds play fewer nodes, and such a process needs no owe bit.

use lr_algorithm::Letters;

use super::alphabets::Alphabets;

#[derive(Clone, Default)]
pub(crate) struct Drain {
    /// For each round until the alphabets settle, the states that can still occur after it.
    surviving: Vec<Letters>,
    /// The states in which a process surely owes.
    pub(crate) overdue: Letters,
}

impl Drain {
    pub(crate) fn new(alphabets: &Alphabets) -> Self {
        Self {
            surviving: (1..=alphabets.lasting_round())
                .map(|round| alphabets.in_round(round))
                .collect(),
            overdue: alphabets.in_round(0) & !alphabets.in_round(1),
        }
    }

    /// The last round in which a configuration can occur, if there is one. `is_within` tells
    /// whether all its processes are in some states.
    #[inline]
    pub(crate) fn last_round(&self, is_within: impl Fn(&Letters) -> bool) -> Option<usize> {
        self.surviving.iter().position(|alphabet| !is_within(alphabet))
    }
}
