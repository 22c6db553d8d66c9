//! Running a simulation.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use lr_adversary::Strategy;
use lr_algorithm::{Claim, Table, on_a_ring};
use lr_game::context::Context;
use lr_mdp::Rational;
use lr_network::{Graph, Network};
use lr_proof::Bound;
use lr_query::{Error, Scene, Working};
use lr_world::space::Space;
use lr_world::world::World;
use rand::SeedableRng;
use rand_pcg::Pcg64;
use rayon::prelude::*;

use crate::execution::Execution;
use crate::schedule::draw;
use crate::settings::{Scheduler, Simulation, Tally};
use crate::start::Starter;
use crate::unpacked::{LargeNetwork, Unpacked};
use crate::worst::Worst;
use crate::{packed, schedule};

/// The memory for each process: mainly the name of its state in the tally, then its share of each
/// thread's execution, and on a graph that is no ring the lists of its forks' users.
const PROCESS_BYTES: u64 = 80;
const THREAD_BYTES: u64 = 4;
const USERS_BYTES: u64 = 112;

/// Plays the runs of `simulation`, and counts those that reach the target of `claim` in time.
pub fn simulate(
    context: &Context,
    graph: &Graph,
    claim: &Claim,
    simulation: &Simulation,
    worst: Worst,
) -> Result<Tally, Error> {
    let invalid = |reason: &str| Err(Error::Invalid(reason.into()));
    let (Bound::Within { time, .. } | Bound::BestProbability(time)) = claim.bound else {
        return invalid(
            "a simulation needs an arrow with a time, and with neither `at most` nor `while`",
        );
    };
    let Simulation { scheduler, runs, seed, .. } = *simulation;
    if runs == 0 || !claim.given.is_empty() {
        return invalid("a simulation takes at least one run, and no `given`");
    }
    let random = |run: u64| Pcg64::seed_from_u64(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ run);
    let finished = AtomicU64::new(0);
    let counted = |reaches: bool| {
        let fraction = Some((finished.fetch_add(1, Relaxed) + 1) as f64 / runs as f64);
        context
            .resources
            .tell(Working { phase: "simulating", round: None, states: 0, fraction }.into());
        reaches
    };
    if scheduler == Scheduler::Worst {
        if !simulation.start.is_empty() || !simulation.forks.is_empty() {
            return invalid("the worst adversary picks its own start");
        }
        let Some(mut strategy) = (worst.strategy)()? else {
            return invalid("the source is empty");
        };
        let reached =
            (0..runs).filter(|&run| counted(play_worst(&mut strategy, &mut random(run)))).count();
        let start = strategy.start();
        let exact = Some(Rational::ONE - strategy.gain(&start));
        return Ok(Tally { exact, ..tally_from(strategy.scene(&start), reached, runs) });
    }
    if !context.has_table(graph) {
        let world = World::unreduced(context, graph)?;
        let target = world.system.region(claim.target.set())?;
        let start = packed::start(Space { context, world: &world }, claim, simulation)?;
        let execution = packed::Execution::new(&world, &target, start);
        let reaches = |&run: &u64| counted(execution.play(scheduler, time, &mut random(run)));
        let reached = (0..runs).into_par_iter().filter(reaches).count();
        let start = Scene::of_system(&world.system, start);
        return world.unless_failed(Ok(tally_from(start, reached, runs)));
    }
    let per_process = PROCESS_BYTES + THREAD_BYTES * context.resources.threads as u64;
    let of_users = if graph.is_ring() { 0 } else { USERS_BYTES };
    context.resources.afford(graph.processes() as u64 * (per_process + of_users))?;
    let network = LargeNetwork::new(context.table(graph)?, graph);
    Network::require_fit(&network.table, graph)?;
    graph.require_meaning(&(claim.source.set().clone() | claim.target.set().clone()))?;
    let start = Starter { context, network: &network, claim, simulation, worst }.start()?;
    let target = if graph.is_ring() {
        on_a_ring(claim.target.set(), &network.table)
    } else {
        claim.target.set().clone()
    };
    let execution = Execution::new(&network, &target, start.clone());
    let reaches = |&run: &u64| {
        let clock = context.options.clock;
        counted(schedule::play(execution.clone(), clock, scheduler, time, &mut random(run)))
    };
    Ok(tally(&network.table, &start, (0..runs).into_par_iter().filter(reaches).count(), runs))
}

fn tally(table: &Table, start: &Unpacked, reached: usize, runs: u64) -> Tally {
    let stored = start.forks.iter().filter(|_| table.sight().fork_values() > 1);
    Tally {
        start: start.letters.iter().map(|&letter| table.name(letter).to_owned()).collect(),
        forks: stored.map(|&fork| table.fork_name(fork).to_owned()).collect(),
        globals: Vec::new(),
        reached: reached as u64,
        runs,
        exact: None,
    }
}

fn tally_from(start: Scene, reached: usize, runs: u64) -> Tally {
    Tally {
        forks: start.stored_forks,
        start: start.states,
        globals: start.globals,
        reached: reached as u64,
        runs,
        exact: None,
    }
}

fn play_worst(strategy: &mut Strategy, random: &mut Pcg64) -> bool {
    let mut situation = strategy.start();
    while let Some(turn) = strategy.turn(&situation) {
        let weights = turn.branches.iter().map(|branch| branch.weight);
        situation = turn.branches[draw(weights, random)].situation;
    }
    strategy.has_lost(&situation)
}
