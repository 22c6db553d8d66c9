//! Finding the nodes of a plan's game, and linking them into a graph.

use lr_algorithm::Set;
use lr_mdp::rows::{Graph, Size};
use lr_network::{Config, representatives};
use lr_sets::words::Words;

use super::plan::Plan;
use super::problem::Problem;
use crate::error::Error;
use crate::game::SAMPLE;
use crate::options::Progress;

/// Bytes for each state while a search runs.
const SEARCH_BYTES: u64 = 32;

/// The reachable configurations outside the target that the alphabet of `round` allows.
fn possible_in_round(problem: &Problem, plan: &Plan, round: usize) -> Result<Words, Error> {
    problem.instance.reached(&(Set::all(plan.alphabets.in_round(round)) & !plan.target.clone()))
}

/// The size of what can occur in `round`: all that its alphabet allows. A claim that names a
/// process usually reaches far less, so there only the sources count until the search is done.
pub(super) fn size_in_round(problem: &Problem, plan: &Plan, round: usize) -> Result<Size, Error> {
    let order = plan.orbits.order();
    if !plan.has_source || plan.target.is_anchored() || !problem.events.is_empty() {
        return Ok(plan.game.sampled_size(&plan.seeds, order));
    }
    Ok(plan.game.sampled_size(&possible_in_round(problem, plan, round)?, order))
}

/// One configuration from each orbit that holds a source outside the target.
pub(super) fn seeds(problem: &Problem, plan: &Plan) -> Vec<Config> {
    problem.sources_in(&plan.seeds, &plan.orbits)
}

/// The states that the sources reach before the target. The search is `share` of all the work.
pub(super) fn explore(problem: &Problem, plan: &Plan, share: f64) -> Result<Vec<Config>, Error> {
    let resources = &problem.context.resources;
    let expected = size_in_round(problem, plan, 0)?.nodes;
    resources.afford(expected.saturating_mul(SEARCH_BYTES))?;
    let progress = |states: usize| {
        let fraction =
            (share > 0.0).then(|| share * (states as f64 / expected.max(1) as f64).min(1.0));
        resources.tell(Progress::Working { phase: "exploring", round: None, states, fraction });
    };
    progress(0);
    let starts = seeds(problem, plan).into_iter().map(|seed| plan.game.start(seed)).collect();
    // A third of the room is kept for the list that the visited set becomes.
    let reached = (resources.search(&plan.game, &*plan.orbits))
        .avoiding(|state| plan.game.is_target(state))
        .sources(starts)
        .expecting(expected as usize)
        .memory(resources.room() / 3 * 2)
        .progress(&progress)
        .run()
        .map_err(|error| resources.over_budget(error.needed / 2 * 3))?;
    let mut states = Vec::with_capacity(reached.len());
    states.extend(reached.iter());
    Ok(states)
}

/// The graph of `plan`, if it fits with rows of `value_bytes`. Building it is `share` of all the work.
pub(super) fn graph(
    problem: &Problem,
    plan: &Plan,
    value_bytes: usize,
    share: f64,
) -> Result<Graph<Config>, Error> {
    let resources = &problem.context.resources;
    let afford = |size: Size| resources.afford(size.bytes(size_of::<Config>(), value_bytes));
    afford(size_in_round(problem, plan, 0)?)?;
    let possible = possible_in_round(problem, plan, 0)?;
    // When most of what is possible is a source, listing it all is cheaper than a search.
    let states = if problem.events.is_empty() && 8 * plan.seeds.count() >= 7 * possible.count() {
        resources.begin("listing", None);
        representatives(problem.network(), &possible, &plan.orbits)
    } else {
        explore(problem, plan, share / 4.0)?
    };
    let is_target = |state: &Config| plan.game.is_target(state);
    let sample: Vec<_> =
        states.iter().copied().step_by((states.len() / SAMPLE).max(64) + 1).collect();
    afford(Size::estimate(&plan.game, is_target, &sample, states.len() as u64))?;
    resources.begin("linking", (share > 0.0).then_some(share / 4.0));
    Ok(Graph::build(&plan.game, &*plan.orbits, states, is_target)?)
}
