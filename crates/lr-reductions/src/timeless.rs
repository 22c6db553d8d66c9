//! `timeless`: a question that has no use for time is asked of the steps alone.
//!
//! **Condition.** The clock is Unit-Time, and the adversary helps or runs up a cost.
//!
//! **Argument.** Steps take no time, so the adversary can make any finite number of them before the first
//! tick, and let time pass afterwards. One that helps therefore never needs a tick. Nor does one that runs
//! up a cost, unless it can avoid the target for ever, which the driver asks separately.
//!
//! **Effect.** The model has no owe bits, and so up to 2^n times fewer states.

use lr_mdp::Pace;
use lr_query::{Clock, Options, Reduction, Scheduling, Solver};

/// How time passes in the model for a question. It `needs_debts` if its adversary hinders, and time counts.
pub fn pace(options: &Options, needs_debts: bool) -> Pace {
    let is_reduced =
        options.solver != Solver::Reference && !options.without.contains(&Reduction::Timeless);
    match (options.clock, options.scheduling) {
        (Clock::UnitTime, _) if is_reduced && !needs_debts => Pace::Timeless,
        (Clock::UnitTime, _) => Pace::Ticks,
        (_, Scheduling::Uniform) => Pace::Uniform,
        _ => Pace::Steps,
    }
}
