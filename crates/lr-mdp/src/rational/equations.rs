//! The unknowns of one rank, and the choices that the adversary has at each.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use ahash::AHashMap;
use lr_automaton::{Symmetry, Word};
use lr_team::{Stopped, Team};
use rayon::prelude::*;

use super::choice::{Choice, Name, Term};
use super::number::{self, Number};
use super::rules::Rules;
use crate::Rational;
use crate::rows::{Game, Partition, RowsError};

/// The unknowns that a rank explores between two exchanges.
const PORTION: usize = 1 << 14;

/// An unknown of this rank, and the number of its ghost on some other one.
struct Reader {
    unknown: u32,
    ghost: u32,
}

/// One rank's part of the equations of a game.
///
/// An unknown of another rank that a choice leads to has a *ghost* here, which has no choices.
pub struct Equations {
    pub(super) team: Team,
    pub(super) names: Vec<Name>,
    pub(super) numbers: AHashMap<Name, u32>,
    /// Where the choices of each unknown begin, and one more for the end.
    starts: Vec<usize>,
    pub(super) choices: Vec<Choice>,
    /// For each rank, its ghosts of this rank's unknowns.
    readers: Vec<Vec<Reader>>,
    /// For each source, its unknown when everybody owes.
    pub(super) sources: Vec<u32>,
    pub(super) counts_steps: bool,
}

impl Equations {
    /// Explores from this rank's `sources`, and stops at the target. It fails if a rank gets more than
    /// `limit` unknowns and ghosts.
    ///
    /// The sources must be this rank's own and outside the target, and `is_target` must treat the states of an orbit alike.
    /// Every ready process owes here, whatever the game's [`debts`](Game::debts) are.
    pub fn build<G: Game<State: Word>>(
        partition: &Partition<G::State>,
        game: &G,
        symmetry: &(impl Symmetry<G::State> + Sync),
        sources: &[G::State],
        is_target: impl Fn(&G::State) -> bool + Sync,
        limit: usize,
    ) -> Result<Self, RowsError> {
        let team = partition.team();
        let rules = Rules { partition, game, symmetry, is_target };
        let mut equations = Self {
            team: team.clone(),
            names: Vec::new(),
            numbers: AHashMap::new(),
            starts: vec![0],
            choices: Vec::new(),
            readers: (0..team.size()).map(|_| Vec::new()).collect(),
            sources: Vec::new(),
            counts_steps: game.counts_steps(),
        };
        let source = |state| equations.number(rules.after_a_tick(state));
        equations.sources = sources.iter().map(source).collect();
        while equations.explore(|name| rules.choices(name))? {
            if team.any(equations.names.len() > limit.min(i32::MAX as usize))? {
                return Err(RowsError::TooLarge("states"));
            }
        }
        Ok(equations)
    }

    /// Gives the next few unknowns their choices, and introduces the ghosts among them to their owners.
    /// Says whether any rank has had something to do.
    fn explore(
        &mut self,
        choices_of: impl Fn(Name) -> Vec<Choice<Name>> + Sync,
    ) -> Result<bool, Stopped> {
        let first = self.starts.len() - 1;
        let portion = first..self.names.len().min(first + PORTION);
        let own_choices =
            |&name: &Name| if self.owns(name) { choices_of(name) } else { Vec::new() };
        let found: Vec<_> = self.names[portion.clone()].par_iter().map(own_choices).collect();
        for choices in found {
            for Choice { terms, total, takes_time } in choices {
                let numbered =
                    |&Term { unknown, weight }| Term { unknown: self.number(unknown), weight };
                let terms = terms.iter().map(numbered).collect();
                self.choices.push(Choice { terms, total, takes_time });
            }
            self.starts.push(self.choices.len());
        }

        let mut names = self.for_each_rank();
        let mut ghosts = self.for_each_rank();
        for ghost in portion.clone().filter(|&unknown| !self.owns(self.names[unknown])) {
            let name = self.names[ghost];
            names[name.owner as usize].push(name);
            ghosts[name.owner as usize].push(ghost as u32);
        }
        let (names, is_busy) = self.team.exchange_flagged(names, (!portion.is_empty()).into())?;
        for (rank, (names, ghosts)) in
            names.into_iter().zip(self.team.exchange(ghosts)?).enumerate()
        {
            for (name, ghost) in names.into_iter().zip(ghosts) {
                let unknown = self.number(name);
                self.readers[rank].push(Reader { unknown, ghost });
            }
        }
        Ok(is_busy != 0)
    }

    fn number(&mut self, name: Name) -> u32 {
        *self.numbers.entry(name).or_insert_with(|| {
            self.names.push(name);
            self.names.len() as u32 - 1
        })
    }

    pub(super) fn owns(&self, name: Name) -> bool {
        name.owner as usize == self.team.rank()
    }

    /// The places of an unknown's choices.
    pub(super) fn choices_of(&self, unknown: usize) -> Range<usize> {
        self.starts[unknown]..self.starts[unknown + 1]
    }

    /// An empty message for each rank.
    pub(super) fn for_each_rank<T>(&self) -> Vec<Vec<T>> {
        (0..self.team.size()).map(|_| Vec::new()).collect()
    }

    /// The same `value` for each unknown and ghost.
    pub(super) fn filled(&self, value: Rational) -> Vec<Number> {
        let shared = Arc::new(value);
        vec![shared; self.names.len()]
    }

    /// Brings the `values` that are news to their ghosts, and marks those as news too.
    pub(super) fn share(&self, values: &mut [Number], is_news: &mut [bool]) -> Result<(), Stopped> {
        let message = |readers: &Vec<Reader>| -> (Vec<_>, Vec<_>) {
            let news = readers.iter().filter(|reader| is_news[reader.unknown as usize]);
            news.map(|reader| (reader.ghost, Arc::clone(&values[reader.unknown as usize]))).unzip()
        };
        let (ghosts, numbers) = self.readers.iter().map(message).unzip();
        let ghosts = self.team.exchange(ghosts)?;
        let numbers = number::exchange(&self.team, numbers)?;
        for (ghost, number) in ghosts.into_iter().flatten().zip(numbers.into_iter().flatten()) {
            (values[ghost as usize], is_news[ghost as usize]) = (number, true);
        }
        Ok(())
    }
}

impl fmt::Debug for Equations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Equations").field("unknowns", &self.names.len()).finish_non_exhaustive()
    }
}
