//! The interpreter's whole graph, and its values by plain iteration in doubles.

use std::collections::BTreeMap;

use lr_engine::Clock;

use super::interpreter::{Config, Conflict, Interpreter};

const MAX_CONFIGS: usize = 400;
const MAX_SWEEPS: usize = 400;

pub(super) struct Edge {
    pub(super) movers: Vec<(usize, usize)>,
    pub(super) outcomes: Vec<(usize, f64)>,
}

/// The reachable configurations, with the starts first.
pub(super) struct Plain {
    pub(super) configs: Vec<Config>,
    pub(super) starts: usize,
    pub(super) edges: Vec<Vec<Edge>>,
    /// A bit for each process that has a due step.
    ready: Vec<u8>,
    clock: Clock,
}

/// Whether a choice takes time, and its outcomes.
type Choice = (bool, Vec<(usize, f64)>);

/// The game from some sources, which are its first states. One in the target has no choice.
pub(super) struct Game {
    choices: Vec<Vec<Choice>>,
    sources: usize,
}

/// The place of `item` in `list`, to which it is added if it is new.
fn number<T: Ord + Clone>(item: T, numbers: &mut BTreeMap<T, usize>, list: &mut Vec<T>) -> usize {
    *numbers.entry(item).or_insert_with_key(|item| {
        list.push(item.clone());
        list.len() - 1
    })
}

impl Plain {
    /// There is none if it is too large for a quick test.
    pub(super) fn new(interpreter: &Interpreter, clock: Clock) -> Result<Option<Self>, Conflict> {
        let mut numbers = BTreeMap::new();
        let mut plain =
            Self { configs: Vec::new(), starts: 0, edges: Vec::new(), ready: Vec::new(), clock };
        interpreter
            .starts()
            .into_iter()
            .for_each(|start| _ = number(start, &mut numbers, &mut plain.configs));
        plain.starts = plain.configs.len();
        while let Some(config) = plain.configs.get(plain.edges.len()).cloned() {
            if plain.configs.len() > MAX_CONFIGS {
                return Ok(None);
            }
            let moves = match clock {
                Clock::Rounds => interpreter.rounds(&config)?,
                _ => (0..interpreter.size)
                    .flat_map(|process| interpreter.moves_of(&config, process))
                    .collect(),
            };
            let due = moves
                .iter()
                .flat_map(|m| &m.movers)
                .filter(|(_, step)| interpreter.algorithm.steps[*step].is_due);
            plain.ready.push(due.fold(0, |ready, (process, _)| ready | 1 << process));
            let mut edges = Vec::new();
            for chosen in moves {
                let ends = chosen.ends(&config).into_iter();
                let outcomes = ends
                    .map(|(end, p)| (number(end, &mut numbers, &mut plain.configs), p))
                    .collect();
                edges.push(Edge { movers: chosen.movers, outcomes });
            }
            plain.edges.push(edges);
        }
        Ok(Some(plain))
    }

    /// The fewest edges from one of the `sources` to a fault, through configurations that are `allowed`.
    pub(super) fn distance(
        &self,
        sources: &[usize],
        allowed: &[bool],
        is_fault: &[bool],
    ) -> Option<usize> {
        let mut is_open = allowed.to_vec();
        let mut level = sources.to_vec();
        for distance in 0.. {
            level.retain(|&config| std::mem::take(&mut is_open[config]));
            if level.is_empty() {
                break;
            } else if level.iter().any(|&config| is_fault[config]) {
                return Some(distance);
            }
            let outcomes = level
                .iter()
                .flat_map(|&config| &self.edges[config])
                .flat_map(|edge| &edge.outcomes);
            level = outcomes.map(|outcome| outcome.0).collect();
        }
        None
    }

    pub(super) fn game(&self, sources: &[usize], is_target: &[bool]) -> Game {
        let mut numbers = BTreeMap::new();
        let mut states = Vec::new();
        sources.iter().for_each(|&source| _ = number((source, 0u8), &mut numbers, &mut states));
        let mut game = Game { choices: Vec::new(), sources: sources.len() };
        let is_timed = self.clock == Clock::UnitTime;
        while let Some(&(config, owing)) = states.get(game.choices.len()) {
            let mut choices = Vec::new();
            for edge in self.edges[config].iter().filter(|_| !is_target[config]) {
                let unpaid = owing & !(1 << edge.movers[0].0);
                let outcome = |&(next, p): &(usize, f64)| {
                    (number((next, unpaid & self.ready[next]), &mut numbers, &mut states), p)
                };
                choices.push((!is_timed, edge.outcomes.iter().map(outcome).collect()));
            }
            if !is_target[config] && if is_timed { owing == 0 } else { choices.is_empty() } {
                let owing = if is_timed { self.ready[config] } else { 0 };
                choices
                    .push((true, vec![(number((config, owing), &mut numbers, &mut states), 1.0)]));
            }
            game.choices.push(choices);
        }
        game
    }
}

impl Game {
    /// The least values that are as large as the best choice, if the sweeps come to rest. A choice that
    /// takes time is worth what `timed` makes of its outcomes and of the values so far.
    fn solve(&self, timed: impl Fn(&[(usize, f64)], &[f64]) -> f64) -> (Vec<f64>, bool) {
        let mut values = vec![0.0; self.choices.len()];
        for _ in 0..MAX_SWEEPS {
            let mut rise = 0.0f64;
            for state in (0..values.len()).rev() {
                let worth = |(takes_time, outcomes): &Choice| {
                    if *takes_time { timed(outcomes, &values) } else { mean(outcomes, &values) }
                };
                let best = self.choices[state].iter().map(worth).fold(0.0, f64::max);
                rise = rise.max(best - std::mem::replace(&mut values[state], best));
            }
            if rise < 1e-11 {
                return (values, true);
            }
        }
        (values, false)
    }

    fn worst(&self, values: &[f64]) -> f64 {
        values[..self.sources].iter().copied().fold(0.0, f64::max)
    }

    /// The least probability of the target within `time`, unless iteration is too slow to find it.
    pub(super) fn probability(&self, time: usize) -> Option<f64> {
        let mut misses = vec![1.0; self.choices.len()];
        for _ in 0..=time {
            let (longer, is_settled) = self.solve(|outcomes, _| mean(outcomes, &misses));
            misses = is_settled.then_some(longer)?;
        }
        Some(1.0 - self.worst(&misses))
    }

    /// A lower bound on the worst expected time, and whether it is that time.
    pub(super) fn expected_time(&self) -> (f64, bool) {
        let (times, is_settled) = self.solve(|outcomes, times| 1.0 + mean(outcomes, times));
        (self.worst(&times), is_settled)
    }
}

fn mean(outcomes: &[(usize, f64)], values: &[f64]) -> f64 {
    outcomes.iter().map(|&(state, probability)| probability * values[state]).sum()
}
