//! Proved enclosures by policy iteration in doubles, for components that mix too slowly to iterate.
//!
//! The *drift* of an equation at a vector `y` is its right side minus its unknown. A system has one
//! solution, and iteration reaches it from anywhere. So if no unknown's best drift is above 0 then
//! `y` is an upper bound, and if none is below 0 it is a lower bound. [`Prover::measure`] checks
//! that with the rounding errors counted, and nothing else here has to be trusted.
//!
//! To find such a vector, each step solves a policy's equations for the correction that would leave
//! every drift just past its rounding error, on the safe side. That is Newton's method. The margins
//! add up along a path, so on long paths they must be tiny. For that, a drift is computed from
//! differences of neighbouring values, and each value is kept as the sum of two doubles.

use std::ops::Range;

use super::block::Block;
use super::elimination::{self, evaluate};
use super::interval::{Interval, TINY};
use super::iteration::Iteration;
use super::{Direction, krylov};

/// The most corrections for one end.
const MAX_CORRECTIONS: usize = 12;
/// About what trying one policy costs, in sweeps, apart from the Krylov solver.
const POLICY_SWEEPS: usize = 8;
/// Sweeps between two policies. They carry an improvement further than one step.
const IMPROVING_SWEEPS: usize = 3;
/// The first margin tried, as a share of the width. It suits paths of up to some 100,000 steps.
const FIRST_MARGIN: f64 = 1e-6;
/// The margin for longer ones, as a share of the value. It is far above what two doubles resolve.
const LEAST_MARGIN: f64 = 1e-24;

/// How much work an attempt may do.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    /// For each elimination. Once one needs more, the Krylov solver takes over.
    pub(super) operations: usize,
    /// For the policies and the Krylov solver, in all.
    pub(super) sweeps: usize,
}

/// Encloses the values of `component`, adding at most `width` to the relative width of its inputs.
/// Gives up if that takes over `budget`, or doubles turn out too coarse.
pub(super) fn enclose(
    iteration: &Iteration,
    component: &Range<usize>,
    width: f64,
    budget: Budget,
) -> Option<Vec<Interval>> {
    let system = iteration.system;
    let equations = system.equations_in(component);
    let block = Block::new(system, component, |choice| system.mdp.rounded_outcomes(choice));
    let inflows: Vec<_> = equations.clone().map(|e| iteration.inflow(e, component)).collect();
    let policy = block.leaving_policy(|equation| iteration.regret(equations.start + equation));
    let guess = |value: &Interval| Sum { high: value.lower, low: 0.0 };
    let with_margin = |margin| {
        let mut prover = Prover {
            block: &block,
            inflows: &inflows,
            sign: if system.direction == Direction::Max { 1.0 } else { -1.0 },
            roundoff: (system.widest + 4) as f64 * 2.0 * f64::EPSILON,
            margin,
            policy: policy.clone(),
            values: iteration.values[component.clone()].iter().map(guess).collect(),
            aims: vec![0.0; equations.len()],
            errors: vec![0.0; equations.len()],
            budget,
        };
        prover.both_ends()
    };
    let widest =
        |all: &[Interval]| all.iter().map(|interval| interval.relative_width()).fold(0.0, f64::max);
    let mut ends = with_margin(FIRST_MARGIN * width)
        .filter(|ends| widest(ends) <= widest(&inflows) + width)
        .or_else(|| with_margin(LEAST_MARGIN))?;

    // A margin never leaves a value at 0. A minimiser has exactly that where it can avoid all inflow.
    if system.direction == Direction::Min && ends.iter().any(|ends| ends.lower == 0.0) {
        let is_zero = block.can_stay_free(|equation| inflows[equation].upper == 0.0);
        ends.iter_mut().zip(is_zero).filter(|pair| pair.1).for_each(|(ends, _)| ends.upper = 0.0);
    }
    Some(ends)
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

struct Prover<'a> {
    block: &'a Block<f64>,
    inflows: &'a [Interval],
    /// 1 if the scheduler maximises, and -1 if it minimises.
    sign: f64,
    /// A bound on the error of a drift, as a share of the sizes of its parts. With `k` outcomes a part
    /// meets at most `3k + 6` roundings of half an epsilon: `k + 2` in a probability, `k` in a leak,
    /// two in a difference, one in the product and `k + 1` in the sum.
    roundoff: f64,
    /// What is added to that bound, as a share of the value.
    margin: f64,
    policy: Vec<usize>,
    values: Vec<Sum>,
    /// For each equation, the drift plus its margin, which the next correction should cancel.
    aims: Vec<f64>,
    /// For each equation, a bound on the error of its drift.
    errors: Vec<f64>,
    budget: Budget,
}

impl Prover<'_> {
    /// One end must hold against every policy. The best policy alone then attains the other.
    fn both_ends(&mut self) -> Option<Vec<Interval>> {
        let (lower, upper);
        if self.sign > 0.0 {
            (upper, lower) = (self.prove(End::Upper)?, self.prove(End::Lower)?);
        } else {
            (lower, upper) = (self.prove(End::Lower)?, self.prove(End::Upper)?);
        }
        let enclose = |(lower, upper): (f64, f64)| Interval { lower, upper: upper.max(TINY) };
        Some(lower.into_iter().zip(upper).map(|ends| enclose(ends).widened(0)).collect())
    }

    /// A vector that is proved to lie at `end` of the solution, before it is rounded to nearest.
    fn prove(&mut self, end: End) -> Option<Vec<f64>> {
        let against_every_policy = end.outwards() == self.sign;
        for attempt in 0..MAX_CORRECTIONS {
            // The first guess is a lower bound already, but it may be far off, and so may its policy.
            let is_a_guess = against_every_policy && attempt == 0;
            if self.measure(end, against_every_policy) && !is_a_guess {
                return Some(self.values.iter().map(|value| value.high).collect());
            }
            let mut corrections = vec![0.0; self.values.len()];
            self.solve_policy(&mut corrections)?;
            // The margins come from the values, so it is too early to optimise while those are a guess.
            while against_every_policy && attempt > 0 && self.improve(&mut corrections) {
                (1..IMPROVING_SWEEPS).all(|_| self.improve(&mut corrections));
                self.solve_policy(&mut corrections)?;
            }
            for (value, correction) in self.values.iter_mut().zip(corrections) {
                *value = value.plus(correction);
            }
        }
        None
    }

    /// Moves `corrections` to those that cancel the aims of the policy's equations, or towards them.
    fn solve_policy(&mut self, corrections: &mut Vec<f64>) -> Option<()> {
        let Self { block, policy, aims, budget, .. } = self;
        budget.sweeps = budget.sweeps.checked_sub(POLICY_SWEEPS)?;
        let mut operations = budget.operations;
        let exact =
            (operations > 0).then(|| elimination::solve(block, policy, aims, &mut operations));
        match exact.flatten() {
            Some(solution) => *corrections = solution,
            None => {
                budget.operations = 0;
                krylov::refine(block, policy, aims, corrections, &mut budget.sweeps)?;
            }
        }
        corrections.iter().all(|correction| correction.is_finite()).then_some(())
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
        let here = self.values[unknown];
        let inflow = end.of(self.inflows[equation]);
        let outflow = self.block.leak(equation).map_or(0.0, |leak| leak * here.high);
        let mut drift = inflow - outflow;
        let mut size = inflow + outflow.abs();
        for &(next, p) in self.block.terms(equation) {
            let next = self.values[next as usize];
            let high = next.high - here.high;
            let low = next.low - here.low;
            drift += p * (high + low);
            size += p * (high.abs() + low.abs());
        }
        (drift, self.roundoff * size + self.margin * here.high.abs() + TINY)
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
