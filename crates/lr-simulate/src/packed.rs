//! One execution of an algorithm that has no table, or of any in rounds.

use lr_algorithm::{Claim, Set};
use lr_model::Rules;
use lr_network::Region;
use lr_query::{Clock, Error};
use lr_world::space::Space;
use lr_world::world::World;
use rand::RngExt;
use rand_pcg::Pcg64;

use crate::schedule;
use crate::schedule::{Stepping, draw};
use crate::settings::{Scheduler, Simulation};

#[derive(Clone, Copy)]
pub(crate) struct Execution<'a> {
    world: &'a World,
    target: &'a Region,
    state: u128,
    has_moved: bool,
}

/// A reachable source with the local states that the `simulation` asks for. If it asks for none, one
/// outside the target is preferred.
pub(crate) fn start(space: Space, claim: &Claim, simulation: &Simulation) -> Result<u128, Error> {
    let Space { context, world } = space;
    let system = &world.system;
    let source = claim.source.set();
    if !simulation.forks.is_empty() {
        return Err(Error::Invalid(
            "for this algorithm a start has only local states, and no `[...]`".into(),
        ));
    }
    let at = |(process, name): (usize, &String)| {
        let named = context.algorithm.vocabulary().set(&format!("at({process}: {name})"));
        named.map(|named| named.set().clone()).map_err(|error| Error::Invalid(error.message))
    };
    let given = (0..system.size()).zip(simulation.start.iter().cycle()).map(at);
    let candidates = match simulation.start.len() {
        0 => vec![source.clone() & !claim.target.set().clone(), source.clone()],
        length if length > system.size() => Vec::new(),
        _ => vec![Set::And(given.collect::<Result<_, _>>()?) & source.clone()],
    };
    for set in candidates {
        let region = system.region(&set)?;
        if let Some(start) = system.first_start_in(&region) {
            return Ok(start);
        } else if system.has_only_starts(&region) {
            continue;
        }
        let reduced = World::new(context, system.graph(), &[&set])?;
        let space = Space { context, world: &reduced };
        let starts = space.starts(&Region::EVERYTHING)?;
        if let Some(path) =
            space.shortest_path(starts, &Region::NOTHING, &|s| system.is_in(s, &region))?
        {
            return Ok(path.end());
        }
    }
    let which = if simulation.start.is_empty() { "" } else { " with those local states" };
    Err(Error::Invalid(format!("no reachable configuration{which} is in {}", claim.source)))
}

impl<'a> Execution<'a> {
    pub(crate) fn new(world: &'a World, target: &'a Region, state: u128) -> Self {
        Self { world, target, state, has_moved: false }
    }

    /// Whether the target is reached within `time`. In rounds, each process makes one of its moves at random.
    pub(crate) fn play(mut self, scheduler: Scheduler, time: usize, random: &mut Pcg64) -> bool {
        if self.world.clock != Clock::Rounds {
            return schedule::play(self, self.world.clock, scheduler, time, random);
        }
        for _ in 0..time {
            let round = (!self.is_in_target()).then(|| self.world.round(self.state));
            let Some(round) = round.flatten() else { break };
            for part in &round.parts {
                let outcomes = &part.ways[random.random_range(0..part.ways.len())].outcomes;
                let (write, _) = outcomes[draw(outcomes.iter().map(|&(_, weight)| weight), random)];
                self.state = write.applied_to(self.state);
            }
        }
        self.is_in_target()
    }

    fn move_count(&self, process: usize) -> usize {
        let model = self.world.system.model();
        let mut count = 0;
        model
            .rules()
            .for_each_move(&model.layout().seats()[process].in_state(self.state), |_| count += 1);
        count
    }
}

impl Stepping for Execution<'_> {
    fn size(&self) -> usize {
        self.world.system.size()
    }

    fn is_in_target(&self) -> bool {
        self.world.system.is_in(self.state, self.target)
    }

    fn can_move(&self, process: usize) -> bool {
        self.move_count(process) > 0
    }

    fn is_ready(&self, process: usize) -> bool {
        self.world.system.model().is_ready(self.state, process)
    }

    fn step(&mut self, process: usize, random: &mut Pcg64) {
        let model = self.world.system.model();
        let count = self.move_count(process);
        self.has_moved = count > 0;
        let chosen = random.random_range(0..count.max(1));
        let mut places = 0..;
        model.rules().for_each_move(
            &model.layout().seats()[process].in_state(self.state),
            |enabled| {
                if places.next() == Some(chosen) {
                    let weights = enabled.effects.iter().map(|effect| model.rules().weight(effect));
                    self.state =
                        model.after(self.state, process, &enabled.effects[draw(weights, random)]);
                }
            },
        );
    }

    fn touched(&self) -> impl Iterator<Item = usize> {
        0..if self.has_moved { self.size() } else { 0 }
    }
}
