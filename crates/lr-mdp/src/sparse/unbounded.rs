//! Reachability and expected reward, with no bound.

use super::backward::Backward;
use super::end_components::EndComponents;
use super::number::{Number, Question, Values};
use super::qualitative::Qualitative;
use super::system::{Role, System};
use super::{Direction, Mdp, MdpError, Precision};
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
        let opposite = if direction == Direction::Min { Direction::Max } else { Direction::Min };
        let finite = Qualitative::new(self, opposite, target).sure;
        Ok(self.total_reward(direction, target, rewards, &finite, precision))
    }

    /// The greatest expected sum of `rewards` until `target`, where missing it earns nothing more.
    pub(crate) fn greatest_total_reward(
        &self,
        target: &[bool],
        rewards: &[Rational],
        precision: Precision,
    ) -> Values {
        let seeds = self.earning_for_ever(target, rewards);
        let infinite = Backward::of(self, |_| true).grow(seeds, |state, _| !target[state]);
        let finite: Vec<_> = infinite.iter().map(|infinite| !infinite).collect();
        self.total_reward(Direction::Max, target, rewards, &finite, precision)
    }

    /// The states outside `target` at which a scheduler can earn again and again, with probability 1.
    pub(crate) fn earning_for_ever(&self, target: &[bool], rewards: &[Rational]) -> Vec<bool> {
        let ends = EndComponents::new(self, |state, _| !target[state]);
        let earns = |state| self.choices(state).any(|c| ends.staying[c] && !rewards[c].is_zero());
        (0..self.state_count()).map(earns).collect()
    }

    fn total_reward(
        &self,
        direction: Direction,
        target: &[bool],
        rewards: &[Rational],
        finite: &[bool],
        precision: Precision,
    ) -> Values {
        let unknown = |state: usize| finite[state] && !target[state];
        let role = |choice| {
            if self.successors(choice).all(|next| finite[next]) {
                Role::Linear
            } else {
                Role::Banned
            }
        };
        let free =
            EndComponents::new(self, |state, choice| unknown(state) && rewards[choice].is_zero());
        let system = System::new(self, direction, unknown, role, Some(&free));
        Reward { system, rewards, finite }.answer_to(self, precision)
    }
}

struct Reach<'a> {
    system: System<'a>,
    sure: &'a [bool],
}

impl Question for Reach<'_> {
    fn answer<N: Number>(&self) -> Values {
        let (system, zero, one) = (&self.system, N::of(&Rational::ZERO), N::of(&Rational::ONE));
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

struct Reward<'a> {
    system: System<'a>,
    rewards: &'a [Rational],
    finite: &'a [bool],
}

impl Question for Reward<'_> {
    fn answer<N: Number>(&self) -> Values {
        let (system, zero) = (&self.system, N::of(&Rational::ZERO));
        let constants: Vec<N> =
            system.choices.iter().map(|&choice| N::of(&self.rewards[choice as usize])).collect();
        let solution = N::solve(system, &constants, 1);
        let value = |state| system.unknown_of(state).map_or(&zero, |unknown| &solution[unknown]);
        N::into_values(
            (0..self.finite.len())
                .map(|state| self.finite[state].then(|| value(state).clone()))
                .collect(),
        )
    }
}
