//! Synchronous rounds as an MDP.
//!
//! A round of n coins has 2^n outcomes. Listed for each configuration, they would give Herman's ring 3^n
//! transitions. So a round is played in parts that take no time: the adversary picks a move for one process
//! after another, and then one process after another draws.
//!
//! **Condition.** No two processes of the round disagree about a bit, which [`World::round`] checks.
//!
//! **Argument.** The writes then commute, and each was worked out from the old configuration. All picks come
//! before any draw, so the adversary learns no more than it would at once. What can follow a part depends
//! only on the bits so far and on the picks and draws that are left, so equal parts of different rounds are
//! one state. Exchanging two interchangeable processes that nothing more will be written to changes neither.

use ahash::{AHashMap, RandomState};
use indexmap::IndexSet;
use lr_automaton::{ProcessSet, Symmetry};
use lr_mdp::sparse::{MdpBuilder, MdpError, Weight};
use lr_mdp::{Rational, Rewards, Timed};
use lr_model::{Round, Way};

use super::happenings;
use super::world::World;

/// The outcomes that may be listed for each state that is allowed.
const OUTCOMES_PER_STATE: usize = 32;

/// The configuration of each state that is one.
type Configurations = Vec<Option<(u128, ProcessSet)>>;

/// A list of the moves of some processes, as a place in [`Lists::links`] counting from 1. The empty one is 0.
type List = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    /// The configuration so far, as bytes, which need no padding.
    bits: [u8; 16],
    /// The processes for which the adversary is still to pick.
    picks: List,
    /// Those that have their move, and are still to draw.
    draws: List,
}

/// Lists that share their ends, so that equal ones have the same number.
#[derive(Default)]
struct Lists {
    moves: IndexSet<Vec<Way>, RandomState>,
    /// A place among the moves, and the rest of the list.
    links: IndexSet<(u32, List), RandomState>,
    /// By link, the bits that anything in its list may write.
    masks: Vec<u128>,
}

impl Lists {
    fn with(&mut self, ways: &[Way], rest: List) -> List {
        let known = self.moves.get_index_of(ways);
        let moves = known.unwrap_or_else(|| self.moves.insert_full(ways.to_vec()).0);
        let (link, is_new) = self.links.insert_full((moves as u32, rest));
        if is_new {
            self.masks.push(ways.iter().fold(self.mask(rest), |mask, way| mask | way.mask()));
        }
        link as List + 1
    }

    /// The first process's moves, by their place, and the rest.
    fn split(&self, list: List) -> Option<(usize, List)> {
        let (moves, rest) = self.links[list.checked_sub(1)? as usize];
        Some((moves as usize, rest))
    }

    fn mask(&self, list: List) -> u128 {
        list.checked_sub(1).map_or(0, |link| self.masks[link as usize])
    }
}

struct Builder<'a> {
    world: &'a World,
    nodes: IndexSet<Node, RandomState>,
    lists: Lists,
    mdp: MdpBuilder,
    weights: AHashMap<u32, Weight>,
    takes_time: Vec<bool>,
    /// If a cost is counted, the price of each step. A move is paid for when it is picked.
    prices: Option<&'a [Rational]>,
    costs: Rewards,
    /// Those that were listed for whole rounds.
    outcomes: usize,
}

/// The model from the `sources`, which are its first states, with at most `limit` states. Unless it is
/// made `in_parts`, each way to pick is one choice with all its outcomes.
pub(super) fn build(
    world: &World,
    sources: &[u128],
    is_target: impl Fn(&u128) -> bool,
    in_parts: bool,
    prices: Option<&[Rational]>,
    limit: usize,
) -> Result<(Timed, Configurations), MdpError> {
    let mut builder = Builder {
        world,
        nodes: IndexSet::default(),
        lists: Lists::default(),
        mdp: MdpBuilder::new(),
        weights: AHashMap::new(),
        takes_time: Vec::new(),
        prices,
        costs: Rewards::default(),
        outcomes: 0,
    };
    sources.iter().for_each(|&source| _ = builder.number(source, 0, 0));
    let mut target = Vec::new();
    let mut configurations = Vec::new();
    while let Some(&node) = builder.nodes.get_index(target.len()).filter(|_| !world.has_failed()) {
        if builder.nodes.len().max(builder.outcomes / OUTCOMES_PER_STATE) > limit {
            return Err(MdpError::TooLarge("states"));
        }
        let state = u128::from_ne_bytes(node.bits);
        let is_whole = node.picks == 0 && node.draws == 0;
        let is_over = is_whole && is_target(&state);
        builder.mdp.state();
        target.push(is_over);
        configurations.push(is_whole.then_some((state, ProcessSet::EMPTY)));
        if !is_whole {
            builder.add_part(state, node);
        } else if !is_over && world.has_strayed(state) {
            builder.add_sure_choice(target.len() as u32 - 1, true, []);
        } else if let Some(round) = (!is_over).then(|| world.round(state)).flatten() {
            if in_parts { builder.begin(&round) } else { builder.add_whole(&round)? }
        }
    }
    let timed = Timed::new(builder.mdp.finish()?, target, builder.takes_time)?;
    Ok((if prices.is_some() { timed.with_costs(builder.costs)? } else { timed }, configurations))
}

impl Builder<'_> {
    fn number(&mut self, state: u128, picks: List, draws: List) -> u32 {
        let symmetries = &self.world.symmetries;
        let state = match (picks, draws) {
            (0, 0) => symmetries.representative(&state),
            _ => {
                symmetries.sorted_apart_from(state, self.lists.mask(picks) | self.lists.mask(draws))
            }
        };
        self.nodes.insert_full(Node { bits: state.to_ne_bytes(), picks, draws }).0 as u32
    }

    fn weight(&mut self, weight: u32) -> Weight {
        *self.weights.entry(weight).or_insert_with(|| self.mdp.weight(weight.into()))
    }

    /// Adds a choice in which the moves of these `steps` are picked.
    fn add_choice(
        &mut self,
        outcomes: impl IntoIterator<Item = (u32, Weight)>,
        takes_time: bool,
        steps: impl IntoIterator<Item = u16>,
    ) {
        self.mdp.choice(outcomes);
        self.takes_time.push(takes_time);
        if let Some(prices) = self.prices {
            let each = steps.into_iter().map(|step| &prices[usize::from(step)]);
            self.costs.push(&each.fold(Rational::ZERO, |sum, price| sum + price));
        }
    }

    fn add_sure_choice(
        &mut self,
        next: u32,
        takes_time: bool,
        steps: impl IntoIterator<Item = u16>,
    ) {
        let one = self.weight(1);
        self.add_choice([(next, one)], takes_time, steps);
    }

    /// The bits and the draws to come, once a process has got this `way`. Bits that its draw is sure to
    /// overwrite are cleared, so that more rounds share the state.
    fn after_pick(&mut self, state: u128, draws: List, way: &Way) -> (u128, List) {
        if let [(only, _)] = way.outcomes[..] {
            return (only.applied_to(state), draws);
        }
        let overwritten =
            way.outcomes.iter().fold(u128::MAX, |mask, (write, _)| mask & write.mask());
        (state & !overwritten, self.lists.with(std::slice::from_ref(way), draws))
    }

    /// Process 0 draws first. Representatives differ least in their last processes, so those wait longest.
    fn begin(&mut self, round: &Round) {
        let mut state = round.state;
        let mut picks = 0;
        let mut draws = 0;
        for part in round.parts.iter().rev() {
            match &part.ways[..] {
                [only] => (state, draws) = self.after_pick(state, draws, only),
                ways => picks = self.lists.with(ways, picks),
            }
        }
        let next = self.number(state, picks, draws);
        let without_a_pick = round.parts.iter().filter(|part| part.ways.len() == 1);
        self.add_sure_choice(next, true, without_a_pick.map(|part| part.ways[0].step));
    }

    fn add_part(&mut self, state: u128, node: Node) {
        if let Some((moves, picks)) = self.lists.split(node.picks) {
            for way in self.lists.moves[moves].clone() {
                let (state, draws) = self.after_pick(state, node.draws, &way);
                let next = self.number(state, picks, draws);
                self.add_sure_choice(next, false, [way.step]);
            }
        } else if let Some((moves, draws)) = self.lists.split(node.draws) {
            let count = self.lists.moves[moves][0].outcomes.len();
            let outcome = |place: usize| {
                let (write, weight) = self.lists.moves[moves][0].outcomes[place];
                (self.number(write.applied_to(state), 0, draws), self.weight(weight))
            };
            let outcomes: Vec<_> = (0..count).map(outcome).collect();
            self.add_choice(outcomes, false, []);
        }
    }

    fn add_whole(&mut self, round: &Round) -> Result<(), MdpError> {
        let mut weights = AHashMap::new();
        for ways in happenings::ways_of(round).ok_or(MdpError::TooLarge("outcomes in one round"))? {
            let mut outcomes = Vec::new();
            for end in happenings::ends_of(round, &ways) {
                let weight = weights
                    .entry(end.probability)
                    .or_insert_with_key(|p| self.mdp.weight(p.clone()));
                outcomes.push((self.number(end.state, 0, 0), *weight));
            }
            self.outcomes += outcomes.len();
            let steps = round.parts.iter().zip(&ways).map(|(part, deed)| part.ways[deed.way].step);
            self.add_choice(outcomes, true, steps);
        }
        Ok(())
    }
}
