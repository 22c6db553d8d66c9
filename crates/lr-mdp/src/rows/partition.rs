//! Which rank of a team owns which state.

use lr_automaton::Word;
use lr_team::{Stopped, Team};
use rayon::prelude::*;

/// The states that a rank sends off at once.
const PORTION: usize = 1 << 16;

/// A team, and the rank that owns each state. An owner has the node, its edges and its row.
pub struct Partition<'a, S> {
    team: Team,
    key: &'a (dyn Fn(&S) -> u64 + Sync),
    pub(super) to_word: fn(&S) -> u64,
    pub(super) from_word: fn(u64) -> S,
}

impl<'a, S: Send + Sync> Partition<'a, S> {
    /// One rank owns everything.
    pub fn alone() -> Self {
        Self {
            team: Team::default(),
            key: &|_| 0,
            to_word: |_| unreachable!("a lone rank sends no state"),
            from_word: |_| unreachable!("a lone rank receives no state"),
        }
    }

    /// States with the same `key` have the same owner. The more steps keep it, the less is sent.
    ///
    /// States must be in the order of their words. No value depends on the key or on the team.
    pub fn new(team: &Team, key: &'a (dyn Fn(&S) -> u64 + Sync)) -> Self
    where
        S: Word,
    {
        Self { team: team.clone(), key, to_word: |state| state.to_word(), from_word: S::from_word }
    }

    /// The ranks.
    pub fn team(&self) -> &Team {
        &self.team
    }

    /// The rank that owns `state`.
    #[inline]
    pub fn owner(&self, state: &S) -> usize {
        if self.team.is_alone() { 0 } else { self.team.owner_of((self.key)(state)) }
    }

    /// Sends `states` to their owners, and returns those that come to this rank. It is collective.
    pub fn deal(&self, mut states: Vec<S>) -> Result<Vec<S>, Stopped> {
        if self.team.is_alone() {
            return Ok(states);
        }
        let mut own = Vec::new();
        loop {
            let portion = states.split_off(states.len().saturating_sub(PORTION));
            states.shrink_to_fit();
            let owners: Vec<_> = portion.par_iter().map(|state| self.owner(state)).collect();
            let mut outgoing = vec![Vec::new(); self.team.size()];
            for (state, owner) in portion.iter().zip(owners) {
                outgoing[owner].push((self.to_word)(state));
            }
            let (incoming, more) =
                self.team.exchange_flagged(outgoing, (!states.is_empty()).into())?;
            own.extend(incoming.into_iter().flatten().map(self.from_word));
            if more == 0 {
                own.shrink_to_fit();
                return Ok(own);
            }
        }
    }
}
