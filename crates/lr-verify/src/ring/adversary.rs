//! The worst adversary for an arrow, playing on the concrete ring.
//!
//! It takes only steps that keep the exact miss. That alone could circle between two ticks for ever,
//! so each step is on a path of such steps that ends in a tick. The round then ends with
//! probability 1, and the miss, which no step has changed on average, is attained.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ahash::AHashMap;
use lr_automaton::{Automaton, ProcessSet, Processes, Renaming, Symmetry};
use lr_mdp::rows::{Fixed, Game, Round, Table};
use lr_mdp::sparse::{Precision, Values};
use lr_mdp::{Product, Rational};
use lr_model::{Action, Config, Ring};

use super::Problem;
use super::cost::PRODUCT_STATE;
use super::plan::Plan;
use crate::events::InEvents;
use crate::{Claim, Error, Verifier};

/// All that the adversary knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Situation {
    /// The ring.
    pub config: Config,
    /// The processes that owe a step before the next tick.
    pub owing: ProcessSet,
    /// The ticks so far. The adversary wins by making one more than the claim's time.
    pub ticks: usize,
    open_events: u8,
}

/// What the adversary does next.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Turn {
    /// The step, or `None` for a tick.
    pub action: Option<Action>,
    /// Each situation that may follow, with its probability.
    pub outcomes: Vec<(Rational, Situation)>,
    /// The outcome that it hopes for. Following these from the start gives an execution that ends,
    /// and that misses the target if any does.
    pub hoped: usize,
}

/// The exact miss of every situation, by the number of ticks to go.
enum Misses {
    /// Each state's place in the tables and its tracked processes, and a table for each round.
    Rows(AHashMap<Config, (usize, ProcessSet)>, Vec<Vec<u64>>),
    Product(Box<Product<Config>>, Vec<Values>),
}

/// An adversary that attains the least probability of an arrow, and lets time pass.
pub struct Adversary {
    automaton: InEvents,
    plan: Plan,
    misses: Misses,
    time: usize,
    start: Situation,
    decided: AHashMap<Situation, Turn>,
}

impl Verifier {
    /// The worst adversary for an arrow with a time, or `None` if the arrow is vacuous.
    pub fn adversary(&self, size: usize, claim: &Claim) -> Result<Option<Adversary>, Error> {
        self.pool.install(|| Problem::new(self, size, claim)?.adversary())
    }
}

impl Problem<'_> {
    fn adversary(&self) -> Result<Option<Adversary>, Error> {
        let no_time = || {
            Error::Invalid(format!(
                "an adversary plays against an arrow with a time, which {} is not",
                self.claim
            ))
        };
        let time = self.goal(false).and_then(|goal| goal.time).ok_or_else(no_time)?;
        if self.starts().member(self.source)?.is_none() {
            return Ok(None);
        }
        let mut plan = self.folded_plan(self.target)?;
        let misses = match self.misses_by_rows(&plan, time)? {
            Some(misses) => misses,
            None => {
                // Only an unreduced product is sure to hold every situation of the real ring.
                plan = self.plain_plan(&[self.target])?;
                self.misses_by_product(&plan, time)?
            }
        };
        let automaton = self.automaton();
        let open_events = automaton.begin(Config::default()).1;
        let at = |config| Situation { config, owing: ProcessSet::EMPTY, ticks: 0, open_events };
        let seeds = self.seeds(&plan);
        let start = at(self.hardest_source(self.target)?.0);
        let mut adversary =
            Adversary { automaton, plan, misses, time, start, decided: AHashMap::new() };
        let sources = seeds
            .into_iter()
            .filter_map(|seed| adversary.plan.source_in(adversary.plan.game.start(seed)));
        adversary.start = sources
            .map(at)
            .max_by_key(|source| (adversary.miss(source), Reverse(source.config)))
            .unwrap_or(start);
        self.witness(adversary.start.config)?;
        Ok(Some(adversary))
    }

    /// Keeps every round's rows, unless some value needs more than 63 bits.
    fn misses_by_rows(&self, plan: &Plan, time: usize) -> Result<Option<Misses>, Error> {
        let graph = self.graph(plan, size_of::<u64>() * (time + 2), 0.0)?;
        let tracked: Vec<_> =
            graph.states().iter().map(|state| plan.game.debts(state).tracked).collect();
        let (mut table, mut column) =
            (Table::new(&graph, self.verifier.options.kernel)?, vec![u64::ONE; tracked.len()]);
        let mut tables = Vec::new();
        for _ in 0..time {
            if table.play(&mut column, Round::at(0), &|_| {}).slack > 0 {
                return Ok(None);
            }
            let mut entries = Vec::with_capacity(tracked.iter().map(|set| 1 << set.len()).sum());
            for (node, &set) in tracked.iter().enumerate() {
                entries.extend(subsets(set).map(|owing| table.value(node, owing)));
            }
            tables.push(entries);
        }
        let places = tracked
            .iter()
            .scan(0, |next, &set| Some((std::mem::replace(next, *next + (1 << set.len())), set)));
        Ok(Some(Misses::Rows(graph.states().iter().copied().zip(places).collect(), tables)))
    }

    fn misses_by_product(&self, plan: &Plan, time: usize) -> Result<Misses, Error> {
        self.verifier
            .afford(self.product_states(plan)?.saturating_mul(PRODUCT_STATE + 64 * time as u64))?;
        let product = self.reduced_product(plan, &self.product_seeds(plan)?)?;
        let values = (0..time)
            .map(|time| product.misses(time, Precision::Exact))
            .collect::<Result<_, _>>()?;
        Ok(Misses::Product(Box::new(product), values))
    }
}

/// The subsets of `set`, in the order of their bits read as a number.
fn subsets(set: ProcessSet) -> impl Iterator<Item = ProcessSet> {
    std::iter::successors(Some(0u16), move |&subset| {
        Some(subset.wrapping_sub(set.0) & set.0).filter(|&next| next != 0)
    })
    .map(ProcessSet)
}

impl Adversary {
    /// The ring that it plays on.
    pub fn ring(&self) -> Ring {
        self.plan.game.ring
    }

    /// The worst source, before the first tick.
    pub fn start(&self) -> Situation {
        self.start
    }

    /// Whether the target has been reached.
    pub fn has_lost(&self, situation: &Situation) -> bool {
        self.plan.game.is_target(&situation.config)
    }

    /// The adversary's chance of running out the time, from here on.
    ///
    /// # Panics
    ///
    /// If `situation` was changed by hand into one that no source leads to.
    pub fn miss(&self, situation: &Situation) -> Rational {
        if self.has_lost(situation) || situation.ticks > self.time {
            return u8::from(!self.has_lost(situation)).into();
        }
        if situation.ticks == 0 {
            return self.miss(&self.after_tick(situation));
        }
        let (state, renaming) =
            self.plan.orbits.orient(&self.plan.game.state(situation.config, situation.open_events));
        let (owing, round) = (renaming.of_set(situation.owing), self.time - situation.ticks);
        let miss = match &self.misses {
            Misses::Rows(places, tables) => places.get(&state).map(|&(place, tracked)| {
                let index: usize = tracked
                    .iter()
                    .enumerate()
                    .map(|(bit, process)| usize::from(owing.contains(process)) << bit)
                    .sum();
                tables[round][place + index].to_rational()
            }),
            Misses::Product(product, values) => {
                // A state with symmetries of its own is listed under only some renamings of its debts.
                let renamed = |renaming: Renaming| product.number(state, renaming.of_set(owing));
                let number = product
                    .number(state, owing)
                    .or_else(|| self.plan.orbits.stabiliser(state).into_iter().find_map(renamed));
                number.and_then(|number| Some(values[round].at(number).finite()?.upper.clone()))
            }
        };
        miss.expect("the situation follows from a source")
    }

    /// The next turn. There is none when the play is over.
    pub fn turn(&mut self, situation: &Situation) -> Option<Turn> {
        if self.has_lost(situation) || situation.ticks > self.time {
            return None;
        }
        // Whatever it could do before a tick, it can do just after.
        if situation.owing.is_empty() {
            return Some(Turn {
                action: None,
                outcomes: vec![(Rational::ONE, self.after_tick(situation))],
                hoped: 0,
            });
        }
        if !self.decided.contains_key(situation) {
            self.find_path(*situation);
        }
        self.decided.get(situation).cloned()
    }

    fn after_tick(&self, situation: &Situation) -> Situation {
        Situation {
            owing: self.ring().ready(&situation.config),
            ticks: situation.ticks + 1,
            ..*situation
        }
    }

    /// Decides every situation on a short path of miss-keeping steps, to a tick or to a situation
    /// that is already decided. While there is hope, the path keeps to outcomes that have some.
    fn find_path(&mut self, start: Situation) {
        let has_hope = !self.miss(&start).is_zero();
        let mut came_by = AHashMap::<Situation, (Situation, Turn)>::new();
        let mut queue = BinaryHeap::from([Reverse((0, 0, start))]);
        while let Some(Reverse((_, steps, mut here))) = queue.pop() {
            if here.owing.is_empty() || self.has_lost(&here) || self.decided.contains_key(&here) {
                while let Some((before, turn)) = came_by.remove(&here) {
                    self.decided.insert(before, turn);
                    here = before;
                }
                return;
            }
            for turn in self.best_turns(&here) {
                for (hoped, (_, next)) in turn.outcomes.iter().enumerate() {
                    if *next != start
                        && !came_by.contains_key(next)
                        && !(has_hope && self.miss(next).is_zero())
                    {
                        came_by.insert(*next, (here, Turn { hoped, ..turn.clone() }));
                        queue.push(Reverse((steps + 2 * next.owing.len(), steps + 1, *next)));
                    }
                }
            }
        }
    }

    fn best_turns(&self, here: &Situation) -> Vec<Turn> {
        let (miss, mut turns) = (self.miss(here), Vec::new());
        self.automaton.steps(&(here.config, here.open_events), |action, step| {
            let owing = here.owing - ProcessSet::only(action.process);
            let after =
                |(config, open_events)| Situation { config, open_events, owing, ticks: here.ticks };
            let outcomes: Vec<_> = step
                .iter()
                .map(|outcome| (outcome.probability(step), after(outcome.state)))
                .collect();
            if outcomes.iter().fold(Rational::ZERO, |sum, (p, next)| sum + p * self.miss(next))
                == miss
            {
                turns.push(Turn { action: Some(action), outcomes, hoped: 0 });
            }
        });
        turns
    }
}
