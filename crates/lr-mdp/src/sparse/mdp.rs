//! The model: states, their choices, and each choice's weighted outcomes.

use std::ops::Range;

use super::MdpError;
use crate::Rational;

/// A Markov decision process. A Markov chain has one choice a state, and a deadlock has none.
///
/// States and choices are numbered from 0, in the order in which they were added.
#[derive(Clone, Debug)]
pub struct Mdp {
    first_choice: Vec<u32>,
    first_outcome: Vec<u32>,
    outcomes: Vec<(u32, Weight)>,
    weights: Vec<Rational>,
    /// Each weight, rounded to the nearest double.
    rounded: Vec<f64>,
}

/// A weight known to the [`MdpBuilder`] that issued it. Outcomes share weights to save memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Weight(u32);

/// Builds an [`Mdp`] state by state.
#[derive(Clone, Debug)]
pub struct MdpBuilder(Mdp);

impl Default for MdpBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl MdpBuilder {
    /// A builder with no state yet.
    pub fn new() -> Self {
        Self(Mdp {
            first_choice: vec![],
            first_outcome: vec![0],
            outcomes: vec![],
            weights: vec![],
            rounded: vec![],
        })
    }

    /// Registers a positive weight. An outcome's probability is its share of its choice's weights.
    pub fn weight(&mut self, weight: Rational) -> Weight {
        self.0.rounded.push(super::interval::nearest(&weight));
        self.0.weights.push(weight);
        Weight(self.0.weights.len() as u32 - 1)
    }

    /// Begins the next state.
    pub fn state(&mut self) {
        self.0.first_choice.push(self.0.choice_count() as u32);
    }

    /// Gives the current state a choice, as pairs of a state and a weight.
    pub fn choice(&mut self, outcomes: impl IntoIterator<Item = (u32, Weight)>) {
        self.0.outcomes.extend(outcomes);
        self.0.first_outcome.push(self.0.outcomes.len() as u32);
    }

    /// Checks the model.
    pub fn finish(mut self) -> Result<Mdp, MdpError> {
        self.state();
        let mdp = self.0;
        u32::try_from(mdp.outcomes.len().max(mdp.first_choice.len()))
            .map_err(|_| MdpError::TooLarge("outcomes"))?;
        let positive = |&(_, weight): &(u32, Weight)| {
            mdp.weights.get(weight.0 as usize).is_some_and(|w| w.numerator() > &0.into())
        };
        if mdp.first_choice[0] != 0
            || mdp.first_outcome.windows(2).any(|w| w[0] == w[1])
            || !mdp.outcomes.iter().all(positive)
        {
            return Err(MdpError::BadChoice);
        }
        match mdp.outcomes.iter().find(|&&(state, _)| state as usize >= mdp.state_count()) {
            Some(&(state, _)) => Err(MdpError::NoSuchState(state)),
            None => Ok(mdp),
        }
    }
}

impl Mdp {
    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.first_choice.len() - 1
    }

    /// The number of choices of all states.
    pub fn choice_count(&self) -> usize {
        self.first_outcome.len() - 1
    }

    /// The choices of `state`.
    #[inline]
    pub fn choices(&self, state: usize) -> Range<usize> {
        self.first_choice[state] as usize..self.first_choice[state + 1] as usize
    }

    /// The states that `choice` may lead to.
    #[inline]
    pub fn successors(&self, choice: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.weighted(choice).iter().map(|&(state, _)| state as usize)
    }

    /// The states that `choice` may lead to, with their probabilities.
    pub fn outcomes(&self, choice: usize) -> impl Iterator<Item = (usize, Rational)> {
        let weights =
            self.weighted(choice).iter().map(|&(_, weight)| &self.weights[weight.0 as usize]);
        let total = weights.clone().fold(Rational::ZERO, |total, weight| total + weight);
        self.successors(choice).zip(
            weights
                .map(move |weight| if total.is_one() { weight.clone() } else { weight / &total }),
        )
    }

    /// Leads every choice of the states that `is_stuck` accepts back to its own state. The choices keep
    /// their numbers. Reaching a target then asks for *until*: a path must get there through the others.
    pub fn make_absorbing(&mut self, is_stuck: impl Fn(usize) -> bool) {
        for state in (0..self.state_count()).filter(|&state| is_stuck(state)) {
            let choices = self.choices(state);
            let [first, end] = [choices.start, choices.end].map(|c| self.first_outcome[c] as usize);
            self.outcomes[first..end].iter_mut().for_each(|outcome| outcome.0 = state as u32);
        }
    }

    /// The outcomes in doubles. With `k` outcomes, each is off by at most `k + 2` roundings, provided
    /// that the model [fits doubles](Self::fits_doubles).
    #[inline]
    pub(super) fn rounded_outcomes(&self, choice: usize) -> impl Iterator<Item = (usize, f64)> {
        let weights =
            self.weighted(choice).iter().map(|&(_, weight)| self.rounded[weight.0 as usize]);
        let total: f64 = weights.clone().sum();
        self.successors(choice).zip(weights.map(move |weight| weight / total))
    }

    /// Whether no probability comes near the ends of the range of doubles.
    pub(super) fn fits_doubles(&self) -> bool {
        self.rounded.iter().all(|weight| (1e-60..1e60).contains(weight))
    }

    pub(super) fn check(
        &self,
        target: &[bool],
        rewards: Option<&[Rational]>,
    ) -> Result<(), MdpError> {
        let fits = |rewards: &[Rational]| {
            rewards.len() == self.choice_count()
                && rewards.iter().all(|r| r.numerator() >= &0.into())
        };
        (target.len() == self.state_count() && rewards.is_none_or(fits))
            .then_some(())
            .ok_or(MdpError::Mismatch)
    }

    #[inline]
    fn weighted(&self, choice: usize) -> &[(u32, Weight)] {
        &self.outcomes[self.first_outcome[choice] as usize..self.first_outcome[choice + 1] as usize]
    }
}
