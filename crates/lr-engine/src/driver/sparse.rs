//! The sparse solver on an explicit model. It takes every form of claim.

use lr_mdp::sparse::{Direction, Precision, Values};
use lr_mdp::{Aim, Pace, Timed, Value};
use lr_proof::Relation;
use lr_query::{Error, Progress};

use super::curve::{Beginning, Curve};
use super::goal::Point;
use super::rounds::{Backend, Change};

/// Enclosures stay narrow for so many rounds, where a time is looked for.
const OPEN_HORIZON: usize = 1000;

/// A model whose first states are the `sources`. There is at least one, and none is in the target.
pub(crate) struct Sparse<S> {
    pub(crate) timed: Timed,
    pub(crate) sources: Vec<S>,
    pub(crate) pace: Pace,
}

impl<S: Clone> Sparse<S> {
    /// As [`Engine::limit`](super::engine::Engine::limit).
    pub(crate) fn limit(&self, aim: Aim, precision: Precision) -> Result<Point<S>, Error> {
        Ok(self.point(aim, &self.timed.in_the_limit(aim, precision)?))
    }

    /// As [`Engine::expectation`](super::engine::Engine::expectation).
    pub(crate) fn expectation(&self, relation: Relation, precision: Precision) -> (Value, S) {
        let direction = if relation == Relation::AtMost { Direction::Max } else { Direction::Min };
        self.worst(&self.timed.expected(direction, precision), direction)
    }

    /// The curve with this `beginning`, which has either no point or only that for time 0.
    pub(crate) fn curve(
        &self,
        beginning: Beginning<S>,
        precision: Precision,
        tell: &dyn Fn(Progress),
    ) -> Result<Curve<S>, Error> {
        let goal = beginning.goal;
        let aim = goal.aim();
        let mut levels: Box<dyn Iterator<Item = Values>> = match self.pace {
            // Where no time passes, every deadline is as good as none.
            Pace::Timeless => Box::new(std::iter::repeat(self.timed.in_the_limit(aim, precision)?)),
            _ => {
                let horizon = goal.time.unwrap_or(OPEN_HORIZON);
                Box::new(self.timed.within_each_time(aim, horizon, precision)?)
            }
        };
        let latest = if beginning.points.is_empty() { None } else { levels.next() };
        let rounds = goal.time.map(|_| beginning.rounds());
        let mut backend = Levels { model: self, aim, levels, latest, played: 0, rounds, tell };
        beginning.played_on(&mut backend, || self.limit(aim, precision))
    }

    fn worst(&self, values: &Values, direction: Direction) -> (Value, S) {
        let (value, state) =
            values.extreme(self.sources.len(), direction).expect("there is a source");
        (value, self.sources[state].clone())
    }

    fn point(&self, aim: Aim, chances: &Values) -> Point<S> {
        let (chance, worst) = self.worst(chances, Direction::Max);
        Point::of(aim, chance.finite().expect("a probability is finite").clone(), worst)
    }
}

/// The adversary's chances for one more unit of time after another.
struct Levels<'a, S, I> {
    model: &'a Sparse<S>,
    aim: Aim,
    levels: I,
    latest: Option<Values>,
    played: usize,
    /// How many there will be, if that is known.
    rounds: Option<usize>,
    tell: &'a dyn Fn(Progress),
}

impl<S: Clone, I: Iterator<Item = Values>> Backend for Levels<'_, S, I> {
    type Source = S;

    fn played(&self) -> usize {
        self.played
    }

    fn play(&mut self) -> Result<Change, Error> {
        self.played += 1;
        (self.tell)(Progress::round("iterating", self.played, self.rounds));
        let zeros_before = self.latest.take().as_ref().map(Values::zero_count);
        self.latest = self.levels.next();
        Ok(match self.model.pace {
            Pace::Timeless => Change::Nothing,
            _ if self.latest.as_ref().map(Values::zero_count) == zeros_before => Change::SameZeros,
            _ => Change::Unknown,
        })
    }

    fn read(&mut self) -> Result<Point<S>, Error> {
        Ok(self.model.point(self.aim, self.latest.as_ref().expect("a round has been played")))
    }
}
