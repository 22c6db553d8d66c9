//! The probability of the target by time: how it is put together, and which verdict it gives.

use lr_mdp::sparse::Precision;
use lr_proof::Relation;
use lr_query::{Error, Verdict};

use super::goal::{Goal, Point};
use super::rounds;
use super::rounds::{Backend, Played, Stop};

/// How many rounds are played, in numbers that never come to rest, for a time that may not exist.
const SEARCHED_ROUNDS: usize = 64;

/// A point for each time from 0, or for the last time alone. There is at least one.
#[derive(Clone)]
pub(crate) struct Curve<S> {
    pub(crate) points: Vec<Point<S>>,
    /// The last point also holds for every later time, as far as the goal is concerned.
    pub(crate) is_final: bool,
    /// What the points tend to, if a time was looked for in vain.
    pub(crate) limit: Option<Point<S>>,
    /// How it was found, if that says more than the usual reason for its verdict.
    pub(crate) remark: Option<String>,
}

/// When a curve crosses the probability of a goal that asks for a time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Crossing {
    At(usize),
    Never,
    Unknown,
}

impl<S> Curve<S> {
    pub(crate) fn new(points: Vec<Point<S>>, is_final: bool) -> Self {
        Self { points, is_final, limit: None, remark: None }
    }

    pub(crate) fn last(&self) -> &Point<S> {
        self.points.last().expect("a curve has a point")
    }

    pub(crate) fn has(&self, precision: Precision) -> bool {
        let mut values = self.points.iter().map(|point| &point.value);
        values.all(
            |value| {
                if precision == Precision::Exact { value.is_exact() } else { value.is_narrow() }
            },
        )
    }

    pub(crate) fn crossing(&self, goal: &Goal) -> Crossing {
        let time = self.points.len() - 1;
        let is_first = || time == 0 || goal.has_crossed(&self.points[time - 1]) == Some(false);
        match goal.has_crossed(self.last()) {
            Some(true) if is_first() => Crossing::At(time),
            Some(false) if self.is_final => Crossing::Never,
            _ => Crossing::Unknown,
        }
    }

    /// A question about a time holds if some time makes it true.
    pub(crate) fn verdict(&self, goal: &Goal) -> Verdict {
        if goal.time.is_some() {
            return goal.verdict_at(self.last());
        }
        match (self.crossing(goal), goal.relation) {
            (Crossing::Unknown, _) => Verdict::Undecided,
            (Crossing::Never, Relation::AtLeast) | (Crossing::At(0), Relation::AtMost) => {
                Verdict::Refuted
            }
            _ => Verdict::Holds,
        }
    }
}

/// The points of a curve that take no round, from time 0 on. Each round adds the next.
pub(crate) struct Beginning<'a, S> {
    pub(crate) goal: &'a Goal,
    pub(crate) points: Vec<Point<S>>,
}

impl<S: Clone> Beginning<'_, S> {
    /// The rounds that the goal may need.
    pub(crate) fn rounds(&self) -> usize {
        let is_over = self.points.iter().any(|point| self.goal.ends_at(point));
        if is_over { 0 } else { (self.goal.last_time() + 1).saturating_sub(self.points.len()) }
    }

    /// The curve if the target is sure from the next time on, for `source` as for any other.
    pub(crate) fn then_sure(self, source: S) -> Curve<S> {
        self.followed_by(Played { points: vec![Point::certain(true, source)], stop: Stop::Settled })
    }

    /// The curve with the rounds that were `played`. The `limit` is asked for only if they found no time.
    pub(crate) fn completed(
        self,
        played: Played<S>,
        limit: impl FnOnce() -> Result<Point<S>, Error>,
    ) -> Result<Curve<S>, Error> {
        let goal = self.goal;
        let mut curve = self.followed_by(played);
        if goal.time.is_none() && !goal.ends_at(curve.last()) {
            curve.limit = match limit() {
                // The verdict stands without it.
                Err(Error::Memory { .. }) if curve.is_final => None,
                limit => Some(limit?),
            };
            curve.is_final |=
                curve.limit.iter().any(|limit| goal.has_crossed(limit) == Some(false));
        }
        Ok(curve)
    }

    /// The curve from a `backend` whose numbers never come to rest. If a time is asked for, the `limit` has to
    /// say how long it is worth looking.
    pub(crate) fn played_on(
        self,
        backend: &mut impl Backend<Source = S>,
        limit: impl FnOnce() -> Result<Point<S>, Error>,
    ) -> Result<Curve<S>, Error> {
        let goal = self.goal;
        let limit = goal.time.is_none().then(limit).transpose()?;
        // A curve may tend to a lower bound without ever reaching it. For 1, the zeros tell.
        let only_tends_to_it = |limit: &Point<S>| {
            goal.relation == Relation::AtLeast
                && !goal.is_sure()
                && goal.probability.iter().any(|claimed| limit.value.lower <= *claimed)
        };
        let most =
            match limit.as_ref().map(|limit| (goal.has_crossed(limit), only_tends_to_it(limit))) {
                Some((Some(false), _)) => 1,
                Some((None, _) | (_, true)) => SEARCHED_ROUNDS,
                _ => usize::MAX,
            };
        let played = rounds::run(backend, goal, self.rounds().min(most))?;
        self.completed(played, || Ok(limit.expect("a time is asked for")))
    }

    fn followed_by(self, played: Played<S>) -> Curve<S> {
        let Self { goal, mut points } = self;
        points.extend(played.points);
        let end = points.iter().position(|point| goal.ends_at(point)).unwrap_or(goal.last_time());
        points.truncate(end + 1);
        let last = points.last().expect("a curve has a point").clone();
        match goal.time {
            Some(time) if goal.every_time && played.stop == Stop::Settled => {
                points.resize(time + 1, last)
            }
            _ if !goal.every_time => points = vec![last],
            _ => {}
        }
        Curve::new(points, played.stop == Stop::Settled)
    }
}
