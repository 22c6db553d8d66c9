//! Questions about the time until a target, on any MDP.

use crate::Rational;
use crate::sparse::{Bound, Direction, Mdp, MdpError, Precision, Values};

/// An MDP with a target, in which each choice takes time 0 or 1.
///
/// Time must diverge, so the questions here count time as a gain for the adversary, and a loop that
/// takes none earns it nothing.
#[derive(Clone, Debug)]
pub struct Timed {
    mdp: Mdp,
    target: Vec<bool>,
    durations: Vec<Rational>,
}

impl Timed {
    /// There is a flag in `target` for each state, and one in `takes_time` for each choice.
    pub fn new(mdp: Mdp, target: Vec<bool>, takes_time: &[bool]) -> Result<Self, MdpError> {
        if target.len() != mdp.state_count() || takes_time.len() != mdp.choice_count() {
            return Err(MdpError::Mismatch);
        }
        let durations = takes_time.iter().map(|&takes_time| u8::from(takes_time).into()).collect();
        Ok(Self { mdp, target, durations })
    }

    /// The model.
    pub fn mdp(&self) -> &Mdp {
        &self.mdp
    }

    /// The time that each choice takes.
    pub fn durations(&self) -> &[Rational] {
        &self.durations
    }

    /// The greatest probability that `time + 1` passes without the target. One minus it is the least
    /// probability of the target within `time`.
    pub fn misses(&self, time: usize, precision: Precision) -> Result<Values, MdpError> {
        let Self { mdp, target, durations } = self;
        mdp.bounded(Bound::Overspent, Direction::Max, target, durations, &time.into(), precision)
    }

    /// Shows `visit` the same for each time from 0 to `time`, for the cost of the last. Enclosures are
    /// sound, but are not checked for their width.
    pub fn for_each_miss(
        &self,
        time: usize,
        precision: Precision,
        mut visit: impl FnMut(&Values),
    ) -> Result<(), MdpError> {
        let Self { mdp, target, durations } = self;
        let mut last = None;
        let mut levels = 0;
        mdp.overspent_at_each_level(target, durations, &time.into(), precision, |values| {
            visit(last.insert(values));
            levels += 1;
        })?;
        // If no choice takes time, there is only one level.
        (levels..=time).filter_map(|_| last.as_ref()).for_each(visit);
        Ok(())
    }

    /// The greatest probability that time passes for ever without the target.
    pub fn lasting_misses(&self, precision: Precision) -> Result<Values, MdpError> {
        let havens = self.mdp.earning_for_ever(&self.target, &self.durations);
        self.mdp.reach(Direction::Max, &havens, precision)
    }

    /// The greatest expected time before the target.
    pub fn expected_times(&self, precision: Precision) -> Values {
        self.mdp.greatest_total_reward(&self.target, &self.durations, precision)
    }
}
