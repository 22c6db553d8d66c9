//! A problem as an explicit model, for the sparse solver and for adversaries.

use lr_automaton::ProcessSet;
use lr_mdp::rows::Size;
use lr_mdp::{Pace, Timed};
use lr_network::Config;
use lr_query::resources::SPARSE_STATE_BYTES;
use lr_query::{Error, Progress};
use lr_reductions::timeless;

use crate::nodes;
use crate::plan::Plan;
use crate::problem::Problem;

const MAX_STATES: u64 = 1 << 28;

/// How time passes in the problem's model.
pub fn pace(problem: &Problem) -> Pace {
    timeless::pace(&problem.context.options, problem.plays_for_time)
}

/// The number of states in a model with nodes of some `size`, roughly.
pub fn states_in(size: Size, pace: Pace) -> u64 {
    if pace == Pace::Ticks { size.entries } else { size.nodes + size.edges / 8 }
}

/// A model whose first states are the `seeds`.
pub struct Seeded {
    pub timed: Timed,
    pub states: Vec<(Config, ProcessSet)>,
    pub seeds: Vec<Config>,
}

impl Seeded {
    /// The model of `plan`, if it should fit with `extra` bytes more for each state.
    pub fn new(problem: &Problem, plan: &Plan, pace: Pace, extra: u64) -> Result<Self, Error> {
        let resources = &problem.context.resources;
        let states = states_in(nodes::sample(problem, plan)?.size(), pace);
        resources.afford(states.saturating_mul(SPARSE_STATE_BYTES + extra))?;
        resources.begin("solving the product", None);
        resources.tell(Progress::Unsaved("the sparse solver"));
        let seeds = nodes::seeds(problem, plan);
        let limit = (resources.room() / SPARSE_STATE_BYTES).min(MAX_STATES) as usize;
        let prices = problem.prices.as_deref();
        let (timed, states) = plan.game.model(&plan.orbits, &seeds, pace, prices, limit)?;
        Ok(Self { timed, states, seeds })
    }
}
