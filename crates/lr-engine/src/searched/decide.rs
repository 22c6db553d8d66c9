//! The answer to any claim, on the states that a search finds.

use lr_algorithm::Claim;
use lr_mdp::{Enclosure, Value};
use lr_network::{Graph, Region};
use lr_proof::Bound;

use super::question::{Question, require_no_events};
use super::space::Space;
use super::world::World;
use crate::answer::{Answer, Verdict};
use crate::claims::{hazard_of, is_invariant, sets_of};
use crate::context::Context;
use crate::driver::listed;
use crate::error::Error;
use crate::options::{Estimate, Progress};

/// What a search will find cannot be known in advance, so this only checks the question.
pub(crate) fn estimate(
    context: &Context,
    graph: &Graph,
    claim: Option<&Claim>,
) -> Result<Estimate, Error> {
    let world = World::unreduced(context, graph)?;
    if let Some(claim) = claim {
        require_no_events(claim)?;
        sets_of(claim).into_iter().try_for_each(|set| world.system.region(set).map(drop))?;
        if !matches!(claim.bound, Bound::Avoiding(_) | Bound::Within { time: 0, .. }) {
            world.require_room_for_debts()?;
        }
    }
    Ok(Estimate {
        bytes: context.resources.footprint(0),
        is_rough: true,
        seconds: 0.0,
        is_unknown: true,
    })
}

pub(crate) fn answer(context: &Context, graph: &Graph, claim: &Claim) -> Result<Answer, Error> {
    estimate(context, graph, Some(claim))?;
    context.resources.tell(Progress::Unsaved("a search"));
    let world = World::new(context, graph, &sets_of(claim))?;
    world.unless_failed(answer_in(context, &world, claim))
}

fn answer_in(context: &Context, world: &World, claim: &Claim) -> Result<Answer, Error> {
    let space = Space { context, world };
    let system = &world.system;
    if is_invariant(claim) {
        return invariant(space, &system.region(claim.target.set())?);
    }
    let Some(question) = Question::new(context, world, claim)? else {
        return Ok(Answer::vacuous());
    };
    match (claim.bound.comparison(), hazard_of(claim)) {
        (Some(comparison), _) => listed::answer(&question, &comparison, &context.options),
        (_, Some(hazard)) => {
            let hazard = system.region(hazard)?;
            let is_hazard = |state| system.is_in(state, &hazard);
            let path = space.shortest_path(question.sources, &question.target, is_hazard)?;
            Ok(path
                .map_or(Answer::new(Verdict::Holds), |path| Answer::hazard(world.show(path.end()))))
        }
        _ => Err(Error::Invalid(format!("this version cannot check {claim}"))),
    }
}

/// The search ends at the first configuration outside the `invariant`.
fn invariant(space: Space, invariant: &Region) -> Result<Answer, Error> {
    let system = &space.world.system;
    let starts = space.starts(&Region::EVERYTHING)?;
    let first = starts[0];
    let path =
        space.shortest_path(starts, &Region::NOTHING, |state| !system.is_in(state, invariant))?;
    let holds = path.is_none();
    Ok(Answer {
        value: Some(Value::Finite(Enclosure::exact(u8::from(holds).into()))),
        worst: Some(space.world.show(path.map_or(first, |path| path.end()))),
        ..Answer::new(Verdict::from_tests(holds, !holds))
    })
}
