//! Joining what the windows prove with what the small rings show.

use lr_algorithm::Claim;
use lr_mdp::{Enclosure, Rational, Value};
use lr_proof::Bound;
use lr_query::{Answer, Options, Verdict};

use crate::prove::Proof;

/// What single rings have shown about a claim.
pub(crate) struct Findings<'a> {
    claim: &'a Claim,
    options: &'a Options,
    /// The number of rings that are too small for the windows.
    uncovered: usize,
    /// The answers for rings of 2, 3 and so on.
    pub(crate) rings: Vec<Answer>,
}

impl<'a> Findings<'a> {
    pub(crate) fn new(
        claim: &'a Claim,
        options: &'a Options,
        smallest_covered: Option<usize>,
    ) -> Self {
        Self {
            claim,
            options,
            uncovered: smallest_covered.map_or(0, |size| size - 2),
            rings: Vec::new(),
        }
    }

    /// The claim holds if the windows prove it and each smaller ring does. Only a ring refutes it.
    pub(crate) fn conclude(&self, proof: &Proof) -> Answer {
        let (size, worst) = self.worst_ring();
        let mut answer = worst.clone();
        answer.ring = worst.worst.as_ref().map(|_| size);
        answer.curve.clear();
        answer.reason = None;
        if worst.value == Some(Value::Infinite) {
            return answer;
        }
        let shortfall = self.fill_in(&mut answer, proof);
        let is_true = |ring: &Answer| matches!(ring.verdict, Verdict::Holds | Verdict::Vacuous);
        let (verdict, reason) = match shortfall {
            _ if worst.verdict == Verdict::Refuted => {
                let why = worst.reason.as_ref().map_or(String::new(), |why| format!("; {why}"));
                (Verdict::Refuted, format!("it is false on a ring of {size}{why}"))
            }
            Some(shortfall) => {
                let largest = self.rings.len() + 1;
                (Verdict::Undecided, format!("{shortfall}, and no ring up to {largest} refutes it"))
            }
            None if self.small_rings().iter().all(is_true) => {
                answer.verdict = Verdict::Holds;
                return answer;
            }
            None => (Verdict::Undecided, "a ring smaller than the windows is undecided".into()),
        };
        answer.verdict = verdict;
        answer.because(reason)
    }

    /// The rings that the windows say nothing about.
    fn small_rings(&self) -> &[Answer] {
        &self.rings[..self.uncovered]
    }

    /// The smallest of the worst rings solved, and its size.
    fn worst_ring(&self) -> (usize, &Answer) {
        let badness = |ring: &Answer| {
            let value = ring.value.as_ref().and_then(Value::finite);
            let by_value =
                value.map(|v| if self.is_expected() { v.lower.clone() } else { -&v.upper });
            let is_infinite = ring.value == Some(Value::Infinite);
            (ring.verdict == Verdict::Refuted, is_infinite, ring.time, by_value)
        };
        let worse = |a: (usize, _), b: (usize, _)| if badness(b.1) > badness(a.1) { b } else { a };
        (2..).zip(&self.rings).reduce(worse).expect("rings are solved first")
    }

    fn is_expected(&self) -> bool {
        matches!(self.claim.bound, Bound::Expected(_) | Bound::WorstExpected)
    }

    /// Widens the worst ring's `answer` to hold for all rings. Says why `proof` falls short, if it does.
    fn fill_in(&self, answer: &mut Answer, proof: &Proof) -> Option<String> {
        let witnessed = answer.value.take().and_then(|value| value.finite().cloned());
        let (least, most) = witnessed.map(|value| (value.lower, value.upper)).unzip();
        let small = self.small_rings().iter().filter_map(|ring| ring.value.as_ref()?.finite());
        let between = |lower, upper| Some(Value::Finite(Enclosure { lower, upper }));
        let only = |bound: &Rational| {
            format!("windows of {} prove only {}", self.options.window, bound.to_f64().value())
        };
        match proof {
            Proof::Probability(bounds) => {
                let bound = bounds.last().expect("there is a bound for the claim's time");
                let lower = small.map(|value| &value.lower).fold(bound, Ord::min).clone();
                let upper = most.unwrap_or(Rational::ONE);
                let falls_short = match &self.claim.bound {
                    Bound::Within { probability, .. } => bound < probability,
                    _ => lower.is_zero() && !upper.is_zero(),
                };
                answer.value = between(lower, upper);
                answer.curve = if self.options.curve { self.curve(bounds) } else { Vec::new() };
                falls_short.then(|| only(bound))
            }
            Proof::Time(time) => {
                let needed = answer.time.replace(*time).filter(|needed| needed < time);
                answer.reason =
                    needed.map(|needed| format!("the true least time is from {needed} to {time}"));
                None
            }
            Proof::Expected(bound) => {
                let upper = small.map(|value| &value.upper).fold(bound, Ord::max).clone();
                answer.value = between(least.unwrap_or_default(), upper);
                matches!(&self.claim.bound, Bound::Expected(claimed) if bound > claimed)
                    .then(|| only(bound))
            }
            Proof::Safety => None,
            Proof::Nothing(reason) => {
                match self.claim.bound {
                    Bound::Expected(_) | Bound::WorstExpected => answer.at_least = least,
                    Bound::LeastTime(_) => answer.time = None,
                    _ => answer.value = most.and_then(|upper| between(Rational::ZERO, upper)),
                }
                Some(reason.clone())
            }
        }
    }

    /// For each time: the bound for all rings, and the value on the worst ring solved.
    fn curve(&self, bounds: &[Rational]) -> Vec<Enclosure> {
        let point = |(time, bound): (usize, &Rational)| {
            let solved = self.rings.iter().filter_map(|ring| ring.curve.get(time));
            Enclosure {
                lower: solved.clone().map(|value| &value.lower).fold(bound, Ord::min).clone(),
                upper: solved.map(|value| value.upper.clone()).fold(Rational::ONE, Ord::min),
            }
        };
        bounds.iter().enumerate().map(point).collect()
    }
}
