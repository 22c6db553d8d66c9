//! Proved enclosures by policy iteration in doubles, for components that mix too slowly to iterate.
//!
//! The *drift* of an equation at a vector `y` is its right side minus its unknown. A system has one
//! solution, and iteration reaches it from anywhere. So if no unknown's best drift is above 0 then
//! `y` is an upper bound, and if none is below 0 it is a lower bound. [`Prover::measure`] checks
//! that with the rounding errors counted, and nothing else here has to be trusted.
//!
//! To find such a vector, each step solves a policy's equations for the correction that would leave
//! every drift just past its rounding error, on the safe side. That is Newton's method. The margins
//! add up along a path, so they must be tiny: a drift is computed from differences of neighbouring
//! values, and each value is kept as the sum of two doubles.

use std::ops::Range;

use super::Direction;
use super::block::Block;
use super::elimination::{self, evaluate};
use super::interval::{Interval, TINY};
use super::iteration::Iteration;

/// The most corrections for one end, and the most policies that are tried for one correction.
const MAX_CORRECTIONS: usize = 6;
const MAX_POLICIES: usize = 200;
/// Sweeps between two policies. They carry an improvement further than one step.
const IMPROVING_SWEEPS: usize = 3;
/// The least margin, as a share of the value. It is far above what two doubles can resolve.
const LEAST_MARGIN: f64 = 1e-24;

/// Encloses the values of `component`, unless eliminating a policy takes over `budget` operations
/// or doubles turn out too coarse.
pub(super) fn enclose(
    iteration: &Iteration,
    component: &Range<usize>,
    budget: usize,
) -> Option<Vec<Interval>> {
    let system = iteration.system;
    let equations = system.equations_in(component);
    let block = Block::new(system, component, |choice| system.mdp.rounded_outcomes(choice));
    let guess = |value: &Interval| Sum { high: value.lower, low: 0.0 };
    let mut prover = Prover {
        policy: block.leaving_policy(|equation| iteration.regret(equations.start + equation)),
        block,
        inflows: equations.clone().map(|equation| iteration.inflow(equation, component)).collect(),
        sign: if system.direction == Direction::Max { 1.0 } else { -1.0 },
        roundoff: (system.widest + 4) as f64 * 2.0 * f64::EPSILON,
        values: iteration.values[component.clone()].iter().map(guess).collect(),
        aims: vec![0.0; equations.len()],
        errors: vec![0.0; equations.len()],
        budget,
    };
    // One end must hold against every policy. The best policy alone then attains the other.
    let (lower, upper);
    if system.direction == Direction::Max {
        (upper, lower) = (prover.prove(End::Upper)?, prover.prove(End::Lower)?);
    } else {
        (lower, upper) = (prover.prove(End::Lower)?, prover.prove(End::Upper)?);
    }
    let ends = lower.into_iter().zip(upper);
    Some(ends.map(|(lower, upper)| Interval { lower, upper: upper.max(TINY) }.widened(0)).collect())
}

#[derive(Clone, Copy, PartialEq)]
enum End {
    Lower,
    Upper,
}

impl End {
    /// The direction away from the solution.
    fn outwards(self) -> f64 {
        if self == Self::Upper { 1.0 } else { -1.0 }
    }

    fn of(self, interval: Interval) -> f64 {
        if self == Self::Upper { interval.upper } else { interval.lower }
    }
}

/// The number `high + low`, where `low` is below the last digit of `high`.
#[derive(Clone, Copy)]
struct Sum {
    high: f64,
    low: f64,
}

impl Sum {
    /// Knuth's two-sum: `low` takes up exactly what `high` rounds away.
    fn plus(self, correction: f64) -> Self {
        let added = self.low + correction;
        let high = self.high + added;
        let absorbed = high - self.high;
        Self { high, low: (self.high - (high - absorbed)) + (added - absorbed) }
    }
}

struct Prover {
    block: Block<f64>,
    inflows: Vec<Interval>,
    /// 1 if the scheduler maximises, and -1 if it minimises.
    sign: f64,
    /// A bound on the error of a drift, as a share of the sizes of its parts. With `k` outcomes a part
    /// meets at most `3k + 6` roundings of half an epsilon: `k + 2` in a probability, `k` in a leak,
    /// two in a difference, one in the product and `k + 1` in the sum.
    roundoff: f64,
    policy: Vec<usize>,
    values: Vec<Sum>,
    /// For each equation, the drift plus its margin, which the next correction should cancel.
    aims: Vec<f64>,
    /// For each equation, a bound on the error of its drift.
    errors: Vec<f64>,
    budget: usize,
}

impl Prover {
    /// A vector that is proved to lie at `end` of the solution, before it is rounded to nearest.
    fn prove(&mut self, end: End) -> Option<Vec<f64>> {
        let against_every_policy = end.outwards() == self.sign;
        for _ in 0..MAX_CORRECTIONS {
            if self.measure(end, against_every_policy) {
                return Some(self.values.iter().map(|value| value.high).collect());
            }
            let corrections =
                if against_every_policy { self.best_corrections() } else { self.corrections() }?;
            for (value, correction) in self.values.iter_mut().zip(corrections) {
                *value = value.plus(correction);
            }
        }
        None
    }

    /// The corrections that cancel the aims of the policy's equations.
    fn corrections(&self) -> Option<Vec<f64>> {
        elimination::solve(&self.block, &self.policy, &self.aims, &mut self.budget.clone())
            .filter(|corrections| corrections.iter().all(|correction| correction.is_finite()))
    }

    /// The same for the best policy, which this finds.
    fn best_corrections(&mut self) -> Option<Vec<f64>> {
        for _ in 0..MAX_POLICIES {
            let mut corrections = self.corrections()?;
            if !self.improve(&mut corrections) {
                return Some(corrections);
            }
            (1..IMPROVING_SWEEPS).all(|_| self.improve(&mut corrections));
        }
        None
    }

    /// Sets the aims and errors, and tells whether the values are proved to lie at `end`.
    fn measure(&mut self, end: End, against_every_policy: bool) -> bool {
        let mut is_proved = true;
        for (unknown, &chosen) in self.policy.iter().enumerate() {
            let equations = match against_every_policy {
                true => self.block.equations(unknown),
                false => chosen..chosen + 1,
            };
            for equation in equations {
                let (drift, error) = self.drift(unknown, equation, end);
                is_proved &= end.outwards() * drift <= -error && error.is_finite();
                self.aims[equation] = drift + end.outwards() * 4.0 * error;
                self.errors[equation] = error;
            }
        }
        is_proved
    }

    /// The drift of an equation, and a bound on its error.
    #[inline]
    fn drift(&self, unknown: usize, equation: usize, end: End) -> (f64, f64) {
        let (own, inflow) = (self.values[unknown], end.of(self.inflows[equation]));
        let outflow = self.block.leak(equation).map_or(0.0, |leak| leak * own.high);
        let (mut drift, mut size) = (inflow - outflow, inflow + outflow.abs());
        for &(next, p) in self.block.terms(equation) {
            let next = self.values[next as usize];
            let (high, low) = (next.high - own.high, next.low - own.low);
            drift += p * (high + low);
            size += p * (high.abs() + low.abs());
        }
        (drift, self.roundoff * size + LEAST_MARGIN * own.high.abs() + TINY)
    }

    /// One sweep on the corrections, which moves the policy to equations that are clearly better.
    /// Tells whether it moved.
    fn improve(&mut self, corrections: &mut [f64]) -> bool {
        let mut has_moved = false;
        for (unknown, chosen) in self.policy.iter_mut().enumerate() {
            let value = |e: usize| evaluate(&self.aims[e], self.block.terms(e), corrections);
            let mut best = value(*chosen);
            let noise = self.roundoff * best.abs();
            for equation in self.block.equations(unknown) {
                let other = value(equation);
                if self.sign * (other - best) > self.errors[equation] + noise {
                    (best, *chosen, has_moved) = (other, equation, true);
                }
            }
            corrections[unknown] = best;
        }
        has_moved
    }
}
