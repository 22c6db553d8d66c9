//! Why rounds are played on a shape, and which reductions that leaves them.

use lr_game::context::Context;
use lr_query::{Error, Reduction};
use lr_reductions::planner::Planner;
use lr_reductions::setting::Setting;

use crate::lens::Sets;

/// What the rounds are played for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// A bound, by all means. `flip` leads the adversary past other caps, and so can give a better one.
    BestBound,
    /// A bound without `flip`, so that a certificate can match it.
    Bound,
    /// The very bound that the tables for a certificate will give.
    Forecast,
    /// Tables for a certificate, with only the reductions that its checker can follow.
    Evidence,
}

/// The checker of certificates expects `fold`, `blocked` and `retry`, so `--without` cannot take them from it.
pub fn planner<'s>(
    context: &Context,
    purpose: Purpose,
    sets: &Sets,
    setting: Setting<'s>,
) -> Result<Planner<'s>, Error> {
    use Reduction::{Blocked, Flip, Fold, Retry};
    let without = &context.options.without;
    match purpose {
        // A hazard may lie in just the states that a reduction leaves out.
        _ if sets.hazard.is_some() => Planner::new(&[], setting, &[], None),
        Purpose::BestBound => Planner::new(without, setting, &[Fold, Blocked, Retry, Flip], None),
        Purpose::Bound => Planner::new(without, setting, &[Fold, Blocked, Retry], None),
        Purpose::Forecast | Purpose::Evidence => {
            Planner::new(&[], setting, &[Fold, Blocked, Retry], None)
        }
    }
}
