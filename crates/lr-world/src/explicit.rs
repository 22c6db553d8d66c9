//! A world as a plain MDP, for the sparse solver, for adversaries and for export.

use lr_automaton::ProcessSet;
use lr_game::game::origin_of;
use lr_mdp::sparse::MdpError;
use lr_mdp::{Blueprint, Pace, Rational, Timed};
use lr_network::{Action, Region};
use lr_query::resources::SPARSE_STATE_BYTES;
use lr_query::{Clock, Error};

use crate::rounds;
use crate::space::Space;

/// The memory for a state that stands for a part of a round. It has one choice with few outcomes.
const PART_BYTES: u64 = 550;
const MAX_STATES: usize = 1 << 28;

/// How a round's draws are laid out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Draws {
    /// Through states between the configurations, which different rounds share.
    OneAtATime,
    /// As one choice that lists every outcome.
    AllAtOnce,
}

/// What kind of model is wanted.
#[derive(Clone, Copy)]
pub struct Order<'a> {
    pub pace: Pace,
    pub draws: Draws,
    /// If a cost is counted, the price of each of the program's steps.
    pub prices: Option<&'a [Rational]>,
    /// The most states that it may have.
    pub situations: usize,
}

/// An MDP, with the meaning of its states.
pub struct Explicit {
    pub timed: Timed,
    /// The configuration of each state, and who owes in it. A part of a round has none.
    pub states: Vec<Option<(u128, ProcessSet)>>,
}

impl Explicit {
    /// All that the `sources` lead to before `target`. They must represent different orbits, and are
    /// the first states. It fails if solving it in enclosures would not fit in the budget.
    pub fn new(
        space: Space,
        sources: &[u128],
        target: &Region,
        order: Order,
    ) -> Result<Self, Error> {
        let Space { context, world } = space;
        let Order { pace, draws, prices, situations } = order;
        if pace == Pace::Ticks {
            world.require_room_for_debts()?;
        }
        let room = context.resources.room();
        let is_target = |&state: &u128| world.system.is_in(state, target);
        let built = if world.clock == Clock::Rounds {
            let in_parts = draws == Draws::OneAtATime;
            let affordable = room / if in_parts { PART_BYTES } else { SPARSE_STATE_BYTES };
            let limit = situations.min(affordable.min(MAX_STATES as u64) as usize);
            rounds::build(world, sources, is_target, in_parts, prices, limit)
        } else {
            let origin = |action: &Action| origin_of(action, world.system.size());
            Blueprint::new(world, &world.symmetries, is_target, pace)
                .trusting_symmetry()
                .origins(&origin, prices)
                .limits(situations.min(MAX_STATES), room)
                .build(sources.iter().copied())
                .map(|(timed, states)| (timed, states.into_iter().map(Some).collect()))
        };
        world.unless_failed(match built {
            Ok((timed, states)) => Ok(Self { timed, states }),
            Err(MdpError::TooLarge("states")) if situations > MAX_STATES => {
                Err(context.resources.over_budget(room.saturating_mul(2)))
            }
            Err(error) => Err(error.into()),
        })
    }
}
