//! The written form of sets, claims and proofs about a ring of processes.

mod claims;
mod formula;
mod numbers;
mod respell;
mod scanner;
mod script;
mod sets;

use std::ops::Range;

use lr_sets::{Class, Set};

pub use formula::Formula;
pub use script::{Script, Step};

use crate::{Claim, Rational};
use respell::Respelt;
use scanner::Scanner;

/// The most bytes in a claim or a script.
pub const MAX_BYTES: usize = 1 << 20;
/// The longest time that a claim may name.
pub const MAX_TIME: usize = 10_000;

/// The names that a model gives to its sets, local states and coin outcomes.
#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    sets: Vec<(String, Formula)>,
    classes: Vec<(String, Class)>,
    outcomes: Vec<String>,
}

impl Vocabulary {
    /// A vocabulary with these names. A class's name is letters, digits or `#`, then maybe `<` or `>`.
    pub fn new<'a>(
        sets: impl IntoIterator<Item = (&'a str, Set)>,
        classes: impl IntoIterator<Item = (String, Class)>,
        outcomes: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        Self {
            sets: sets
                .into_iter()
                .map(|(name, set)| (name.to_owned(), Formula::named(name, set)))
                .collect(),
            classes: classes.into_iter().collect(),
            outcomes: outcomes.into_iter().map(str::to_owned).collect(),
        }
    }

    /// Reads a set, such as `RT & some(W< {R, F} _)`.
    pub fn set(&self, text: &str) -> Result<Formula, SyntaxError> {
        self.whole(text, |parser| parser.set())
    }

    /// Reads a claim, such as `G -[5, 1/4]-> P`.
    pub fn claim(&self, text: &str) -> Result<Claim<Formula>, SyntaxError> {
        self.whole(text, |parser| parser.claim())
    }

    /// Reads a proof script.
    pub fn script(&self, text: &str) -> Result<Script, SyntaxError> {
        self.whole(text, |parser| parser.script())
    }

    /// Reads `text` as it stands, or else in the plain spelling. The error is that of the reading
    /// that got further.
    fn whole<T>(&self, text: &str, rule: fn(&mut Parser) -> Parsed<T>) -> Parsed<T> {
        let original = Scanner::new(text)?;
        self.parse(text, rule).or_else(|as_written| {
            let plain = Respelt::new(text);
            self.parse(&plain.text, rule).map_err(|error| {
                let span = plain.origin(error.span.start)..plain.origin(error.span.end);
                if span.start < as_written.span.start {
                    as_written
                } else {
                    original.error(span, error.message)
                }
            })
        })
    }

    fn parse<T>(&self, text: &str, rule: fn(&mut Parser) -> Parsed<T>) -> Parsed<T> {
        let mut parser = Parser { input: Scanner::new(text)?, names: self.clone() };
        let value = rule(&mut parser)?;
        parser.input.end().map(|()| value)
    }
}

/// Reads a number of at least 0, written as `3`, `0.125`, `1/8`, `12.5%`, `2^-3` or `1e-3`.
pub fn number(text: &str) -> Result<Rational, SyntaxError> {
    Vocabulary::default().whole(text, |parser| Ok(parser.input.number("a number")?.0))
}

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

type Parsed<T> = Result<T, SyntaxError>;

/// A recursive-descent parser. Each part of the grammar has its own file.
struct Parser<'t> {
    input: Scanner<'t>,
    names: Vocabulary,
}
