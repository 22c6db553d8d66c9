//! The loop over rounds. Each round gives the adversary one more unit of time to play.

use lr_query::Error;

use super::goal::{Goal, Point};

/// What a round has done to the column of values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Change {
    /// Anything may have changed.
    Unknown,
    /// The same values are 0 as before. That depends on nothing else, so it will stay so.
    SameZeros,
    /// No value has changed, but only because of rounding.
    NothingAsRounded,
    /// No value has changed, and no later round will change one.
    Nothing,
}

/// Why no more rounds are played.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// All that were asked for have been played.
    LastRound,
    /// The probability has crossed the one whose time is asked for.
    Crossed,
    /// The last point holds for every later time, as far as the goal is concerned.
    Settled,
    /// The rounded values stand still, while the true ones may not.
    Stalled,
    /// Exact values are wanted, and these numbers have had to round.
    TooNarrow,
    /// A bound for less time, or for more sources, is good enough already.
    Enough,
}

/// A column of values, with the means to play rounds on it.
pub(crate) trait Backend {
    /// What it knows a source by.
    type Source;

    /// The rounds so far, with any that it has resumed or skipped.
    fn played(&self) -> usize;

    fn play(&mut self) -> Result<Change, Error>;

    /// The point of the column as it stands.
    fn read(&mut self) -> Result<Point<Self::Source>, Error>;

    /// A reason to stop that only this backend can know.
    fn reason_to_stop(&self) -> Option<Stop> {
        None
    }

    /// Keeps what a later run needs to go on from here, or to know that there was this `stop`.
    fn save(&mut self, _stop: Option<Stop>) -> Result<(), Error> {
        Ok(())
    }
}

/// What some rounds have shown.
pub(crate) struct Played<S> {
    /// One for each round if the goal wants every time, and otherwise at most the last.
    pub(crate) points: Vec<Point<S>>,
    pub(crate) stop: Stop,
}

/// Plays at least one round, and at most up to the `last`.
pub(crate) fn run<B: Backend>(
    backend: &mut B,
    goal: &Goal,
    last: usize,
) -> Result<Played<B::Source>, Error> {
    let mut points = Vec::new();
    loop {
        let change = backend.play()?;
        let is_last = backend.played() >= last;
        if goal.every_time || is_last || change == Change::Nothing {
            points.push(backend.read()?);
        }
        let asks_for_a_time = goal.time.is_none();
        let stop = match change {
            Change::Nothing => Some(Stop::Settled),
            _ if points.last().is_some_and(|point| goal.ends_at(point)) => Some(Stop::Crossed),
            Change::SameZeros | Change::NothingAsRounded if asks_for_a_time && goal.is_sure() => {
                Some(Stop::Settled)
            }
            Change::NothingAsRounded if asks_for_a_time => Some(Stop::Stalled),
            _ if is_last => Some(Stop::LastRound),
            _ => backend.reason_to_stop(),
        };
        backend.save(stop)?;
        if let Some(stop) = stop {
            return Ok(Played { points, stop });
        }
    }
}
