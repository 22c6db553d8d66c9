//! The answer about an expected time.

use lr_mdp::rows::RowsError;
use lr_mdp::sparse::Precision;
use lr_mdp::{Enclosure, Rational, Value};
use lr_network::Config;

use super::plan::{ALL, Plan};
use super::problem::Problem;
use super::product::{self, Seeded};
use super::rational::Fractions;
use super::{nodes, worst};
use crate::answer::{Answer, Verdict};
use crate::error::Error;
use crate::options::Progress;

/// The worst expected time, and a source that has it.
type Worst = (Value, Config);

pub(super) fn answer(problem: &Problem, claimed: Option<&Rational>) -> Result<Answer, Error> {
    let judge =
        |value: &Value| claimed.map_or(Verdict::Holds, |claimed| Verdict::at_most(value, claimed));
    let (any_source, is_outside) = problem.hardest_source(&problem.target)?;
    let (value, worst) = if !is_outside {
        (Value::Finite(Enclosure::exact(Rational::ZERO)), any_source)
    } else {
        match solve(problem, problem.precision)? {
            enclosed if judge(&enclosed.0) == Verdict::Undecided => {
                solve(problem, Precision::Exact).unwrap_or(enclosed)
            }
            decided => decided,
        }
    };
    let verdict = judge(&value);
    let answer =
        Answer { worst: Some(problem.witness(worst)?), value: Some(value), ..Answer::new(verdict) };
    Ok(match verdict {
        Verdict::Undecided => answer.because(
            "the claim lies inside the enclosure, and exact arithmetic does not fit in memory",
        ),
        _ => answer,
    })
}

/// The width of the numbers in the rows.
pub(super) fn value_bytes(precision: Precision) -> usize {
    if precision == Precision::Exact { size_of::<u128>() } else { size_of::<u64>() }
}

fn solve(problem: &Problem, precision: Precision) -> Result<Worst, Error> {
    if problem.is_sparse {
        return by_product(problem, precision);
    }
    problem.team.together(|| match by_rows(problem, precision)? {
        Some(worst) => Ok(worst),
        None => by_fractions(problem, precision),
    })
}

/// There is no result if the times are finite, but beyond the reach of rows.
fn by_rows(problem: &Problem, precision: Precision) -> Result<Option<Worst>, Error> {
    let plan = Plan::new(problem, ALL)?;
    let progress = |round| {
        let round = Some((round + 1, None));
        problem.context.resources.tell(Progress::Working {
            phase: "iterating",
            round,
            states: 0,
            fraction: None,
        });
    };
    let is_source = |state: &_| plan.is_source(state);
    let graph = nodes::graph(problem, &plan, value_bytes(precision))?;
    let found = match precision {
        Precision::Exact => graph.exact_expected_time(is_source, problem.base(), &progress),
        _ => graph.expected_time(is_source, &progress),
    };
    let own = match found {
        Err(RowsError::NoFractions | RowsError::SlowConvergence(_)) => return Ok(None),
        found => found?.map(|(value, node)| (value, graph.states()[node])),
    };
    shifted(problem, &plan, worst::of_team(&problem.team, &plan, own)?).map(Some)
}

fn by_fractions(problem: &Problem, precision: Precision) -> Result<Worst, Error> {
    let plan = product::plan(problem)?;
    shifted(problem, &plan, Fractions::new(problem, &plan)?.worst_time(precision)?)
}

fn by_product(problem: &Problem, precision: Precision) -> Result<Worst, Error> {
    let plan = product::plan(problem)?;
    let seeded = Seeded::new(problem, &plan, 0)?;
    shifted(problem, &plan, seeded.worst(&plan, &seeded.product.expected_times(precision)))
}

/// The result for the claim's target, given that for the plan's if any source is outside it.
fn shifted(problem: &Problem, plan: &Plan, found: Option<Worst>) -> Result<Worst, Error> {
    let shift = Rational::from(plan.shift);
    Ok(match found {
        Some((Value::Finite(Enclosure { lower, upper }), worst)) => {
            (Value::Finite(Enclosure { lower: lower + &shift, upper: upper + shift }), worst)
        }
        Some(infinite) => infinite,
        None => {
            (Value::Finite(Enclosure::exact(shift)), problem.hardest_source(&problem.target)?.0)
        }
    })
}
