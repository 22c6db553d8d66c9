//! A world as a plain MDP, for the sparse solver, for adversaries and for export.

use lr_automaton::ProcessSet;
use lr_mdp::sparse::MdpError;
use lr_mdp::{Product, Timed};
use lr_network::Region;

use super::rounds;
use super::space::Space;
use crate::error::Error;
use crate::options::Clock;
use crate::single::product::STATE_BYTES;

/// The memory for a state that stands for a part of a round. It has one choice with few outcomes.
const PART_BYTES: u64 = 400;

/// How a round's draws are laid out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Draws {
    /// Through states between the configurations, which different rounds share.
    OneAtATime,
    /// As one choice that lists every outcome.
    AllAtOnce,
}

pub(crate) struct Explicit {
    pub(crate) timed: Timed,
    /// The configuration of each state, and who owes in it. A part of a round has none.
    pub(crate) states: Vec<Option<(u128, ProcessSet)>>,
}

impl Explicit {
    /// All that the `sources` lead to before `target`. They must represent different orbits, and are
    /// the first states. It fails beyond so many `situations`, or beyond the budget.
    pub(crate) fn new(
        space: Space,
        sources: &[u128],
        target: &Region,
        draws: Draws,
        situations: usize,
    ) -> Result<Self, Error> {
        let Space { context, world } = space;
        world.require_room_for_debts()?;
        let is_in_parts = world.clock == Clock::Rounds && draws == Draws::OneAtATime;
        let state_bytes = if is_in_parts { PART_BYTES } else { STATE_BYTES };
        let affordable = (context.resources.room() / state_bytes).min(1 << 28) as usize;
        let limit = affordable.min(situations);
        let is_target = |&state: &u128| world.system.is_in(state, target);
        let of_product = |product: Product<u128>| {
            let (timed, states) = product.into_parts();
            Self { timed, states: states.into_iter().map(Some).collect() }
        };
        let starts = sources.iter().copied();
        let built = match world.clock {
            Clock::UnitTime => {
                Product::build(world, &world.symmetries, starts, is_target, limit).map(of_product)
            }
            Clock::Steps => {
                Product::counting_steps(world, &world.symmetries, starts, is_target, limit)
                    .map(of_product)
            }
            Clock::Rounds => {
                rounds::build(world, sources, is_target, draws == Draws::OneAtATime, limit)
                    .map(|(timed, states)| Self { timed, states })
            }
        };
        world.unless_failed(built.map_err(|error| match error {
            MdpError::TooLarge("states") if limit == affordable => {
                context.resources.over_budget(2 * limit as u64 * state_bytes)
            }
            other => other.into(),
        }))
    }
}
