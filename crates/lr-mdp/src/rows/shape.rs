//! A node's [`Debts`], in the four bytes that a sweep needs.

use lr_automaton::{Outcome, ProcessSet};

use super::game::{Debts, Game};

const NOBODY: u8 = u8::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Shape {
    pub(super) tracked: ProcessSet,
    pub(super) overdue: bool,
    opener: u8,
}

impl Shape {
    #[inline]
    pub(super) fn of(debts: Debts) -> Self {
        let opener = debts.paid_first.iter().next().map_or(NOBODY, |process| process as u8);
        Self { tracked: debts.tracked, overdue: debts.overdue, opener }
    }

    /// The shape of `state` in one `round`, or else in all.
    #[inline]
    pub(super) fn in_round<G: Game>(game: &G, state: &G::State, round: Option<usize>) -> Self {
        Self::of(round.map_or_else(|| game.debts(state), |round| game.debts_in_round(state, round)))
    }

    /// The least process that pays first. The node's first move is its first step.
    #[inline]
    pub(super) fn opener(self) -> Option<usize> {
        (self.opener != NOBODY).then_some(self.opener.into())
    }

    /// Whether a step from `state` changes nothing and pays no debt, so that it cannot raise a row.
    #[inline]
    pub(super) fn is_idle<G: Game>(
        self,
        game: &G,
        state: &G::State,
        actor: usize,
        outcomes: &[Outcome<G::State>],
    ) -> bool {
        matches!(outcomes, [only] if only.state == *state)
            && !self.tracked.contains(actor)
            && self.opener() != Some(actor)
            && !game.counts_steps()
    }
}
