//! Estimating memory and time before any work.

use lr_algorithm::Set;
use lr_game::plan::{ALL, Plan};
use lr_game::problem::Problem;
use lr_game::{nodes, product};
use lr_mdp::rows::Game as _;
use lr_mdp::sparse::Precision;
use lr_network::Config;
use lr_proof::Bound;
use lr_query::resources::SPARSE_STATE_BYTES;
use lr_query::{Error, Estimate, ranks};

use super::needs::Needs;
use super::{arrow, decide, expected};
use crate::driver::goal::Goal;

/// Seconds of one thread for each edge, measured on the machine of `docs/performance.md`.
const LINK_EDGE: f64 = 140e-9;
const ROUND_EDGE: f64 = 130e-9;
/// The sparse solver's seconds for each state and tick.
const PRODUCT_ROUND: f64 = 2e-6;
/// Rounds to expect when the claim does not say.
const OPEN_ENDED: usize = 100;

/// The cost for each of so many `ranks`.
pub(crate) fn estimate(problem: &Problem, ranks: usize) -> Result<Estimate, Error> {
    let options = &problem.context.options;
    let resources = &problem.context.resources;
    if let Bound::Avoiding(hazard) = &problem.claim.bound {
        return of_a_search(problem, hazard.set(), ranks);
    }
    let goal = Goal::of(&problem.claim.bound, options.curve);
    let plan = Plan::new(problem, ALL)?;
    if problem.plays_for_time
        && goal.as_ref().is_some_and(|goal| arrow::needs_no_rounds(&plan, goal))
    {
        return Ok(Estimate::counted(resources.footprint(0), 0.0));
    }
    let is_unknown = !nodes::extent(problem, &plan)?.1;
    let time = goal.as_ref().and_then(|goal| goal.time);
    let rounds =
        time.map_or(OPEN_ENDED, |time| time.saturating_sub(plan.shift).min(3 * OPEN_ENDED));
    if problem.is_sparse() {
        let size = nodes::sample(problem, &Plan::new(problem, &[])?)?.size();
        let states = product::states_in(size, product::pace(problem));
        let bytes = resources.footprint(states.saturating_mul(SPARSE_STATE_BYTES));
        let seconds = states as f64 * rounds as f64 * PRODUCT_ROUND;
        return Ok(Estimate::counted(bytes, seconds).only_the_least_if(is_unknown));
    }

    let value_bytes = match (&goal, problem.precision) {
        (None, precision) => expected::value_bytes(precision),
        (_, Precision::Exact) => size_of::<u64>(),
        _ => size_of::<u32>(),
    };
    let sample = nodes::sample(problem, &plan)?;
    let bytes = match &goal {
        Some(goal) => Needs::new(&sample, &plan, goal, value_bytes, ranks).likely_bytes(resources),
        None => sample.whole_graph_bytes(value_bytes, ranks),
    };
    let shrinks = goal.is_none_or(|goal| !goal.every_time);
    let lasting = if shrinks { plan.alphabets.lasting_round() } else { 0 };
    let mut seconds = 0.0;
    for round in 0..rounds.min(lasting + 1) {
        let repeats = if round == lasting { rounds - round } else { 1 };
        let occurs = |state: &Config| plan.game.last_round(state).is_none_or(|last| round <= last);
        let edges = sample.size_where(occurs).edges as f64;
        seconds += edges * (LINK_EDGE + ROUND_EDGE * (repeats * value_bytes / 4) as f64);
    }
    let seconds = ranks::seconds_on(ranks, seconds / resources.cores as f64);
    Ok(Estimate::rough(resources.footprint(bytes), seconds).only_the_least_if(is_unknown))
}

/// The same for `avoids`.
fn of_a_search(problem: &Problem, hazard: &Set, ranks: usize) -> Result<Estimate, Error> {
    let resources = &problem.context.resources;
    let Some(plan) = decide::plan_of_search(problem, &problem.instance.adopt(hazard)?)? else {
        return Ok(Estimate::counted(resources.footprint(0), 0.0));
    };
    let size = nodes::sample(problem, &plan)?.size();
    let bytes = resources.footprint(size.nodes.saturating_mul(nodes::SEARCH_BYTES) / ranks as u64);
    let seconds = ranks::seconds_on(ranks, size.edges as f64 * LINK_EDGE / resources.cores as f64);
    let (_, has_all_nodes) = nodes::extent(problem, &plan)?;
    Ok(Estimate::rough(bytes, seconds).only_the_least_if(!has_all_nodes))
}
