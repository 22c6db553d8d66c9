//! What the adversary can gain in every situation, exactly.

use std::panic::{RefUnwindSafe, UnwindSafe};

use ahash::AHashMap;
use lr_automaton::{ProcessSet, Renaming, Symmetry};
use lr_game::nodes;
use lr_game::plan::{KEEPING_SITUATIONS, Plan};
use lr_game::problem::Problem;
use lr_game::product::Seeded;
use lr_mdp::Rational;
use lr_mdp::rows::{Fixed, Game as _, Round, Table};
use lr_mdp::sparse::Values;
use lr_network::Config;
use lr_query::Error;

use crate::stake::Stake;
use crate::strategy;

/// Bytes for one exact value of the sparse solver.
const FRACTION_BYTES: u64 = 64;

pub(crate) struct Gains {
    pub(crate) plan: Plan,
    store: Store,
}

/// Each has a table for one round to go, for two, and so on. With no deadline there is one table.
enum Store {
    Rows(AHashMap<Config, Row>, Box<Entries>),
    /// With the number of each state of the model.
    Product(AHashMap<(Config, ProcessSet), usize>, Vec<Values>),
}

/// The entry of a table, by their places.
type Entries = dyn Fn(usize, usize) -> Rational + Send + Sync + UnwindSafe + RefUnwindSafe;

/// Where the entries of a state are in each table.
#[derive(Clone, Copy)]
struct Row {
    first: usize,
    tracked: ProcessSet,
}

impl Gains {
    pub(crate) fn new(problem: &Problem, stake: Stake) -> Result<Self, Error> {
        if let (Stake::Deadline(time), false) = (stake, problem.is_sparse()) {
            let plan = Plan::new(problem, KEEPING_SITUATIONS)?;
            let store = match by_rows::<u64>(problem, &plan, time)? {
                None => by_rows::<u128>(problem, &plan, time)?,
                narrow => narrow,
            };
            if let Some(store) = store {
                return Ok(Self { plan, store });
            }
        }
        // Only an unreduced product is sure to hold every situation of the real game.
        let plan = Plan::new(problem, &[])?;
        let tables = stake.deadline().unwrap_or(1) as u64;
        let pace = stake.pace(&problem.context.options);
        let Seeded { timed, states, .. } =
            Seeded::new(problem, &plan, pace, FRACTION_BYTES * tables)?;
        let values = strategy::gains(&timed, pace, stake)?;
        Ok(Self { plan, store: Store::Product(states.into_iter().zip(0..).collect(), values) })
    }

    /// The gain at a state outside the target with at least one of `rounds` to go, if it is
    /// finite and a source leads there.
    pub(crate) fn get(&self, state: Config, owing: ProcessSet, rounds: usize) -> Option<Rational> {
        let (state, renaming) = self.plan.orbits.orient(&state);
        let owing = renaming.of_set(owing);
        match &self.store {
            Store::Rows(rows, entries) => {
                let Row { first, tracked } = *rows.get(&state)?;
                let bits = tracked
                    .iter()
                    .enumerate()
                    .map(|(bit, process)| usize::from(owing.contains(process)) << bit);
                Some(entries(rounds - 1, first + bits.sum::<usize>()))
            }
            Store::Product(numbers, values) => {
                // A state with symmetries of its own is listed under only some renamings of its debts.
                let number = |owing| numbers.get(&(state, owing)).copied();
                let renamed = |renaming: Renaming| number(renaming.of_set(owing));
                let number = number(owing)
                    .or_else(|| self.plan.orbits.stabiliser(state).find_map(renamed))?;
                Some(values[rounds - 1].at(number).finite()?.upper.clone())
            }
        }
    }
}

/// Keeps every round's rows, unless some value needs more bits than `V` has.
fn by_rows<V: Fixed + UnwindSafe + RefUnwindSafe>(
    problem: &Problem,
    plan: &Plan,
    time: usize,
) -> Result<Option<Store>, Error> {
    let graph = nodes::graph(problem, plan, size_of::<V>() * (time + 2))?;
    let tracked: Vec<_> =
        graph.states().iter().map(|state| plan.game.debts(state).tracked).collect();
    let mut table = Table::new(&graph, problem.context.options.kernel)?;
    let mut column = vec![V::ONE; tracked.len()];
    let mut tables = Vec::<Vec<V>>::new();
    for _ in 0..time {
        if table.play(&mut column, Round::at(0), &|_| {}).slack > 0 {
            return Ok(None);
        }
        if plan.game.counts_steps() {
            tables.push(column.clone());
            continue;
        }
        let mut entries = Vec::with_capacity(tracked.iter().map(|set| 1 << set.len()).sum());
        for (node, &set) in tracked.iter().enumerate() {
            entries.extend(subsets(set).map(|owing| table.value(node, owing)));
        }
        tables.push(entries);
    }
    let rows = tracked.iter().scan(0, |next, &tracked| {
        Some(Row { first: std::mem::replace(next, *next + (1 << tracked.len())), tracked })
    });
    let entries = Box::new(move |table: usize, place: usize| tables[table][place].to_rational());
    Ok(Some(Store::Rows(graph.states().iter().copied().zip(rows).collect(), entries)))
}

/// The subsets of `set`, in the order of their bits read as a number.
fn subsets(set: ProcessSet) -> impl Iterator<Item = ProcessSet> {
    let next =
        move |&subset: &u16| Some(subset.wrapping_sub(set.0) & set.0).filter(|&next| next != 0);
    std::iter::successors(Some(0), next).map(ProcessSet)
}
