//! Counting the reachable configurations by search, checking the invariants on them, and finding what never occurs.

use lr_algorithm::{Set, View};
use lr_automaton::Word;
use lr_game::context::Context;
use lr_model::Rules;
use lr_network::{Config, Graph, closure, members, share_of_representatives, starts, with_view};
use lr_query::instance::{Instance, MAX_WORK};
use lr_query::{Error, Estimate, Working, ranks};
use lr_sets::words::Words;
use lr_world::need;
use lr_world::space::Space;
use lr_world::world::World;
use rayon::prelude::*;

/// Bytes for each orbit in the table and at the frontier's widest, and seconds of one thread.
const ORBIT_BYTES: u64 = 12;
const ORBIT_SECONDS: f64 = 500e-9;

/// What a search of a whole graph found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Census {
    /// Reachable configurations, or the greatest `u64` if there are more.
    pub configurations: u64,
    /// The same in a wider number.
    pub all_configurations: u128,
    /// Their orbits under [`Options::symmetry`](lr_query::Options::symmetry).
    pub orbits: u64,
    /// For each of the algorithm's invariants, a reachable configuration outside it, if there is one.
    pub violations: Vec<Option<String>>,
    /// The reachable configurations in which no process has a step.
    pub deadlocks: u128,
    /// The names of the steps that are never enabled.
    pub unused_steps: Vec<String>,
    /// Those of the file's `states` that no process is ever in.
    pub unused_states: Vec<String>,
}

/// Searches `graph` from its starts. It is collective.
pub fn census(context: &Context, graph: &Graph) -> Result<Census, Error> {
    let ranks = context.resources.team.size();
    if is_for_a_world(context, graph, ranks) {
        estimate(context, graph, ranks)?;
        let invariants: Vec<_> =
            context.algorithm.invariants().iter().map(|i| i.set.set()).collect();
        let world = World::new(context, graph, &invariants)?;
        world.unless_failed(of_a_world(Space { context, world: &world }, &invariants))
    } else {
        of_a_network(context, graph)
    }
}

fn is_for_a_world(context: &Context, graph: &Graph, ranks: usize) -> bool {
    need::is_needed(context, graph) || ranks == 1 && need::has_more_symmetry(context, graph)
}

fn of_a_world(space: Space, invariants: &[&Set]) -> Result<Census, Error> {
    let World { system, symmetries, .. } = space.world;
    let program = system.program();
    let regions = invariants.iter().map(|set| system.region(set)).collect::<Result<Vec<_>, _>>()?;
    let reachable = space.reachable()?;
    let count = |is_counted: &(dyn Fn(u128) -> bool + Sync)| {
        let counted = reachable.par_iter().filter(|&&state| is_counted(state));
        counted.map(|&state| symmetries.size_of_orbit(state)).reduce(|| 0, u128::saturating_add)
    };
    let violation = |region| {
        let outside = reachable.par_iter().find_last(|&&state| !system.is_in(state, region));
        outside.map(|&state| space.world.show(state))
    };
    let step_names: Vec<_> = program.step_names().collect();
    let any =
        |accepts: &(dyn Fn(u128) -> bool + Sync)| reachable.par_iter().any(|&state| accepts(state));
    let is_enabled = |step: usize| {
        any(&|state| {
            let mut is_enabled = false;
            for seat in system.model().layout().seats() {
                program.for_each_move(&seat.in_state(state), |m| {
                    is_enabled |= usize::from(m.step) == step
                });
            }
            is_enabled
        })
    };
    let is_visited =
        |number| any(&|state| system.locals(state).any(|cell| program.state_of(cell) == number));
    let configurations = count(&|_| true);
    Ok(Census {
        configurations: configurations.try_into().unwrap_or(u64::MAX),
        all_configurations: configurations,
        orbits: reachable.len() as u64,
        violations: regions.iter().map(violation).collect(),
        deadlocks: count(&|state| system.model().is_deadlock(state)),
        unused_steps: unused(&step_names, |step| Ok(is_enabled(step)))?,
        unused_states: unused(&Vec::from_iter(program.state_names()), |state| {
            Ok(is_visited(state))
        })?,
    })
}

/// Each of the `names` that `is_used` accepts in none of its places. Several steps may have one name.
fn unused(
    names: &[&str],
    is_used: impl Fn(usize) -> Result<bool, Error>,
) -> Result<Vec<String>, Error> {
    let mut used = Vec::new();
    for (place, name) in names.iter().enumerate() {
        used.extend((!used.contains(name) && is_used(place)?).then_some(*name));
    }
    let is_first = |place: usize| !names[..place].contains(&names[place]);
    let unused = (0..names.len()).filter(|&place| is_first(place) && !used.contains(&names[place]));
    Ok(unused.map(|place| names[place].to_owned()).collect())
}

/// The reachable configurations in which no process has a move.
pub fn deadlocks(instance: &Instance) -> Result<Words, Error> {
    let is_stuck = |view| instance.table().moves(view).is_empty();
    (0..instance.network.size()).try_fold(instance.reachable.clone(), |so_far, process| {
        Ok(so_far.intersection(&with_view(&instance.network, process, is_stuck)?, MAX_WORK)?)
    })
}

/// Whether some process of a reachable configuration has a view that `accepts` takes.
fn is_seen(instance: &Instance, accepts: impl Fn(View) -> bool) -> Result<bool, Error> {
    for process in 0..instance.network.size() {
        let seeing = with_view(&instance.network, process, &accepts)?;
        if !seeing.intersection(&instance.reachable, MAX_WORK)?.is_empty() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// What never occurs is read from the diagram, for a mirror image may have other steps than its original.
fn of_a_network(context: &Context, graph: &Graph) -> Result<Census, Error> {
    let instance = context.instance(graph)?;
    let resources = &context.resources;
    let network = &*instance.network;
    let orbits = instance.orbits(context.options.symmetry);
    let expected = expected_orbits(context, graph)?;
    let team = &resources.team;
    resources.afford(bytes_for(expected, team.size()))?;
    let progress = |states: usize| {
        let fraction = (expected > 0).then(|| (states as f64 / expected as f64).min(1.0));
        resources.tell(Working { phase: "exploring", round: None, states, fraction }.into());
    };
    let reached = (resources.search(network, &*orbits))
        .sources(share_of_representatives(
            network,
            &starts(network),
            &orbits,
            team.rank(),
            team.size(),
        ))
        .expecting(expected as usize)
        .progress(&progress)
        .run_among(team)
        .map_err(|halt| resources.halted(halt, |_| 0))?;

    let workers = resources.threads;
    let shares = || (0..workers).into_par_iter().map(|worker| reached.share(worker, workers));
    let mut violations = Vec::new();
    for invariant in context.algorithm.invariants() {
        let outside = !instance.adopt(invariant.set.set())?;
        let meeting = closure(network, &outside, &orbits)?;
        let inside = members(network, &outside)?;
        let last = shares()
            .filter_map(|share| share.filter(|&config| network.is_in(config, &meeting)).max())
            .max();
        let last = ranks::each(team, last.map(Config::to_word))?
            .into_iter()
            .flatten()
            .max()
            .map(Config::from_word);
        let member =
            last.and_then(|last| orbits.images(last).find(|&image| network.is_in(image, &inside)));
        violations.push(member.map(|config| network.show(config)));
    }
    let size = |config: Config| orbits.size_of(config) as u64;
    let configurations = shares().map(|share| share.map(size).sum::<u64>()).sum();
    let configurations = team.sum(configurations)?;
    let table = instance.table();
    let step_names: Vec<_> =
        (0..table.action_count()).map(|step| table.action_name(step)).collect();
    let is_enabled = |step: usize| {
        is_seen(&instance, |view| table.moves(view).iter().any(|m| usize::from(m.action) == step))
    };
    let state_names: Vec<_> = table.states().iter().map(|(name, _)| name.as_str()).collect();
    let is_visited =
        |state: usize| is_seen(&instance, |view| table.states()[state].1.contains(view.letter));
    Ok(Census {
        configurations,
        all_configurations: configurations.into(),
        orbits: team.sum(reached.len() as u64)?,
        violations,
        deadlocks: deadlocks(&instance)?.count(),
        unused_steps: unused(&step_names, is_enabled)?,
        unused_states: unused(&state_names, is_visited)?,
    })
}

/// What [`census`] costs each of so many `ranks`.
pub fn estimate(context: &Context, graph: &Graph, ranks: usize) -> Result<Estimate, Error> {
    if is_for_a_world(context, graph, ranks) {
        if ranks > 1 {
            return Err(Error::Invalid(format!(
                "the search that {} needs here cannot be divided among {ranks} ranks; run it as one process",
                context.algorithm.name()
            )));
        }
        return lr_world::estimate::estimate(context, graph, None);
    }
    let orbits = expected_orbits(context, graph)?;
    let resources = &context.resources;
    let seconds = orbits as f64 * ORBIT_SECONDS / (resources.cores * ranks) as f64;
    let bytes = resources.footprint(bytes_for(orbits, ranks));
    Ok(Estimate::counted(bytes, seconds))
}

/// The memory of each of so many `ranks`.
fn bytes_for(orbits: u64, ranks: usize) -> u64 {
    orbits.div_ceil(ranks as u64).saturating_mul(ORBIT_BYTES)
}

/// Only a hint for the table's size: the counts reported come from the search.
fn expected_orbits(context: &Context, graph: &Graph) -> Result<u64, Error> {
    let instance = context.instance(graph)?;
    let orbits =
        instance.reachable.count() / instance.orbits(context.options.symmetry).order() as u128;
    Ok(u64::try_from(orbits).unwrap_or(u64::MAX))
}
