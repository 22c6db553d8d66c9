//! Exact expected times, by guessing fractions from a narrow enclosure and then checking them.
//!
//! **Check.** One round with no slack maps the guess `C` to itself: `C = 1 + round(C)`.
//!
//! **Argument.** The true times `E` are the least solution, so `C - E` is not negative, and is at most
//! `round(C - E)`. If it were positive somewhere, an adversary could stay for ever among the nodes where it
//! is greatest. But such nodes have an infinite time, and were left out. So nothing rests on the guess.

use bitvec::vec::BitVec;
use dashu_int::UBig;
use lr_team::Team;

use super::times::{Counting, Headway, Listener, Times, greatest};
use super::unit::greatest_power;
use super::{Fixed, Graph, Round, RowsError};
use crate::Rational;

/// One tick, in fixed point. No sum of `MAX_ROUNDS` ticks overflows.
const TICK: u128 = 1 << 114;
const MAX_ROUNDS: usize = 5_000;
/// The enclosure narrows by so many bits between two guesses.
const PATIENCE_BITS: u32 = 8;
/// A fraction is believed if it fits so many more bits than any of its size would.
const EVIDENCE_BITS: u32 = 8;

/// The exact times in round 0 of all nodes but the `endless` ones. It is collective.
pub(super) fn find<S: Sync>(
    graph: &Graph<S>,
    endless: BitVec,
    base: u32,
    headway: Headway<u128>,
    listener: &mut Listener<u128>,
) -> Result<Times<u128>, RowsError> {
    let mut counting = Counting::new(graph, endless)?;
    let first = headway.rounds;
    let mut times = counting.resumed(headway, TICK);
    let mut wanted_error = TICK >> 16;
    let mut refuted = None;
    for played in first..MAX_ROUNDS {
        if played > first && !listener(played, times.slack, &times.values) {
            break;
        }
        let Some(margin) = counting.improve(&mut times)? else { continue };
        let error = margin.saturating_add(times.slack.into());
        let is_last = margin <= times.slack.into();
        if error > wanted_error && !is_last {
            continue;
        }
        wanted_error = error >> PATIENCE_BITS;
        if let Some(denominator) = common_denominator(&graph.structure.team, &times.values, error)?
        {
            let guess = guess(graph, &times.values, denominator, base)?;
            if let Some(exact) = checked(graph, &mut counting, guess)? {
                return Ok(exact);
            }
            // Then the times are right, and their rows need some other denominator.
            if refuted.replace(denominator) == Some(denominator) {
                break;
            }
        }
        if is_last {
            break;
        }
    }
    Err(RowsError::NoFractions)
}

/// A denominator that all ranks' `times` seem to have, given that each is right to within `error`.
fn common_denominator(team: &Team, times: &[u128], error: u128) -> Result<Option<u128>, RowsError> {
    let mut denominator = 1u128;
    loop {
        let error = error.saturating_mul(denominator);
        // The tick is a power of two, so this is right even if the product wraps round.
        let rests = times.iter().map(|time| time.wrapping_mul(denominator) % TICK);
        // Taking the greatest makes the guess the same in any team.
        let rest = greatest(team, rests.filter(|&rest| rest.min(TICK - rest) > error))?;
        if rest == 0 {
            return Ok((error < TICK >> EVIDENCE_BITS).then_some(denominator));
        }
        let end = |units: u128| Rational::from_parts(units.into(), TICK.into());
        let (_, factor) =
            Rational::simplest_in(end(rest - error - 1), end(rest + error + 1)).into_parts();
        let is_believed = factor.sqr() * error < UBig::from(TICK >> EVIDENCE_BITS);
        match u128::try_from(factor * denominator) {
            Ok(larger) if is_believed && denominator < larger && larger < TICK => {
                denominator = larger
            }
            _ => return Ok(None),
        }
    }
}

/// The fractions with that `denominator` that are nearest to `times`. Within a round, draws make finer
/// ones, so a tick is as many times the denominator as a power of `base` can make it.
fn guess<S: Sync>(
    graph: &Graph<S>,
    times: &[u128],
    denominator: u128,
    base: u32,
) -> Result<Times<u128>, RowsError> {
    // Each round that is still to be played adds at most a tick.
    let most_ticks = greatest(&graph.structure.team, times.iter().copied())? / TICK
        + graph.structure.lasting_round() as u128
        + 3;
    let parts = greatest_power(base, (u128::ONE / most_ticks / denominator).max(1));
    let nearest = |&time: &u128| {
        let numerator = (UBig::from(time) * denominator + TICK / 2) / TICK;
        u128::try_from(numerator * parts).expect("the parts leave room for it")
    };
    Ok(Times { values: times.iter().map(nearest).collect(), tick: denominator * parts, slack: 0 })
}

/// The times in round 0, if `times` pass the check and no earlier round has slack.
fn checked<S: Sync>(
    graph: &Graph<S>,
    counting: &mut Counting<S, u128>,
    mut times: Times<u128>,
) -> Result<Option<Times<u128>>, RowsError> {
    let audited = |round| Round { audited: true, ..Round::at(round) };
    let guess = times.values.clone();
    counting.play(&mut times, audited(graph.structure.lasting_round()))?;
    if graph.structure.team.any(times.slack > 0 || times.values != guess)? {
        return Ok(None);
    }
    for round in (0..graph.structure.lasting_round()).rev() {
        counting.play(&mut times, audited(round))?;
    }
    Ok((times.slack == 0).then_some(times))
}
