//! Which rank of a team owns which state.

use std::fmt;

use ahash::AHashMap;
use lr_automaton::Word;
use lr_team::{Stopped, Team};
use rayon::prelude::*;

use super::game::{Game, Rank};
use super::quantiles::{self, Cut, Level};

/// The states that a rank sends off at once.
const PORTION: usize = 1 << 16;

/// The level of a state, and its key.
type Place = (Rank, u64);

/// A team, and the rank that owns each state. An owner has the node, its edges and its row.
pub struct Partition<'a, S> {
    team: Team,
    place: Box<dyn Fn(&S) -> Place + Sync + 'a>,
    /// For each level, the least key of each rank but the first.
    bounds: AHashMap<Rank, Vec<u64>>,
    pub(super) to_word: fn(&S) -> u64,
    pub(super) from_word: fn(u64) -> S,
}

impl<'a, S: Send + Sync> Partition<'a, S> {
    /// One rank owns everything.
    pub fn alone() -> Self {
        Self {
            team: Team::default(),
            place: Box::new(|_| Place::default()),
            bounds: AHashMap::new(),
            to_word: |_| unreachable!("a lone rank sends no state"),
            from_word: |_| unreachable!("a lone rank receives no state"),
        }
    }

    /// Divides the `states` that the ranks have between them, and returns those of this one.
    ///
    /// Each [level](Rank::level) is cut into equal ranges of the `key`, so that all ranks have equally
    /// much to do at every moment. The less a step changes the key, the less is sent. States must be in
    /// the order of their words. No value depends on the key or on the team.
    pub fn deal(
        team: &Team,
        game: &'a impl Game<State = S>,
        key: impl Fn(&S) -> u64 + Sync + 'a,
        states: Vec<S>,
    ) -> Result<(Self, Vec<S>), Stopped>
    where
        S: Word,
    {
        if team.is_alone() {
            return Ok((Self::alone(), states));
        }
        Self::deal_by(team, Box::new(move |state| (game.rank(state), key(state))), states)
    }

    #[inline(never)]
    fn deal_by(
        team: &Team,
        place: Box<dyn Fn(&S) -> Place + Sync + 'a>,
        states: Vec<S>,
    ) -> Result<(Self, Vec<S>), Stopped>
    where
        S: Word,
    {
        let mut placed: Vec<_> =
            states.into_par_iter().map(|state| (place(&state), state.to_word())).collect();
        placed.par_sort_unstable_by_key(|&(place, _)| place);
        let partition = Self {
            team: team.clone(),
            place,
            bounds: bounds(team, &placed)?,
            to_word: |state| state.to_word(),
            from_word: S::from_word,
        };
        let owned = partition.send(placed)?;
        Ok((partition, owned))
    }

    /// The ranks.
    pub fn team(&self) -> &Team {
        &self.team
    }

    /// The rank that owns `state`, if any does.
    pub fn owner(&self, state: &S) -> usize {
        self.owner_at((self.place)(state))
    }

    fn owner_at(&self, (level, key): Place) -> usize {
        self.bounds.get(&level).map_or(0, |bounds| bounds.partition_point(|&bound| bound <= key))
    }

    /// Sends the states of some words to their owners, and returns those that come to this rank.
    fn send(&self, mut placed: Vec<(Place, u64)>) -> Result<Vec<S>, Stopped> {
        let mut owned = Vec::new();
        loop {
            let mut outgoing = vec![Vec::new(); self.team.size()];
            for (place, word) in placed.drain(placed.len().saturating_sub(PORTION)..) {
                outgoing[self.owner_at(place)].push(word);
            }
            placed.shrink_to_fit();
            let (incoming, has_more) =
                self.team.exchange_flagged(outgoing, (!placed.is_empty()).into())?;
            owned.extend(incoming.into_iter().flatten().map(self.from_word));
            if has_more == 0 {
                owned.shrink_to_fit();
                return Ok(owned);
            }
        }
    }
}

fn bounds(team: &Team, placed: &[(Place, u64)]) -> Result<AHashMap<Rank, Vec<u64>>, Stopped> {
    let levels = quantiles::levels(team, placed, |&((level, _), _)| level)?;
    let ranks = team.size();
    let cuts = |Level { owned, size }: &Level| -> Vec<_> {
        (1..ranks).map(|rank| Cut { owned: owned.clone(), after: size * rank / ranks }).collect()
    };
    let cuts: Vec<_> = levels.values().flat_map(cuts).collect();
    let keys = quantiles::keys_at(team, placed, |&((_, key), _)| key, &cuts)?;
    Ok(levels.into_keys().zip(keys.chunks(ranks - 1).map(Vec::from)).collect())
}

impl<S> fmt::Debug for Partition<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Partition").field("team", &self.team).finish_non_exhaustive()
    }
}
