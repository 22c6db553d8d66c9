//! Claims about every ring size at once. `docs/all-rings.md` gives the argument.

mod conclude;
mod expected;
mod refocus;
mod stages;

pub(crate) use stages::{Shape, Stages};

use lr_mdp::rows::Fixed;
use lr_mdp::sparse::Precision;
use lr_mdp::{Enclosure, Rational, Value};
use lr_model::{Algorithm, Local, sets};
use lr_proof::Bound;
use lr_sets::Set;

use crate::alphabets::possible_hazards;
use crate::ring::Problem;
use crate::{Answer, Claim, Error, Estimate, Verdict, Verifier};

/// Rings up to this size are always solved, for the other side of the bound.
const ALWAYS_SOLVED: usize = 5;
/// Rings up to this size are searched for a refutation of what the windows leave open.
const SEARCHED: usize = 7;
/// How far past the least time of the small rings the windows look for one of their own.
const EXTRA_TIME: usize = 30;

pub(crate) fn answer(verifier: &Verifier, claim: &Claim) -> Result<Answer, Error> {
    if verifier.options.algorithm == Algorithm::LehmannRabin
        && let Some(answer) = by_sets_alone(claim)
            .filter(|answer| !verifier.options.curve || answer.verdict == Verdict::Vacuous)
    {
        return Ok(answer);
    }
    let mut every = Every { verifier, claim, rings: Vec::new() };
    for size in 2..=ALWAYS_SOLVED.max(verifier.options.window - 1) {
        every.solve(size)?;
    }
    let proof = every.by_windows()?;
    let mut answer = every.conclude(&proof);
    let can_be_refuted = !matches!(claim.bound, Bound::BestProbability(_) | Bound::WorstExpected);
    while answer.verdict == Verdict::Undecided
        && can_be_refuted
        && every.rings.len() + 1 < every.search_limit()
    {
        match every.solve(every.rings.len() + 2) {
            Err(Error::Memory { .. } | Error::Limit(_)) => break,
            solved => solved?,
        }
        answer = every.conclude(&proof);
    }
    Ok(answer)
}

pub(crate) fn estimate(verifier: &Verifier, claim: &Claim) -> Result<Estimate, Error> {
    let ring =
        Problem::for_estimate(verifier, ALWAYS_SOLVED.max(verifier.options.window - 1), claim)?
            .estimate()?;
    let is_arrow = !matches!(claim.bound, Bound::Avoiding(_) | Bound::Within { time: 0, .. });
    match Stages::new(verifier, claim, Shape::Window(verifier.options.window)) {
        Ok(stages) if is_arrow => {
            let windows = stages.estimate(&claim.bound);
            Ok(Estimate {
                bytes: windows.bytes.max(ring.bytes),
                seconds: windows.seconds + ring.seconds,
            })
        }
        _ => Ok(ring),
    }
}

/// Settles, if it can, a claim that is only about which configurations exist.
fn by_sets_alone(claim: &Claim) -> Option<Answer> {
    let (source, target) = (claim.source.set(), claim.target.set());
    let member = |set: Set| (set & sets::reachable()).member_of_any_size().ok();
    if member(source.clone()) == Some(None) {
        return Some(Answer::vacuous());
    }
    match &claim.bound {
        Bound::Within { time: 0, probability }
            if !probability.is_zero() && claim.given.is_empty() =>
        {
            let outside = member(source.clone() & !target.clone())?;
            let names = |letters: &Vec<u8>| {
                letters
                    .iter()
                    .filter_map(|&l| Some(Local::from_letter(l)?.to_string()))
                    .collect::<Vec<_>>()
            };
            Some(Answer {
                value: Some(Value::Finite(Enclosure::exact(u8::from(outside.is_none()).into()))),
                worst: outside.as_ref().map(|letters| names(letters).join(" ")),
                ring: outside.as_ref().map(Vec::len),
                ..Answer::new(Verdict::from_tests(outside.is_none(), true))
            })
        }
        Bound::Avoiding(hazard) => {
            let possible = possible_hazards(Algorithm::LehmannRabin, source, hazard.set(), target);
            member(possible)?.is_none().then(|| Answer::new(Verdict::Holds))
        }
        _ => None,
    }
}

/// What the windows prove for all rings at least as large as themselves.
enum Proof {
    /// Lower bounds on the probability: for each time from 0, or for the claim's time alone.
    Probability(Vec<Rational>),
    Time(usize),
    Expected(Rational),
    Nothing(String),
}

struct Every<'a> {
    verifier: &'a Verifier,
    claim: &'a Claim,
    /// The answers for rings of 2, 3 and so on.
    rings: Vec<Answer>,
}

impl Every<'_> {
    fn solve(&mut self, size: usize) -> Result<(), Error> {
        let mut problem = Problem::new(self.verifier, size, self.claim)?;
        // The worst ring is usually a small one, where a fraction costs nothing and reads better.
        let largest_exact = match self.claim.bound {
            Bound::Within { time: ..=30, .. } | Bound::BestProbability(..=30) => 4,
            Bound::Expected(_) | Bound::WorstExpected => 3,
            _ => 0,
        };
        problem.precision =
            if size <= largest_exact { Precision::Exact } else { Precision::Enclosed };
        self.rings.push(problem.answer(self.verifier.options.curve)?);
        Ok(())
    }

    /// Without symmetry, or without a closed form for what is reachable, a ring costs much more.
    fn search_limit(&self) -> usize {
        let is_cheap = !self.claim.target.set().is_anchored() && self.claim.given.is_empty();
        SEARCHED
            - usize::from(!is_cheap || self.verifier.options.algorithm != Algorithm::LehmannRabin)
    }

    fn by_windows(&self) -> Result<Proof, Error> {
        let width = self.verifier.options.window;
        let mut stages = match Stages::new(self.verifier, self.claim, Shape::Window(width)) {
            Err(Error::Invalid(reason)) => return Ok(Proof::Nothing(reason)),
            stages => stages?,
        };
        let is_hopeless =
            |ring: &Answer| ring.verdict == Verdict::Refuted || ring.value == Some(Value::Infinite);
        let mut probability =
            |time| Ok::<_, Error>(Rational::ONE - stages.miss(time, None)?.to_rational());
        Ok(match &self.claim.bound {
            Bound::Within { time, .. } | Bound::BestProbability(time) => {
                let first = if self.verifier.options.curve { 0 } else { *time };
                Proof::Probability((first..=*time).map(probability).collect::<Result<_, _>>()?)
            }
            _ if self.rings.iter().any(is_hopeless) => Proof::Nothing(String::new()),
            Bound::LeastTime(claimed) => {
                let first = self.rings.iter().filter_map(|ring| ring.time).max().unwrap_or(0);
                for time in first..=first + EXTRA_TIME {
                    if probability(time)? >= *claimed {
                        return Ok(Proof::Time(time));
                    }
                }
                Proof::Nothing(format!(
                    "windows of {width} prove no time up to {}",
                    first + EXTRA_TIME
                ))
            }
            Bound::Expected(_) | Bound::WorstExpected => stages.expected_time()?.map_or(
                Proof::Nothing(format!("windows of {width} prove no progress")),
                Proof::Expected,
            ),
            _ => {
                Proof::Nothing("the local states that can occur do not rule the hazard out".into())
            }
        })
    }
}
