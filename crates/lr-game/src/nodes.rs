//! Finding the nodes of a plan's game, and linking them into a graph.

use lr_algorithm::Set;
use lr_mdp::rows::{Graph, Partition};
use lr_network::{Config, reachable_before, representatives, share_of_representatives};
use lr_query::instance::MAX_WORK;
use lr_query::{Error, Working};
use lr_sets::words::Words;

use crate::owners::Keys;
use crate::plan::Plan;
use crate::problem::Problem;
use crate::sample::Sample;

/// Bytes for each state while a search runs.
pub const SEARCH_BYTES: u64 = 32;
/// So few configurations take no time, whatever the sources lead to.
const FEW_STATES: u128 = 1 << 16;
/// The sources are a small part of what is possible if that is so many times more.
const FEW_SOURCES: u128 = 32;
/// A diagram of what they lead to is given up beyond this, which takes a moment.
const REACH_BYTES: u64 = 8 << 20;

/// The reachable configurations outside the target that the first alphabet allows.
fn possible(problem: &Problem, plan: &Plan) -> Result<Words, Error> {
    problem.instance.reached(&(Set::all(plan.alphabets.in_round(0)) & !plan.target.clone()))
}

/// The diagram that estimates go by, and whether it holds all the nodes.
///
/// Where the sources are a small part of what is possible, they may lead to little of it, so that is
/// worked out if it is quick. A claim that names a process usually reaches far less than is possible,
/// so there only the sources count otherwise.
pub fn extent(problem: &Problem, plan: &Plan) -> Result<(Words, bool), Error> {
    if !plan.has_source || !problem.events.is_empty() {
        return Ok((plan.seeds.clone(), !plan.has_source));
    }
    let possible = possible(problem, plan)?;
    let is_anchored = plan.target.is_anchored();
    let has_few_sources =
        possible.count() > FEW_STATES.max(plan.seeds.count().saturating_mul(FEW_SOURCES));
    let find = || reachable_before(problem.network(), &plan.seeds, &plan.game.target, REACH_BYTES);
    let reach = (is_anchored || has_few_sources).then(|| plan.reach.get_or_init(find).as_ref());
    Ok(match reach.flatten() {
        Some(reach) => (reach.intersection(&possible, MAX_WORK)?, true),
        None if is_anchored => (plan.seeds.clone(), false),
        None => (possible, true),
    })
}

/// A sample of the [`extent`].
pub fn sample<'a>(problem: &Problem, plan: &'a Plan) -> Result<Sample<'a>, Error> {
    Ok(Sample::of_diagram(&plan.game, &extent(problem, plan)?.0, plan.orbits.order()))
}

/// One configuration from each orbit that holds a source outside the target.
pub fn seeds(problem: &Problem, plan: &Plan) -> Vec<Config> {
    representatives(problem.network(), &plan.seeds, &plan.orbits)
}

/// This rank's part of the states that the sources reach before the target. The search is `share` of all the work.
pub fn explore(problem: &Problem, plan: &Plan, share: f64) -> Result<Vec<Config>, Error> {
    let resources = &problem.context.resources;
    let expected = sample(problem, plan)?.size().nodes;
    resources.afford(expected.saturating_mul(SEARCH_BYTES) / problem.team.size() as u64)?;
    let progress = |states: usize| {
        let fraction =
            (share > 0.0).then(|| share * (states as f64 / expected.max(1) as f64).min(1.0));
        resources.tell(Working { phase: "exploring", round: None, states, fraction }.into());
    };
    progress(0);
    let network = problem.network();
    let team = &problem.team;
    let seeds =
        share_of_representatives(network, &plan.seeds, &plan.orbits, team.rank(), team.size());
    // A third of the room is kept for the list that the visited set becomes.
    let reached = (plan.game.search(&plan.orbits, seeds, resources))
        .expecting(expected as usize)
        .memory(resources.room() / 3 * 2)
        .progress(&progress)
        .run_among(team)
        .map_err(|halt| resources.halted(halt, |table| table / 2))?;
    let mut states = Vec::with_capacity(reached.len());
    states.extend(reached.iter());
    Ok(states)
}

/// Who owns which node, and the states of this rank's in no order. Finding them is `share` of all the work.
pub fn states<'a>(
    problem: &Problem,
    plan: &'a Plan,
    share: f64,
) -> Result<(Partition<'a, Config>, Vec<Config>), Error> {
    let possible = possible(problem, plan)?;
    let team = &problem.team;
    // When most of what is possible is a source, listing it all is cheaper than a search.
    let found = if problem.events.is_empty() && 8 * plan.seeds.count() >= 7 * possible.count() {
        problem.context.resources.begin("listing", None);
        share_of_representatives(
            problem.network(),
            &possible,
            &plan.orbits,
            team.rank(),
            team.size(),
        )
    } else {
        explore(problem, plan, share)?
    };
    let keys = Keys::new(&plan.game, &plan.orbits);
    Ok(Partition::deal(team, &plan.game, move |&state| keys.of(state), found)?)
}

/// This rank's part of the graph of `plan`, with all its edges, if it fits with rows of `value_bytes`.
pub fn graph(problem: &Problem, plan: &Plan, value_bytes: usize) -> Result<Graph<Config>, Error> {
    let resources = &problem.context.resources;
    let team = &problem.team;
    let afford =
        |sample: Sample| resources.afford(sample.whole_graph_bytes(value_bytes, team.size()));
    afford(sample(problem, plan)?)?;
    let (partition, states) = states(problem, plan, 0.0)?;
    afford(Sample::of_lists(&plan.game, &states, team)?)?;
    resources.begin("linking", None);
    let is_target = |state: &Config| plan.game.is_target(state);
    Ok(Graph::build_among(&partition, &plan.game, &*plan.orbits, states, is_target)?)
}
