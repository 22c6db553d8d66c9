//! Unfolding an automaton into a [`Timed`] model.
//!
//! Threads work out the choices of a batch of states. One of them then numbers what is new, in the order
//! of the batch, so the model does not depend on the threads.

use std::fmt;
use std::hash::Hash;

use ahash::AHashMap;
use lr_automaton::{Audit, Outcome, ProcessSet, Processes, Symmetry};
use rayon::prelude::*;

use crate::Rational;
use crate::debts::debts_after_step;
use crate::rewards::Rewards;
use crate::sparse::{MdpBuilder, MdpError, Weight};
use crate::timed::Timed;

/// The states that are worked out before any is numbered, and those that one thread takes at once.
const BATCH: usize = 1 << 14;
const PORTION: usize = 1 << 8;
/// The most memory that the sparse solver takes for each of these, with enclosures.
const STATE_BYTES: u64 = 250;
const CHOICE_BYTES: u64 = 60;
const OUTCOME_BYTES: u64 = 40;

/// How time passes in a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pace {
    /// Unit-Time: steps take none, and a tick takes 1 once all [debts](crate::debts_after_step) are paid.
    Ticks,
    /// Each step takes time 1. Every state needs a step, if only one that changes nothing.
    Steps,
    /// The same with no adversary. Each [`Origin`] is equally likely, and then each of its steps.
    Uniform,
    /// No time passes at all.
    Timeless,
}

/// Where a step comes from. The steps of one origin must follow each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    /// The process that takes it.
    pub process: usize,
    /// The part of the code that it follows, as a place among the prices.
    pub rule: usize,
}

/// A state of the automaton, and who owes in it.
type Node<S> = (S, ProcessSet);

/// A model, and the node that each of its states is.
type Built<S> = (Timed, Vec<Node<S>>);

/// What a model is to be made of. It stops at the states that `T` accepts, which must treat the states of
/// an orbit alike.
#[must_use]
pub struct Blueprint<'a, A: Processes, Y, T> {
    automaton: &'a A,
    symmetry: &'a Y,
    is_target: T,
    pace: Pace,
    origin: &'a (dyn Fn(&A::Action) -> Option<Origin> + Sync),
    prices: Option<&'a [Rational]>,
    most_states: usize,
    most_bytes: u64,
    trusts_symmetry: bool,
}

impl<'a, A, Y, T> Blueprint<'a, A, Y, T>
where
    A: Processes<State: Clone + Eq + Hash>,
    Y: Symmetry<A::State>,
    T: Fn(&A::State) -> bool,
{
    /// A model with no costs, and no limit on its size.
    pub fn new(automaton: &'a A, symmetry: &'a Y, is_target: T, pace: Pace) -> Self {
        Self {
            automaton,
            symmetry,
            is_target,
            pace,
            origin: &|_| None,
            prices: None,
            most_states: usize::MAX,
            most_bytes: u64::MAX,
            trusts_symmetry: false,
        }
    }

    /// Says where each step comes from, and perhaps the price of each rule. A step with no origin is free.
    /// The symmetry must keep the rules apart.
    pub fn origins(
        self,
        origin: &'a (dyn Fn(&A::Action) -> Option<Origin> + Sync),
        prices: Option<&'a [Rational]>,
    ) -> Self {
        Self { origin, prices, ..self }
    }

    /// Gives up beyond so many `states`, or if solving the model would take over so many `bytes`.
    pub fn limits(self, states: usize, bytes: u64) -> Self {
        Self { most_states: states, most_bytes: bytes, ..self }
    }

    /// Does without the [`Audit`] of a sample of the states, for a symmetry that is known to hold.
    pub fn trusting_symmetry(self) -> Self {
        Self { trusts_symmetry: true, ..self }
    }

    /// Explores from `sources`, where nobody owes, on all threads. Returns the model, and for each of its
    /// states the automaton's and who owes. The sources come first.
    pub fn build(
        &self,
        sources: impl IntoIterator<Item = A::State>,
    ) -> Result<Built<A::State>, MdpError>
    where
        Self: Sync,
        A::State: Send + Sync,
    {
        let (timed, numbering) = self.unfold(sources, |nodes, numbers| {
            nodes.par_chunks(PORTION).map(|portion| self.draft(portion, numbers)).collect()
        })?;
        Ok((timed, numbering.nodes))
    }

    /// The same on this thread.
    pub(crate) fn build_alone(
        &self,
        sources: impl IntoIterator<Item = A::State>,
    ) -> Result<(Timed, Numbering<A::State>), MdpError> {
        self.unfold(sources, |nodes, numbers| vec![self.draft(nodes, numbers)])
    }

    fn unfold(
        &self,
        sources: impl IntoIterator<Item = A::State>,
        drafts: impl Fn(&[Node<A::State>], &Numbers<A::State>) -> Vec<Draft<A::State>>,
    ) -> Result<(Timed, Numbering<A::State>), MdpError> {
        let mut numbering = Numbering { nodes: Vec::new(), numbers: AHashMap::new() };
        for source in sources {
            numbering.number(self.node(&source, ProcessSet::EMPTY));
        }
        let mut model = Assembly::new(self.prices.is_some());
        while model.target.len() < numbering.nodes.len() {
            let states = numbering.nodes.len();
            if states > self.most_states || model.bytes(states) > self.most_bytes {
                return Err(MdpError::TooLarge("states"));
            }
            let batch =
                &numbering.nodes[model.target.len()..states.min(model.target.len() + BATCH)];
            for draft in drafts(batch, &numbering.numbers) {
                model.add(draft, &mut numbering);
            }
        }
        if !self.trusts_symmetry {
            let once_each = numbering.nodes.iter().filter(|(_, owing)| owing.is_empty());
            let audit = Audit::new(self.automaton, self.symmetry).ending_at(&self.is_target);
            if audit.sample(0, once_each.map(|(state, _)| state)).is_some() {
                return Err(MdpError::FalseSymmetry);
            }
        }
        Ok((model.finish()?, numbering))
    }

    fn node(&self, state: &A::State, owing: ProcessSet) -> Node<A::State> {
        if owing.is_empty() || (self.is_target)(state) {
            return (self.symmetry.representative(state), ProcessSet::EMPTY);
        }
        let (state, renaming) = self.symmetry.orient(state);
        (state, renaming.of_set(owing))
    }

    /// The choices of some `nodes`.
    fn draft(&self, nodes: &[Node<A::State>], numbers: &Numbers<A::State>) -> Draft<A::State> {
        let mut draft = Draft { states: Vec::new(), choices: Vec::new(), outcomes: Vec::new() };
        for (state, owing) in nodes {
            let is_target = (self.is_target)(state);
            let first = draft.choices.len();
            if !is_target {
                self.add_choices(state, *owing, &mut draft);
            }
            if self.pace == Pace::Uniform {
                draft.average_from(first);
            }
            draft.states.push((is_target, draft.choices.len() - first));
        }
        // Most lookups miss the cache, so they are made together, and on all threads.
        for outcome in &mut draft.outcomes {
            outcome.number = numbers.get(&outcome.node).copied();
        }
        draft
    }

    fn add_choices(&self, state: &A::State, owing: ProcessSet, draft: &mut Draft<A::State>) {
        let automaton = self.automaton;
        automaton.steps(state, |action, outcomes| {
            let actor = automaton.actor(&action);
            for Outcome { state: next, weight } in outcomes {
                let owing = debts_after_step(owing, actor, || automaton.ready(next));
                draft.outcomes.push(DraftOutcome::new(self.node(next, owing), *weight));
            }
            let origin = (self.origin)(&action);
            let price = origin.zip(self.prices).map(|(origin, prices)| prices[origin.rule].clone());
            draft.choices.push(DraftChoice {
                outcomes: outcomes.len(),
                takes_time: matches!(self.pace, Pace::Steps | Pace::Uniform),
                origin,
                cost: price.unwrap_or_default(),
            });
        });
        if self.pace == Pace::Ticks && owing.is_empty() {
            draft.outcomes.push(DraftOutcome::new(self.node(state, automaton.ready(state)), 1));
            let tick =
                DraftChoice { outcomes: 1, takes_time: true, origin: None, cost: Rational::ZERO };
            draft.choices.push(tick);
        }
    }
}

pub(crate) type Numbers<S> = AHashMap<Node<S>, u32>;

/// The nodes that have been met, in order and by name.
pub(crate) struct Numbering<S> {
    pub(crate) nodes: Vec<Node<S>>,
    pub(crate) numbers: Numbers<S>,
}

impl<S: Clone + Eq + Hash> Numbering<S> {
    fn number(&mut self, node: Node<S>) -> u32 {
        *self.numbers.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() as u32 - 1
        })
    }
}

/// Some states' choices, before their outcomes all have numbers.
struct Draft<S> {
    /// For each state, whether it is in the target, and how many of the choices are its own.
    states: Vec<(bool, usize)>,
    choices: Vec<DraftChoice>,
    outcomes: Vec<DraftOutcome<S>>,
}

struct DraftChoice {
    /// How many of the outcomes are its own.
    outcomes: usize,
    takes_time: bool,
    origin: Option<Origin>,
    cost: Rational,
}

struct DraftOutcome<S> {
    node: Node<S>,
    number: Option<u32>,
    /// Its weight is this fraction.
    weight: u32,
    parts: u64,
}

impl<S> DraftOutcome<S> {
    fn new(node: Node<S>, weight: u32) -> Self {
        Self { node, number: None, weight, parts: 1 }
    }
}

impl<S> Draft<S> {
    /// Makes one choice of those from `first` on, in which the outcomes of each origin weigh 1 together.
    fn average_from(&mut self, first: usize) {
        let choices = self.choices.split_off(first);
        let count = choices.iter().map(|choice| choice.outcomes).sum();
        let start = self.outcomes.len() - count;
        let mut rest = &mut self.outcomes[start..];
        let mut costs = Vec::new();
        for alternatives in choices.chunk_by(|a, b| a.origin.is_some() && a.origin == b.origin) {
            costs.push(&alternatives[0].cost);
            for choice in alternatives {
                let outcomes = rest.split_off_mut(..choice.outcomes).expect("they were counted");
                let total: u64 = outcomes.iter().map(|outcome| u64::from(outcome.weight)).sum();
                outcomes.iter_mut().for_each(|o| o.parts = total * alternatives.len() as u64);
            }
        }
        if !costs.is_empty() {
            let sum = costs.iter().fold(Rational::ZERO, |sum, &cost| sum + cost);
            let cost = sum / Rational::from(costs.len());
            self.choices.push(DraftChoice {
                outcomes: count,
                takes_time: true,
                origin: None,
                cost,
            });
        }
    }
}

/// The model so far.
struct Assembly {
    mdp: MdpBuilder,
    weights: AHashMap<(u32, u64), Weight>,
    target: Vec<bool>,
    takes_time: Vec<bool>,
    costs: Option<Rewards>,
    outcomes: usize,
}

impl Assembly {
    fn new(has_costs: bool) -> Self {
        Self {
            mdp: MdpBuilder::new(),
            weights: AHashMap::new(),
            target: Vec::new(),
            takes_time: Vec::new(),
            costs: has_costs.then(Rewards::default),
            outcomes: 0,
        }
    }

    /// What solving it would take, with so many `states`.
    fn bytes(&self, states: usize) -> u64 {
        states as u64 * STATE_BYTES
            + self.takes_time.len() as u64 * CHOICE_BYTES
            + self.outcomes as u64 * OUTCOME_BYTES
    }

    fn add<S: Clone + Eq + Hash>(&mut self, draft: Draft<S>, numbering: &mut Numbering<S>) {
        self.outcomes += draft.outcomes.len();
        let mut choices = draft.choices.into_iter();
        let mut outcomes = draft.outcomes.into_iter();
        let mut numbered = Vec::new();
        for (is_target, count) in draft.states {
            self.mdp.state();
            self.target.push(is_target);
            for choice in choices.by_ref().take(count) {
                for DraftOutcome { node, number, weight, parts } in
                    outcomes.by_ref().take(choice.outcomes)
                {
                    let fraction =
                        || self.mdp.weight(Rational::from(weight) / Rational::from(parts));
                    let weight = *self.weights.entry((weight, parts)).or_insert_with(fraction);
                    numbered.push((number.unwrap_or_else(|| numbering.number(node)), weight));
                }
                self.mdp.choice(numbered.drain(..));
                self.takes_time.push(choice.takes_time);
                self.costs.iter_mut().for_each(|costs| costs.push(&choice.cost));
            }
        }
    }

    fn finish(self) -> Result<Timed, MdpError> {
        let timed = Timed::new(self.mdp.finish()?, self.target, self.takes_time)?;
        match self.costs {
            Some(costs) => timed.with_costs(costs),
            None => Ok(timed),
        }
    }
}

impl<A: Processes, Y, T> fmt::Debug for Blueprint<'_, A, Y, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Blueprint").field("pace", &self.pace).finish_non_exhaustive()
    }
}
