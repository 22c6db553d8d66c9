//! Verdicts, times and curves, from an engine's values in numbers that are just wide enough.

use lr_mdp::sparse::Precision;
use lr_mdp::{Aim, Enclosure, Rational, Value};
use lr_proof::{Comparison, Deadline, Relation};
use lr_query::{Answer, Error, Verdict, if_it_fits};

use super::curve::{Beginning, Crossing, Curve};
use super::engine::{Curves, Engine, Wanted};
use super::goal::{Goal, Point, aim_against};

/// The answer to a `comparison` whose source is not empty.
pub(crate) fn answer<E: Engine, S>(
    engine: &E,
    comparison: &Comparison<S>,
    wanted: Wanted,
) -> Result<Answer, Error> {
    let Comparison { relation, number, .. } = comparison;
    if number.is_none() && comparison.deadline() == Some(Deadline::Asked) {
        return Err(Error::Invalid("only one of time and probability can be `?`".into()));
    }
    // The worst source is in the target if all are, or if the adversary helps and any is.
    let is_settled = !comparison.promises_progress() || engine.source(false)?.is_none();
    let at_once = if is_settled { engine.source(true)? } else { None };

    if let Some(goal) = Goal::of_comparison(comparison, wanted.with_curve) {
        let curve = match at_once {
            Some(source) => Beginning { goal: &goal, points: Vec::new() }.then_sure(source),
            None => best_curve(engine, &goal, wanted)?,
        };
        return of_a_curve(engine, &goal, &curve, wanted);
    }
    let solve = |precision| -> Result<_, Error> {
        let claimed = number.as_ref();
        if comparison.deadline().is_some() {
            let point = match at_once.clone() {
                Some(source) => Point::certain(true, source),
                None => engine.limit(aim_against(*relation), precision)?,
            };
            let verdict = claimed.map(|claimed| point.verdict(*relation, claimed));
            return Ok((verdict, Value::Finite(point.value), point.worst));
        }
        let (value, worst) = match at_once.clone() {
            Some(source) => (Value::Finite(Enclosure::exact(Rational::ZERO)), source),
            None => expectation(engine, *relation, precision)?,
        };
        Ok((claimed.map(|claimed| Verdict::of(&value, *relation, claimed)), value, worst))
    };
    let (verdict, value, worst) = match solve(wanted.precision.unwrap_or_default())? {
        enclosed @ (Some(Verdict::Undecided), ..) => {
            if_it_fits(solve(Precision::Exact))?.unwrap_or(enclosed)
        }
        decided => decided,
    };
    let verdict = verdict.unwrap_or(Verdict::Holds);
    let answer = Answer::new(verdict).with_value(Some(value)).with_worst(engine.show(&worst)?);
    Ok(match verdict {
        Verdict::Undecided => answer.because(
            "the claim lies inside the enclosure, and exact arithmetic does not fit in memory",
        ),
        _ => answer,
    })
}

fn expectation<E: Engine>(
    engine: &E,
    relation: Relation,
    precision: Precision,
) -> Result<(Value, E::Source), Error> {
    if relation == Relation::AtMost && engine.is_timeless() {
        let limit = engine.limit(Aim::Miss, Precision::Enclosed)?;
        if limit.verdict(Relation::AtLeast, &Rational::ONE) != Verdict::Holds {
            return Ok((Value::Infinite, limit.worst));
        }
    }
    engine.expectation(relation, precision)
}

/// Tries ever wider numbers, until the curve is as precise as `wanted` and settles the goal.
pub(crate) fn best_curve<E: Curves>(
    engine: &E,
    goal: &Goal,
    wanted: Wanted,
) -> Result<Curve<E::Source>, Error> {
    let mut fallback: Option<Curve<E::Source>> = None;
    for arithmetic in engine.arithmetics(goal) {
        let curve = match (engine.curve(goal, arithmetic), fallback.as_mut()) {
            (Err(limit @ (Error::Memory { .. } | Error::Limit(_))), Some(earlier)) => {
                let remarks = [earlier.remark.take(), engine.remark_on(arithmetic, &limit)];
                earlier.remark = remarks.into_iter().flatten().reduce(|a, b| a + "; " + &b);
                break;
            }
            (curve, _) => curve?,
        };
        let Some(curve) = curve else { continue };
        let verdict = curve.verdict(goal);
        // That no time will do is all that such an engine can say.
        let has_no_values =
            wanted.accepts_less && goal.time.is_none() && verdict == Verdict::Refuted;
        let is_precise =
            has_no_values || wanted.precision.is_none_or(|precision| curve.has(precision));
        if is_precise && verdict != Verdict::Undecided {
            return Ok(curve);
        } else if is_precise || wanted.accepts_less {
            fallback = Some(curve);
        }
    }
    fallback.ok_or_else(|| Error::Internal("not even the widest numbers were precise".into()))
}

/// The answer that `curve` gives.
pub(crate) fn of_a_curve<E: Curves>(
    engine: &E,
    goal: &Goal,
    curve: &Curve<E::Source>,
    wanted: Wanted,
) -> Result<Answer, Error> {
    let finding = Finding::new(goal, curve, wanted);
    let mut answer = Answer::new(curve.verdict(goal));
    answer.time = finding.time;
    answer.worst = engine.show(finding.worst)?;
    let value = finding.value.filter(|value| !wanted.has_events || value.lower.is_one());
    answer.value = value.cloned().map(Value::Finite);
    if wanted.with_curve && !wanted.has_events {
        answer.curve = curve.points.iter().map(|point| point.value.clone()).collect();
    }
    answer.reason = curve.remark.clone().or(finding.reason);
    Ok(answer)
}

/// The parts of a curve that an answer shows.
struct Finding<'c, S> {
    time: Option<usize>,
    value: Option<&'c Enclosure>,
    worst: &'c S,
    reason: Option<String>,
}

impl<'c, S> Finding<'c, S> {
    fn new(goal: &Goal, curve: &'c Curve<S>, wanted: Wanted) -> Self {
        let Point { value, worst, .. } = curve.last();
        let of_last = Self { time: None, value: Some(value), worst, reason: None };
        if goal.time.is_some() {
            let reason = match curve.verdict(goal) {
                Verdict::Refuted if wanted.has_events => "an execution in the events is too late",
                Verdict::Undecided => {
                    "the claim lies inside the narrowest enclosure that fits in memory"
                }
                _ => return of_last,
            };
            return of_last.because(reason);
        }
        match (curve.crossing(goal), goal.relation) {
            (Crossing::At(0), Relation::AtMost) => {
                of_last.because("not even time 0 is short enough")
            }
            (Crossing::At(time), Relation::AtMost) => {
                Self { time: Some(time - 1), value: Some(&curve.points[time - 1].value), ..of_last }
            }
            // The worst start is one for which a shorter time is not enough.
            (Crossing::At(time), Relation::AtLeast) => Self {
                time: Some(time),
                worst: &curve.points[time.saturating_sub(1)].worst,
                ..of_last
            },
            _ => Self::without_a_time(
                goal,
                curve,
                curve.limit.as_ref().filter(|_| !wanted.has_events),
            ),
        }
    }

    /// Its value is the probability in the `limit`, for that at the time where the search happened to end
    /// means nothing.
    fn without_a_time(goal: &Goal, curve: &'c Curve<S>, limit: Option<&'c Point<S>>) -> Self {
        const IN_THE_LIMIT: &str = "the value is the probability in the limit";
        let value = limit.map(|limit| &limit.value);
        let finding = Self { time: None, value, worst: &curve.last().worst, reason: None };
        let stopped =
            format!("the search stopped at time {} without settling it", curve.points.len() - 1);
        let never = match goal.relation {
            Relation::AtLeast => "no time is enough",
            Relation::AtMost => "it holds for every time",
        };
        match (curve.crossing(goal), limit) {
            (Crossing::Never, None) => finding.because(never),
            (Crossing::Never, Some(limit)) if goal.has_crossed(limit) == Some(false) => {
                Self { worst: &limit.worst, ..finding }.because(format!("{never}: {IN_THE_LIMIT}"))
            }
            (Crossing::Never, Some(_)) => {
                finding.because(format!("{never}: the limit is 1, but no finite time reaches it"))
            }
            (_, Some(_)) => finding.because(format!("{stopped}; {IN_THE_LIMIT}")),
            (_, None) => finding.because(stopped),
        }
    }

    fn because(self, reason: impl Into<String>) -> Self {
        Self { reason: Some(reason.into()), ..self }
    }
}
