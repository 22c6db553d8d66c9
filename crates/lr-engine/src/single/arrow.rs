//! The curve of an arrow, and its limit, in each of the numbers that a table can be solved in.

use lr_automaton::Word;
use lr_checkpoint::file::Folder;
use lr_game::nodes;
use lr_game::plan::{ALL, FOR_FRACTIONS, Plan};
use lr_game::problem::Problem;
use lr_mdp::rows::Fixed;
use lr_mdp::sparse::Precision;
use lr_mdp::{Aim, Enclosure, Value};
use lr_network::Config;
use lr_query::ranks::SentValue;
use lr_query::{Error, Progress, Reduction, if_it_fits, ranks};

use super::rational::Fractions;
use super::rounds::Rounds;
use super::{rounds, sparse, worst};
use crate::driver::curve::{Beginning, Curve};
use crate::driver::goal::{Goal, Point};

#[derive(Clone, Copy)]
pub(super) enum Arithmetic {
    Rows32,
    Rows64,
    Rows128,
    Fractions,
    Sparse(Precision),
}

/// Those that are worth trying, from the cheapest.
pub(super) fn arithmetics(problem: &Problem) -> Vec<Arithmetic> {
    use Arithmetic::{Fractions, Rows32, Rows64, Rows128, Sparse};
    let mut all = match problem.is_sparse() {
        true => vec![Sparse(Precision::Enclosed), Sparse(Precision::Exact)],
        false => vec![Rows32, Rows64, Rows128, Fractions],
    };
    if problem.precision == Precision::Exact {
        all.remove(0);
    }
    all
}

/// There is none if it must be exact, and these numbers are too narrow.
pub(super) fn curve(
    problem: &Problem,
    goal: &Goal,
    arithmetic: Arithmetic,
) -> Result<Option<Curve<Config>>, Error> {
    match arithmetic {
        Arithmetic::Rows32 => by_rows::<u32>(problem, goal),
        Arithmetic::Rows64 => by_rows::<u64>(problem, goal),
        Arithmetic::Rows128 => by_rows::<u128>(problem, goal),
        Arithmetic::Fractions => by_fractions(problem, goal).map(Some),
        Arithmetic::Sparse(precision) => by_the_sparse_solver(problem, goal, precision).map(Some),
    }
}

/// The probability of the target with no deadline.
pub(super) fn limit(
    problem: &Problem,
    aim: Aim,
    precision: Precision,
) -> Result<Point<Config>, Error> {
    let problem = &Problem { plays_for_time: aim == Aim::Miss, prices: None, ..problem.clone() };
    if !problem.is_sparse() {
        problem.context.resources.tell(Progress::Unsaved("the probability in the limit"));
        let is_precise = |point: &Point<Config>| match precision {
            Precision::Exact => point.value.is_exact(),
            _ => point.value.is_narrow(),
        };
        match limit_of_rows(problem, &Plan::new(problem, ALL)?) {
            Ok(point) if is_precise(&point) => return Ok(point),
            Ok(_) | Err(Error::Limit(_)) => {}
            Err(error) => return Err(error),
        }
    }
    let (value, worst) = ranks::from_leader(&problem.team, || {
        let Point { value, worst, .. } = sparse::model(problem)?.limit(aim, precision)?;
        Ok((SentValue::from(&Value::Finite(value)), worst.to_word()))
    })?;
    let value = Value::from(value).finite().expect("a probability is finite").clone();
    Ok(Point { value, worst: Config::from_word(worst), keeps_zeros: true })
}

fn limit_of_rows(problem: &Problem, plan: &Plan) -> Result<Point<Config>, Error> {
    if !plan.has_source {
        return Ok(Point::certain(true, problem.hardest_source(&problem.target)?.0));
    }
    let worst_miss = problem.team.together(|| {
        let graph = nodes::graph(problem, plan, size_of::<u64>())?;
        let here = graph.worst_source_ever(|state| plan.is_source(state))?;
        let here =
            here.map(|(value, node)| (Value::Finite(value.complement()), graph.states()[node]));
        worst::of_team(&problem.team, plan, here)
    })?;
    Ok(worst::point(worst_miss))
}

/// The plan with every reduction, unless only a plan with fewer has a checkpoint. That is so if the
/// run began under a release that found `shift` or `flip` sound for fewer claims.
fn plan_for_rows(problem: &Problem, goal: &Goal) -> Result<Plan, Error> {
    let plan = Plan::new(problem, ALL)?;
    if problem.context.options.checkpoint.is_none() {
        return Ok(plan);
    }
    let is_saved = |plan: &Plan| {
        let has = |folder: &Folder| {
            [4, 8, 16].iter().any(|&bytes| folder.has(&rounds::query(problem, plan, goal, bytes)))
        };
        problem.team.any(problem.context.checkpoints.as_ref().is_some_and(has))
    };
    if is_saved(&plan)? {
        return Ok(plan);
    }
    for left_out in
        [&[Reduction::Shift][..], &[Reduction::Flip], &[Reduction::Shift, Reduction::Flip]]
    {
        let fewer: Vec<_> =
            ALL.iter().copied().filter(|reduction| !left_out.contains(reduction)).collect();
        let weaker = Plan::new(problem, &fewer)?;
        if is_saved(&weaker)? {
            return Ok(weaker);
        }
    }
    Ok(plan)
}

fn by_rows<V: Fixed>(problem: &Problem, goal: &Goal) -> Result<Option<Curve<Config>>, Error> {
    by_rows_of::<V>(problem, &plan_for_rows(problem, goal)?, goal)
}

pub(super) fn by_rows_of<V: Fixed>(
    problem: &Problem,
    plan: &Plan,
    goal: &Goal,
) -> Result<Option<Curve<Config>>, Error> {
    let beginning = beginning(problem, plan, goal)?;
    if beginning.rounds() == 0 || needs_no_rounds(plan, goal) {
        let source = beginning.points[0].worst;
        return Ok(Some(beginning.then_sure(source)));
    }
    let Some(played) = Rounds::new(problem, plan, goal).play::<V>()? else { return Ok(None) };
    beginning.completed(played, || limit_of_rows(problem, plan)).map(Some)
}

fn by_fractions(problem: &Problem, goal: &Goal) -> Result<Curve<Config>, Error> {
    let plan = Plan::new(problem, FOR_FRACTIONS)?;
    let limit =
        goal.time.is_none().then(|| if_it_fits(limit_of_rows(problem, &plan))).transpose()?;
    problem.team.together(|| {
        let beginning = beginning(problem, &plan, goal)?;
        // If the limit does not fit, all that is known of it is that it is a probability.
        let unknown = Point {
            keeps_zeros: false,
            ..Point::of(
                Aim::Hit,
                Enclosure { lower: 0.into(), upper: 1.into() },
                beginning.points[0].worst,
            )
        };
        let fractions = Fractions::new(problem, &plan)?;
        beginning.played_on(&mut fractions.misses(), || Ok(limit.flatten().unwrap_or(unknown)))
    })
}

fn by_the_sparse_solver(
    problem: &Problem,
    goal: &Goal,
    precision: Precision,
) -> Result<Curve<Config>, Error> {
    let (source, _) = problem.hardest_source(&problem.target)?;
    let at_once = problem.plays_for_time.then(|| Point::certain(false, source));
    let beginning = Beginning { goal, points: at_once.into_iter().collect() };
    if beginning.rounds() == 0 {
        return Ok(beginning.then_sure(source));
    }
    sparse::model(problem)?
        .curve(beginning, precision, &|news| problem.context.resources.tell(news))
}

/// Whether the sets and the alphabets alone give every point of the goal.
pub(super) fn needs_no_rounds(plan: &Plan, goal: &Goal) -> bool {
    let rounds = goal.last_time().saturating_sub(plan.shift);
    // Everything that can be left by then is in the target.
    let is_drained =
        || plan.alphabets.knowledge(plan.game.network.table(), rounds).shows(&plan.target);
    rounds == 0
        || !plan.has_source
        || plan.uses(Reduction::Drain) && !goal.every_time && is_drained()
}

/// The points that take no round. Within time 0 nothing has to happen, so the probability is 1 if
/// the source lies inside the target, and 0 otherwise.
fn beginning<'g>(
    problem: &Problem,
    plan: &Plan,
    goal: &'g Goal,
) -> Result<Beginning<'g, Config>, Error> {
    let point = |target| {
        let (worst, is_outside) = problem.hardest_source(target)?;
        Ok(Point::certain(!is_outside, worst))
    };
    let targets = [&problem.target, &plan.target].into_iter().take(1 + plan.shift);
    Ok(Beginning { goal, points: targets.map(point).collect::<Result<_, Error>>()? })
}
