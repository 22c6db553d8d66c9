//! Proved enclosures by value iteration.
//!
//! Both ends are iterated from below. The lower end is rounded down, so it stays below the
//! solution. The upper end is then nudged up, and accepted only if a sweep that rounds up raises
//! nothing: by Knaster and Tarski such a vector is above the least solution. This is the optimistic
//! value iteration of Hartmanns and Kaminski, with the rounding errors accounted for.

use std::ops::Range;

use lr_slab::prefetch;

use super::Direction;
use super::interval::Interval;
use super::system::System;

/// In a component with more unknowns than a cache holds, values are fetched so many unknowns ahead.
const CACHED: usize = 1 << 16;
const LOOKAHEAD: usize = 12;

/// A system that is being solved, one component after another.
pub(super) struct Iteration<'a> {
    pub(super) system: &'a System<'a>,
    pub(super) constants: &'a [Interval],
    /// Enclosures for the components that are solved, and guesses for the one in hand.
    pub(super) values: Vec<Interval>,
}

impl<'a> Iteration<'a> {
    pub(super) fn new(system: &'a System<'a>, constants: &'a [Interval]) -> Self {
        Self { system, constants, values: vec![Interval::default(); system.unknowns()] }
    }

    #[inline(always)]
    fn evaluate(&self, equation: usize) -> Interval {
        let terms = self.system.terms(equation).iter();
        terms.fold(self.constants[equation], |sum, &(unknown, p)| {
            sum.plus(p, self.values[unknown as usize])
        })
    }

    /// A number that is least for the equation that looks best so far.
    pub(super) fn regret(&self, equation: usize) -> f64 {
        let value = self.evaluate(equation).lower;
        if self.system.direction == Direction::Min { value } else { -value }
    }

    /// What `equation` gets from its constant and from the components before `component`.
    pub(super) fn inflow(&self, equation: usize, component: &Range<usize>) -> Interval {
        let terms = self.system.terms(equation).iter();
        let earlier = terms.filter(|term| (term.0 as usize) < component.start);
        let add = |sum: Interval, &(next, p): &(u32, f64)| sum.plus(p, self.values[next as usize]);
        earlier.fold(self.constants[equation], add).widened(self.system.widest)
    }

    /// Updates each unknown in place. Returns the largest relative rise of an upper end.
    pub(super) fn sweep(&mut self, component: &Range<usize>) -> f64 {
        let mut rise = 0.0;
        for unknown in component.clone() {
            if component.len() > CACHED && unknown + LOOKAHEAD < component.end {
                let ahead = self.system.terms_in(unknown + LOOKAHEAD..unknown + LOOKAHEAD + 1);
                ahead.iter().for_each(|&(next, _)| prefetch(&self.values[next as usize]));
            }
            let options = self.system.equations(unknown).map(|equation| self.evaluate(equation));
            let best = options.reduce(|a, b| a.best(b, self.system.direction)).unwrap_or_default();
            let old = self.values[unknown];
            let new = best.widened(self.system.widest);
            if new.upper - old.upper > rise * new.upper {
                rise = (new.upper - old.upper) / new.upper;
            }
            self.values[unknown] = new;
        }
        rise
    }

    /// Solves a component of one unknown: each equation gives its inflow over its chance of leaving.
    pub(super) fn solve_alone(&mut self, unknown: usize) {
        let system = self.system;
        let options = system.equations(unknown).map(|equation| {
            let inflow = self.inflow(equation, &(unknown..unknown + 1));
            if system.terms(equation).iter().all(|term| term.0 as usize != unknown) {
                return inflow;
            }
            let outcomes = system.mdp.rounded_outcomes(system.choices[equation] as usize);
            let leaving = outcomes.filter(|&(state, _)| system.unknown_of(state) != Some(unknown));
            let leak: f64 = leaving.map(|(_, p)| p).sum();
            if leak == 0.0 {
                // A loop that is still in the system costs something, so staying in it costs all.
                return Interval { lower: f64::MAX, upper: f64::MAX };
            }
            let leak = Interval { lower: leak, upper: leak }.widened(system.widest);
            Interval { lower: inflow.lower / leak.upper, upper: inflow.upper / leak.lower }
                .widened(0)
        });
        self.values[unknown] =
            options.reduce(|a, b| a.best(b, system.direction)).unwrap_or_default();
    }

    /// Guesses upper ends, and keeps them if one of the next sweeps proves them.
    pub(super) fn confirm(&mut self, component: &Range<usize>, width: f64, sweeps: usize) -> bool {
        let unproved: Vec<f64> =
            self.values[component.clone()].iter().map(|value| value.upper).collect();
        self.values[component.clone()].iter_mut().for_each(|value| value.upper *= 1.0 + width);
        if (0..sweeps).any(|_| self.sweep(component) == 0.0) {
            return true;
        }
        for (value, upper) in self.values[component.clone()].iter_mut().zip(unproved) {
            value.upper = upper.max(value.lower);
        }
        false
    }
}
