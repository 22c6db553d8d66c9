//! A model being read: what all the formats check and build alike.

use std::collections::BTreeMap;
use std::fmt::Display;

use ahash::AHashSet;
use lr_mdp::Rational;
use lr_mdp::sparse::{MdpBuilder, Weight};

use crate::error::FormatError;
use crate::model::Model;
use crate::reader::Reader;

/// Tools round probabilities when they write them. A sum this close to 1 is scaled to 1 exactly.
const ROUNDING: f64 = 1e-5;
/// Models repeat a few probabilities, or hardly any. Past this many, looking them up does not pay.
pub(crate) const MAX_REMEMBERED: usize = 1 << 16;

/// A probability that has been checked and registered. Zero has no weight.
#[derive(Clone, Copy)]
pub(crate) struct Probability {
    weight: Option<Weight>,
    rough: f64,
    /// Its place in [`Sums::values`].
    number: u32,
}

pub(crate) struct Draft {
    builder: MdpBuilder,
    /// The number of states that the file declares.
    states: usize,
    reward_names: Vec<String>,
    /// The places in `reward_names` of the structures that are read.
    wanted: Vec<usize>,
    /// For each of those, the reward of each choice so far.
    rewards: Vec<Vec<Rational>>,
    /// The states that pay an outcome's own rewards: where each leads, and what it pays.
    detours: Vec<(u32, Vec<Rational>)>,
    labels: BTreeMap<String, Vec<usize>>,
    sums: Sums,
    pub(crate) notes: Vec<String>,
}

impl Draft {
    pub(crate) fn new(
        reader: Reader,
        states: usize,
        reward_names: Vec<String>,
    ) -> Result<Self, String> {
        if !(1..=i32::MAX as usize).contains(&states) {
            return Err(format!("a model has 1 to {} states, not {states}", i32::MAX));
        }
        let mut seen = AHashSet::new();
        if let Some(name) = reward_names.iter().find(|name| !seen.insert(*name)) {
            return Err(format!("two reward structures are called {name:?}"));
        }
        let wanted = reader.select(&reward_names);
        Ok(Self {
            builder: MdpBuilder::new(),
            states,
            reward_names,
            rewards: vec![Vec::new(); wanted.len()],
            wanted,
            detours: Vec::new(),
            labels: BTreeMap::new(),
            sums: Sums::default(),
            notes: Vec::new(),
        })
    }

    /// The reward structures to read, as rising places among the file's.
    pub(crate) fn wanted(&self) -> &[usize] {
        &self.wanted
    }

    pub(crate) fn probability(&mut self, value: Rational) -> Result<Probability, String> {
        let rough = value.to_f64_fast();
        if value.numerator() < &0.into() || rough > 1.0 + ROUNDING {
            return Err(format!("{rough} is not a probability"));
        }
        let number = self.sums.register(&value);
        let weight = (!value.is_zero()).then(|| self.builder.weight(value));
        Ok(Probability { weight, rough, number })
    }

    /// Checks the number of a state.
    #[inline]
    pub(crate) fn existing(&self, state: usize) -> Result<u32, String> {
        if state < self.states {
            Ok(state as u32)
        } else {
            Err(format!("there is no state {state}: the last is {}", self.states - 1))
        }
    }

    /// The states with a label, which this declares.
    pub(crate) fn labelled(&mut self, label: &str) -> &mut Vec<usize> {
        if !self.labels.contains_key(label) {
            self.labels.insert(label.to_owned(), Vec::new());
        }
        self.labels.get_mut(label).expect("it was just declared")
    }

    pub(crate) fn state(&mut self) {
        self.builder.state();
    }

    /// Adds the choice that the file has at `place`, with its reward in each wanted structure.
    /// `extras` is empty, or has for each outcome a further reward in each of them.
    pub(crate) fn choice(
        &mut self,
        place: impl Display,
        outcomes: &[(u32, Probability)],
        rewards: impl Iterator<Item = Rational>,
        extras: &[Vec<Rational>],
    ) -> Result<(), String> {
        self.sums.check(place, outcomes)?;
        let are_equal = extras.windows(2).all(|pair| pair[0] == pair[1]);
        let shared = extras.first().filter(|_| are_equal);
        for (structure, (all, reward)) in self.rewards.iter_mut().zip(rewards).enumerate() {
            all.push(match shared {
                Some(shared) => total(reward, &shared[structure]),
                None => reward,
            });
        }
        let mut through = |outcome: usize, next: u32| {
            self.detours.push((next, extras[outcome].clone()));
            (self.states + self.detours.len() - 1) as u32
        };
        let possible = outcomes
            .iter()
            .enumerate()
            .filter_map(|(outcome, &(next, p))| Some((outcome, next, p.weight?)));
        self.builder.choice(possible.map(|(outcome, next, weight)| {
            (if are_equal { next } else { through(outcome, next) }, weight)
        }));
        Ok(())
    }

    /// The initial states are those labelled `init`.
    pub(crate) fn finish(mut self) -> Result<Model, FormatError> {
        let one = self.builder.weight(Rational::ONE);
        for (next, rewards) in self.detours {
            self.builder.state();
            self.builder.choice([(next, one)]);
            self.rewards.iter_mut().zip(rewards).for_each(|(all, reward)| all.push(reward));
        }
        let mut initial = self.labels.remove("init").unwrap_or_default();
        initial.sort_unstable();
        initial.dedup();
        if initial.is_empty() {
            return Err(FormatError::new("no state is initial: label one `init`"));
        }
        let mdp = self.builder.finish().map_err(|error| FormatError::new(error.to_string()))?;
        let names = self.wanted.iter().map(|&place| self.reward_names[place].clone());
        self.notes.extend(self.sums.scaled.map(|scaled| {
            format!(
                "{}: the probabilities sum to {}. Every such choice is scaled to sum to 1, and the \
                 values are those of the scaled model",
                scaled.place, scaled.sum
            )
        }));
        Ok(Model {
            mdp,
            initial,
            labels: self.labels,
            rewards: names.zip(self.rewards).collect(),
            reward_names: self.reward_names,
            file_states: self.states,
            notes: self.notes,
        })
    }
}

/// Checks that each choice sums to nearly 1, and finds the one that is furthest from it.
#[derive(Default)]
struct Sums {
    /// The probabilities, for as long as every choice has summed to exactly 1.
    values: Vec<Rational>,
    /// Lists of probabilities that are known to do so, and the list in hand.
    whole: AHashSet<Vec<u32>>,
    numbers: Vec<u32>,
    scaled: Option<Scaled>,
}

struct Scaled {
    place: String,
    sum: String,
    gap: f64,
}

impl Sums {
    fn register(&mut self, value: &Rational) -> u32 {
        if self.scaled.is_none() {
            self.values.push(value.clone());
        }
        self.values.len() as u32 - 1
    }

    fn check(
        &mut self,
        place: impl Display,
        outcomes: &[(u32, Probability)],
    ) -> Result<(), String> {
        let sum: f64 = outcomes.iter().map(|(_, p)| p.rough).sum();
        let gap = (sum - 1.0).abs();
        if gap > ROUNDING {
            return Err(format!("the probabilities of this choice sum to {sum}, not 1"));
        }
        let is_furthest = match &self.scaled {
            Some(scaled) => gap > scaled.gap,
            None => !self.is_whole(outcomes),
        };
        if is_furthest {
            let sum = if gap < 1e-12 { "almost 1".into() } else { format!("{sum:.12}") };
            let sum = sum.trim_end_matches('0').to_owned();
            self.scaled = Some(Scaled { place: place.to_string(), sum, gap });
        }
        Ok(())
    }

    fn is_whole(&mut self, outcomes: &[(u32, Probability)]) -> bool {
        if let [(_, only)] = outcomes {
            return self.values[only.number as usize].is_one();
        }
        self.numbers.clear();
        self.numbers.extend(outcomes.iter().map(|(_, p)| p.number));
        if self.whole.contains(&self.numbers) {
            return true;
        }
        let values = self.numbers.iter().map(|&number| &self.values[number as usize]);
        let is_whole = values.fold(Rational::ZERO, total).is_one();
        if is_whole && self.whole.len() < MAX_REMEMBERED {
            self.whole.insert(self.numbers.clone());
        }
        is_whole
    }
}

/// `a + b`. Most rewards are 0, and adding fractions is slow.
#[inline]
pub(crate) fn total(a: Rational, b: &Rational) -> Rational {
    match (a.is_zero(), b.is_zero()) {
        (_, true) => a,
        (true, _) => b.clone(),
        _ => a + b,
    }
}

pub(crate) fn checked_reward(value: Rational) -> Result<Rational, String> {
    if value.numerator() < &0.into() {
        Err(format!("the reward {value} is negative, which is not supported"))
    } else {
        Ok(value)
    }
}
