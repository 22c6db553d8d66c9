//! Reachability and expected reward, with no bound.

use super::backward::Backward;
use super::end_components::EndComponents;
use super::number::{Number, Question, Values};
use super::qualitative::Qualitative;
use super::system::{Role, System};
use super::{Direction, Mdp, MdpError, Precision, RewardOf};
use crate::Rational;

impl Mdp {
    /// The optimal probability of ever reaching a state flagged in `target`.
    pub fn reach(
        &self,
        direction: Direction,
        target: &[bool],
        precision: Precision,
    ) -> Result<Values, MdpError> {
        self.check(target, None)?;
        let Qualitative { positive, sure, ends } = Qualitative::new(self, direction, target);
        let unknown = |state: usize| positive[state] && !sure[state];
        let system = System::new(self, direction, unknown, |_| Role::Linear, ends.as_ref());
        Ok(Reach { system, sure: &sure }.answer_to(self, precision))
    }

    /// The optimal expected sum of `rewards`, one for each choice, until `target` is reached.
    ///
    /// As in PRISM and Storm, a scheduler that may miss the target earns infinity.
    pub fn expected_reward(
        &self,
        direction: Direction,
        target: &[bool],
        rewards: &[Rational],
        precision: Precision,
    ) -> Result<Values, MdpError> {
        self.check(target, Some(rewards))?;
        Ok(self.reward_until(direction, target, &|choice| &rewards[choice], precision))
    }

    /// The same for a target and rewards that are known to fit.
    pub(crate) fn reward_until(
        &self,
        direction: Direction,
        target: &[bool],
        rewards: RewardOf,
        precision: Precision,
    ) -> Values {
        let opposite = if direction == Direction::Min { Direction::Max } else { Direction::Min };
        let finite = Qualitative::new(self, opposite, target).sure;
        // Where every scheduler reaches the target, there is no end component.
        let free = (direction == Direction::Min).then(|| self.free_loops(target, rewards, &finite));
        self.total_reward(direction, target, rewards, &finite, free, precision)
    }

    /// The greatest expected sum of `rewards` until `target`, if no scheduler can avoid that from anywhere.
    /// There are then no end components to look for.
    pub(crate) fn reward_until_unavoidable(
        &self,
        target: &[bool],
        rewards: RewardOf,
        precision: Precision,
    ) -> Option<Values> {
        let sure = Qualitative::new(self, Direction::Min, target).sure;
        let solve = || self.total_reward(Direction::Max, target, rewards, &sure, None, precision);
        (!sure.contains(&false)).then(solve)
    }

    /// The greatest expected sum of `rewards` until `target`. It is infinite where an `endless` state can be
    /// reached, and those must include all that can earn for ever. Any other way to miss earns nothing more.
    pub(crate) fn greatest_total_reward(
        &self,
        target: &[bool],
        endless: Vec<bool>,
        rewards: RewardOf,
        precision: Precision,
    ) -> Values {
        let infinite = Backward::of(self, |_| true).grow(endless, |state, _| !target[state]);
        let finite: Vec<_> = infinite.iter().map(|infinite| !infinite).collect();
        let free = self.free_loops(target, rewards, &finite);
        self.total_reward(Direction::Max, target, rewards, &finite, Some(free), precision)
    }

    /// The states outside `target` with a choice that `counts`, and that a scheduler can take again and
    /// again with probability 1.
    pub(crate) fn repeating_for_ever(
        &self,
        target: &[bool],
        counts: impl Fn(usize) -> bool,
    ) -> Vec<bool> {
        let ends = EndComponents::new(self, |state, _| !target[state]);
        let repeats =
            |state| self.choices(state).any(|choice| ends.staying[choice] && counts(choice));
        (0..self.state_count()).map(repeats).collect()
    }

    /// The end components that earn nothing, among the `finite` states outside `target`.
    fn free_loops(&self, target: &[bool], rewards: RewardOf, finite: &[bool]) -> EndComponents {
        EndComponents::new(self, |state, choice| {
            finite[state] && !target[state] && rewards(choice).is_zero()
        })
    }

    fn total_reward(
        &self,
        direction: Direction,
        target: &[bool],
        rewards: RewardOf,
        finite: &[bool],
        free_loops: Option<EndComponents>,
        precision: Precision,
    ) -> Values {
        let unknown = |state: usize| finite[state] && !target[state];
        let is_all_finite = !finite.contains(&false);
        let role = |choice| {
            if is_all_finite || self.successors(choice).all(|next| finite[next]) {
                Role::Linear
            } else {
                Role::Banned
            }
        };
        let system = System::new(self, direction, unknown, role, free_loops.as_ref());
        Reward { system, rewards, finite }.answer_to(self, precision)
    }
}

struct Reach<'a> {
    system: System<'a>,
    sure: &'a [bool],
}

impl Question for Reach<'_> {
    fn answer<N: Number>(&self) -> Values {
        let system = &self.system;
        let zero = N::of(&Rational::ZERO);
        let one = N::of(&Rational::ONE);
        let settled = |state: usize| self.sure[state].then_some(&one);
        let constants: Vec<N> = system
            .choices
            .iter()
            .map(|&c| N::expectation(system.mdp, c as usize, settled))
            .collect();
        let solution = N::solve(system, &constants, 1);
        let value = |state| {
            system
                .unknown_of(state)
                .map(|unknown| &solution[unknown])
                .or(settled(state))
                .unwrap_or(&zero)
        };
        N::into_values(
            (0..self.sure.len()).map(|state| Some(value(state).as_probability())).collect(),
        )
    }
}

struct Reward<'a, 'r> {
    system: System<'a>,
    rewards: RewardOf<'a, 'r>,
    finite: &'a [bool],
}

impl Question for Reward<'_, '_> {
    fn answer<N: Number>(&self) -> Values {
        let system = &self.system;
        let zero = N::of(&Rational::ZERO);
        let constants: Vec<N> =
            system.choices.iter().map(|&choice| N::of((self.rewards)(choice as usize))).collect();
        let solution = N::solve(system, &constants, 1);
        let value = |state| system.unknown_of(state).map_or(&zero, |unknown| &solution[unknown]);
        N::into_values(
            (0..self.finite.len())
                .map(|state| self.finite[state].then(|| value(state).clone()))
                .collect(),
        )
    }
}
