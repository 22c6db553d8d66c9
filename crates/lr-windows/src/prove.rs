//! What windows prove about a claim, for all the rings that they cover.

use lr_algorithm::Claim;
use lr_game::context::Context;
use lr_game::sample::Sample;
use lr_mdp::Rational;
use lr_mdp::rows::Fixed;
use lr_proof::Bound;
use lr_query::{Error, Estimate, ranks};

use crate::expected::expected_time;
use crate::late::{Late, late_form};
use crate::misses::Misses;
use crate::purpose::Purpose;
use crate::restate::restated;
use crate::shape::{MAX_CERTIFIED_WIDTH, Shape};
use crate::stages::Stages;

/// With more windows than this, a claim's [late form](super::late) is proved in its place.
const MOST_WINDOWS: u128 = 1 << 25;
/// How far past the least time of the small rings the windows look for one of their own.
const EXTRA_TIME: usize = 30;
/// Seconds for each edge of a stage, to build it and to play a round on it.
const BUILD_EDGE: f64 = 100e-9;
const ROUND_EDGE: f64 = 60e-9;
/// How much slower that is where there are so many windows that rows are narrow, and no cache holds them.
const UNCACHED: f64 = 3.0;
/// Rounds to expect when the claim names no time.
const OPEN_ENDED: usize = 80;

/// What windows have shown.
pub enum Proof {
    /// Lower bounds on the probability: for each time from 0, or for the claim's time alone.
    Probability(Vec<Rational>),
    Time(usize),
    Expected(Rational),
    /// The hazard is avoided.
    Safety,
    /// Why they prove nothing.
    Nothing(String),
}

impl Proof {
    /// What the two proofs of one claim give together.
    fn with(self, other: Self) -> Self {
        match (self, other) {
            (Self::Probability(a), Self::Probability(b)) => {
                Self::Probability(a.into_iter().zip(b).map(|(a, b)| a.max(b)).collect())
            }
            (Self::Time(a), Self::Time(b)) => Self::Time(a.min(b)),
            (Self::Expected(a), Self::Expected(b)) => Self::Expected(a.min(b)),
            (Self::Nothing(_), other) | (other, _) => other,
        }
    }

    fn cannot_be_bettered(&self) -> bool {
        matches!(self, Self::Safety)
            || matches!(self, Self::Probability(bounds) if bounds.last().is_some_and(Rational::is_one))
    }
}

/// Windows of one width, on a claim or on its late form.
struct Attempt<'a> {
    stages: Stages<'a>,
    given_away: usize,
}

/// The proof of `claim`. A least time is looked for from `earliest` on.
pub fn prove(context: &Context, claim: &Claim, earliest: usize) -> Result<Proof, Error> {
    let attempts = match attempts(context, claim) {
        Err(Error::Invalid(reason)) => return Ok(Proof::Nothing(reason)),
        attempts => attempts?,
    };
    let mut proof = Proof::Nothing(String::new());
    for attempt in attempts {
        if !proof.cannot_be_bettered() {
            proof = proof.with(attempt.prove(&claim.bound, earliest)?);
        }
    }
    Ok(proof)
}

/// What that costs each of so many `ranks`.
pub fn estimate(context: &Context, claim: &Claim, ranks: usize) -> Estimate {
    let attempts = attempts(context, claim).unwrap_or_default();
    attempts
        .iter()
        .map(|attempt| attempt.estimate(&claim.bound, ranks))
        .fold(Estimate::default(), Estimate::then)
}

/// The ways to prove `claim`: as it stands, and then restated if windows can follow that.
fn attempts<'a>(context: &'a Context, claim: &Claim) -> Result<Vec<Attempt<'a>>, Error> {
    let mut attempts = attempts_as_stated(context, claim)?;
    match restated(context, claim)?.map(|claim| attempts_as_stated(context, &claim)) {
        None | Some(Err(Error::Invalid(_))) => {}
        Some(more) => attempts.extend(more?),
    }
    Ok(attempts)
}

/// The ways to prove `claim` in its own words, from the cheapest.
///
/// Where the wanted width has too many windows, it takes the late form. That is useless for short
/// times and narrow sources, so the widest that does not have too many takes the claim itself.
fn attempts_as_stated<'a>(context: &'a Context, claim: &Claim) -> Result<Vec<Attempt<'a>>, Error> {
    let wanted = context.options.window;
    let mut width = context.options.window;
    let purpose = if wanted > MAX_CERTIFIED_WIDTH { Purpose::BestBound } else { Purpose::Bound };
    let stages = |claim: &Claim, shape| Stages::new(context, claim, shape, purpose);
    let mut whole = stages(claim, Shape::windows(context, claim, wanted)?)?;
    let late = late_form(claim, &whole).filter(|_| whole.state_count() > MOST_WINDOWS);
    while late.is_some() && whole.state_count() > MOST_WINDOWS && width > 2 {
        width -= 1;
        whole = stages(claim, Shape::Sliding(width))?;
    }
    let mut attempts = Vec::new();
    if let Some(pinned) = Shape::pinned_on_source(claim, width).filter(|_| whole.shape.slides()) {
        attempts.push(Attempt { stages: stages(claim, pinned)?, given_away: 0 });
    }
    attempts.push(Attempt { stages: whole, given_away: 0 });
    if let Some(Late { claim, given_away }) = late {
        attempts.push(Attempt { stages: stages(&claim, Shape::Sliding(wanted))?, given_away });
    }
    Ok(attempts)
}

impl Attempt<'_> {
    fn prove<S>(&self, bound: &Bound<S>, earliest: usize) -> Result<Proof, Error> {
        let stages = &self.stages;
        let nothing =
            |what: &str| Proof::Nothing(format!("windows of {} {what}", stages.network.size()));
        if let Some(hazard) = &stages.sets.hazard {
            let is_safe = stages.avoids(hazard)?;
            return Ok(if is_safe { Proof::Safety } else { nothing("do not rule the hazard out") });
        }
        if let Bound::Expected(_) | Bound::WorstExpected = bound {
            let time = expected_time(stages)?.map(|time| time + Rational::from(self.given_away));
            return Ok(time.map_or(nothing("prove no progress"), Proof::Expected));
        }
        let mut misses = Misses::new(stages)?;
        let mut probability = |time: usize| match time.checked_sub(self.given_away) {
            Some(time) => Ok::<_, Error>(Rational::ONE - misses.within(time)?.to_rational()),
            None => Ok(Rational::ZERO),
        };
        Ok(match *bound {
            Bound::Within { time, .. } | Bound::BestProbability(time) => {
                let first = if stages.context.options.curve { 0 } else { time };
                Proof::Probability((first..=time).map(probability).collect::<Result<_, _>>()?)
            }
            Bound::LeastTime(ref claimed) => {
                for time in earliest..=earliest + EXTRA_TIME {
                    if probability(time)? >= *claimed {
                        return Ok(Proof::Time(time));
                    }
                }
                nothing(&format!("prove no time up to {}", earliest + EXTRA_TIME))
            }
            _ => nothing("cannot prove this kind of claim"),
        })
    }

    fn estimate<S>(&self, bound: &Bound<S>, ranks: usize) -> Estimate {
        let context = self.stages.context;
        let last = self.stages.lasting_round();
        // The rounds of the last stage are shared by all times, and the earlier ones are not.
        let (times, rounds) = match *bound {
            Bound::Within { time, .. } | Bound::BestProbability(time) => {
                (if context.options.curve { time } else { 1 }, time.min(4 * OPEN_ENDED))
            }
            _ => (1, OPEN_ENDED),
        };
        let lasting_rounds = rounds.saturating_sub(last + self.given_away);
        let slowness = if self.stages.is_narrow { UNCACHED } else { 1.0 };
        let seconds = |(stage, sample): (usize, &Sample)| {
            let plays = if stage >= last { lasting_rounds } else { times };
            slowness * sample.size().edges as f64 * (BUILD_EDGE + plays as f64 * ROUND_EDGE)
        };
        let alone = self.stages.samples().iter().enumerate().map(seconds).sum();
        let bytes = context.resources.footprint(self.stages.bytes(ranks));
        Estimate::rough(bytes, ranks::seconds_on(ranks, alone))
    }
}
