//! Solving in intervals: which method a component gets, and when.

use std::ops::Range;

use super::interval::{Interval, to_rational};
use super::iteration::Iteration;
use super::newton::Budget;
use super::number::{Number, Numbers, Values};
use super::system::System;
use super::{Mdp, exact, newton};
use crate::Rational;

/// The relative width to aim for, inside the promised millionth.
const WIDTH: f64 = 8e-7;
/// Below this width, rounding errors would keep a guess from being confirmed.
const LEAST_WIDTH: f64 = 1e-13;
/// Sweeps before policy iteration is first considered, and before exact elimination is first tried.
const PATIENCE: usize = 8;
const EXACT_PATIENCE: usize = 2048;
/// About what policy iteration costs, in sweeps, if its eliminations are cheap.
const NEWTON_SWEEPS: f64 = 128.0;
/// One operation of an elimination takes about as long as so many terms of a sweep.
const ELIMINATION_COST: usize = 64;

impl Number for Interval {
    fn of(value: &Rational) -> Self {
        Self::around(value)
    }

    fn as_probability(&self) -> Self {
        Self { upper: self.upper.min(1.0), ..*self }
    }

    #[inline]
    fn expectation<'v>(
        mdp: &Mdp,
        choice: usize,
        value: impl Fn(usize) -> Option<&'v Self>,
    ) -> Self {
        let terms = mdp.rounded_outcomes(choice).filter_map(|(state, p)| Some((p, *value(state)?)));
        terms
            .fold(Self::default(), |sum, (p, value)| sum.plus(p, value))
            .widened(mdp.successors(choice).len())
    }

    fn solve(system: &System, constants: &[Self], repeats: usize) -> Vec<Self> {
        // Relative widths add up along a path, once for each cyclic component on it.
        let width = (WIDTH / (system.cyclic_depth.max(1) * repeats) as f64).max(LEAST_WIDTH);
        let mut iteration = Iteration::new(system, constants);
        for component in &system.components {
            if component.len() == 1 {
                iteration.solve_alone(component.start);
            } else {
                solve_cycle(&mut iteration, component, width);
            }
        }
        iteration.values
    }

    fn into_values(numbers: Vec<Option<Self>>) -> Values {
        Values(Numbers::Enclosed(numbers))
    }
}

/// Iterates, and turns to the direct methods if that is slow. After a method has failed, iteration
/// gets as much work again, so the cost stays within a small factor of the fastest method's.
fn solve_cycle(iteration: &mut Iteration, component: &Range<usize>, width: f64) {
    let sweep_cost = iteration.system.terms_in(component.clone()).len() + component.len();
    let mut small = width / 16.0;
    let mut patience = PATIENCE;
    let (mut sweeps_before, mut rise_before) = (0, 1.0);
    for sweeps in 1.. {
        let rise = iteration.sweep(component);
        if rise <= small {
            if iteration.confirm(component, width, sweeps / 4 + 2) {
                return;
            }
            small /= 8.0;
        }
        if sweeps < patience {
            continue;
        }
        // The rise shrinks about geometrically, which tells how many sweeps are still to come.
        let shrinking = (rise_before / rise).ln().max(0.0) / (sweeps - sweeps_before) as f64;
        let to_come = (rise / small).ln() / shrinking;
        (sweeps_before, rise_before, patience) = (sweeps, rise, 2 * sweeps);
        if to_come < NEWTON_SWEEPS && sweeps < EXACT_PATIENCE {
            continue;
        }
        // A Krylov solver's sweeps grow with the side of a square grid.
        let budget = Budget {
            operations: sweeps * sweep_cost / ELIMINATION_COST + 4 * component.len(),
            sweeps: sweeps + 1024 + 16 * component.len().isqrt(),
        };
        let solved = newton::enclose(iteration, component, width, budget).or_else(|| {
            let is_due = sweeps >= EXACT_PATIENCE;
            is_due.then(|| eliminate_exactly(iteration, component, budget.operations))?
        });
        if let Some(values) = solved {
            return iteration.values[component.clone()].copy_from_slice(&values);
        }
        patience = sweeps + budget.sweeps;
    }
}

/// Solves the component in rationals for each end of its inputs, unless that takes over `budget`.
fn eliminate_exactly(
    iteration: &Iteration,
    component: &Range<usize>,
    budget: usize,
) -> Option<Vec<Interval>> {
    let solve = |end: fn(Interval) -> f64| {
        let inflow = |equation| to_rational(end(iteration.inflow(equation, component)));
        exact::solve_component(iteration, component, inflow, budget)
    };
    let lowers = solve(|inflow| inflow.lower)?;
    let uppers = solve(|inflow| inflow.upper)?;
    let enclose = |(lower, upper)| Interval {
        lower: Interval::around(lower).lower,
        upper: Interval::around(upper).upper,
    };
    Some(lowers.iter().zip(&uppers).map(enclose).collect())
}
