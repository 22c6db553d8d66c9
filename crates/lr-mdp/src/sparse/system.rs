//! Bellman equations with a single solution, ordered for solving.

use std::ops::Range;

use super::components::{Groups, NONE, strongly_connected};
use super::end_components::EndComponents;
use super::{Direction, Mdp};

/// The part that a choice plays in a system.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Its value is a constant plus the expectation of the unknowns it leads to.
    Linear,
    /// Its value is a constant.
    Constant,
    /// It is left out.
    Banned,
}

/// `x[u] = the best, over the equations e of u, of constant[e] + sum of p * x[v]`, or 0 if `u` has
/// none. An unknown is a state, or a collapsed end component. The constants come with each solve.
pub(super) struct System<'a> {
    pub(super) mdp: &'a Mdp,
    pub(super) direction: Direction,
    unknown_of: Vec<u32>,
    /// The unknowns of each strongly connected component, after all that it depends on.
    pub(super) components: Vec<Range<usize>>,
    first_equation: Vec<u32>,
    /// The choice behind each equation.
    pub(super) choices: Vec<u32>,
    first_term: Vec<u32>,
    /// Unknowns and probabilities, as [`Mdp::rounded_outcomes`] gives them.
    terms: Vec<(u32, f64)>,
    /// The most outcomes that a choice has.
    pub(super) widest: usize,
    /// The most components of several unknowns that lie on one path.
    pub(super) cyclic_depth: usize,
}

impl<'a> System<'a> {
    /// The equations of the states that are `unknown`, with each of `collapsed` as one unknown.
    pub(super) fn new(
        mdp: &'a Mdp,
        direction: Direction,
        unknown: impl Fn(usize) -> bool,
        role: impl Fn(usize) -> Role,
        collapsed: Option<&EndComponents>,
    ) -> Self {
        let states = 0..mdp.state_count();
        // An end component is one node, and any other state is a node of its own.
        let mut node_of = vec![NONE; states.len()];
        let mut nodes = 0;
        for state in states.clone().filter(|&state| unknown(state)) {
            let leader = collapsed.map_or(state, |ends| ends.leader(state));
            if leader == state {
                (node_of[state], nodes) = (nodes, nodes + 1);
            } else {
                node_of[state] = node_of[leader];
            }
        }
        let in_use = |&choice: &usize| {
            role(choice) != Role::Banned && collapsed.is_none_or(|ends| !ends.staying[choice])
        };
        let choices_of = Groups::new(nodes as usize, |pair| {
            for state in states.clone().filter(|&state| node_of[state] != NONE) {
                mdp.choices(state)
                    .filter(in_use)
                    .for_each(|choice| pair(node_of[state] as usize, choice));
            }
        });
        let edges = Groups::new(nodes as usize, |edge| {
            for node in 0..nodes as usize {
                let linear = choices_of.of(node).filter(|&choice| role(choice) == Role::Linear);
                let next =
                    linear.flat_map(|choice| mdp.successors(choice)).map(|state| node_of[state]);
                next.filter(|&next| next != NONE).for_each(|next| edge(node, next as usize));
            }
        });
        let (order, component) = strongly_connected(nodes as usize, |node| edges.of(node));
        drop(edges);

        let mut place = vec![0; order.len()];
        (0..).zip(&order).for_each(|(unknown, &node)| place[node as usize] = unknown);
        let mut system = Self {
            mdp,
            direction,
            unknown_of: node_of
                .iter()
                .map(|&node| place.get(node as usize).copied().unwrap_or(NONE))
                .collect(),
            components: Vec::new(),
            first_equation: vec![0],
            choices: Vec::new(),
            first_term: vec![0],
            terms: Vec::new(),
            widest: (0..mdp.choice_count())
                .map(|choice| mdp.successors(choice).len())
                .max()
                .unwrap_or(0),
            cyclic_depth: 0,
        };
        for nodes in order.chunk_by(|&a, &b| component[a as usize] == component[b as usize]) {
            system.components.push(system.unknowns()..system.unknowns() + nodes.len());
            for &node in nodes {
                choices_of
                    .of(node as usize)
                    .for_each(|choice| system.push_equation(choice, role(choice)));
                system.first_equation.push(system.choices.len() as u32);
            }
        }
        system.cyclic_depth = system.deepest_path();
        system
    }

    fn deepest_path(&self) -> usize {
        let mut depths: Vec<u32> = Vec::with_capacity(self.unknowns());
        for component in &self.components {
            let terms = self.terms_in(component.clone()).iter();
            let below = terms.filter_map(|term| depths.get(term.0 as usize)).max();
            depths.resize(component.end, below.unwrap_or(&0) + u32::from(component.len() > 1));
        }
        depths.into_iter().max().unwrap_or(0) as usize
    }

    fn push_equation(&mut self, choice: usize, role: Role) {
        if role == Role::Linear {
            let terms =
                self.mdp.rounded_outcomes(choice).map(|(state, p)| (self.unknown_of[state], p));
            self.terms.extend(terms.filter(|&(unknown, _)| unknown != NONE));
        }
        self.choices.push(choice as u32);
        self.first_term.push(self.terms.len() as u32);
    }

    pub(super) fn unknowns(&self) -> usize {
        self.first_equation.len() - 1
    }

    #[inline]
    pub(super) fn unknown_of(&self, state: usize) -> Option<usize> {
        Some(self.unknown_of[state])
            .filter(|&unknown| unknown != NONE)
            .map(|unknown| unknown as usize)
    }

    #[inline]
    pub(super) fn equations(&self, unknown: usize) -> Range<usize> {
        self.first_equation[unknown] as usize..self.first_equation[unknown + 1] as usize
    }

    /// The equations of all the unknowns of a component.
    pub(super) fn equations_in(&self, component: &Range<usize>) -> Range<usize> {
        self.first_equation[component.start] as usize..self.first_equation[component.end] as usize
    }

    #[inline]
    pub(super) fn terms(&self, equation: usize) -> &[(u32, f64)] {
        &self.terms[self.first_term[equation] as usize..self.first_term[equation + 1] as usize]
    }

    /// The terms of all the equations of some unknowns.
    #[inline]
    pub(super) fn terms_in(&self, unknowns: Range<usize>) -> &[(u32, f64)] {
        let equations = self.equations_in(&unknowns);
        &self.terms
            [self.first_term[equations.start] as usize..self.first_term[equations.end] as usize]
    }
}
