//! The worst expected time.
//!
//! Let `round` be the operator that one round applies to a column. The expected numbers of ticks
//! are the least solution of `E = 1 + round(E)`, and iterating from 0 approaches it from below.
//! `round` is monotone and commutes with scaling, so if one iteration raises no entry of `V` by more
//! than `d < 1`, then `V / (1 - d)` is not raised at all, and is an upper bound.

use super::{Graph, Kernel, Round, RowsError, Table};
use crate::{Enclosure, Rational, Value};

/// One tick, in fixed point. No sum of `MAX_ROUNDS` ticks overflows.
const TICK: u64 = 1 << 46;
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
        let mut table = Table::<S, u64>::new(self, Kernel::best())?;
        let endless = self.leading_to(self.havens(&mut table)?)?;
        let endless_source = endless.iter_ones().find(|&node| is_source(&self.states[node]));
        if self.team.any(endless_source.is_some())? {
            return Ok(endless_source.map(|node| (Value::Infinite, node)));
        }
        let mut tick = |times: &mut [u64], round: usize| {
            let slack = table.try_play(times, Round::at(round).uncapped(), &|_| {})?.slack;
            for (time, endless) in times[..self.nodes_in_round(round)].iter_mut().zip(&endless) {
                *time = if *endless { 0 } else { *time + TICK };
            }
            Ok::<_, RowsError>(slack)
        };

        let lasting = self.lasting_round();
        let (mut times, mut slack) = (vec![0; self.states.len()], 0u64);
        for round in 0..MAX_ROUNDS {
            progress(round);
            let before = times[..self.nodes_in_round(lasting)].to_vec();
            slack = slack.saturating_add(tick(&mut times, lasting)?);
            let rises = before.iter().zip(&times).map(|(old, new)| new.saturating_sub(*old));
            let rise = self.team.max(rises.max().unwrap_or(0))?;
            let top = self.team.max(before.iter().max().copied().unwrap_or(0))?;
            // The truth is at most `before` plus this. Further rounds do not widen such a margin.
            let margin = (rise < TICK)
                .then(|| (u128::from(top) * u128::from(rise)).div_ceil(u128::from(TICK - rise)));
            let Some(margin) =
                margin.filter(|&margin| margin + u128::from(slack) < u128::from(TICK >> 21))
            else {
                continue;
            };
            for round in (0..lasting).rev() {
                slack = slack.saturating_add(tick(&mut times, round)?);
            }
            let in_ticks = |units: u128| Rational::from_parts(units.into(), TICK.into());
            return Ok(self.worst(&times, is_source).map(|node| {
                let lower = in_ticks(times[node].saturating_sub(slack).into());
                (
                    Value::Finite(Enclosure {
                        lower,
                        upper: in_ticks(u128::from(times[node]) + margin),
                    }),
                    node,
                )
            }));
        }
        Err(RowsError::SlowConvergence(MAX_ROUNDS))
    }
}
