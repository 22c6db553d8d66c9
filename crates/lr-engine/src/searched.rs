//! The answer to any claim, on the states that a search finds.

use lr_algorithm::{Claim, sets_of};
use lr_game::context::Context;
use lr_mdp::rows::Graph as Rows;
use lr_mdp::sparse::Precision;
use lr_mdp::{Enclosure, Pace, Timed, Value};
use lr_network::{Graph, Region};
use lr_query::claims::{hazard_of, is_invariant};
use lr_query::{Answer, Error, Progress, Verdict};
use lr_world::estimate::estimate;
use lr_world::question::Question;
use lr_world::space::Space;
use lr_world::world::World;

use crate::driver::listed;
use crate::driver::listed::List;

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
            let path = space.shortest_path(question.sources, &question.target, &is_hazard)?;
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
        space.shortest_path(starts, &Region::NOTHING, &|state| !system.is_in(state, invariant))?;
    let holds = path.is_none();
    Ok(Answer::new(Verdict::from_tests(holds, !holds))
        .with_value(Some(Value::Finite(Enclosure::exact(u8::from(holds).into()))))
        .with_worst(Some(space.world.show(path.map_or(first, |path| path.end())))))
}

impl List for Question<'_> {
    type State = u128;

    fn sources(&self) -> &[u128] {
        &self.sources
    }

    fn source_in_target(&self) -> Option<u128> {
        self.source_in_target
    }

    fn rows(&self) -> Result<Rows<u128>, Error> {
        self.linked()
    }

    fn model(&self, pace: Pace, precision: Precision) -> Result<Timed, Error> {
        Ok(self.explicit(pace, precision, usize::MAX)?.timed)
    }

    fn show(&self, &state: &u128) -> String {
        self.world.show(state)
    }

    fn tell(&self, news: Progress) {
        self.context.resources.tell(news);
    }
}
