//! Questions about the time until a target, and about the cost, on any MDP.

use crate::Rational;
use crate::rewards::Rewards;
use crate::sparse::{Bound, Countdown, Direction, Mdp, MdpError, Precision, Values};

/// No time, and one unit.
static DURATIONS: [Rational; 2] = [Rational::ZERO, Rational::ONE];

/// An MDP with a target, in which each choice takes time 0 or 1, and may have a cost.
///
/// Time must diverge, so an adversary that hinders counts time as its gain, and a loop that takes none
/// is no way to avoid the target.
#[derive(Clone, Debug)]
pub struct Timed {
    mdp: Mdp,
    target: Vec<bool>,
    takes_time: Vec<bool>,
    costs: Option<Rewards>,
}

/// The event whose probability an adversary makes as large as it can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// Time runs out before the target is reached.
    Miss,
    /// The target is reached in time.
    Hit,
}

impl Aim {
    fn event(self) -> Bound {
        if self == Self::Miss { Bound::Overspent } else { Bound::Reached }
    }
}

impl Timed {
    /// There is a flag in `target` for each state, and one in `takes_time` for each choice.
    pub fn new(mdp: Mdp, target: Vec<bool>, takes_time: Vec<bool>) -> Result<Self, MdpError> {
        if target.len() != mdp.state_count() || takes_time.len() != mdp.choice_count() {
            return Err(MdpError::Mismatch);
        }
        Ok(Self { mdp, target, takes_time, costs: None })
    }

    /// The same model, whose [expectations](Self::expected) count these `costs` in place of time.
    pub fn with_costs(self, costs: Rewards) -> Result<Self, MdpError> {
        if !costs.fit(self.mdp.choice_count()) {
            return Err(MdpError::Mismatch);
        }
        Ok(Self { costs: Some(costs), ..self })
    }

    /// The model.
    pub fn mdp(&self) -> &Mdp {
        &self.mdp
    }

    /// The time that `choice` takes.
    pub fn duration(&self, choice: usize) -> &Rational {
        &DURATIONS[usize::from(self.takes_time[choice])]
    }

    /// What `choice` adds to an expectation: its cost, or its time if there are no costs.
    pub fn reward(&self, choice: usize) -> &Rational {
        self.costs.as_ref().map_or_else(|| self.duration(choice), |costs| costs.of(choice))
    }

    /// The greatest probability of `aim` within `time`. For a miss, that is the probability that `time + 1`
    /// passes without the target.
    pub fn within(&self, aim: Aim, time: usize, precision: Precision) -> Result<Values, MdpError> {
        let durations = |choice| self.duration(choice);
        let bound = time.into();
        self.mdp.bounded(aim.event(), Direction::Max, &self.target, &durations, &bound, precision)
    }

    /// The same for each time from 0 on, at the cost of one more level each. Enclosures are sound, and
    /// aim to be narrow up to the `horizon`.
    pub fn within_each_time(
        &self,
        aim: Aim,
        horizon: usize,
        precision: Precision,
    ) -> Result<impl Iterator<Item = Values>, MdpError> {
        let durations = |choice| self.duration(choice);
        Countdown::new(&self.mdp, aim.event(), &self.target, &durations, horizon, precision)
    }

    /// The greatest probability of `aim` with no deadline. For a miss, time has to pass for ever.
    pub fn in_the_limit(&self, aim: Aim, precision: Precision) -> Result<Values, MdpError> {
        match aim {
            Aim::Hit => self.mdp.reach(Direction::Max, &self.target, precision),
            Aim::Miss => self.repeating(|choice| self.takes_time[choice], precision),
        }
    }

    /// The greatest probability that the rewards grow for ever without the target, whether or not time does.
    pub fn earning_for_ever(&self, precision: Precision) -> Result<Values, MdpError> {
        self.repeating(|choice| !self.reward(choice).is_zero(), precision)
    }

    /// The greatest or the least expected sum of [rewards](Self::reward) before the target. It is infinite
    /// for an adversary that may let time pass for ever without reaching it.
    pub fn expected(&self, direction: Direction, precision: Precision) -> Values {
        let rewards = |choice| self.reward(choice);
        let is_stuck = |state: usize| !self.target[state] && self.mdp.choices(state).is_empty();
        let time_always_passes =
            !self.takes_time.contains(&false) && !(0..self.target.len()).any(is_stuck);
        if direction == Direction::Min || time_always_passes {
            return self.mdp.reward_until(direction, &self.target, &rewards, precision);
        }
        if let Some(values) = self.mdp.reward_until_unavoidable(&self.target, &rewards, precision) {
            return values;
        }
        let gains = |choice: usize| self.takes_time[choice] || !self.reward(choice).is_zero();
        let endless = self.mdp.repeating_for_ever(&self.target, gains);
        self.mdp.greatest_total_reward(&self.target, endless, &rewards, precision)
    }

    /// The greatest probability of taking choices that `counts` accepts again and again, outside the target.
    fn repeating(
        &self,
        counts: impl Fn(usize) -> bool,
        precision: Precision,
    ) -> Result<Values, MdpError> {
        let havens = self.mdp.repeating_for_ever(&self.target, counts);
        self.mdp.reach(Direction::Max, &havens, precision)
    }
}
