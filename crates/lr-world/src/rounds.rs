//! Synchronous rounds as an MDP.
//!
//! A round of n coins has 2^n outcomes. Listed for each configuration, they would give Herman's ring 3^n
//! transitions. So a round is played in parts that take no time: the adversary picks a move for one process
//! after another, and then they draw, a few at a time.
//!
//! **Condition.** No two processes of the round disagree about a bit, which [`World::round`] checks.
//!
//! **Argument.** The writes then commute, and each was worked out from the old configuration. All picks come
//! before any draw, so the adversary learns no more than it would at once. What can follow a part depends
//! only on the bits so far and on the picks and draws that are left, so equal parts of different rounds are
//! one state. Exchanging two interchangeable processes that nothing more will be written to changes neither.

use std::hash::Hash;

use ahash::{AHashMap, RandomState};
use indexmap::IndexSet;
use lr_automaton::{ProcessSet, Symmetry};
use lr_mdp::sparse::{MdpBuilder, MdpError, Weight};
use lr_mdp::{Rational, Rewards, Timed};
use lr_model::{Round, Way, Write};

use crate::happenings;
use crate::world::World;

/// The outcomes that may be listed for each state that is allowed.
const OUTCOMES_PER_STATE: usize = 32;
/// Draws are made together up to so many outcomes. Fewer would take more states, and more would share less.
const JOINT_OUTCOMES: usize = 8;

/// The configuration of each state that is one.
type Configurations = Vec<Option<(u128, ProcessSet)>>;

/// What some processes' draws write together, with the weight of each outcome.
type Draw = Vec<(Write, u32)>;

/// A list of what some processes are still to do, as a place in [`Lists::links`] counting from 1. The empty one is 0.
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
struct Lists<T> {
    items: IndexSet<T, RandomState>,
    /// A place among the items, and the rest of the list.
    links: IndexSet<(u32, List), RandomState>,
    /// By link, the bits that anything in its list may write.
    masks: Vec<u128>,
}

impl<T: Eq + Hash> Lists<T> {
    fn new() -> Self {
        Self { items: IndexSet::default(), links: IndexSet::default(), masks: Vec::new() }
    }

    /// The list of an `item` that may write the bits of `mask`, and then the `rest`.
    fn with(&mut self, item: T, mask: u128, rest: List) -> List {
        let (item, _) = self.items.insert_full(item);
        let (link, is_new) = self.links.insert_full((item as u32, rest));
        if is_new {
            self.masks.push(mask | self.mask(rest));
        }
        link as List + 1
    }

    /// The place of the first item, and the rest.
    fn split(&self, list: List) -> Option<(usize, List)> {
        let (item, rest) = self.links[list.checked_sub(1)? as usize];
        Some((item as usize, rest))
    }

    fn mask(&self, list: List) -> u128 {
        list.checked_sub(1).map_or(0, |link| self.masks[link as usize])
    }
}

struct Builder<'a> {
    world: &'a World,
    nodes: IndexSet<Node, RandomState>,
    picks: Lists<Vec<Way>>,
    draws: Lists<Draw>,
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
pub(crate) fn build(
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
        picks: Lists::new(),
        draws: Lists::new(),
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
            if in_parts {
                builder.begin(&round.with_draws_last(&world.symmetries))
            } else {
                builder.add_whole(&round)?
            }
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
                symmetries.sorted_apart_from(state, self.picks.mask(picks) | self.draws.mask(draws))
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

    /// The list of `draw`, unless that has only one outcome and so is in the bits already, and then the `rest`.
    fn with_draw(&mut self, draw: Draw, rest: List) -> List {
        let mask = draw.iter().fold(0, |mask, (write, _)| mask | write.mask());
        if draw.len() > 1 { self.draws.with(draw, mask, rest) } else { rest }
    }

    /// Process 0 draws first. The draws are joined from the last one back, so that lists with equal ends share them.
    fn begin(&mut self, round: &Round) {
        let mut state = round.state;
        let mut picks = 0;
        let mut draws = 0;
        let mut earliest = vec![(Write::default(), 1)];
        for part in round.parts.iter().rev() {
            let [only] = &part.ways[..] else {
                let mask = part.ways.iter().fold(0, |mask, way| mask | way.mask());
                picks = self.picks.with(part.ways.clone(), mask, picks);
                continue;
            };
            state = after_pick(state, only);
            if only.outcomes.len() > 1 {
                earliest = jointly(&earliest, &only.outcomes).unwrap_or_else(|| {
                    draws = self.with_draw(std::mem::take(&mut earliest), draws);
                    only.outcomes.clone()
                });
            }
        }
        let draws = self.with_draw(earliest, draws);
        let next = self.number(state, picks, draws);
        let without_a_pick = round.parts.iter().filter(|part| part.ways.len() == 1);
        self.add_sure_choice(next, true, without_a_pick.map(|part| part.ways[0].step));
    }

    fn add_part(&mut self, state: u128, node: Node) {
        if let Some((ways, picks)) = self.picks.split(node.picks) {
            for way in self.picks.items[ways].clone() {
                let state = after_pick(state, &way);
                let draws = self.with_draw(way.outcomes, node.draws);
                let next = self.number(state, picks, draws);
                self.add_sure_choice(next, false, [way.step]);
            }
        } else if let Some((draw, rest)) = self.draws.split(node.draws) {
            let count = self.draws.items[draw].len();
            let outcome = |place: usize| {
                let (write, weight) = self.draws.items[draw][place];
                (self.number(write.applied_to(state), 0, rest), self.weight(weight))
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

/// The bits once a process has got this `way`. Those that its draw is sure to overwrite are cleared, so that more
/// rounds share the state.
fn after_pick(state: u128, way: &Way) -> u128 {
    match way.outcomes[..] {
        [(only, _)] => only.applied_to(state),
        _ => state & !way.outcomes.iter().fold(u128::MAX, |mask, (write, _)| mask & write.mask()),
    }
}

/// Two independent draws as one, unless that has too many outcomes or too large a weight.
fn jointly(one: &[(Write, u32)], other: &[(Write, u32)]) -> Option<Draw> {
    if one.len() * other.len() > JOINT_OUTCOMES {
        return None;
    }
    let pairs = one.iter().flat_map(|a| other.iter().map(move |b| (a, b)));
    pairs.map(|(a, b)| Some((a.0.and(b.0), a.1.checked_mul(b.1)?))).collect()
}
