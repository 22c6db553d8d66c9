//! What a model may tell the row solver about itself.

use lr_automaton::{ProcessSet, Processes};

/// Processes under Unit-Time. The defaults suit any model: `impl Game for Mine {}` is enough.
///
/// Every method must treat the states of a symmetry orbit alike.
pub trait Game: Processes<State: Ord + Send + Sync> + Sync {
    /// How the row of `state` records who owes. Fewer tracked processes mean shorter rows.
    fn debts(&self, state: &Self::State) -> Debts {
        Debts::tracking(self.ready(state))
    }

    /// The same where more is known: every state in play can occur in `round`, and everybody owed
    /// when it began. A [`Stream`](super::Stream) asks this, for it links each round anew.
    fn debts_in_round(&self, state: &Self::State, _round: usize) -> Debts {
        self.debts(state)
    }

    /// Whether time counts steps instead. Each step then takes time 1, the adversary must take one,
    /// and nobody owes. Every state needs a step, if only one that changes nothing, and
    /// [`debts`](Self::debts) should be empty.
    fn counts_steps(&self) -> bool {
        false
    }

    /// The place of `state` in a sweep. A good order saves sweeps and changes no result.
    fn rank(&self, _state: &Self::State) -> Rank {
        Rank::default()
    }

    /// The last round, counting from 0 at the sources, in which `state` can occur, if there is one.
    fn last_round(&self, _state: &Self::State) -> Option<usize> {
        None
    }
}

/// How each ready process of a state pays its debt.
///
/// A ready process that is not listed must have a step that surely changes nothing, so that it can
/// pay at no cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Debts {
    /// Processes with a bit in the row's index.
    pub tracked: ProcessSet,
    /// Processes that pay straight after the tick, and so need no bit.
    ///
    /// The first step of each must commute with all others, never decide whether the target is
    /// reached, and leave just the other processes in this set. Taking such a step early only tells
    /// the adversary its outcome sooner. Any further step of its own must be a shortcut for a
    /// sequence that begins with the first.
    pub paid_first: ProcessSet,
    /// Whether some process owes whenever this state occurs, and so needs no bit. No tick happens
    /// here. That is so when the process is ready in a local state that no step leads to.
    pub overdue: bool,
}

impl Debts {
    /// A bit for each of `processes`, and nothing else.
    pub fn tracking(processes: ProcessSet) -> Self {
        Self { tracked: processes, ..Self::default() }
    }
}

/// The place of a state in the order of work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rank {
    /// Strata are solved in increasing order, each once. No step may lead to a higher one.
    pub stratum: u32,
    /// A sweep takes a stratum's levels in increasing order. Most steps should lead to a lower one.
    pub level: u32,
}
