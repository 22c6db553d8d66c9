//! Mistakes in a text.

use std::ops::Range;

/// A mistake in a text, and its place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {message}")]
#[non_exhaustive]
pub struct SyntaxError {
    /// What is wrong, with a near name if there is one.
    pub message: String,
    /// The bytes at fault.
    pub span: Range<usize>,
    /// The line, counting from 1.
    pub line: usize,
    /// The column in characters, counting from 1.
    pub column: usize,
}

impl SyntaxError {
    /// A mistake in these bytes of `text`.
    ///
    /// # Panics
    ///
    /// If `span` does not begin at a character of `text`, or at its end.
    pub fn new(text: &str, span: Range<usize>, message: impl Into<String>) -> Self {
        let (line, column) = position(text, span.start);
        Self { message: message.into(), span, line, column }
    }

    /// The mistake of a `name` that should be `what` and is none of `known`. It suggests the nearest.
    pub fn unknown<'k>(
        text: &str,
        span: Range<usize>,
        what: &str,
        name: &str,
        known: impl Iterator<Item = &'k str>,
    ) -> Self {
        let known: Vec<_> = known.collect();
        let distance =
            |other: &str| strsim::damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase());
        let near =
            known.iter().rev().min_by_key(|other| (distance(other), !name.starts_with(**other)));
        let hint = match near.filter(|other| distance(other) <= name.len().max(other.len()) / 2) {
            Some(near) => format!("; did you mean `{near}`?"),
            None if (1..=30).contains(&known.len()) => format!("; try one of {}", known.join(" ")),
            None => String::new(),
        };
        Self::new(text, span, format!("`{name}` is not {what}{hint}"))
    }
}

/// The line and column of a place. A line ends with LF, CRLF or CR.
pub(super) fn position(text: &str, at: usize) -> (usize, usize) {
    let before = &text[..at];
    let line = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
    let column =
        before.chars().rev().take_while(|c| !matches!(c, '\n' | '\r' | '\u{feff}')).count();
    (line + 1, column + 1)
}

pub(super) type Parsed<T> = Result<T, SyntaxError>;
