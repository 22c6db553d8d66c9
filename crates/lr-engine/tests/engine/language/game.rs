//! A claim on the interpreter's graph, and its values by plain iteration in doubles.
//!
//! Each gives no value if iteration is too slow to find it.

use std::collections::BTreeMap;

use lr_engine::Clock;

use super::plain::{Edge, Plain, number};

const MAX_SWEEPS: usize = 400;
const MAX_ROUNDS: usize = 80;
/// A minimiser that may miss the target pays this, which is far above any finite value here.
const PENALTY: f64 = 1e12;

/// What a claim is about, by configuration.
pub(super) struct Stage<'a> {
    pub(super) sources: &'a [usize],
    pub(super) is_target: &'a [bool],
    pub(super) is_in_corridor: &'a [bool],
    /// If a cost is counted, the price of each step.
    pub(super) prices: Option<&'a [f64]>,
    pub(super) is_uniform: bool,
}

struct Choice {
    takes_time: bool,
    /// Its cost, or its time if no cost is counted.
    reward: f64,
    outcomes: Vec<(usize, f64)>,
}

/// The sources are the first states. Only one in the target has no choice.
pub(super) struct Game {
    choices: Vec<Vec<Choice>>,
    sources: usize,
}

impl Game {
    pub(super) fn new(plain: &Plain, stage: &Stage) -> Self {
        let mut numbers = BTreeMap::new();
        let mut states = Vec::new();
        for &source in stage.sources {
            number((source, 0u8), &mut numbers, &mut states);
        }
        let mut game = Self { choices: Vec::new(), sources: stage.sources.len() };
        let has_debts = plain.clock == Clock::UnitTime;
        let choice = |takes_time, movers: &[(usize, usize)], outcomes| {
            let cost = stage.prices.map(|prices| movers.iter().map(|mover| prices[mover.1]).sum());
            Choice { takes_time, reward: cost.unwrap_or(f64::from(u8::from(takes_time))), outcomes }
        };
        while let Some(&(config, owing)) = states.get(game.choices.len()) {
            let mut state = |config, owing| number((config, owing), &mut numbers, &mut states);
            if stage.is_target[config] {
                game.choices.push(Vec::new());
                continue;
            } else if !stage.is_in_corridor[config] {
                game.choices.push(vec![choice(true, &[], vec![(state(config, owing), 1.0)])]);
                continue;
            }
            let mut choices = Vec::new();
            for edge in &plain.edges[config] {
                let unpaid = owing & !(1 << edge.movers[0].0);
                let outcome =
                    |&(next, p): &(usize, f64)| (state(next, unpaid & plain.ready[next]), p);
                let outcomes = edge.outcomes.iter().map(outcome).collect();
                choices.push(choice(!has_debts, &edge.movers, outcomes));
            }
            if stage.is_uniform && !choices.is_empty() {
                choices = vec![by_chance(&plain.edges[config], choices)];
            }
            if if has_debts { owing == 0 } else { choices.is_empty() } {
                let owing = if has_debts { plain.ready[config] } else { 0 };
                choices.push(choice(true, &[], vec![(state(config, owing), 1.0)]));
            }
            game.choices.push(choices);
        }
        game
    }

    /// Where the sweeps come to rest that begin with `first` everywhere, and give the target `at_target`.
    fn solve(
        &self,
        [first, at_target]: [f64; 2],
        best: fn(f64, f64) -> f64,
        worth: impl Fn(&Choice, &[f64]) -> f64,
    ) -> Option<Vec<f64>> {
        let mut values = vec![first; self.choices.len()];
        for _ in 0..MAX_SWEEPS {
            let before = values.clone();
            for state in (0..values.len()).rev() {
                let worths = self.choices[state].iter().map(|choice| worth(choice, &values));
                values[state] = worths.reduce(best).unwrap_or(at_target);
            }
            if are_close(&before, &values, 1e-11) {
                return Some(values);
            }
        }
        None
    }

    /// The greatest chances with one more unit of time than the `shorter` ones.
    fn round(&self, shorter: &[f64], at_target: f64) -> Option<Vec<f64>> {
        self.solve([0.0, at_target], f64::max, |choice, values| {
            choice.mean(if choice.takes_time { shorter } else { values })
        })
    }

    fn greatest(&self, values: &[f64]) -> f64 {
        values[..self.sources].iter().copied().fold(0.0, f64::max)
    }

    pub(super) fn least_probability(&self, time: Option<usize>) -> Option<f64> {
        let mut misses = vec![1.0; self.choices.len()];
        for played in 0..MAX_ROUNDS {
            let longer = self.round(&misses, 0.0)?;
            if time.map_or(are_close(&misses, &longer, 1e-9), |time| time == played) {
                return Some(1.0 - self.greatest(&longer));
            }
            misses = longer;
        }
        None
    }

    pub(super) fn greatest_probability(&self, time: Option<usize>) -> Option<f64> {
        let hits = match time {
            Some(time) => {
                (0..=time).try_fold(vec![0.0; self.choices.len()], |hits, _| self.round(&hits, 1.0))
            }
            None => self.solve([0.0, 1.0], f64::max, Choice::mean),
        };
        Some(self.greatest(&hits?))
    }

    pub(super) fn greatest_expectation(&self) -> Option<f64> {
        if self.least_probability(None)? < 1.0 - 1e-6 {
            return Some(f64::INFINITY);
        }
        let worth = |choice: &Choice, values: &[f64]| choice.reward + choice.mean(values);
        Some(self.greatest(&self.solve([0.0, 0.0], f64::max, worth)?))
    }

    /// From above, for a loop that costs nothing would look best from below.
    pub(super) fn least_expectation(&self) -> Option<f64> {
        let worth =
            |choice: &Choice, values: &[f64]| PENALTY.min(choice.reward + choice.mean(values));
        let values = self.solve([PENALTY, 0.0], f64::min, worth)?;
        let least = values[..self.sources].iter().copied().fold(PENALTY, f64::min);
        Some(if least > PENALTY.sqrt() { f64::INFINITY } else { least })
    }
}

impl Choice {
    fn mean(&self, values: &[f64]) -> f64 {
        self.outcomes.iter().map(|&(state, probability)| probability * values[state]).sum()
    }
}

/// One choice for those of all the `edges`: each step is equally likely, and then each way to take it.
fn by_chance(edges: &[Edge], choices: Vec<Choice>) -> Choice {
    let steps = edges.chunk_by(|a, b| a.movers == b.movers).count();
    let mut mixed = Choice { takes_time: true, reward: 0.0, outcomes: Vec::new() };
    for (edge, choice) in edges.iter().zip(choices) {
        let ways = edges.iter().filter(|other| other.movers == edge.movers).count();
        let share = 1.0 / (steps * ways) as f64;
        mixed.reward += share * choice.reward;
        mixed.outcomes.extend(choice.outcomes.iter().map(|&(state, p)| (state, share * p)));
    }
    mixed
}

fn are_close(a: &[f64], b: &[f64], tolerance: f64) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() < tolerance * a.max(1.0))
}
