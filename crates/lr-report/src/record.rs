//! Results, as `lr --json` prints them.

use std::collections::BTreeMap;
use std::fmt;

use serde::Deserialize;

use crate::claim::Parts;
use crate::number::{Number, Rounding};

/// The result for one claim on one graph, or on all rings.
#[derive(Clone, Debug, Deserialize)]
pub struct Record {
    n: Size,
    graph: Option<String>,
    algorithm: Option<String>,
    clock: Option<String>,
    adversary: Option<String>,
    #[serde(default)]
    constants: BTreeMap<String, String>,
    pub(crate) name: Option<String>,
    pub(crate) claim: String,
    pub(crate) verdict: String,
    pub(crate) lower: Option<Number>,
    pub(crate) upper: Option<Number>,
    pub(crate) time: Option<u64>,
    pub(crate) curve: Option<Vec<Point>>,
    pub(crate) worst: Option<String>,
    /// For all rings, the one that `worst` is on.
    pub(crate) ring: Option<u64>,
    pub(crate) reason: Option<String>,
    /// The rule, for a step of a script.
    pub(crate) by: Option<String>,
    /// Whether that rule does not apply.
    invalid: Option<bool>,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Point {
    pub(crate) time: usize,
    pub(crate) lower: Number,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "serde_json::Value")]
pub(crate) enum Size {
    One(u64),
    /// This size and every larger one, as a certificate may establish.
    From(u64),
    All,
}

/// What a result is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Site<'a> {
    Ring(Size),
    /// Its number of processes comes first, so that the smallest does.
    Graph(Size, &'a str),
}

/// A line that is not a result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: this is not a result of `lr --json`: {cause}")]
#[non_exhaustive]
pub struct ReadError {
    /// The line, counting from 1.
    pub line: usize,
    /// What is wrong with it.
    pub cause: String,
}

/// Reads a sequence of JSON objects, or of arrays of them. Those with no claim, such as counts, are skipped.
pub fn read(text: &str) -> Result<Vec<Record>, ReadError> {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<serde_json::Value>();
    let mut records = Vec::new();
    while let Some(value) = values.next() {
        let value =
            value.map_err(|error| ReadError { line: error.line(), cause: error.to_string() })?;
        let items = if let serde_json::Value::Array(items) = value { items } else { vec![value] };
        for item in items.into_iter().filter(|item| {
            !item.is_object() || item.get("claim").is_some() && item.get("verdict").is_some()
        }) {
            let line = || text[..values.byte_offset()].lines().count();
            records.push(
                serde_json::from_value(item)
                    .map_err(|error| ReadError { line: line(), cause: error.to_string() })?,
            );
        }
    }
    Ok(records)
}

impl Record {
    /// The name of the algorithm that the result is about, if it gives one.
    pub fn algorithm(&self) -> Option<&str> {
        self.algorithm.as_deref()
    }

    /// What time means in it: `unit-time`, `steps` or `rounds`.
    pub fn clock(&self) -> &str {
        self.clock.as_deref().unwrap_or("unit-time")
    }

    /// Who picks the steps in it: `worst` or `uniform`.
    pub fn adversary(&self) -> &str {
        self.adversary.as_deref().unwrap_or("worst")
    }

    /// The constants that were set, such as `K = 2, bias = 1/3`.
    pub(crate) fn setting(&self) -> String {
        self.constants()
            .map(|(name, value)| format!("{name} = {value}"))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The name and the value of each constant that was set, in the order of names.
    pub fn constants(&self) -> impl Iterator<Item = (&str, &str)> {
        self.constants.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The name of the claim, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The claim.
    pub fn claim(&self) -> &str {
        &self.claim
    }

    /// The graph, such as `path:3`, `ring:5` or `ring:all`.
    pub fn graph(&self) -> String {
        match self.site() {
            Site::Ring(Size::One(size)) => format!("ring:{size}"),
            Site::Ring(Size::From(size)) => format!("ring:{size}.."),
            Site::Ring(Size::All) => "ring:all".into(),
            Site::Graph(_, graph) => graph.into(),
        }
    }

    /// The one graph on which the claim fails, if it is refuted.
    pub fn refuting_graph(&self) -> Option<String> {
        let graph = self.ring.map_or_else(|| self.graph(), |size| format!("ring:{size}"));
        (self.verdict == "refuted").then_some(graph)
    }

    /// Whether this answers `claim`, with any probability, on a ring of `size`, or on all for `None`.
    pub fn answers(&self, size: Option<usize>, claim: &str) -> bool {
        self.site() == Site::Ring(size.map_or(Size::All, |size| Size::One(size as u64)))
            && self.lower.is_some()
            && self.is_about(claim)
    }

    pub(crate) fn site(&self) -> Site<'_> {
        let graph = self.graph.as_deref().filter(|graph| !graph.starts_with("ring:"));
        graph.map_or(Site::Ring(self.n), |graph| Site::Graph(self.n, graph))
    }

    /// Whether the two claims differ at most in their bounds.
    pub(crate) fn is_about(&self, claim: &str) -> bool {
        Parts::of(&self.claim).zip(Parts::of(claim)).is_some_and(|(a, b)| a.measure_the_same(b))
    }

    /// The verdict, or `invalid` for a step whose rule does not apply.
    pub(crate) fn standing(&self) -> &str {
        if self.invalid == Some(true) { "invalid" } else { &self.verdict }
    }

    fn claimed(&self) -> Option<Number> {
        Parts::of(&self.claim)?.claimed()
    }

    /// The lower end, rounded down, and the upper end, rounded up.
    pub(crate) fn ends(&self) -> Option<[String; 2]> {
        let claimed = self.claimed();
        let lower = self.lower.as_ref()?.shown(Rounding::Down, claimed.as_ref());
        Some([lower, self.upper.as_ref()?.shown(Rounding::Up, claimed.as_ref())])
    }

    /// The value, as short as its ends allow.
    pub(crate) fn value(&self) -> Option<String> {
        let lower = self.lower.as_ref()?;
        let upper = self.upper.as_ref()?;
        let claimed = self.claimed();
        if lower == upper {
            return Some(lower.shown(Rounding::Nearest, claimed.as_ref()));
        }
        let [from, to] = [lower, upper].map(|end| end.decimal(Rounding::Nearest, claimed.as_ref()));
        match from.trim_start_matches('≈') == to.trim_start_matches('≈') {
            true => Some(format!("≈{}", from.trim_start_matches('≈'))),
            false => self.ends().map(|ends| ends.join(" to ")),
        }
    }
}

/// The latest record with a value about `claim` at each site, preferring one with a curve.
pub(crate) fn by_site<'r>(records: &'r [Record], claim: &str) -> BTreeMap<Site<'r>, &'r Record> {
    let mut about: Vec<_> =
        records.iter().filter(|record| record.is_about(claim) && record.lower.is_some()).collect();
    about.sort_by_key(|record| record.curve.is_some());
    about.into_iter().map(|record| (record.site(), record)).collect()
}

impl TryFrom<serde_json::Value> for Size {
    type Error = &'static str;

    fn try_from(value: serde_json::Value) -> Result<Self, Self::Error> {
        value
            .as_u64()
            .map(Self::One)
            .or_else(|| value.as_str()?.strip_suffix("..")?.parse().ok().map(Self::From))
            .or((value == "all").then_some(Self::All))
            .ok_or("n must be a whole number or \"all\"")
    }
}

impl Site<'_> {
    pub(crate) const ALL_RINGS: Self = Self::Ring(Size::All);

    /// Such as `a ring of 3`.
    pub(crate) fn in_words(self) -> String {
        match self {
            Self::Ring(Size::One(size)) => format!("a ring of {size}"),
            Self::Ring(Size::From(size)) => format!("every ring of {size} or more"),
            Self::Ring(Size::All) => "every ring".into(),
            Self::Graph(_, graph) => format!("the graph {graph}"),
        }
    }
}

impl fmt::Display for Site<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ring(Size::One(size)) => write!(f, "n = {size}"),
            Self::Ring(Size::From(size)) => write!(f, "n ≥ {size}"),
            Self::Ring(Size::All) => f.write_str("every n"),
            Self::Graph(_, graph) => f.write_str(graph),
        }
    }
}
