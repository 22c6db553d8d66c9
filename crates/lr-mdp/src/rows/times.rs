//! Iterating towards the expected numbers of ticks.
//!
//! Let `round` be the operator that one round applies to a column. The expected numbers of ticks
//! are the least solution of `E = 1 + round(E)`, and iterating from 0 approaches it from below.
//! `round` is monotone and commutes with scaling, so if one iteration raises no entry of `V` by more
//! than `d < 1`, then `V / (1 - d)` is not raised at all, and is an upper bound.

use bitvec::vec::BitVec;
use dashu_int::UBig;
use lr_team::{Stopped, Team};

use super::{Fixed, Graph, Kernel, Round, RowsError, Table};

/// Where an iteration towards expected times stands. The default is its beginning.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Headway<V> {
    /// The rounds that have been played.
    pub rounds: usize,
    /// Rounding has raised no value by more.
    pub slack: u64,
    /// After the first round, a value for each of this rank's nodes.
    pub values: Vec<V>,
}

/// Hears the fields of the [`Headway`] after each round but the last. Returns whether to go on.
pub type Listener<'a, V> = dyn FnMut(usize, u64, &[V]) -> bool + 'a;

/// A column of times.
pub(super) struct Times<V> {
    pub(super) values: Vec<V>,
    /// The value of one tick.
    pub(super) tick: u128,
    /// Rounding has raised no value by more.
    pub(super) slack: u64,
}

/// The rounds of a graph in which ticks are counted.
pub(super) struct Counting<'g, S, V> {
    graph: &'g Graph<S>,
    table: Table<'g, S, V>,
    /// The nodes whose time is infinite. They get 0, and no other node leads to them.
    endless: BitVec,
}

impl<'g, S: Sync, V: Fixed> Counting<'g, S, V> {
    pub(super) fn new(graph: &'g Graph<S>, endless: BitVec) -> Result<Self, RowsError> {
        Ok(Self { graph, table: Table::new(graph, Kernel::best())?, endless })
    }

    /// The times of `headway`. Before the first round they are 0.
    pub(super) fn resumed(&self, headway: Headway<V>, tick: u128) -> Times<V> {
        let Headway { mut values, slack, .. } = headway;
        values.resize(self.graph.states.len(), V::ZERO);
        Times { values, tick, slack }
    }

    /// Replaces `times` by `1 + round(times)`.
    pub(super) fn play(&mut self, times: &mut Times<V>, round: Round) -> Result<(), RowsError> {
        let played = self.table.try_play(&mut times.values, round.uncapped(), &|_| {})?;
        times.slack = times.slack.saturating_add(played.slack);
        let values = &mut times.values[..self.graph.nodes_in_round(round.round)];
        for (time, endless) in values.iter_mut().zip(&self.endless) {
            *time = if *endless { V::ZERO } else { V::narrow((*time).into() + times.tick) };
        }
        Ok(())
    }

    /// Plays a lasting round. Returns a *margin* that the truth does not exceed `times` by, once there
    /// is one. Earlier rounds, played after it, do not widen such a margin.
    pub(super) fn improve(&mut self, times: &mut Times<V>) -> Result<Option<u128>, RowsError> {
        let lasting = self.graph.structure.lasting_round();
        let team = &self.graph.structure.team;
        let before = times.values[..self.graph.nodes_in_round(lasting)].to_vec();
        self.play(times, Round::at(lasting))?;
        let rise = |(&old, &new): (&V, &V)| u128::saturating_sub(new.into(), old.into());
        let rise = greatest(team, before.iter().zip(&times.values).map(rise))?;
        let top = greatest(team, before.iter().map(|&time| time.into()))?;
        let Some(rest) = times.tick.checked_sub(rise).filter(|&rest| rest > 0) else {
            return Ok(None);
        };
        Ok(((UBig::from(top) * rise + (rest - 1)) / rest).try_into().ok())
    }
}

/// The greatest of all ranks' `values`, or 0.
pub(super) fn greatest(team: &Team, values: impl Iterator<Item = u128>) -> Result<u128, Stopped> {
    Ok(team.gather(values.max().as_slice())?.into_iter().flatten().max().unwrap_or(0))
}
