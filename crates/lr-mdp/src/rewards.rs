//! A number for each choice of a large model.

use ahash::AHashMap;

use crate::Rational;

/// The rewards of the choices, in order. Few of them differ, so each takes four bytes.
#[derive(Clone, Debug, Default)]
pub struct Rewards {
    places: Vec<u32>,
    values: Vec<Rational>,
    known: AHashMap<Rational, u32>,
}

impl Rewards {
    /// Adds the reward of the next choice.
    pub fn push(&mut self, reward: &Rational) {
        let latest = self.places.last().filter(|&&place| self.values[place as usize] == *reward);
        let place = latest.or_else(|| self.known.get(reward)).copied().unwrap_or_else(|| {
            let place = self.values.len() as u32;
            self.values.push(reward.clone());
            self.known.insert(reward.clone(), place);
            place
        });
        self.places.push(place);
    }

    /// The reward of `choice`.
    ///
    /// # Panics
    ///
    /// If there is no such choice.
    #[inline]
    pub fn of(&self, choice: usize) -> &Rational {
        &self.values[self.places[choice] as usize]
    }

    /// Whether there is one for each of so many `choices`, and none is negative.
    pub(crate) fn fit(&self, choices: usize) -> bool {
        self.places.len() == choices && self.values.iter().all(|value| *value >= Rational::ZERO)
    }
}
