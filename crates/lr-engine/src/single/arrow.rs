//! The answer to an arrow, in numbers as wide as its verdict needs.

use lr_mdp::rows::Fixed;
use lr_mdp::sparse::Precision;
use lr_mdp::{Enclosure, Rational, Value};

use super::curve::{Curve, Goal, Misses, Point, Wanted};
use super::plan::{ALL, Plan};
use super::problem::Problem;
use super::product::{self, Seeded};
use super::rational::Fractions;
use super::rounds::{self, Rounds};
use crate::answer::{Answer, Verdict};
use crate::checkpoint::file::Folder;
use crate::error::{Error, if_it_fits};
use crate::options::Reduction;

/// A way to compute a curve.
#[derive(Clone, Copy)]
enum Method {
    Rows32,
    Rows64,
    Rows128,
    Fractions,
    Reference(Precision),
}

pub(super) fn answer(problem: &Problem, goal: &Goal, with_curve: bool) -> Result<Answer, Error> {
    // That no time is enough is no more exact in fractions, and takes them far longer to find.
    if goal.time.is_none() && problem.precision == Precision::Exact && !problem.is_sparse {
        let enclosed = Problem { precision: Precision::Enclosed, ..problem.clone() };
        let mut answer = answer(&enclosed, goal, with_curve)?;
        let exact_points = answer.curve.iter().take_while(|point| point.is_exact()).count();
        let is_exact = exact_points == answer.curve.len()
            && answer.value.iter().filter_map(Value::finite).all(Enclosure::is_exact);
        if answer.verdict == Verdict::Refuted || answer.verdict == Verdict::Holds && is_exact {
            answer.curve.truncate(exact_points);
            return Ok(answer);
        }
    }
    let wanted = Wanted { with_curve, has_events: !problem.events.is_empty() };
    goal.answer(&curve(problem, goal)?, wanted, |source| problem.witness(source))
}

/// Tries ever wider numbers until the curve is as precise as asked and settles the goal.
pub(super) fn curve(problem: &Problem, goal: &Goal) -> Result<Curve, Error> {
    const EXACT: Method = Method::Reference(Precision::Exact);
    let is_exact = problem.precision == Precision::Exact;
    let plan = plan_for_rows(problem, goal)?;
    let methods: &[Method] = match problem.is_sparse {
        false if needs_no_rounds(&plan, goal) => return curve_at_once(problem, &plan, goal),
        false if is_exact => &[Method::Rows64, Method::Rows128, Method::Fractions],
        false => &[Method::Rows32, Method::Rows64, Method::Rows128, Method::Fractions],
        true if is_exact => &[EXACT],
        true => &[Method::Reference(Precision::Enclosed), EXACT],
    };
    let is_precise = |curve: &Curve| curve.is_precise(is_exact);
    let (rounds, mut undecided) = (Rounds::new(problem, &plan, goal), None::<Curve>);
    for &method in methods {
        let attempt = match method {
            Method::Rows32 => by_rows::<u32>(problem, &plan, goal, &rounds),
            Method::Rows64 => by_rows::<u64>(problem, &plan, goal, &rounds),
            Method::Rows128 => by_rows::<u128>(problem, &plan, goal, &rounds),
            Method::Fractions => by_fractions(problem, goal, &rounds).map(Some),
            Method::Reference(precision) => by_product(problem, goal, precision).map(Some),
        };
        match attempt {
            Ok(Some(curve)) if is_precise(&curve) && goal.verdict(&curve) != Verdict::Undecided => {
                return Ok(curve);
            }
            Ok(curve) => undecided = curve.filter(is_precise).or(undecided),
            Err(Error::Memory { .. } | Error::Limit(_)) if undecided.is_some() => break,
            Err(error) => return Err(error),
        }
    }
    undecided.ok_or_else(|| Error::Internal("not even fractions were exact".into()))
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
        let fewer: Vec<_> = ALL.iter().copied().filter(|own| !left_out.contains(own)).collect();
        let weaker = Plan::new(problem, &fewer)?;
        if is_saved(&weaker)? {
            return Ok(weaker);
        }
    }
    Ok(plan)
}

fn by_rows<V: Fixed>(
    problem: &Problem,
    plan: &Plan,
    goal: &Goal,
    rounds: &Rounds,
) -> Result<Option<Curve>, Error> {
    let mut curve = Curve { points: first_points(problem, plan, goal)?, ..Curve::default() };
    if goal.is_met_by(&curve.points) {
        return Ok(Some(curve));
    }
    let Some(played) = rounds.play::<V>()? else { return Ok(None) };
    if !goal.every_time {
        curve.points.clear();
    }
    curve.points.extend(played.points);
    curve.is_final = played.is_final;
    if let (None, Some(claimed)) = (goal.time, goal.probability)
        && !goal.is_met_by(&curve.points)
    {
        curve.limit = match rounds.limit() {
            // The verdict stands without it.
            Err(Error::Memory { .. }) if curve.is_final => None,
            limit => limit?,
        };
        curve.is_final |= curve.limit.as_ref().is_some_and(|limit| limit.value.upper < *claimed);
    }
    Ok(Some(curve))
}

fn by_fractions(problem: &Problem, goal: &Goal, rounds: &Rounds) -> Result<Curve, Error> {
    let limit = if goal.time.is_none() { if_it_fits(rounds.limit())?.flatten() } else { None };
    problem.team.together(|| {
        let plan = product::plan(problem)?;
        let fractions = Fractions::new(problem, &plan)?;
        let mut worst_misses = fractions.worst_misses();
        goal.curve(&first_points(problem, &plan, goal)?, plan.shift, limit, |rounds| {
            Ok(Misses { worst: worst_misses(rounds)?, zeros: None })
        })
    })
}

fn by_product(problem: &Problem, goal: &Goal, precision: Precision) -> Result<Curve, Error> {
    let plan = product::plan(problem)?;
    let seeded = Seeded::new(problem, &plan, 0)?;
    let lasting = goal.time.is_none().then(|| seeded.product.lasting_misses(precision));
    let limit =
        lasting.transpose()?.and_then(|misses| Point::of_miss(seeded.worst(&plan, &misses)?));
    goal.curve(&first_points(problem, &plan, goal)?, plan.shift, limit, |rounds| {
        let misses = seeded.product.misses(rounds, precision)?;
        let zeros = goal.asks_when_it_is_sure().then(|| misses.zero_count());
        Ok(Misses { worst: seeded.worst(&plan, &misses), zeros })
    })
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

fn curve_at_once(problem: &Problem, plan: &Plan, goal: &Goal) -> Result<Curve, Error> {
    let mut points = first_points(problem, plan, goal)?;
    let sure = Point { value: Enclosure::exact(Rational::ONE), ..points[0].clone() };
    if !goal.is_met_by(&points) {
        points.resize(goal.last_time() + 1, sure);
    }
    points.drain(..if goal.every_time { 0 } else { points.len() - 1 });
    Ok(Curve { points, ..Curve::default() })
}

/// The points that take no round. Within time 0 nothing has to happen, so the probability is 1 if
/// the source lies inside the target, and 0 otherwise.
fn first_points(problem: &Problem, plan: &Plan, goal: &Goal) -> Result<Vec<Point>, Error> {
    let mut points = Vec::new();
    for target in
        [&problem.target, &plan.target].into_iter().take(1 + plan.shift.min(goal.last_time()))
    {
        if !goal.is_met_by(&points) {
            let (worst, is_outside) = problem.hardest_source(target)?;
            points.push(Point { value: Enclosure::exact(u8::from(!is_outside).into()), worst });
        }
    }
    Ok(points)
}
