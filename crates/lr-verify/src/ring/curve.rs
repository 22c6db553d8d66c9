//! The probability of the target by time, in numbers as wide as the verdict needs.

use lr_mdp::sparse::Precision;
use lr_mdp::{Enclosure, Rational};
use lr_model::Config;
use lr_proof::language::MAX_TIME;

use super::Problem;
use super::plan::Plan;
use super::rounds::Rounds;
use crate::{Engine, Error, Verdict};

/// The least probability of the target within some time, and a source that has it.
#[derive(Clone)]
pub(super) struct Point {
    pub(super) value: Enclosure,
    pub(super) worst: Config,
}

impl Point {
    /// Whether the probability is at least `claimed`.
    pub(super) fn verdict(&self, claimed: &Rational) -> Verdict {
        // Both solvers round a miss up, and never from zero: a miss that shows is real.
        if claimed.is_one() && !self.value.lower.is_one() {
            Verdict::Refuted
        } else {
            Verdict::at_least(&self.value, claimed)
        }
    }
}

/// A point for each time from 0, or for the last time alone.
#[derive(Clone, Default)]
pub(super) struct Curve {
    pub(super) points: Vec<Point>,
    /// The last point also holds for every later time, as far as the goal is concerned.
    pub(super) is_final: bool,
    /// What the points tend to, if a least time was looked for in vain.
    pub(super) limit: Option<Point>,
}

/// The points that are wanted.
pub(super) struct Goal<'a> {
    /// The last time, or `None` to go on until `probability` is reached.
    pub(super) time: Option<usize>,
    pub(super) probability: Option<&'a Rational>,
    pub(super) every_time: bool,
}

impl Goal<'_> {
    pub(super) fn last_time(&self) -> usize {
        self.time.unwrap_or(MAX_TIME)
    }

    /// Whether the search for a least time ends with `point`.
    pub(super) fn ends_at(&self, point: &Point) -> bool {
        self.time.is_none() && self.probability.is_some_and(|p| point.verdict(p) == Verdict::Holds)
    }

    pub(super) fn verdict(&self, curve: &Curve) -> Verdict {
        let (Some(claimed), Some((last, earlier))) = (self.probability, curve.points.split_last())
        else {
            return Verdict::Holds;
        };
        let too_early =
            earlier.last().is_none_or(|point| point.verdict(claimed) == Verdict::Refuted);
        match last.verdict(claimed) {
            verdict if self.time.is_some() => verdict,
            verdict => Verdict::from_tests(
                verdict == Verdict::Holds && too_early,
                verdict == Verdict::Refuted && curve.is_final,
            ),
        }
    }
}

impl Problem<'_> {
    /// Tries ever wider numbers until the curve is as precise as asked and settles the goal.
    pub(super) fn curve(&self, goal: &Goal) -> Result<Curve, Error> {
        let options = &self.verifier.options;
        let is_exact = self.precision == Precision::Exact;
        let is_precise = |curve: &Curve| {
            curve
                .points
                .iter()
                .all(|p| if is_exact { p.value.is_exact() } else { p.value.is_narrow() })
        };
        let plan = self.plan()?;
        let rounds = Rounds::new(self, &plan, goal);
        let attempts: &[&dyn Fn() -> Result<Option<Curve>, Error>] = match options.engine {
            Engine::Reference => &[&|| self.curve_by_product(goal, self.precision), &|| {
                self.curve_by_product(goal, Precision::Exact)
            }],
            Engine::Rows if self.needs_no_rounds(&plan, goal) => {
                return self.curve_at_once(&plan, goal);
            }
            Engine::Rows => &[
                &|| if is_exact { Ok(None) } else { rounds.curve::<u32>() },
                &|| rounds.curve::<u64>(),
                &|| rounds.curve::<u128>(),
                &|| {
                    rounds.release();
                    self.curve_by_product(goal, Precision::Exact)
                },
            ],
        };
        let has_limit = |curve: &Option<Curve>| curve.as_ref().is_some_and(|c| c.limit.is_some());
        let mut undecided = None;
        for attempt in attempts {
            match attempt() {
                Ok(Some(curve))
                    if is_precise(&curve) && goal.verdict(&curve) != Verdict::Undecided =>
                {
                    return Ok(curve);
                }
                // The sparse solver finds no limit, and would only lose the one that is known.
                Ok(Some(Curve { limit: None, .. })) if has_limit(&undecided) => {}
                Ok(curve) => undecided = curve.filter(is_precise).or(undecided),
                Err(Error::Memory { .. } | Error::Limit(_)) if undecided.is_some() => break,
                Err(error) => return Err(error),
            }
        }
        undecided.ok_or_else(|| Error::Limit("no arithmetic was precise enough".into()))
    }

    /// Whether the sets and the alphabets alone give every point of the goal.
    pub(super) fn needs_no_rounds(&self, plan: &Plan, goal: &Goal) -> bool {
        let Some(rounds) = goal.last_time().checked_sub(plan.shift).filter(|&rounds| rounds > 0)
        else {
            return true;
        };
        // Everything that can be left by then is in the target.
        let is_drained = plan.game.drain
            && !goal.every_time
            && plan.target.follows_from(plan.game.alphabets.knowledge(rounds));
        !plan.has_source || is_drained
    }

    fn curve_at_once(&self, plan: &Plan, goal: &Goal) -> Result<Curve, Error> {
        let mut points = self.first_points(plan, goal)?;
        let sure = Point { value: Enclosure::exact(Rational::ONE), ..points[0].clone() };
        if !points.last().is_some_and(|point| goal.ends_at(point)) {
            points.resize(goal.last_time() + 1, sure);
        }
        points.drain(..if goal.every_time { 0 } else { points.len() - 1 });
        Ok(Curve { points, ..Curve::default() })
    }

    /// The points that take no round. Within time 0 the adversary just ticks, so the probability is 1
    /// if the source lies inside the target, and 0 otherwise.
    pub(super) fn first_points(&self, plan: &Plan, goal: &Goal) -> Result<Vec<Point>, Error> {
        let mut points: Vec<Point> = Vec::new();
        for target in
            [self.target, &plan.target].into_iter().take(1 + plan.shift.min(goal.last_time()))
        {
            if !points.last().is_some_and(|point| goal.ends_at(point)) {
                let (worst, is_outside) = self.hardest_source(target)?;
                points.push(Point { value: Enclosure::exact(u8::from(!is_outside).into()), worst });
            }
        }
        Ok(points)
    }
}
