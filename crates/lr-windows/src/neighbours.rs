//! What can stand side by side, on a ring of any size.
//!
//! The search follows a window of two processes and the fork between them. Every step of a ring is
//! some steps of that window or leaves it alone, so what the search finds is an inductive invariant
//! of all rings.

use std::sync::Arc;

use ahash::AHashSet;
use lr_algorithm::{Letter, Letters, Set, Side, Table, View};
use lr_automaton::Automaton;
use lr_game::game::TableGame;
use lr_network::{Config, Group, Network, Orbits};
use lr_query::resources::Resources;
use lr_query::{Clock, Error};
use lr_sets::words::{Builder, Reading, Words};

const MAX_WORK: usize = 1 << 20;

pub(crate) struct Neighbours {
    window: Arc<Network>,
    pairs: AHashSet<Config>,
    /// By letter, the states that can be to its right.
    rights: Vec<Letters>,
}

/// What is remembered while the levels of a window are read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Last {
    Nothing,
    Process(Letter),
    ProcessAndFork(Letter, u8),
    Misfit,
}

impl Neighbours {
    pub(crate) fn new(table: &Arc<Table>, resources: &Resources) -> Result<Self, Error> {
        let window = Arc::new(Network::window(Arc::clone(table), 2)?);
        let game = TableGame::plain(&window, &Set::NOTHING, Clock::UnitTime)?;
        let trivial = Orbits::new(&window, Group::Trivial);
        let found = game.search(&trivial, window.start_states(), resources).threads(1).run();
        let pairs: AHashSet<_> =
            found.map_err(|error| resources.over_budget(error.needed))?.iter().collect();
        let mut rights = vec![Letters::NONE; table.letter_bound()];
        for &pair in &pairs {
            let known = &mut rights[usize::from(window.letter(pair, 0))];
            *known = *known | Letters::only(window.letter(pair, 1));
        }
        Ok(Self { window, pairs, rights })
    }

    /// Whether the mirror image of each pair that fits, if it has one, fits too.
    pub(crate) fn are_symmetric(&self) -> bool {
        let mirror = Orbits::new(&self.window, Group::Full);
        self.pairs
            .iter()
            .flat_map(|&pair| mirror.images(pair))
            .all(|image| self.pairs.contains(&image))
    }

    /// The configurations of a wider `window` in which all neighbours fit together.
    pub(crate) fn fitting(&self, window: &Network) -> Result<Words, Error> {
        let stores_forks = window.table().sight().fork_values() > 1;
        let if_fitting = |pair: &[u8], right| match self.pairs.contains(&self.window.config(pair)) {
            true => Last::Process(right),
            false => Last::Misfit,
        };
        let read = |last, _, value| match last {
            Last::Nothing => Last::Process(value),
            Last::Process(left) if stores_forks => Last::ProcessAndFork(left, value),
            Last::Process(left) => if_fitting(&[left, value], value),
            Last::ProcessAndFork(left, fork) => if_fitting(&[left, fork, value], value),
            Last::Misfit => Last::Misfit,
        };
        let mut builder = Builder::new(window.arities(), MAX_WORK);
        let reading = Reading { levels: window.arities().len(), start: Last::Nothing, read };
        let node = builder.accepted(&reading, &|last| last != Last::Misfit)?;
        Ok(builder.finish(node))
    }

    /// The rings in which the local states of all neighbours fit together.
    pub(crate) fn fitting_rings(&self) -> Set {
        let rights = |letter: Letter| self.rights[usize::from(letter)];
        let all = self.window.table().letters().iter().copied().collect::<Letters>();
        let occurring = all.filter(|letter| !rights(letter).is_empty());
        let mut set = Set::all(occurring);
        for left in occurring.iter().filter(|&left| !occurring.is_subset(rights(left))) {
            let alike = occurring.filter(|other| rights(other) == rights(left));
            if alike.iter().next() == Some(left) {
                set = set & !Set::some([alike, occurring & !rights(left)]);
            }
        }
        set
    }

    /// Every reachable ring of any size, and perhaps more.
    ///
    /// Besides what does not fit, a ring with all in one state is left out if nobody can be the last
    /// to enter that state.
    pub(crate) fn possible_rings(&self) -> Set {
        let table = self.window.table();
        let fit = |left: Letter, right| self.rights[usize::from(left)].contains(right);
        let can_be_last = |goal: Letter| {
            let signals = Side::BOTH.map(|side| table.sight().shows(goal, side.opposite()));
            let is_last = |view: &View| {
                view.letter != goal
                    && view.signals == signals
                    && fit(goal, view.letter)
                    && fit(view.letter, goal)
            };
            let moves = table.views().filter(is_last).flat_map(|view| table.moves(view));
            moves.flat_map(|enabled| &enabled.effects).any(|effect| effect.letter == goal)
        };
        let is_out =
            |letter| !table.writes_neighbours() && fit(letter, letter) && !can_be_last(letter);
        let never_all = (table.live() & !table.start()).filter(is_out);
        never_all
            .iter()
            .fold(self.fitting_rings(), |set, letter| set & !Set::all(Letters::only(letter)))
    }
}
