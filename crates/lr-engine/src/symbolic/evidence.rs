//! The tables that establish a claim, for a certificate.
//!
//! The checker knows none of `fold`, `shift` and `drain`, so the rounds are played again without them.

use lr_algorithm::{Claim, on_a_ring};
use lr_confirm::Diagram;
use lr_evidence::entry::Tables;
use lr_game::context::Context;
use lr_mdp::Rational;
use lr_network::Graph;
use lr_proof::Bound;
use lr_query::{Error, Reduction, Working, if_it_fits};
use lr_sets::words::Words;
use lr_symbolic::{Column, Game, Rounding};

use super::compose::Premise;
use super::decide::composition;
use super::ladder;
use super::manner::{Manner, Variant};
use super::memory::Memory;
use super::plan::Plan;

/// The configurations that some execution reaches.
pub(crate) fn reachable(
    context: &Context,
    memory: &Memory,
    graph: &Graph,
    claim: &Claim,
) -> Result<Words, Error> {
    Ok(Plan::with(context, memory, graph, claim, &[])?.ring.reachable.clone())
}

/// The algorithm's own arrows that compose to `claim`, if the engine establishes it in that way.
pub(crate) fn premises<'a>(
    context: &'a Context,
    memory: &'a Memory,
    graph: &Graph,
    claim: &'a Claim,
) -> Result<Option<Vec<&'a Claim>>, Error> {
    let chain = context
        .resources
        .with_deep_stacks(|| composition(&Plan::new(context, memory, graph, claim)?))?;
    // The checker multiplies in 64 bits.
    let fits = |premises: &Vec<Premise>| {
        let mut denominators = premises.iter().map(|premise| premise.probability.denominator());
        let multiply = |product: u64, factor| product.checked_mul(u64::try_from(factor).ok()?);
        denominators.try_fold(1, multiply).is_some()
    };
    let premises = chain.map(|chain| chain.0).filter(fits);
    Ok(premises.map(|premises| premises.iter().map(|premise| premise.claim).collect()))
}

/// The tables of the first pass that establishes `claim`, if any does.
pub(crate) fn tables(
    context: &Context,
    memory: &Memory,
    graph: &Graph,
    claim: &Claim,
) -> Result<Option<Tables>, Error> {
    context.resources.with_deep_stacks(|| {
        let plan = Plan::with(context, memory, graph, claim, &[Reduction::Retry])?;
        let (time, claimed) = match &claim.bound {
            Bound::Within { time, probability } => (*time, probability),
            _ => (1, &Rational::ONE),
        };
        if claimed.is_one() {
            return attempt(&plan, Manner::plain(0, Rounding::Up)?, time, 0);
        }
        ladder::climb(&plan, time, claimed, |manner| {
            let attempt = || attempt(&plan, manner, time, manner.allowed_miss(claimed));
            match manner.variant {
                _ if !manner.rounds_up() => Ok(None),
                Variant::Wild => Ok(if_it_fits(attempt())?.flatten()),
                _ => attempt(),
            }
        })
    })
}

/// The fewest rounds, up to `time`, after which no source has a miss above `allowed`.
fn attempt(
    plan: &Plan,
    manner: Manner,
    time: usize,
    allowed: u32,
) -> Result<Option<Tables>, Error> {
    let grid = manner.grid;
    let game = plan.game(0, manner)?;
    let sources = plan.beginnings(0)?;
    let is_enough = |column: &Column| {
        column.greatest(&sources).is_none_or(|start| start.value <= allowed)
            || plan.may_turn() && game.bounds_up_to_rotation(column, &sources, allowed)
    };
    // An `avoids` takes exactly one round.
    let (mut column, least_rounds) = match &plan.claim.bound {
        Bound::Avoiding(hazard) => {
            let hazards = plan.ring.outline.members(&on_a_ring(hazard.set(), plan.table()))?;
            (game.ones_in(&hazards, grid), 1)
        }
        _ => (game.ones(grid), 0),
    };
    let mut rounds = Vec::new();
    let mut is_idle = false;
    while rounds.len() < least_rounds || !is_enough(&column) {
        if rounds.len() == time || is_idle {
            return Ok(None);
        }
        let (next, table) = play(plan, &game, manner, &column, &rounds)?;
        is_idle = next == column;
        column = next;
        rounds.push(table);
    }
    Ok(Some(Tables { alphabet: plan.alphabets.in_round(0), one: grid.one(), rounds }))
}

/// The round after the `earlier` ones, in the memory that their tables leave.
fn play(
    plan: &Plan,
    game: &Game,
    manner: Manner,
    column: &Column,
    earlier: &[Diagram],
) -> Result<(Column, Diagram), Error> {
    let room = plan.room_beside(column).saturating_sub(earlier.iter().map(Diagram::bytes).sum());
    let round = Some((earlier.len() + 1, None));
    let news = |states| Working { phase: manner.phase(), round, states, fraction: None }.into();
    let tell = |nodes| plan.context.resources.tell(news(nodes));
    Ok(game.play_with_table(column, manner.grid, room, &tell)?)
}
