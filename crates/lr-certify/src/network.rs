//! The processes on a graph, or in a window of a ring.

use std::collections::HashSet;

use serde::Deserialize;

use crate::sets::{Pattern, Set};
use crate::steps::{Outcome, Sight, State, Steps, View};

/// The state of each process, and then, if forks are stored, the value of each fork. The two outer
/// forks of a window are 0.
pub(crate) type Config = Vec<u8>;

/// What the tables of a section are about.
#[derive(Clone, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Shape {
    Ring(usize),
    /// So many neighbours, on any ring that is large enough.
    Window(usize),
    /// The same, for the neighbours that begin with one process.
    Pinned(i32, usize),
    /// The left and right fork of each process.
    Graph(Vec<[u8; 2]>),
}

impl Shape {
    pub(crate) fn is_window(&self) -> bool {
        matches!(self, Self::Window(_) | Self::Pinned(..))
    }

    /// Such as "on a ring of 5".
    pub(crate) fn in_words(&self) -> String {
        match self {
            Self::Ring(size) => format!("on a ring of {size}"),
            Self::Window(width) | Self::Pinned(_, width) => format!("by windows of {width}"),
            Self::Graph(_) => "on its graph".into(),
        }
    }

    /// The place in a configuration of the process that a claim calls `process`, if it has one.
    pub(crate) fn place_of(&self, process: i32) -> Option<usize> {
        let (place, size) = match *self {
            Self::Ring(size) => (process.rem_euclid(size as i32).into(), size),
            Self::Window(_) => return None,
            Self::Pinned(first, width) => (i64::from(process) - i64::from(first), width),
            Self::Graph(ref edges) => (process.into(), edges.len()),
        };
        usize::try_from(place).ok().filter(|&place| place < size)
    }
}

pub(crate) struct Transition {
    /// There is none for a step outside a window.
    pub(crate) mover: Option<usize>,
    pub(crate) outcomes: Vec<Branch>,
}

/// One way for a step to go.
pub(crate) struct Branch {
    pub(crate) weight: u32,
    /// How the coin lands, if the step is one.
    pub(crate) label: Option<u16>,
    pub(crate) after: Config,
}

impl Transition {
    pub(crate) fn total_weight(&self) -> u128 {
        self.outcomes.iter().map(|outcome| u128::from(outcome.weight)).sum()
    }
}

pub(crate) struct Network<'a> {
    steps: &'a Steps,
    edges: Vec<[usize; 2]>,
    /// For each process and side, the others at that fork, each with its own side of it.
    rivals: Vec<[Vec<(usize, usize)>; 2]>,
    /// The number of forks in a configuration.
    pub(crate) forks: usize,
    pub(crate) is_ring: bool,
    pub(crate) is_window: bool,
}

impl<'a> Network<'a> {
    pub(crate) fn new(steps: &'a Steps, shape: &Shape) -> Self {
        let edges: Vec<_> = match *shape {
            Shape::Ring(size) => (0..size).map(|process| [process, (process + 1) % size]).collect(),
            Shape::Window(width) | Shape::Pinned(_, width) => {
                (0..width).map(|process| [process, process + 1]).collect()
            }
            Shape::Graph(ref edges) => edges.iter().map(|edge| edge.map(usize::from)).collect(),
        };
        let ends = || (0..edges.len()).flat_map(|process| [(process, 0), (process, 1)]);
        let rivals = |process: usize| {
            edges[process].map(|fork| {
                ends()
                    .filter(|&(other, side)| other != process && edges[other][side] == fork)
                    .collect()
            })
        };
        let forks = edges.as_flattened().iter().max().map_or(0, |last| last + 1);
        Self {
            steps,
            rivals: (0..edges.len()).map(rivals).collect(),
            forks: if steps.sight.fork_values > 1 { forks } else { 0 },
            is_ring: matches!(shape, Shape::Ring(_)),
            is_window: shape.is_window(),
            edges,
        }
    }

    pub(crate) fn size(&self) -> usize {
        self.edges.len()
    }

    fn view(&self, sight: &Sight, config: &[u8], process: usize) -> View {
        let shown = |&(rival, side): &(usize, usize)| sight.shows[usize::from(config[rival])][side];
        View {
            state: config[process],
            forks: self.edges[process]
                .map(|fork| config.get(self.size() + fork).copied().unwrap_or(0)),
            signals: [0, 1]
                .map(|side| self.rivals[process][side].iter().map(shown).fold(0, |a, b| a | b)),
        }
    }

    /// The side on which `process` looks out of a window, if it does.
    fn outer_side(&self, process: usize) -> Option<usize> {
        (0..2).find(|&side| self.is_window && self.rivals[process][side].is_empty())
    }

    /// What `process` may see. Outside a window there may be anything.
    fn views(&self, config: &[u8], process: usize) -> Vec<View> {
        let view = self.view(&self.steps.sight, config, process);
        self.outer_side(process).map_or(vec![view], |side| self.steps.sight.varied(view, side))
    }

    /// A bit for each process that is surely ready.
    pub(crate) fn ready(&self, config: &[u8]) -> usize {
        let is_ready = |&process: &usize| match self.outer_side(process) {
            None => self.steps.is_ready(self.view(&self.steps.sight, config, process)),
            Some(_) => {
                self.views(config, process).into_iter().all(|view| self.steps.is_ready(view))
            }
        };
        (0..self.size()).filter(is_ready).map(|process| 1 << process).sum()
    }

    pub(crate) fn steps(&self, config: &[u8]) -> Vec<Transition> {
        let mut steps = Vec::new();
        for process in 0..self.size() {
            for enabled in
                self.views(config, process).into_iter().flat_map(|view| self.steps.moves(view))
            {
                let outcomes = enabled.outcomes.iter().map(|outcome| Branch {
                    weight: outcome.weight,
                    label: outcome.label,
                    after: self.after(config, process, outcome),
                });
                steps.push(Transition { mover: Some(process), outcomes: outcomes.collect() });
            }
            for map in
                self.steps.rewrites[1..].iter().filter(|_| self.outer_side(process).is_some())
            {
                let mut next = config.to_vec();
                next[process] = map[usize::from(config[process])];
                steps.push(Transition {
                    mover: None,
                    outcomes: vec![Branch { weight: 1, label: None, after: next }],
                });
            }
        }
        steps
    }

    fn after(&self, config: &[u8], process: usize, outcome: &Outcome) -> Config {
        let mut next = config.to_vec();
        next[process] = outcome.state;
        for side in (0..2).filter(|&side| self.outer_side(process) != Some(side)) {
            if self.forks > 0 {
                next[self.size() + self.edges[process][side]] = outcome.forks[side];
            }
            for &(rival, _) in &self.rivals[process][side] {
                next[rival] = self.steps.rewrites[outcome.rewrites[side]][usize::from(next[rival])];
            }
        }
        next
    }

    /// For a ring or a graph.
    pub(crate) fn contains(&self, set: &Set, config: &[u8]) -> bool {
        let size = self.size();
        let has = |pattern: &Pattern| {
            let is_match = |&start: &usize| {
                pattern.classes.iter().zip((0..size).cycle().skip(start)).all(|(class, process)| {
                    let passes = |test: usize| {
                        let test = &self.steps.tests[test];
                        test.passes(self.view(&test.sight, config, process))
                    };
                    class.contains(config[process], &passes)
                })
            };
            match pattern.anchor {
                Some(process) => is_match(&(process.rem_euclid(size as i32) as usize)),
                None => (0..size).filter(is_match).count() >= pattern.count,
            }
        };
        set.follows(true, &|pattern, inside| has(pattern) == inside)
    }

    /// A ring turned so that process `first` comes first.
    pub(crate) fn turned(&self, config: &[u8], first: usize) -> Config {
        let mut turned = config.to_vec();
        turned
            .chunks_mut(self.size())
            .filter(|_| first > 0)
            .for_each(|part| part.rotate_left(first));
        turned
    }

    /// The process with which the least rotation of a ring begins.
    pub(crate) fn least_rotation(&self, config: &[u8]) -> usize {
        let from = |first: usize| {
            config
                .chunks(self.size())
                .flat_map(move |part| part[first..].iter().chain(&part[..first]))
        };
        (0..if self.is_ring { self.size() } else { 1 })
            .min_by(|&a, &b| from(a).cmp(from(b)))
            .unwrap_or(0)
    }

    /// What can occur, found by a search of at most `limit` configurations. Of a ring's, only the
    /// least rotations are listed.
    pub(crate) fn reachable(&self, limit: usize) -> Option<HashSet<Config>> {
        let states: Vec<State> = self.steps.start.iter().copied().collect();
        let is_outer = |fork| self.is_window && (fork == 0 || fork == self.size());
        let forks = (0..self.forks)
            .map(|fork| if is_outer(fork) { &[0] } else { &self.steps.fork_start[..] });
        let mut queue = vec![Config::new()];
        for values in std::iter::repeat_n(&states[..], self.size()).chain(forks) {
            (queue.len() * values.len() <= limit).then_some(())?;
            queue = queue
                .iter()
                .flat_map(|config| values.iter().map(move |&value| [config, &[value][..]].concat()))
                .collect();
        }
        let mut found: HashSet<_> =
            queue.iter().map(|config| self.turned(config, self.least_rotation(config))).collect();
        while let Some(config) = queue.pop() {
            for Branch { after, .. } in
                self.steps(&config).into_iter().flat_map(|step| step.outcomes)
            {
                let next = self.turned(&after, self.least_rotation(&after));
                if !found.contains(&next) {
                    found.insert(next.clone());
                    queue.push(next);
                }
            }
            (found.len() <= limit).then_some(())?;
        }
        Some(found)
    }

    /// The windows that `allows` each state of, and in which all neighbours can stand side by side.
    ///
    /// Every step of a ring is some steps of a window of two, or leaves it alone. So what can occur
    /// in that window is an invariant of all rings.
    pub(crate) fn fitting(
        &self,
        allows: impl Fn(State) -> bool,
        limit: usize,
    ) -> Option<Vec<Config>> {
        let pairs = Self::new(self.steps, &Shape::Window(2)).reachable(limit)?;
        let blank = |state| [vec![state; self.size()], vec![0; self.forks]].concat();
        let mut windows: Vec<Config> =
            self.steps.all().filter(|&state| allows(state)).map(blank).collect();
        for process in 1..self.size() {
            let mut longer = Vec::new();
            for mut window in windows {
                let left = window[process - 1];
                for pair in pairs.iter().filter(|pair| pair[0] == left && allows(pair[1])) {
                    window[process] = pair[1];
                    if self.forks > 0 {
                        window[self.size() + process] = pair[3];
                    }
                    longer.push(window.clone());
                }
                (longer.len() <= limit).then_some(())?;
            }
            windows = longer;
        }
        Some(windows)
    }

    /// A window without its last process, and without its first, each as a window of one fewer.
    pub(crate) fn ends(&self, window: &[u8]) -> [Config; 2] {
        let (states, forks) = window.split_at(self.size());
        [0, 1].map(|first| {
            let mut end = states[first..first + self.size() - 1].to_vec();
            if self.forks > 0 {
                end.extend([&[0], &forks[first + 1..first + self.size() - 1], &[0]].concat());
            }
            end
        })
    }
}
