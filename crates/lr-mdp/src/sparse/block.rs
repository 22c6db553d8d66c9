//! One strongly connected component of a system, numbered from 0, for the solvers that try policies.

use std::ops::Range;

use super::components::Groups;
use super::system::System;

/// The linear part of a component's equations, with probabilities of type `N`.
///
/// A policy picks one equation for each unknown.
pub(super) struct Block<N> {
    first_equation: Vec<u32>,
    first_term: Vec<u32>,
    terms: Vec<(u32, N)>,
    /// For each equation, the probability of leaving the component, if it can. Summing it directly
    /// keeps it accurate where one minus the rest would cancel.
    leaks: Vec<Option<N>>,
}

impl<N: Clone + From<u8> + std::ops::Add<Output = N>> Block<N> {
    /// The block of `component`, given the `outcomes` of each choice.
    pub(super) fn new<I: Iterator<Item = (usize, N)>>(
        system: &System,
        component: &Range<usize>,
        outcomes: impl Fn(usize) -> I,
    ) -> Self {
        let mut block =
            Self { first_equation: vec![0], first_term: vec![0], terms: vec![], leaks: vec![] };
        for unknown in component.clone() {
            for equation in system.equations(unknown) {
                let mut leak = None;
                if system.terms(equation).is_empty() {
                    leak = Some(N::from(1));
                } else {
                    for (state, p) in outcomes(system.choices[equation] as usize) {
                        match system.unknown_of(state).filter(|next| component.contains(next)) {
                            Some(next) => block.terms.push(((next - component.start) as u32, p)),
                            None => leak = Some(leak.into_iter().fold(p, N::add)),
                        }
                    }
                }
                block.leaks.push(leak);
                block.first_term.push(block.terms.len() as u32);
            }
            block.first_equation.push(block.leaks.len() as u32);
        }
        block
    }
}

impl<N> Block<N> {
    pub(super) fn unknowns(&self) -> usize {
        self.first_equation.len() - 1
    }

    #[inline]
    pub(super) fn equations(&self, unknown: usize) -> Range<usize> {
        self.first_equation[unknown] as usize..self.first_equation[unknown + 1] as usize
    }

    #[inline]
    pub(super) fn terms(&self, equation: usize) -> &[(u32, N)] {
        &self.terms[self.first_term[equation] as usize..self.first_term[equation + 1] as usize]
    }

    #[inline]
    pub(super) fn leak(&self, equation: usize) -> Option<&N> {
        self.leaks[equation].as_ref()
    }

    /// A policy that leaves the block from everywhere. It picks the equations with the least
    /// `regret`, except where those would circle for ever.
    pub(super) fn leaving_policy(&self, regret: impl Fn(usize) -> f64) -> Vec<usize> {
        let favourite = |unknown| {
            let regrets = self.equations(unknown).map(|equation| (regret(equation), equation));
            regrets.min_by(|a, b| a.0.total_cmp(&b.0)).expect("an unknown on a cycle has one").1
        };
        let mut policy: Vec<usize> = (0..self.unknowns()).map(favourite).collect();
        let (owners, entering) = self.reversed();

        // Search backwards from the way out, through the favourites first.
        let mut leaves = vec![false; self.unknowns()];
        let (mut favourites, mut others): (Vec<_>, Vec<_>) = (0..owners.len())
            .filter(|&equation| self.leak(equation).is_some())
            .partition(|&equation| policy[owners[equation] as usize] == equation);
        while let Some(equation) = favourites.pop().or_else(|| others.pop()) {
            let owner = owners[equation] as usize;
            if std::mem::replace(&mut leaves[owner], true) {
                continue;
            }
            policy[owner] = equation;
            for before in entering.of(owner) {
                let is_favourite = policy[owners[before] as usize] == before;
                if is_favourite { &mut favourites } else { &mut others }.push(before);
            }
        }
        policy
    }

    /// The unknowns from which some policy only ever uses equations that are `free` of inflow.
    pub(super) fn can_stay_free(&self, free: impl Fn(usize) -> bool) -> Vec<bool> {
        let (owners, entering) = self.reversed();
        let mut is_usable: Vec<bool> = (0..owners.len()).map(free).collect();
        let count = |unknown| self.equations(unknown).filter(|&e| is_usable[e]).count();
        let mut usable: Vec<usize> = (0..self.unknowns()).map(count).collect();
        let mut lost: Vec<usize> = (0..self.unknowns()).filter(|&u| usable[u] == 0).collect();
        while let Some(unknown) = lost.pop() {
            for equation in entering.of(unknown) {
                let owner = owners[equation] as usize;
                if std::mem::take(&mut is_usable[equation]) {
                    usable[owner] -= 1;
                    lost.extend((usable[owner] == 0).then_some(owner));
                }
            }
        }
        usable.into_iter().map(|count| count > 0).collect()
    }

    /// The unknown that each equation belongs to, and the equations with a term for each unknown.
    fn reversed(&self) -> (Vec<u32>, Groups) {
        let owners: Vec<u32> = (0..self.unknowns())
            .flat_map(|unknown| self.equations(unknown).map(move |_| unknown as u32))
            .collect();
        let entering = Groups::new(self.unknowns(), |pair| {
            for equation in 0..owners.len() {
                self.terms(equation).iter().for_each(|term| pair(term.0 as usize, equation));
            }
        });
        (owners, entering)
    }
}
