//! The graph itself.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use lr_algorithm::{Algorithm, Place, Set, Side, Target};
use lr_model::Wiring;
use unicode_normalization::is_nfc;

use super::tokens::is_name_part;
use crate::error::NetworkError;

/// Processes, each with a left and a right fork. Forks are numbered in the order of first mention.
///
/// Two graphs are equal if they differ only in the names of their forks.
#[derive(Clone, Debug)]
pub struct Graph {
    edges: Arc<[[u32; 2]]>,
    forks: usize,
    is_ring: bool,
    /// By fork. A family has none.
    names: Arc<[Box<str>]>,
    /// How [`parse_graph`](crate::parse_graph) would read it.
    text: Arc<str>,
}

impl Graph {
    /// The most processes. Only a simulation takes more than 16.
    pub const MAX_PROCESSES: usize = 1_000_000;

    /// The graph with a process for each pair of a left and a right fork.
    pub fn new<'a>(edges: impl IntoIterator<Item = [&'a str; 2]>) -> Result<Self, NetworkError> {
        let mut numbers = HashMap::new();
        let mut numbered = Vec::new();
        let mut texts = Vec::new();
        for [left, right] in edges.into_iter().take(Self::MAX_PROCESSES + 1) {
            texts.push(format!("{}-{}", written(left), written(right)));
            if left == right {
                let edge = &texts[texts.len() - 1];
                return Err(NetworkError::Invalid(format!(
                    "{edge} is a loop: a process needs two forks"
                )));
            }
            numbered.push([left, right].map(|name| {
                let next = numbers.len() as u32;
                *numbers.entry(name).or_insert(next)
            }));
        }
        let mut names = vec![Box::default(); numbers.len()];
        numbers.into_iter().for_each(|(name, fork)| names[fork as usize] = name.into());
        Ok(Self { names: names.into(), ..Self::numbered(numbered.into_iter(), texts.join(" "))? })
    }

    /// The ring `0-1 1-2 ... (size-1)-0`.
    pub fn ring(size: usize) -> Result<Self, NetworkError> {
        if size < 2 {
            return Err(NetworkError::Invalid(format!(
                "a ring has at least 2 processes, not {size}"
            )));
        }
        let edges = (0..size).map(|process| [process as u32, ((process + 1) % size) as u32]);
        Self::numbered(edges, format!("ring:{size}"))
    }

    /// `edges` must number the forks in the order of first mention.
    pub(crate) fn numbered(
        edges: impl Iterator<Item = [u32; 2]>,
        text: String,
    ) -> Result<Self, NetworkError> {
        let edges: Arc<[_]> = edges.take(Self::MAX_PROCESSES + 1).collect();
        if !(1..=Self::MAX_PROCESSES).contains(&edges.len()) {
            return Err(NetworkError::Invalid(format!(
                "a graph has 1 to {} edges",
                Self::MAX_PROCESSES
            )));
        }
        let size = edges.len() as u32;
        Ok(Self {
            forks: edges.as_flattened().iter().max().map_or(0, |&last| last as usize + 1),
            is_ring: (0..)
                .zip(edges.iter())
                .all(|(process, &sides)| sides == [process, (process + 1) % size]),
            edges,
            names: Arc::default(),
            text: text.into(),
        })
    }

    /// The number of processes.
    pub fn processes(&self) -> usize {
        self.edges.len()
    }

    /// The number of forks.
    pub fn forks(&self) -> usize {
        self.forks
    }

    /// The name of each fork, unless the graph is one of a family.
    pub fn fork_names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(|name| &**name)
    }

    /// The fork of `process` on `side`.
    pub fn fork(&self, process: usize, side: Side) -> usize {
        self.edges[process][side as usize] as usize
    }

    /// Whether the right fork of each process is the left fork of the next, all the way round, and
    /// no others are shared.
    pub fn is_ring(&self) -> bool {
        self.is_ring
    }

    /// For each fork, the processes at it, and on which of their sides it is.
    pub fn users(&self) -> Vec<Vec<(usize, Side)>> {
        let mut users = vec![Vec::new(); self.forks];
        for process in 0..self.processes() {
            Side::BOTH
                .into_iter()
                .for_each(|side| users[self.fork(process, side)].push((process, side)));
        }
        users
    }

    /// The wiring with a process on each edge.
    pub fn wiring(&self) -> Wiring {
        if self.is_ring { Wiring::ring(self.processes()) } else { Wiring::forks(&self.edges) }
    }

    /// The numbers of processes and of forks that `algorithm` has here. One on nodes has a process
    /// where others have a fork.
    pub fn size_for(&self, algorithm: &Algorithm) -> Target {
        let processes = if algorithm.is_on_nodes() { self.forks } else { self.processes() };
        Target::new(processes, self.forks)
    }

    /// The left and right fork of each process.
    pub fn edges(&self) -> &[[u32; 2]] {
        &self.edges
    }

    /// Fails if `set` speaks of a row of neighbours, or of a process that is not there. On a ring
    /// any set has a meaning.
    pub fn require_meaning(&self, set: &Set) -> Result<(), NetworkError> {
        self.require_meaning_among(self.processes(), set)
    }

    /// The same where the graph has so many `processes`.
    pub(crate) fn require_meaning_among(
        &self,
        processes: usize,
        set: &Set,
    ) -> Result<(), NetworkError> {
        for pattern in set.patterns().into_iter().filter(|_| !self.is_ring) {
            if pattern.classes.len() > 1 {
                return Err(NetworkError::Invalid(format!(
                    "a pattern of several neighbours needs a ring, and {self} is not one"
                )));
            } else if let Place::At(number) = pattern.place {
                self.process_among(processes, number)?;
            }
        }
        Ok(())
    }

    /// The process with this `number`, which on a ring is taken modulo the size.
    pub fn process(&self, number: i32) -> Result<usize, NetworkError> {
        self.process_among(self.processes(), number)
    }

    fn process_among(&self, processes: usize, number: i32) -> Result<usize, NetworkError> {
        let size = processes as i32;
        if self.is_ring || (0..size).contains(&number) {
            return Ok(number.rem_euclid(size) as usize);
        }
        Err(NetworkError::Invalid(format!(
            "{self} has the processes 0 to {}, and no {number}",
            size - 1
        )))
    }

    /// Fails unless it is a ring.
    pub(crate) fn require_ring(&self) -> Result<(), NetworkError> {
        let complaint =
            || format!("this algorithm needs a ring, such as `a-b b-c c-a`, and {self} is not one");
        if self.is_ring { Ok(()) } else { Err(NetworkError::Invalid(complaint())) }
    }

    /// As [`in_words`](Self::in_words), but such as `3 processes` for an algorithm that is only counted.
    pub fn in_words_for(&self, algorithm: &Algorithm) -> String {
        match algorithm.is_only_counted() {
            true => format!("{} processes", self.processes()),
            false => self.in_words(),
        }
    }

    /// Such as `a ring of 3` or `the graph path:3`.
    pub fn in_words(&self) -> String {
        match self.is_ring {
            true => format!("a ring of {}", self.processes()),
            false => format!("the graph {self}"),
        }
    }
}

impl PartialEq for Graph {
    fn eq(&self, other: &Self) -> bool {
        self.edges == other.edges
    }
}

impl Eq for Graph {}

impl fmt::Display for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

fn written(name: &str) -> String {
    match !name.is_empty() && name.chars().all(is_name_part) && is_nfc(name) {
        true => name.to_owned(),
        false => format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")),
    }
}
