//! The sparse solver on a product with owe bits, for the reference engine and for adversaries.

use lr_mdp::rows::Size;
use lr_mdp::sparse::Values;
use lr_mdp::{Product, Value};
use lr_network::Config;

use super::nodes;
use super::plan::{FOR_A_PRODUCT, Plan};
use super::problem::Problem;
use crate::error::Error;
use crate::options::{Clock, Progress};

/// The sparse solver's memory for each state of a product.
pub(crate) const STATE_BYTES: u64 = 1200;
const MAX_STATES: u64 = 1 << 28;

/// The plan whose product the problem's solver would build.
pub(super) fn plan(problem: &Problem) -> Result<Plan, Error> {
    Plan::new(problem, if problem.is_sparse { &[] } else { FOR_A_PRODUCT })
}

/// The number of states in the product of `plan`, roughly.
pub(super) fn state_count(problem: &Problem, plan: &Plan) -> Result<u64, Error> {
    Ok(states_in(problem, nodes::sample(problem, plan)?.size()))
}

/// The same for the nodes of some `size`.
pub(super) fn states_in(problem: &Problem, size: Size) -> u64 {
    match problem.context.options.clock {
        Clock::Steps | Clock::Rounds => size.nodes + size.edges / 8,
        Clock::UnitTime => size.entries,
    }
}

/// A product, whose first states are the `seeds`.
pub(super) struct Seeded {
    pub(super) product: Product<Config>,
    seeds: Vec<Config>,
}

impl Seeded {
    /// The product of `plan`, if it should fit with `extra` bytes more for each state.
    pub(super) fn new(problem: &Problem, plan: &Plan, extra: u64) -> Result<Self, Error> {
        let resources = &problem.context.resources;
        resources.afford(state_count(problem, plan)?.saturating_mul(STATE_BYTES + extra))?;
        resources.begin("solving the product", None);
        resources.tell(Progress::Unsaved("the sparse solver"));
        let seeds = nodes::seeds(problem, plan);
        let limit = (resources.room() / STATE_BYTES).min(MAX_STATES) as usize;
        Ok(Self { product: plan.game.product(&plan.orbits, &seeds, limit)?, seeds })
    }

    /// The largest of `values` at any seed, and a source with the greatest lower end.
    pub(super) fn worst(&self, plan: &Plan, values: &Values) -> Option<(Value, Config)> {
        let each = self.seeds.iter().enumerate().map(|(state, &seed)| (values.at(state), seed));
        let (value, seed) = worst_of(each)?;
        Some((value, plan.source_in(plan.game.start(seed))?))
    }
}

/// The largest of some values, and a source with the greatest lower end.
pub(crate) fn worst_of<S>(each: impl Iterator<Item = (Value, S)>) -> Option<(Value, S)> {
    let is_worse = |a: &Value, b: &Value| {
        a.finite().is_none_or(|a| b.finite().is_some_and(|b| a.lower > b.lower))
    };
    each.reduce(|(so_far, worst), (value, source)| {
        let worst = if is_worse(&value, &so_far) { source } else { worst };
        (so_far.max(value), worst)
    })
}
