//! `drain`: states that cannot last are left out of the later rounds.
//!
//! **Condition.** The [alphabets](super::alphabets) shrink from one round to the next. There is no
//! corridor, outside which a configuration would last for ever.
//!
//! **Argument.** A configuration with a state outside a round's alphabet does not occur in that
//! round, so nothing needs its values there. A state that is gone after some round is always ready,
//! and no step of that round leads to it. So whoever is in it then has owed since the round began.
//!
//! **Effect.** Later rounds play fewer nodes, and such a process needs no owe bit.

use lr_algorithm::Letters;

use crate::alphabets::Alphabets;

/// Which states each round can do without. The default leaves none out.
#[derive(Clone, Default)]
pub struct Drain {
    /// For each round until the alphabets settle, the states that can still occur after it.
    surviving: Vec<Letters>,
    /// For the same rounds, the states in which a process surely owes.
    overdue: Vec<Letters>,
}

impl Drain {
    /// What these `alphabets` allow.
    pub fn new(alphabets: &Alphabets) -> Self {
        let rounds = || 0..alphabets.lasting_round();
        let surviving = |round: usize| alphabets.in_round(round + 1);
        Self {
            surviving: rounds().map(surviving).collect(),
            overdue: rounds().map(|round| alphabets.in_round(round) & !surviving(round)).collect(),
        }
    }

    /// The states in which a process surely owes during `round`.
    #[inline]
    pub fn overdue(&self, round: usize) -> &Letters {
        self.overdue.get(round).unwrap_or(&Letters::NONE)
    }

    /// The last round in which a configuration can occur, if there is one. `is_within` tells
    /// whether all its processes are in some states.
    #[inline]
    pub fn last_round(&self, is_within: impl Fn(&Letters) -> bool) -> Option<usize> {
        self.surviving.iter().position(|alphabet| !is_within(alphabet))
    }
}
