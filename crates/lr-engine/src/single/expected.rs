//! The greatest expected time, by rows and then by fractions.

use lr_checkpoint::columns::ColumnsFile;
use lr_checkpoint::times::TimesFile;
use lr_game::nodes;
use lr_game::plan::{ALL, FOR_FRACTIONS, Plan};
use lr_game::problem::Problem;
use lr_mdp::rows::{Fixed, Game as _, Headway, Listener, RowsError};
use lr_mdp::sparse::Precision;
use lr_mdp::{Enclosure, Rational, Value};
use lr_network::Config;
use lr_query::{Error, Progress};

use super::rational::Fractions;
use super::worst;

/// Fractions cost about as much as so many rounds, and so many more for each node.
const LEAST_ROUNDS: u64 = 500;
const ROUNDS_PER_NODE: u64 = 4;

/// The worst expected time, and a source that has it.
type Worst = (Value, Config);

/// The width of the numbers in the rows.
pub(super) fn value_bytes(precision: Precision) -> usize {
    if precision == Precision::Exact { size_of::<u128>() } else { size_of::<u64>() }
}

/// Some source must be outside the target.
pub(super) fn solve(problem: &Problem, precision: Precision) -> Result<Worst, Error> {
    let context = problem.context;
    let team = &problem.team;
    let plan = Plan::new(problem, ALL)?;
    let open = || {
        let subject = plan.subject(problem, "expected".into(), false, precision);
        let query = subject.query(8 * value_bytes(precision));
        let file =
            context.checkpoints.as_ref().map(|folder| folder.file(query, &context.resources));
        TimesFile::open(ColumnsFile { file, team, rank: Box::new(|state| plan.game.rank(state)) })
    };
    let checkpoint = context.options.checkpoint.is_some().then(open).transpose()?;
    if let Some(result) = checkpoint.as_ref().and_then(TimesFile::result) {
        return Ok(result);
    }
    let rows = Rows { problem, plan: &plan, precision, checkpoint: checkpoint.as_ref() };
    let worst = match team.together(|| rows.solve(Patience::WhileFractionsCostMore))? {
        Outcome::Solved(worst) => worst,
        Outcome::Beyond => team.together(|| by_fractions(problem, precision))?,
        Outcome::Slow => match team.together(|| by_fractions(problem, precision)) {
            Err(too_large @ (Error::Memory { .. } | Error::Limit(_))) => {
                match team.together(|| rows.solve(Patience::ToTheEnd))? {
                    Outcome::Solved(worst) => worst,
                    _ => return Err(too_large),
                }
            }
            worst => worst?,
        },
    };
    team.together(|| checkpoint.iter().try_for_each(|file| file.finish(&worst)))?;
    Ok(worst)
}

#[derive(Clone, Copy, PartialEq)]
enum Patience {
    WhileFractionsCostMore,
    ToTheEnd,
}

enum Outcome {
    Solved(Worst),
    /// The times are finite, and rows cannot find them.
    Beyond,
    /// They are finite, and the patience has run out.
    Slow,
}

/// The row solver on one expected time.
struct Rows<'a> {
    problem: &'a Problem<'a>,
    plan: &'a Plan,
    precision: Precision,
    checkpoint: Option<&'a TimesFile<'a>>,
}

/// What a graph finds: the worst time, and its node.
type Found = Result<Option<(Value, usize)>, RowsError>;

impl Rows<'_> {
    fn solve(&self, patience: Patience) -> Result<Outcome, Error> {
        let graph = nodes::graph(self.problem, self.plan, value_bytes(self.precision))?;
        let is_source = |state: &_| self.plan.is_source(state);
        match self.precision {
            Precision::Exact => self.iterate(graph.states(), patience, |headway, listener| {
                graph.exact_expected_time_from(headway, is_source, self.problem.base(), listener)
            }),
            _ => self.iterate(graph.states(), patience, |headway, listener| {
                graph.expected_time_from(headway, is_source, listener)
            }),
        }
    }

    /// Runs `rounds` on the nodes with these `states`, with a checkpoint after each.
    fn iterate<V: Fixed + Default>(
        &self,
        states: &[Config],
        patience: Patience,
        rounds: impl FnOnce(Headway<V>, &mut Listener<V>) -> Found,
    ) -> Result<Outcome, Error> {
        let Self { problem, plan, checkpoint, .. } = *self;
        let headway = checkpoint.map(|file| file.headway(states)).transpose()?.unwrap_or_default();
        let most_rounds = LEAST_ROUNDS + ROUNDS_PER_NODE * problem.team.sum(states.len() as u64)?;
        let tell = |played: usize| {
            problem.context.resources.tell(Progress::round("iterating", played + 1, None))
        };
        tell(headway.rounds);
        let mut saved = Ok(());
        let mut is_slow = false;
        let found = rounds(headway, &mut |played, slack, times| {
            tell(played);
            saved = checkpoint.map_or(Ok(()), |file| file.save(played, slack, states, times));
            is_slow = patience != Patience::ToTheEnd && played as u64 >= most_rounds;
            saved.is_ok() && !is_slow
        });
        saved?;
        let here = match found {
            Err(RowsError::NoFractions | RowsError::SlowConvergence(_)) => {
                return Ok(if is_slow { Outcome::Slow } else { Outcome::Beyond });
            }
            found => found?.map(|(value, node)| (value, states[node])),
        };
        shifted(problem, plan, worst::of_team(&problem.team, plan, here)?).map(Outcome::Solved)
    }
}

fn by_fractions(problem: &Problem, precision: Precision) -> Result<Worst, Error> {
    let plan = Plan::new(problem, FOR_FRACTIONS)?;
    shifted(problem, &plan, Fractions::new(problem, &plan)?.worst_time(precision)?)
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
