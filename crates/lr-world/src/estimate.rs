//! What can be said about a search before it runs.

use lr_algorithm::{Claim, sets_of};
use lr_game::context::Context;
use lr_network::Graph;
use lr_proof::Bound;
use lr_query::{Error, Estimate};

use crate::question::require_no_events;
use crate::world::World;

/// What a search will find cannot be known in advance, so this only checks the question.
pub fn estimate(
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
    Ok(Estimate::rough(context.resources.footprint(0), 0.0).only_the_least_if(true))
}
