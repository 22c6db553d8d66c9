//! A problem as an explicit model, for the sparse solver and for adversaries.

use lr_automaton::ProcessSet;
use lr_mdp::rows::Size;
use lr_mdp::{Pace, Timed};
use lr_network::Config;

use super::nodes;
use super::plan::Plan;
use super::problem::Problem;
use crate::driver::sparse::{self, STATE_BYTES, Sparse};
use crate::error::Error;
use crate::options::Progress;

const MAX_STATES: u64 = 1 << 28;

/// How time passes in the problem's model.
pub(super) fn pace(problem: &Problem) -> Pace {
    sparse::pace(&problem.context.options, problem.plays_for_time)
}

/// The number of states in a model with nodes of some `size`, roughly.
pub(super) fn states_in(size: Size, pace: Pace) -> u64 {
    if pace == Pace::Ticks { size.entries } else { size.nodes + size.edges / 8 }
}

/// The problem's model with no reduction but symmetry and the [`pace`]. Some source must be outside the target.
pub(super) fn sparse(problem: &Problem) -> Result<Sparse<Config>, Error> {
    let plan = Plan::new(problem, &[])?;
    let pace = pace(problem);
    let Seeded { timed, seeds, .. } = Seeded::new(problem, &plan, pace, 0)?;
    let source =
        |seed| plan.source_in(plan.game.start(seed)).expect("the orbit of a seed has a source");
    Ok(Sparse { timed, sources: seeds.into_iter().map(source).collect(), pace })
}

/// A model whose first states are the `seeds`.
pub(super) struct Seeded {
    pub(super) timed: Timed,
    pub(super) states: Vec<(Config, ProcessSet)>,
    seeds: Vec<Config>,
}

impl Seeded {
    /// The model of `plan`, if it should fit with `extra` bytes more for each state.
    pub(super) fn new(
        problem: &Problem,
        plan: &Plan,
        pace: Pace,
        extra: u64,
    ) -> Result<Self, Error> {
        let resources = &problem.context.resources;
        let states = states_in(nodes::sample(problem, plan)?.size(), pace);
        resources.afford(states.saturating_mul(STATE_BYTES + extra))?;
        resources.begin("solving the product", None);
        resources.tell(Progress::Unsaved("the sparse solver"));
        let seeds = nodes::seeds(problem, plan);
        let limit = (resources.room() / STATE_BYTES).min(MAX_STATES) as usize;
        let prices = problem.prices.as_deref();
        let (timed, states) = plan.game.model(&plan.orbits, &seeds, pace, prices, limit)?;
        Ok(Self { timed, states, seeds })
    }
}
