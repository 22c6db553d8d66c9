//! A few states that stand for all the nodes of a game, in estimates.

use std::collections::BTreeSet;

use lr_mdp::rows::{Game as _, Size};
use lr_network::Config;
use lr_sets::words::Words;

use crate::game::Game;

/// With so many states, the mean length of their rows is within about 2 per cent.
const MOST_STATES: usize = 4096;

pub(crate) struct Sample<'a> {
    game: &'a Game,
    states: Vec<Config>,
    /// How many they stand for.
    nodes: u64,
}

impl<'a> Sample<'a> {
    /// An even sample for the graph on one member of `diagram` in `order`.
    pub(crate) fn of_diagram(game: &'a Game, diagram: &Words, order: usize) -> Self {
        const GOLDEN: f64 = 0.618_033_988_749_895;
        let count = diagram.count();
        let rank = |index: usize| ((index as f64 * GOLDEN).fract() * count as f64) as u128;
        let members = (0..(count / 512).clamp(16, MOST_STATES as u128) as usize)
            .filter_map(|index| diagram.member(rank(index)));
        Self {
            game,
            states: members.map(|word| game.start(game.network.config(&word))).collect(),
            nodes: u64::try_from(count.div_ceil(order as u128)).unwrap_or(u64::MAX),
        }
    }

    /// An even sample for the graph on `states`.
    pub(crate) fn of_list(game: &'a Game, states: &[Config]) -> Self {
        let step = (states.len() / MOST_STATES).max(64) + 1;
        Self {
            game,
            states: states.iter().copied().step_by(step).collect(),
            nodes: states.len() as u64,
        }
    }

    pub(crate) fn size(&self) -> Size {
        self.size_where(|_| true)
    }

    /// The size of the part of the graph that `is_counted` accepts.
    pub(crate) fn size_where(&self, is_counted: impl Fn(&Config) -> bool) -> Size {
        let part: Vec<_> = self.states.iter().copied().filter(is_counted).collect();
        let nodes = u128::from(self.nodes) * part.len() as u128 / self.states.len().max(1) as u128;
        Size::estimate(self.game, |state| self.game.is_target(state), &part, nodes as u64)
    }

    /// The size of each stratum that it meets.
    pub(crate) fn strata(&self) -> impl Iterator<Item = Size> {
        let stratum = |state: &Config| self.game.rank(state).stratum;
        let strata: BTreeSet<_> = self.states.iter().map(stratum).collect();
        strata.into_iter().map(move |own| self.size_where(|state| stratum(state) == own))
    }
}
