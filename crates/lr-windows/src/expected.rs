//! An upper bound on the expected time.
//!
//! Let `next(E)` be one tick more than a round played on `E`. The expected time is the limit of
//! `next` from zero, so any `E` with `next(E) <= E` bounds it. A round commutes with scaling. So once
//! `next` raises no value of `E` by more than `d < 1`, the column `E / (1 - d)` is such a bound.

use lr_checkpoint::windows::Journal;
use lr_mdp::Rational;
use lr_query::Error;

use crate::bounds::{Bounds, saved_states};
use crate::stages::{NextRound, Recorder, Stages};

/// One tick, in fixed point.
const TICK: u64 = 1 << 40;
/// No bound is larger, so that a tick can always be added.
const LARGEST: u64 = 1 << 62;

/// When to stop iterating.
#[derive(Clone, Copy)]
struct Effort {
    /// When no value rises by more.
    rise: u64,
    rounds: usize,
}

/// Enough for three decimals.
const FOR_A_PROOF: Effort = Effort { rise: TICK >> 17, rounds: 1_000 };
/// A certificate may have to meet a claim that is much closer to the true value.
const FOR_EVIDENCE: Effort = Effort { rise: TICK >> 28, rounds: 100_000 };
/// What a certificate adds to the rise, to cover the rounding of the round that confirms it.
const MARGIN: u64 = TICK >> 28;

/// An upper bound on the expected time from any source, if the windows show any progress.
pub fn expected_time(stages: &Stages) -> Result<Option<Rational>, Error> {
    let mut journal = Journal::open(stages.checkpoint("expected times"))?;
    let ticks = match journal.result(0) {
        Some(ticks) => ticks,
        None => {
            let Some(bound) = lasting_bound(stages, FOR_A_PROOF, 0, &mut journal)? else {
                return Ok(None);
            };
            let ticks = from_the_sources(stages, bound, None)?;
            journal.add_result(0, ticks, || saved_states(stages))?;
            ticks
        }
    };
    let thousandths = (u128::from(ticks) * 1000).div_ceil(TICK.into());
    Ok(Some(Rational::from(thousandths) / Rational::from(1000)))
}

/// What a certificate can offer as a bound for the lasting stage.
pub fn bound_to_offer(stages: &Stages) -> Result<Option<Bounds>, Error> {
    lasting_bound(stages, FOR_EVIDENCE, MARGIN, &mut Journal::default())
}

/// Records the round that confirms `bound`, and then those that lead back to the sources. Returns the
/// expected time that they establish, if any.
pub fn confirm(
    stages: &Stages,
    bound: Bounds,
    recorder: &mut Recorder,
) -> Result<Option<Rational>, Error> {
    let after = next(stages, bound.clone(), 1, Some(&mut *recorder))?;
    let has_risen =
        stages.team().any(after.values().zip(bound.values()).any(|(new, old)| new > old))?;
    let ticks = from_the_sources(stages, bound, Some(recorder))?;
    Ok((!has_risen).then(|| Rational::from(ticks) / Rational::from(TICK)))
}

/// Iterates from zero, and scales the result up to a bound.
fn lasting_bound(
    stages: &Stages,
    effort: Effort,
    margin: u64,
    journal: &mut Journal,
) -> Result<Option<Bounds>, Error> {
    let (mut played, mut bounds) = match Bounds::load(stages, journal)? {
        Some(saved) => saved,
        None => (0, Bounds::filled(stages, stages.lasting_round(), 0)?),
    };
    let team = stages.team();
    let rise = loop {
        let after = next(stages, bounds.clone(), played + 1, None)?;
        let rises = after.values().zip(bounds.values()).map(|(new, old)| new.saturating_sub(old));
        let rise = team.max(rises.max().unwrap_or(0))?;
        // Which nodes are sure to make every tick depends only on which were a round before.
        let stalling = team.sums(&[stalled(&bounds, played), stalled(&after, played + 1)])?;
        let stalls_for_ever = played > 0 && stalling[0] > 0 && stalling[0] == stalling[1];
        if rise <= effort.rise || played >= effort.rounds || stalls_for_ever {
            break rise;
        }
        (bounds, played) = (after, played + 1);
        bounds.save(stages, played, journal)?;
    };
    if rise == 0 {
        return Ok(Some(bounds));
    }
    let Some(rest) = TICK.checked_sub(rise + margin).filter(|&rest| rest > 0) else {
        return Ok(None);
    };
    let scaled = |value: u64| (u128::from(value) * u128::from(TICK)).div_ceil(rest.into());
    if scaled(team.max(bounds.values().max().unwrap_or(0))?) > LARGEST.into() {
        return Ok(None);
    }
    bounds.values_mut().for_each(|value| *value = scaled(*value) as u64);
    Ok(Some(bounds))
}

/// The number of nodes that have made all so many `ticks` for sure.
fn stalled(bounds: &Bounds, ticks: usize) -> u64 {
    bounds.values().filter(|&value| value >= ticks as u64 * TICK).count() as u64
}

/// One more round on the lasting stage.
fn next(
    stages: &Stages,
    bounds: Bounds,
    number: usize,
    recorder: Option<&mut Recorder>,
) -> Result<Bounds, Error> {
    let turn =
        NextRound { stage: bounds.any.stage, is_first: false, tick: TICK, count: (number, None) };
    let mut after = bounds.play(stages, turn, recorder)?;
    // A window in which nobody is trying can idle for ever, but the rings that matter have better ones.
    if stages.shape.slides() {
        let worst = stages.worst_ring(&after.any, &stages.lasting_class())?;
        after.values_mut().for_each(|value| *value = worst.min(*value));
    }
    Ok(after)
}

/// The bound for the worst source, given one for the lasting stage.
fn from_the_sources(
    stages: &Stages,
    mut bounds: Bounds,
    mut recorder: Option<&mut Recorder>,
) -> Result<u64, Error> {
    let early = stages.lasting_round().max(1);
    for round in (0..early).rev() {
        let count = (early - round, Some(early));
        let turn = NextRound { stage: round, is_first: round == 0, tick: TICK, count };
        bounds = bounds.play(stages, turn, recorder.as_deref_mut())?;
    }
    stages.worst_source(&bounds.any)
}
