//! A problem as the sparse solver takes it.

use lr_game::plan::Plan;
use lr_game::problem::Problem;
use lr_game::product::{Seeded, pace};
use lr_network::Config;
use lr_query::Error;

use crate::driver::sparse::Sparse;

/// The problem's model with no reduction but symmetry and the [`pace`]. Some source must be outside the target.
pub(super) fn model(problem: &Problem) -> Result<Sparse<Config>, Error> {
    let plan = Plan::new(problem, &[])?;
    let pace = pace(problem);
    let Seeded { timed, seeds, .. } = Seeded::new(problem, &plan, pace, 0)?;
    let source =
        |seed| plan.source_in(plan.game.start(seed)).expect("the orbit of a seed has a source");
    Ok(Sparse { timed, sources: seeds.into_iter().map(source).collect(), pace })
}
