//! A few states that stand for all the nodes of a game, in estimates.

use std::collections::BTreeMap;

use lr_automaton::Word;
use lr_mdp::rows::{Game as _, Size};
use lr_network::Config;
use lr_sets::words::Words;
use lr_team::{Stopped, Team};

use crate::game::TableGame;

/// With so many states, the mean length of their rows is within about 2 per cent.
const MOST_STATES: usize = 4096;

/// Some states of a game, and the number of nodes that they stand for.
pub struct Sample<'a> {
    game: &'a TableGame,
    states: Vec<Config>,
    /// How many they stand for.
    nodes: u64,
}

impl<'a> Sample<'a> {
    /// An even sample for the graph on one member of `diagram` in `order`.
    pub fn of_diagram(game: &'a TableGame, diagram: &Words, order: usize) -> Self {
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

    /// An even sample for the graph on the `states` of all ranks, the same on each.
    pub fn of_lists(game: &'a TableGame, states: &[Config], team: &Team) -> Result<Self, Stopped> {
        let nodes = team.sum(states.len() as u64)?;
        let step = (nodes as usize / MOST_STATES).max(64) + 1;
        let words: Vec<_> = states.iter().step_by(step).map(|state| state.to_word()).collect();
        let states = team.gather(&words)?.into_iter().flatten().map(Config::from_word).collect();
        Ok(Self { game, states, nodes })
    }

    /// The size of the whole graph.
    pub fn size(&self) -> Size {
        self.size_where(|_| true)
    }

    /// The size of the part of the graph that `is_counted` accepts.
    pub fn size_where(&self, is_counted: impl Fn(&Config) -> bool) -> Size {
        self.size_of(&self.states.iter().copied().filter(is_counted).collect::<Vec<_>>())
    }

    /// The size of each stratum of the same.
    pub fn strata(&self, is_counted: impl Fn(&Config) -> bool) -> impl Iterator<Item = Size> {
        let mut strata = BTreeMap::<_, Vec<_>>::new();
        for &state in self.states.iter().filter(|state| is_counted(state)) {
            strata.entry(self.game.rank(&state).stratum).or_default().push(state);
        }
        strata.into_values().map(|part| self.size_of(&part))
    }

    fn size_of(&self, part: &[Config]) -> Size {
        let nodes = u128::from(self.nodes) * part.len() as u128 / self.states.len().max(1) as u128;
        Size::estimate(self.game, |state| self.game.is_target(state), part, nodes as u64)
    }

    /// The ghosts that each of so many `ranks` has in the stratum with most.
    pub fn most_ghosts(&self, ranks: usize) -> Size {
        let ghosts = self.strata(|_| true).map(|stratum| stratum.ghosts(ranks));
        ghosts.max_by_key(|stratum| stratum.nodes).unwrap_or_default()
    }

    /// What its ghosts take while all strata are linked.
    pub fn halo_bytes(&self, ranks: usize) -> u64 {
        let each = self.strata(|_| true).map(|stratum| stratum.ghosts(ranks).halo_bytes());
        each.fold(0, u64::saturating_add)
    }

    /// The most that each of so many `ranks` needs for a graph with all its edges, and a table on it.
    pub fn whole_graph_bytes(&self, value_bytes: usize, ranks: usize) -> u64 {
        let owned = self.size().share(ranks).bytes(size_of::<Config>(), value_bytes);
        if ranks == 1 {
            return owned;
        }
        let ghosts = self.most_ghosts(ranks);
        [self.halo_bytes(ranks), ghosts.ghost_bytes(), ghosts.row_bytes(value_bytes, 1.0)]
            .into_iter()
            .fold(owned, u64::saturating_add)
    }
}
