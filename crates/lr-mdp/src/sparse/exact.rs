//! Exact values, by policy iteration in rationals. Doubles only suggest the first policy.

use std::ops::Range;

use super::block::Block;
use super::elimination::{self, evaluate};
use super::interval::Interval;
use super::iteration::Iteration;
use super::number::{Number, Numbers, Values};
use super::system::System;
use super::{Direction, Mdp};
use crate::Rational;

/// The most sweeps spent on a first policy.
const WARM_UP: usize = 1000;

impl Number for Rational {
    fn of(value: &Rational) -> Self {
        value.clone()
    }

    fn expectation<'v>(
        mdp: &Mdp,
        choice: usize,
        value: impl Fn(usize) -> Option<&'v Self>,
    ) -> Self {
        if mdp.successors(choice).all(|state| value(state).is_none_or(Self::is_zero)) {
            return Self::ZERO;
        }
        mdp.outcomes(choice)
            .filter_map(|(state, p)| Some(p * value(state)?))
            .fold(Self::ZERO, |sum, term| sum + term)
    }

    fn solve(system: &System, constants: &[Self], _repeats: usize) -> Vec<Self> {
        let rounded: Vec<_> = constants.iter().map(Interval::around).collect();
        let mut guide = Iteration::new(system, &rounded);
        let mut values: Vec<Self> = Vec::with_capacity(system.unknowns());
        for component in &system.components {
            // `values` has just the unknowns of the earlier components.
            let earlier = |state| values.get(system.unknown_of(state)?);
            let inflow = |equation: usize| match system.terms(equation) {
                [] => constants[equation].clone(),
                _ => {
                    Self::expectation(system.mdp, system.choices[equation] as usize, earlier)
                        + &constants[equation]
                }
            };
            let terms = system.terms_in(component.clone());
            if terms.iter().all(|term| (term.0 as usize) < component.start) {
                let options = system.equations_in(component).map(inflow);
                let best =
                    if system.direction == Direction::Min { options.min() } else { options.max() };
                values.push(best.unwrap_or_default());
            } else {
                (0..WARM_UP).any(|_| guide.sweep(component) < 1e-12);
                let solved = solve_component(&guide, component, inflow, usize::MAX);
                values.extend(solved.expect("there is no budget, and each policy leaves"));
            }
            for unknown in component.clone() {
                guide.values[unknown] = Interval::around(&values[unknown]);
            }
        }
        values
    }

    fn into_values(numbers: Vec<Option<Self>>) -> Values {
        Values(Numbers::Exact(numbers))
    }
}

/// Solves a component given each equation's `inflow` from outside it, or gives up after about
/// `budget` operations on words.
///
/// Every policy evaluated leaves the component: the first by construction, and the later ones
/// because they improve strictly, and staying for ever is either impossible or infinitely costly.
pub(super) fn solve_component(
    guide: &Iteration,
    component: &Range<usize>,
    inflow: impl Fn(usize) -> Rational,
    mut budget: usize,
) -> Option<Vec<Rational>> {
    let system = guide.system;
    let equations = system.equations_in(component);
    let block = Block::new(system, component, |choice| system.mdp.outcomes(choice));
    let inflows: Vec<_> = equations.clone().map(inflow).collect();
    let is_better = |value: &Rational, other: &Rational| match system.direction {
        Direction::Min => value < other,
        Direction::Max => value > other,
    };
    let mut policy = block.leaving_policy(|equation| guide.regret(equations.start + equation));
    loop {
        let values = elimination::solve(&block, &policy, &inflows, &mut budget)?;
        let mut improved = false;
        for (unknown, chosen) in policy.iter_mut().enumerate() {
            let current = *chosen;
            let mut best = values[unknown].clone();
            for equation in block.equations(unknown).filter(|&equation| equation != current) {
                let value = evaluate(&inflows[equation], block.terms(equation), &values);
                if is_better(&value, &best) {
                    (best, *chosen, improved) = (value, equation, true);
                }
            }
        }
        if !improved {
            return Some(values);
        }
    }
}
