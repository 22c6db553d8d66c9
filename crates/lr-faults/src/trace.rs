//! Shortest executions to a fault.

use lr_algorithm::{Claim, Set, sets_of};
use lr_explore::Path;
use lr_game::context::Context;
use lr_game::game::TableGame;
use lr_game::problem::Problem;
use lr_network::{Action, Config, Graph, Group, Network, Region, members, representatives, starts};
use lr_query::claims::{hazard_of, is_invariant};
use lr_query::{Clock, Error, Scene, Working};
use lr_reductions::symmetry::group_keeping;
use lr_world::happenings::Telling;
use lr_world::question::Question;
use lr_world::space::Space;
use lr_world::world::World;
use lr_world::{happenings, need};

use crate::census;

/// The memory for a configuration that a search begins with.
const SOURCE_BYTES: u64 = 64;

/// An execution that ends at a fault. None that does so has fewer steps, or under that clock, fewer rounds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trace {
    /// Where it begins.
    pub start: Scene,
    /// What happens then.
    pub steps: Vec<TraceStep>,
}

/// One step of a [`Trace`], or one round.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceStep {
    /// Each process that moves, with the name of its step.
    pub movers: Vec<(usize, String)>,
    /// How its first draw falls, if it makes one. In a round, those of all draws are joined by `+`.
    pub outcome: String,
    /// Where it leads.
    pub scene: Scene,
}

impl Trace {
    /// The configuration that has the fault.
    pub fn end(&self) -> &Scene {
        self.steps.last().map_or(&self.start, |step| &step.scene)
    }
}

/// What a trace leads to.
#[derive(Clone, Copy)]
pub enum Fault<'a> {
    /// A configuration outside this set.
    Outside(&'a Set),
    /// One in the hazard of this claim, before its target.
    Hazard(&'a Claim, &'a Set),
    Deadlock,
}

impl<'a> Fault<'a> {
    /// The fault that refutes `claim`, if one execution can.
    pub fn of(claim: &'a Claim) -> Result<Self, Error> {
        match hazard_of(claim) {
            Some(hazard) => Ok(Self::Hazard(claim, hazard)),
            None if is_invariant(claim) => Ok(Self::Outside(claim.target.set())),
            None => Err(Error::Invalid(format!(
                "one execution can refute an invariant or an `avoids`, which {claim} is not"
            ))),
        }
    }

    /// The sets that a symmetry has to keep.
    fn sets(self) -> Vec<&'a Set> {
        match self {
            Self::Outside(invariant) => vec![invariant],
            Self::Hazard(claim, _) => sets_of(claim),
            Self::Deadlock => Vec::new(),
        }
    }
}

/// Whether an `avoids` is false. Its verdict is often far cheaper than a search.
type IsRefuted<'a> = &'a dyn Fn(&Problem) -> Result<bool, Error>;

/// A shortest execution to `fault`, if there is one.
pub fn shortest(
    context: &Context,
    graph: &Graph,
    fault: Fault,
    is_refuted: IsRefuted,
) -> Result<Option<Trace>, Error> {
    if need::has_network(context, graph) {
        return on_a_network(context, graph, fault, is_refuted);
    }
    let world = World::new(context, graph, &fault.sets())?;
    world.unless_failed(in_a_world(Space { context, world: &world }, fault))
}

/// The diagram of what is reachable tells first whether there is a fault at all.
fn on_a_network(
    context: &Context,
    graph: &Graph,
    fault: Fault,
    is_refuted: IsRefuted,
) -> Result<Option<Trace>, Error> {
    let instance = context.instance(graph)?;
    let network = &instance.network;
    let mut group = context.options.symmetry;
    for set in fault.sets() {
        group = group.min(group_keeping(&instance.adopt(set)?, &instance, group)?);
    }
    let plain = || TableGame::plain(network, &Set::NOTHING, Clock::UnitTime);
    let (game, sources, faults) = match fault {
        Fault::Outside(invariant) => {
            let outside = instance.reached(&!instance.adopt(invariant)?)?;
            (plain()?, starts(network), outside)
        }
        Fault::Deadlock => (plain()?, starts(network), census::deadlocks(&instance)?),
        Fault::Hazard(claim, hazard) => {
            let problem = Problem::new(context, graph, claim)?;
            if !is_refuted(&problem)? {
                return Ok(None);
            } else if !problem.events.is_empty() {
                group = Group::Trivial;
            }
            let sources = problem.starts(&problem.source, &instance.orbits(Group::Trivial))?;
            (problem.plain_game()?, sources, members(network, &instance.adopt(hazard)?)?)
        }
    };
    if faults.is_empty() {
        return Ok(None);
    }
    let resources = &context.resources;
    let orbits = instance.orbits(group);
    let count = u64::try_from(sources.count() / orbits.order() as u128).unwrap_or(u64::MAX);
    resources.afford(count.saturating_mul(SOURCE_BYTES))?;
    let sources = representatives(network, &sources, &orbits);
    let progress = |states| {
        resources.tell(Working { phase: "exploring", round: None, states, fraction: None }.into());
    };
    let path = (game.search(&orbits, sources, resources))
        .progress(&progress)
        .shortest_path(|&state| network.is_in(state, &faults))
        .map_err(|error| resources.over_budget(error.needed))?;
    let path = path
        .ok_or_else(|| Error::Internal("no execution leads to a fault that is reachable".into()))?;
    Ok(Some(told_on_a_network(&game, network, &path)))
}

fn told_on_a_network(game: &TableGame, network: &Network, path: &Path<Config, Action>) -> Trace {
    let table = network.table();
    let befores = [path.start].into_iter().chain(path.steps.iter().map(|&(_, state)| state));
    let step = |(before, &(Action { process, step, .. }, after)): (Config, &(Action, Config))| {
        let moves = table.moves(network.view(before, process)).iter();
        let mut effects = moves.filter(|m| m.action == step).flat_map(|m| &m.effects);
        let effect = effects.find(|effect| game.after(before, process, effect) == Some(after));
        let label = effect.and_then(|effect| effect.label);
        TraceStep {
            movers: vec![(process, table.action_name(step).to_owned())],
            outcome: label
                .map(|label| table.labels()[usize::from(label)].clone())
                .unwrap_or_default(),
            scene: Scene::of_network(network, after),
        }
    };
    Trace {
        start: Scene::of_network(network, path.start),
        steps: befores.zip(&path.steps).map(step).collect(),
    }
}

fn in_a_world(space: Space, fault: Fault) -> Result<Option<Trace>, Error> {
    let Space { context, world } = space;
    let system = &world.system;
    let from_a_start = |is_fault: &(dyn Fn(u128) -> bool + Sync)| {
        space.shortest_path(space.starts(&Region::EVERYTHING)?, &Region::NOTHING, is_fault)
    };
    let path = match fault {
        Fault::Deadlock => from_a_start(&|state| system.model().is_deadlock(state))?,
        Fault::Outside(invariant) => {
            let invariant = system.region(invariant)?;
            from_a_start(&|state| !system.is_in(state, &invariant))?
        }
        Fault::Hazard(claim, hazard) => {
            let Some(question) = Question::new(context, world, claim)? else { return Ok(None) };
            let hazard = system.region(hazard)?;
            space.shortest_path(question.sources, &question.target, &|state| {
                system.is_in(state, &hazard)
            })?
        }
    };
    let Some(path) = path else { return Ok(None) };
    let befores = [path.start].into_iter().chain(path.steps.iter().map(|&(_, state)| state));
    let step = |(before, &(_, after)): (u128, &(Action, u128))| {
        let (deeds, outcomes) = happenings::between(world, before, after)
            .ok_or_else(|| Error::Internal("a step of a trace is not a real one".into()))?;
        let telling = Telling::new(system, before, &deeds);
        let outcome = telling.outcome(&outcomes);
        Ok(TraceStep { movers: telling.movers, outcome, scene: Scene::of_system(system, after) })
    };
    let steps = befores.zip(&path.steps).map(step).collect::<Result<_, Error>>()?;
    Ok(Some(Trace { start: Scene::of_system(system, path.start), steps }))
}
