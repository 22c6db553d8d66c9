//! The probability of the target by time, and which of its points a claim needs.

use lr_mdp::{Enclosure, Rational, Value};
use lr_network::Config;
use lr_proof::Bound;
use lr_proof::language::MAX_TIME;

use crate::answer::{Answer, Verdict};
use crate::error::Error;

/// How far a solver other than rows looks for a least time that may not exist.
const SEARCHED_TIME: usize = 64;

/// The least probability of the target within some time, and a source that has it.
#[derive(Clone)]
pub(crate) struct Point<S = Config> {
    pub(crate) value: Enclosure,
    pub(crate) worst: S,
}

impl<S> Point<S> {
    /// The point for the greatest miss, and a source that has it.
    pub(crate) fn of_miss((miss, worst): (Value, S)) -> Option<Self> {
        Some(Self { value: miss.finite()?.complement(), worst })
    }

    /// Whether the probability is at least `claimed`.
    pub(crate) fn verdict(&self, claimed: &Rational) -> Verdict {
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
pub(crate) struct Curve<S = Config> {
    pub(crate) points: Vec<Point<S>>,
    /// The last point also holds for every later time, as far as the goal is concerned.
    pub(crate) is_final: bool,
    /// What the points tend to, if a least time was looked for in vain.
    pub(crate) limit: Option<Point<S>>,
}

impl<S> Curve<S> {
    /// Whether each point is exact, or narrow if that is not asked.
    pub(crate) fn is_precise(&self, is_exact: bool) -> bool {
        let mut values = self.points.iter().map(|point| &point.value);
        values.all(|value| if is_exact { value.is_exact() } else { value.is_narrow() })
    }
}

/// What a solver has found for some number of rounds.
#[derive(Clone)]
pub(crate) struct Misses<S> {
    /// The greatest miss, and a source that has it.
    pub(crate) worst: Option<(Value, S)>,
    /// The number of states whose miss is 0, if that is known and matters.
    pub(crate) zeros: Option<usize>,
}

/// The points that are wanted.
pub(crate) struct Goal<'a> {
    /// The last time, or `None` to go on until `probability` is reached.
    pub(crate) time: Option<usize>,
    pub(crate) probability: Option<&'a Rational>,
    pub(crate) every_time: bool,
}

impl<'a> Goal<'a> {
    /// The goal of an arrow. Other claims have none.
    pub(crate) fn of<S>(bound: &'a Bound<S>, every_time: bool) -> Option<Self> {
        match bound {
            Bound::Within { time, probability } => {
                Some(Self { time: Some(*time), probability: Some(probability), every_time })
            }
            Bound::BestProbability(time) => {
                Some(Self { time: Some(*time), probability: None, every_time })
            }
            Bound::LeastTime(probability) => {
                Some(Self { time: None, probability: Some(probability), every_time: true })
            }
            _ => None,
        }
    }

    /// Whether the search for a least time is over with these `points`.
    pub(crate) fn is_met_by<S>(&self, points: &[Point<S>]) -> bool {
        points.last().is_some_and(|point| self.ends_at(point))
    }

    /// Whether it is the least time for probability 1.
    pub(crate) fn asks_when_it_is_sure(&self) -> bool {
        self.time.is_none() && self.probability.is_some_and(Rational::is_one)
    }

    pub(crate) fn last_time(&self) -> usize {
        self.time.unwrap_or(MAX_TIME)
    }

    /// Whether the search for a least time ends with `point`.
    pub(crate) fn ends_at<S>(&self, point: &Point<S>) -> bool {
        self.time.is_none() && self.probability.is_some_and(|p| point.verdict(p) == Verdict::Holds)
    }

    pub(crate) fn verdict<S>(&self, curve: &Curve<S>) -> Verdict {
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

    /// The curve, from the `misses` for ever more rounds. For a least time, it tends to `limit`.
    ///
    /// The `first` points stand for times before the `shift`, and the last of them wherever no source is
    /// outside the target.
    pub(crate) fn curve<S: Clone>(
        &self,
        first: &[Point<S>],
        shift: usize,
        limit: Option<Point<S>>,
        mut misses: impl FnMut(usize) -> Result<Misses<S>, Error>,
    ) -> Result<Curve<S>, Error> {
        let ends = limit.as_ref().map(|limit| &limit.value).zip(self.probability);
        let is_out_of_reach = ends.is_some_and(|(limit, claimed)| limit.upper < *claimed);
        let is_within_reach = ends.is_some_and(|(limit, claimed)| limit.lower > *claimed);
        let mut curve = Curve { points: Vec::new(), is_final: is_out_of_reach, limit };
        let mut zeros_before = None;
        for time in if self.every_time { 0 } else { self.last_time() }..=self.last_time() {
            let found = time.checked_sub(shift).map(&mut misses).transpose()?;
            let zeros = found.as_ref().and_then(|found| found.zeros);
            let point = found.and_then(|found| Point::of_miss(found.worst?));
            curve.points.push(point.unwrap_or_else(|| first[time.min(first.len() - 1)].clone()));
            // Which misses are 0 depends only on which were a round before.
            curve.is_final |=
                zeros.is_some() && zeros == std::mem::replace(&mut zeros_before, zeros);
            let will_end = self.time.is_some() || is_within_reach || zeros.is_some();
            if self.is_met_by(&curve.points) || curve.is_final || time >= SEARCHED_TIME && !will_end
            {
                break;
            }
        }
        Ok(curve)
    }

    /// The answer that `curve` gives. `witness` shows a source.
    pub(crate) fn answer<S: Copy>(
        &self,
        curve: &Curve<S>,
        wanted: Wanted,
        witness: impl Fn(S) -> Result<String, Error>,
    ) -> Result<Answer, Error> {
        let last = curve.points.last().expect("a curve has a point");
        let mut answer = Answer::new(self.verdict(curve));
        answer.worst = Some(witness(last.worst)?);
        // Among the executions of an event there is no probability, only "all" or "not all".
        if !wanted.has_events || last.value.lower.is_one() {
            answer.value = Some(Value::Finite(last.value.clone()));
        }
        if wanted.with_curve && !wanted.has_events {
            answer.curve = curve.points.iter().map(|point| point.value.clone()).collect();
        }
        Ok(match (answer.verdict, self.time) {
            (Verdict::Holds, None) => {
                let time = curve.points.len() - 1;
                // The worst start is one for which a shorter time is not enough.
                let worst = witness(curve.points[time.saturating_sub(1)].worst)?;
                Answer { time: Some(time), worst: Some(worst), ..answer }
            }
            (_, None) => {
                let limit = curve.limit.as_ref().filter(|_| !wanted.has_events);
                self.without_least_time(answer, curve.points.len() - 1, limit, witness)?
            }
            (Verdict::Refuted, _) if wanted.has_events => {
                answer.because("an execution in the events is too late")
            }
            (Verdict::Undecided, _) => {
                answer.because("the claim lies inside the narrowest enclosure that fits in memory")
            }
            _ => answer,
        })
    }

    /// The answer when no least time was found by the `last` one. Its value is the probability in the
    /// limit, for that at the time where the search happened to end means nothing.
    fn without_least_time<S: Copy>(
        &self,
        mut answer: Answer,
        last: usize,
        limit: Option<&Point<S>>,
        witness: impl Fn(S) -> Result<String, Error>,
    ) -> Result<Answer, Error> {
        answer.value = limit.map(|limit| Value::Finite(limit.value.clone()));
        let falls_short =
            |limit: &Point<S>| self.probability.is_some_and(|p| limit.value.upper < *p);
        let stopped = format!("the search stopped at time {last} without settling it");
        Ok(match (answer.verdict, limit) {
            (Verdict::Refuted, None) => answer.because("no time is enough"),
            (Verdict::Refuted, Some(limit)) if falls_short(limit) => {
                Answer { worst: Some(witness(limit.worst)?), ..answer }
                    .because("no time is enough: the value is the probability in the limit")
            }
            (Verdict::Refuted, Some(_)) => {
                answer.because("no time is enough: the limit is 1, but no finite time reaches it")
            }
            (_, Some(_)) => answer.because(stopped + "; the value is the probability in the limit"),
            (_, None) => answer.because(stopped),
        })
    }
}

/// What an answer can and should say.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub(crate) with_curve: bool,
    pub(crate) has_events: bool,
}
