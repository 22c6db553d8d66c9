//! Reachability bounded by a reward: one system, solved once for each amount of budget left.

use std::collections::VecDeque;

use super::end_components::EndComponents;
use super::levels::{Cost, Levels};
use super::number::{Number, Question, Values};
use super::system::{Role, System};
use super::{Direction, Mdp, MdpError, Precision};
use crate::Rational;

/// The most values kept for the levels that a choice can jump over.
const MAX_KEPT: usize = 1 << 28;

/// Which event a bounded question is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bound {
    /// The target is reached before the budget is overspent.
    Reached,
    /// The budget is overspent before the target is reached.
    Overspent,
}

impl Mdp {
    /// The optimal probability of reaching `target` with `rewards` that sum to at most `bound`.
    ///
    /// The work grows with the number of different sums of rewards up to `bound`, which may be at
    /// most a million.
    pub fn reach_within(
        &self,
        direction: Direction,
        target: &[bool],
        rewards: &[Rational],
        bound: &Rational,
        precision: Precision,
    ) -> Result<Values, MdpError> {
        self.bounded(Bound::Reached, direction, target, rewards, bound, precision)
    }

    pub(crate) fn bounded(
        &self,
        event: Bound,
        direction: Direction,
        target: &[bool],
        rewards: &[Rational],
        bound: &Rational,
        precision: Precision,
    ) -> Result<Values, MdpError> {
        self.check(target, Some(rewards))?;
        let levels = Levels::new(rewards, bound)?;
        let longest_jump = levels.longest_jump();
        if longest_jump.saturating_mul(self.state_count()) > MAX_KEPT {
            return Err(MdpError::TooLarge(
                "states for rewards that differ so much: the states, times the sums of rewards \
                 that one reward spans, may be at most 2^28",
            ));
        }
        // Staying for ever at no cost is worth 0: a minimiser does so, and a maximiser leaves.
        let is_free = |choice: usize| levels.cost_of(choice) == Cost::Nothing;
        let free = EndComponents::new(self, |state, choice| !target[state] && is_free(choice));
        let unknown =
            |state: usize| !target[state] && (direction == Direction::Max || !free.contains(state));
        let role = |choice: usize| if is_free(choice) { Role::Linear } else { Role::Constant };
        let system = System::new(self, direction, unknown, role, Some(&free));
        Ok(Bounded { system, event, target, levels, longest_jump }.answer_to(self, precision))
    }
}

struct Bounded<'a> {
    system: System<'a>,
    event: Bound,
    target: &'a [bool],
    levels: Levels,
    longest_jump: usize,
}

impl Question for Bounded<'_> {
    fn answer<N: Number>(&self) -> Values {
        let (system, zero, one) = (&self.system, N::of(&Rational::ZERO), N::of(&Rational::ONE));
        let (at_target, overspent) =
            if self.event == Bound::Reached { (&one, &zero) } else { (&zero, &one) };
        let settled = |state: usize| self.target[state].then_some(at_target);
        // The solutions for one level down, two levels down, and so on.
        let mut lower_levels = VecDeque::<Vec<N>>::new();
        self.levels.for_each(|jumps| {
            let constant = |&choice: &u32| {
                let jump = match self.levels.cost_of(choice as usize) {
                    Cost::Nothing => return N::expectation(system.mdp, choice as usize, settled),
                    Cost::Price(price) => jumps[price as usize],
                    Cost::TooMuch => None,
                };
                let Some(jump) = jump else { return overspent.clone() };
                let level = &lower_levels[jump - 1];
                N::expectation(system.mdp, choice as usize, |state| {
                    let solved = system.unknown_of(state).map(|unknown| &level[unknown]);
                    solved.or_else(|| settled(state))
                })
            };
            let constants: Vec<N> = system.choices.iter().map(constant).collect();
            lower_levels.push_front(N::solve(system, &constants, self.levels.count()));
            lower_levels.truncate(self.longest_jump);
        });
        let value = |state| {
            system.unknown_of(state).map(|unknown| &lower_levels[0][unknown]).or(settled(state))
        };
        N::into_values(
            (0..self.target.len())
                .map(|state| Some(value(state).unwrap_or(&zero).as_probability()))
                .collect(),
        )
    }
}
