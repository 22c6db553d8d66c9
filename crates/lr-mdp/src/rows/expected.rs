//! The worst expected time.

use bitvec::vec::BitVec;

use super::times::{Counting, Headway, Listener, Times};
use super::{Fixed, Graph, Kernel, Round, RowsError, Table, fractions};
use crate::{Enclosure, Rational, Value};

/// One tick, in fixed point. No sum of `MAX_ROUNDS` ticks overflows.
const TICK: u128 = 1 << 46;
const MAX_ROUNDS: usize = 100_000;

impl<S: Sync> Graph<S> {
    /// The largest expected number of ticks before the target, over all Unit-Time adversaries and
    /// the states that `is_source` accepts, with a node that comes within the enclosure's width of
    /// it. That width is at most a millionth. `progress` hears each round's number.
    ///
    /// Returns `None` if no source is outside the target. Each rank of a team gets the result for its
    /// own sources, and `None` if only those of another have an infinite time.
    pub fn expected_time(
        &self,
        is_source: impl Fn(&S) -> bool,
        progress: &dyn Fn(usize),
    ) -> Result<Option<(Value, usize)>, RowsError> {
        progress(0);
        self.expected_time_from(Headway::default(), is_source, &mut |rounds, _, _| {
            progress(rounds);
            true
        })
    }

    /// The same from some `headway` on this graph, with the same result. If the `listener` stops it,
    /// the error is [`RowsError::SlowConvergence`].
    pub fn expected_time_from(
        &self,
        headway: Headway<u64>,
        is_source: impl Fn(&S) -> bool,
        listener: &mut Listener<u64>,
    ) -> Result<Option<(Value, usize)>, RowsError> {
        self.worst_time(is_source, |endless| {
            let mut counting = Counting::<S, u64>::new(self, endless)?;
            let rounds = headway.rounds + 1..=MAX_ROUNDS;
            let mut times = counting.resumed(headway, TICK);
            for played in rounds {
                if let Some(margin) = counting.improve(&mut times)?
                    && margin.saturating_add(times.slack.into()) < TICK >> 21
                {
                    for round in (0..self.structure.lasting_round()).rev() {
                        counting.play(&mut times, Round::at(round))?;
                    }
                    return Ok((times, margin));
                } else if !listener(played, times.slack, &times.values) {
                    return Err(RowsError::SlowConvergence(played));
                }
            }
            Err(RowsError::SlowConvergence(MAX_ROUNDS))
        })
    }

    /// The same as a fraction. It fails with [`RowsError::NoFractions`] unless the times of all nodes
    /// have a common denominator of about 100 bits or fewer. `base` is as for [`Unit`](super::Unit::power_of).
    pub fn exact_expected_time(
        &self,
        is_source: impl Fn(&S) -> bool,
        base: u32,
        progress: &dyn Fn(usize),
    ) -> Result<Option<(Value, usize)>, RowsError> {
        progress(0);
        self.exact_expected_time_from(Headway::default(), is_source, base, &mut |rounds, _, _| {
            progress(rounds);
            true
        })
    }

    /// The same from some `headway` on this graph. If the `listener` stops it, the error is
    /// [`RowsError::NoFractions`].
    pub fn exact_expected_time_from(
        &self,
        headway: Headway<u128>,
        is_source: impl Fn(&S) -> bool,
        base: u32,
        listener: &mut Listener<u128>,
    ) -> Result<Option<(Value, usize)>, RowsError> {
        self.worst_time(is_source, |endless| {
            Ok((fractions::find(self, endless, base, headway, listener)?, 0))
        })
    }

    /// The worst source. If all their times are finite, `solve` gives those with a margin above them, from
    /// the nodes whose time is not.
    fn worst_time<V: Fixed>(
        &self,
        is_source: impl Fn(&S) -> bool,
        solve: impl FnOnce(BitVec) -> Result<(Times<V>, u128), RowsError>,
    ) -> Result<Option<(Value, usize)>, RowsError> {
        let havens = self.havens(&mut Table::new(self, Kernel::best())?)?;
        let endless = self.leading_to(havens)?;
        let endless_source = endless.iter_ones().find(|&node| is_source(&self.states[node]));
        if self.structure.team.any(endless_source.is_some())? {
            return Ok(endless_source.map(|node| (Value::Infinite, node)));
        }
        let (Times { values, tick, slack }, margin) = solve(endless)?;
        let in_ticks = |units: u128| Rational::from_parts(units.into(), tick.into());
        Ok(self.worst(&values, is_source).map(|node| {
            let time: u128 = values[node].into();
            let [lower, upper] = [time.saturating_sub(slack.into()), time + margin].map(in_ticks);
            (Value::Finite(Enclosure { lower, upper }), node)
        }))
    }
}
