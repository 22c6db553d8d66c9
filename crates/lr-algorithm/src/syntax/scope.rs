//! The names that have been declared so far, and the code that they belong to.

use super::sections;
use super::tokens::{Parsed, Token, Tokens};
use super::tree::{Code, Reads, Span};

const MAX_NAMES: usize = 1000;
const MAX_NESTING: usize = 64;

const KEYWORDS: [&str; 32] = [
    "and",
    "any",
    "as",
    "bool",
    "case",
    "elif",
    "else",
    "end",
    "false",
    "forks",
    "goto",
    "here",
    "if",
    "in",
    "let",
    "max",
    "min",
    "mod",
    "not",
    "opp",
    "or",
    "processes",
    "random",
    "rival",
    "side",
    "skip",
    "then",
    "true",
    "when",
    "left",
    "right",
    "_",
];

/// What a name stands for, as a place in a list of [`Code`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Symbol(usize),
    State(usize),
    Local(usize),
    Shared(usize),
    Global(usize),
    Definition(usize),
    /// A place in [`Scope::bound`].
    Bound(usize),
}

#[derive(Clone)]
pub(crate) struct Scope {
    pub(crate) code: Code,
    declared: Vec<(String, Meaning)>,
    /// The parameters and the names of `let` that can be used here.
    pub(super) bound: Vec<String>,
    /// The places among those that stand for a process of an aggregate.
    pub(super) peers: Vec<usize>,
    /// Whether a role is being declared.
    pub(super) is_in_a_role: bool,
    /// What the declaration that is being read has read so far.
    pub(super) reads: Reads,
    nesting: usize,
}

impl Scope {
    pub(super) fn new() -> Self {
        let symbols = vec!["left".to_owned(), "right".to_owned()];
        Self {
            declared: symbols.iter().cloned().zip([0, 1].map(Meaning::Symbol)).collect(),
            code: Code { symbols, ..Code::default() },
            bound: Vec::new(),
            peers: Vec::new(),
            is_in_a_role: false,
            reads: Reads::default(),
            nesting: 0,
        }
    }

    /// Notes that `word` speaks of forks.
    pub(super) fn use_forks(&mut self, word: &Token) {
        self.code.use_of_forks.get_or_insert_with(|| Span(word.bytes.clone()));
    }

    pub(super) fn find(&self, name: &str) -> Option<Meaning> {
        let bound = self.bound.iter().position(|known| known == name).map(Meaning::Bound);
        bound.or_else(|| Some(self.declared.iter().find(|(known, _)| known == name)?.1))
    }

    /// The meaning of `word`, which should be `what`.
    pub(super) fn meaning(&self, word: &Token, what: &str, input: &Tokens) -> Parsed<Meaning> {
        let known = self.declared.iter().map(|(name, _)| name).chain(&self.bound);
        self.find(word.text).ok_or_else(|| input.unknown(word, what, known.map(String::as_str)))
    }

    pub(super) fn declare(&mut self, word: &Token, meaning: Meaning, input: &Tokens) -> Parsed<()> {
        self.require_new(word, input)?;
        self.declared.push((word.text.to_owned(), meaning));
        Ok(())
    }

    pub(super) fn bind(&mut self, word: &Token, input: &Tokens) -> Parsed<()> {
        self.require_new(word, input)?;
        self.bound.push(word.text.to_owned());
        Ok(())
    }

    fn require_new(&self, word: &Token, input: &Tokens) -> Parsed<()> {
        let complaint = if is_keyword(word.text) {
            format!("`{}` is a keyword", word.text)
        } else if self.find(word.text).is_some() {
            format!("`{}` already has a meaning", word.text)
        } else if self.declared.len() + self.bound.len() >= MAX_NAMES {
            format!("a file declares at most {MAX_NAMES} names")
        } else {
            return Ok(());
        };
        Err(input.error(word.bytes.clone(), complaint))
    }

    /// Runs `rule` one level deeper.
    pub(super) fn nested<T>(
        &mut self,
        input: &mut Tokens,
        rule: impl FnOnce(&mut Self, &mut Tokens) -> Parsed<T>,
    ) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            let complaint = format!("brackets and blocks nest at most {MAX_NESTING} deep");
            return Err(input.error(input.peek().bytes.clone(), complaint));
        }
        self.nesting += 1;
        let result = rule(self, input);
        self.nesting -= 1;
        result
    }
}

pub(super) fn is_keyword(word: &str) -> bool {
    KEYWORDS.into_iter().chain(sections::keywords()).any(|keyword| keyword == word)
}
