//! Finding the nodes of a plan's game, and linking them into a graph.

use lr_algorithm::Set;
use lr_mdp::rows::Graph;
use lr_network::{Config, representatives};
use lr_sets::words::Words;

use super::plan::Plan;
use super::problem::Problem;
use crate::error::Error;
use crate::options::Progress;
use crate::sample::Sample;

/// Bytes for each state while a search runs.
const SEARCH_BYTES: u64 = 32;

/// The reachable configurations outside the target that the first alphabet allows.
fn possible(problem: &Problem, plan: &Plan) -> Result<Words, Error> {
    problem.instance.reached(&(Set::all(plan.alphabets.in_round(0)) & !plan.target.clone()))
}

/// A sample of all that is possible. A claim that names a process usually reaches far less, so
/// there only the sources count until the search is done.
pub(super) fn sample<'a>(problem: &Problem, plan: &'a Plan) -> Result<Sample<'a>, Error> {
    let order = plan.orbits.order();
    if !plan.has_source || plan.target.is_anchored() || !problem.events.is_empty() {
        return Ok(Sample::of_diagram(&plan.game, &plan.seeds, order));
    }
    Ok(Sample::of_diagram(&plan.game, &possible(problem, plan)?, order))
}

/// One configuration from each orbit that holds a source outside the target.
pub(super) fn seeds(problem: &Problem, plan: &Plan) -> Vec<Config> {
    problem.sources_in(&plan.seeds, &plan.orbits)
}

/// The states that the sources reach before the target. The search is `share` of all the work.
pub(super) fn explore(problem: &Problem, plan: &Plan, share: f64) -> Result<Vec<Config>, Error> {
    let resources = &problem.context.resources;
    let expected = sample(problem, plan)?.size().nodes;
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

/// The states of the nodes, in no order. Finding them is `share` of all the work.
pub(super) fn states(problem: &Problem, plan: &Plan, share: f64) -> Result<Vec<Config>, Error> {
    let possible = possible(problem, plan)?;
    // When most of what is possible is a source, listing it all is cheaper than a search.
    if problem.events.is_empty() && 8 * plan.seeds.count() >= 7 * possible.count() {
        problem.context.resources.begin("listing", None);
        return Ok(representatives(problem.network(), &possible, &plan.orbits));
    }
    explore(problem, plan, share)
}

/// The whole graph of `plan`, if it fits with rows of `value_bytes`.
pub(super) fn graph(
    problem: &Problem,
    plan: &Plan,
    value_bytes: usize,
) -> Result<Graph<Config>, Error> {
    let resources = &problem.context.resources;
    let afford =
        |sample: Sample| resources.afford(sample.size().bytes(size_of::<Config>(), value_bytes));
    afford(sample(problem, plan)?)?;
    let states = states(problem, plan, 0.0)?;
    afford(Sample::of_list(&plan.game, &states))?;
    resources.begin("linking", None);
    Ok(Graph::build(&plan.game, &*plan.orbits, states, |state| plan.game.is_target(state))?)
}
