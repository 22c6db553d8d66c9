//! The interpreter's whole graph.

use std::collections::BTreeMap;

use lr_engine::Clock;

use super::interpreter::{Config, Conflict, Interpreter};

const MAX_CONFIGS: usize = 400;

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
    pub(super) ready: Vec<u8>,
    pub(super) clock: Clock,
}

/// The place of `item` in `list`, to which it is added if it is new.
pub(super) fn number<T: Ord + Clone>(
    item: T,
    numbers: &mut BTreeMap<T, usize>,
    list: &mut Vec<T>,
) -> usize {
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
}
