//! A bound on the expected time that holds on every ring.

use lr_mdp::Rational;
use lr_mdp::rows::Fixed;

use super::stages::{Column, Stages};
use crate::error::Error;

/// One tick, in fixed point.
const TICK: u64 = 1 << 32;
/// The sum stops when a term is this small, and so does the refinement.
const SMALL: u64 = TICK >> 12;
const MAX_TERMS: usize = 400;
const MAX_REFINEMENTS: usize = 60;
/// A miss that is still 1 after this many rounds is taken to stay there.
const PATIENCE: usize = 40;

/// An upper bound on the expected time from any source, if the windows show any progress.
///
/// The expected time is at most the sum of the misses over all times. Once the alphabet has
/// settled, a ring stays in the lasting class, whose miss within `m` is at most some `q < 1`. Misses
/// then shrink by `q` every `m` rounds, so the infinite sum is at most the first `m` terms over
/// `1 - q`. One round played on any upper bound gives another, which then refines it.
pub(super) fn expected_time(stages: &mut Stages) -> Result<Option<Rational>, Error> {
    let last = stages.alphabets.lasting_round();
    let lasting = stages.knowledge(last).to_set();
    let in_ticks = |miss: u64| miss.div_ceil(u64::ONE / TICK);
    let (mut sums, mut total, mut rounds) = (vec![0; stages.nodes_in(last)?], 0, 0);
    let (last_column, last_term) = loop {
        let column = stages.lasting_column(rounds, usize::MAX, None)?;
        let term = in_ticks(stages.worst(&column, &lasting)?);
        if term <= SMALL || rounds == MAX_TERMS || term == TICK && rounds == PATIENCE {
            break (column, term);
        }
        sums.iter_mut()
            .zip(&column.values)
            .for_each(|(sum, &miss)| *sum += in_ticks(miss).min(term));
        (total, rounds) = (total + term, rounds + 1);
    };
    if TICK - last_term < SMALL {
        return Ok(None);
    }
    let whole_sum = (u128::from(total) * u128::from(TICK)).div_ceil(u128::from(TICK - last_term));
    for (sum, &miss) in sums.iter_mut().zip(&last_column.values) {
        *sum +=
            (u128::from(in_ticks(miss).min(last_term)) * whole_sum).div_ceil(TICK.into()) as u64;
    }

    let mut times = Column { stage: last, values: sums };
    for _ in 0..MAX_REFINEMENTS {
        let next = stages.play(times.clone(), last, false, TICK, None)?;
        let gain =
            times.values.iter().zip(&next.values).map(|(old, new)| old.saturating_sub(*new)).max();
        times.values.iter_mut().zip(next.values).for_each(|(old, new)| *old = new.min(*old));
        if gain.unwrap_or(0) <= SMALL {
            break;
        }
    }
    for round in (0..last.max(1)).rev() {
        times = stages.play(times, round, round == 0, TICK, None)?;
    }
    let thousandths =
        (u128::from(stages.worst(&times, &stages.source)?) * 1000).div_ceil(TICK.into());
    Ok(Some(Rational::from(thousandths) / Rational::from(1000)))
}
