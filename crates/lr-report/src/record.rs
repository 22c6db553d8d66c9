//! Results, as `lr --json` prints them.

use std::fmt;

use serde::Deserialize;

/// The result for one claim on one ring, or on all rings.
#[derive(Clone, Debug, Deserialize)]
pub struct Record {
    pub(crate) n: Size,
    pub(crate) claim: String,
    pub(crate) verdict: String,
    pub(crate) lower: Option<Number>,
    pub(crate) upper: Option<Number>,
    pub(crate) curve: Option<Vec<Point>>,
    algorithm: Option<String>,
    graph: Option<String>,
    clock: Option<String>,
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

/// A fraction as it was written, with its rough value for drawing.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Number {
    pub(crate) text: String,
    pub(crate) value: f64,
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
    /// The name of the algorithm that the result is about, if it gives one. Results were saved
    /// without it at first.
    pub fn algorithm(&self) -> Option<&str> {
        self.algorithm.as_deref()
    }

    /// Whether it names no other graph and no other clock. A page shows only such results.
    pub fn is_about_rings_under_unit_time(&self) -> bool {
        self.graph.as_ref().is_none_or(|graph| graph.starts_with("ring:"))
            && self.clock.as_ref().is_none_or(|clock| clock == "unit-time")
    }

    /// The size of the ring, if the result is about one ring or about those from some size on.
    pub fn size(&self) -> Option<u64> {
        match self.n {
            Size::One(size) | Size::From(size) => Some(size),
            Size::All => None,
        }
    }

    /// Whether this answers `claim`, with any probability, on a ring of `size`, or on all for `None`.
    pub fn answers(&self, size: Option<usize>, claim: &str) -> bool {
        self.n == size.map_or(Size::All, |size| Size::One(size as u64))
            && self.lower.is_some()
            && self.is_about(claim)
    }

    /// Whether the two claims have the same source, time and target.
    pub(crate) fn is_about(&self, claim: &str) -> bool {
        parts(&self.claim)
            .zip(parts(claim))
            .is_some_and(|(a, b)| (a.source, a.time, a.target) == (b.source, b.time, b.target))
    }
}

/// The pieces of `source -[time, bound]-> target`, or of `source -[expected bound]-> target`.
pub(crate) struct Parts<'a> {
    pub(crate) source: &'a str,
    pub(crate) time: &'a str,
    pub(crate) bound: &'a str,
    pub(crate) target: &'a str,
}

pub(crate) fn parts(claim: &str) -> Option<Parts<'_>> {
    let (source, rest) = claim.split_once(" -[")?;
    let (inside, target) = rest.split_once("]-> ")?;
    let (time, bound) = inside.split_once(' ')?;
    Some(Parts { source, time: time.trim_end_matches(','), bound, target })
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

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::One(size) => write!(f, "n = {size}"),
            Self::From(size) => write!(f, "n ≥ {size}"),
            Self::All => f.write_str("every n"),
        }
    }
}

impl TryFrom<String> for Number {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let (above, below) = text.split_once('/').unwrap_or((&text, "1"));
        // Dropping as many digits from both keeps a long fraction within range.
        let excess = above.len().max(below.len()).saturating_sub(300);
        let read = |digits: &str| {
            let is_whole = !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
            is_whole.then(|| {
                digits[..digits.len().saturating_sub(excess)].parse::<f64>().unwrap_or(0.0)
            })
        };
        let fraction = read(above)
            .zip(read(below))
            .map(|(above, below)| above / below)
            .filter(|value| value.is_finite());
        let value = fraction
            .or((text == "inf").then_some(f64::INFINITY))
            .ok_or("a value must be a whole number, a fraction or \"inf\"")?;
        Ok(Self { text, value })
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.text.len() <= 9 && !self.text.ends_with("00") {
            f.write_str(&self.text)
        } else {
            f.write_str(&self.rounded())
        }
    }
}

impl Number {
    /// Three decimals, or three digits of a number that would have none there.
    pub(crate) fn rounded(&self) -> String {
        match self.value {
            small if 0.0 < small && small < 0.001 => format!("≈{small:.2e}"),
            value => format!("≈{value:.3}"),
        }
    }
}
