//! Words, numbers and symbols, between spaces and comments.

use std::ops::Range;

use lr_proof::language::SyntaxError;

use super::sections::{is_blank, is_word_part};
use super::tree::Span;

const MAX_WORD: usize = 100;

const SYMBOLS: [&str; 23] = [
    ":=", "!=", "<=", ">=", "..", "=", "<", ">", "+", "-", "*", "/", "(", ")", "[", "]", "{", "}",
    ",", ":", ";", ".", "^",
];

/// Other ways that people and their editors write a token.
const SPELLINGS: [(&str, &str); 19] = [
    ("==", "="),
    ("≠", "!="),
    ("≤", "<="),
    ("≥", ">="),
    ("←", ":="),
    ("…", ".."),
    ("−", "-"),
    ("–", "-"),
    ("×", "*"),
    ("&&", "and"),
    ("&", "and"),
    ("∧", "and"),
    ("||", "or"),
    ("|", "or"),
    ("∨", "or"),
    ("!", "not"),
    ("¬", "not"),
    ("%", "mod"),
    ("∈", "in"),
];

const QUOTES: [char; 4] = ['"', '“', '”', '„'];

pub(super) type Parsed<T> = Result<T, SyntaxError>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Number,
    Quoted,
    Symbol,
    End,
}

#[derive(Clone)]
pub(super) struct Token<'t> {
    pub(super) kind: Kind,
    /// In the plain spelling, and without quotes.
    pub(super) text: &'t str,
    pub(super) bytes: Range<usize>,
    pub(super) begins_line: bool,
}

/// The tokens of one declaration.
pub(super) struct Tokens<'t> {
    file: &'t str,
    /// The last is the end.
    list: Vec<Token<'t>>,
    next: usize,
}

impl<'t> Tokens<'t> {
    pub(super) fn new(file: &'t str, bytes: Range<usize>) -> Parsed<Self> {
        let mut list: Vec<Token> = Vec::new();
        let mut last_end = bytes.start;
        loop {
            let rest = skip_blanks(&file[last_end..bytes.end]);
            if rest.is_empty() {
                list.push(Token {
                    kind: Kind::End,
                    text: "",
                    bytes: last_end..last_end,
                    begins_line: true,
                });
                return Ok(Self { file, list, next: 0 });
            }
            let start = bytes.end - rest.len();
            let (kind, text, length) = token(rest).map_err(|message| {
                SyntaxError::new(file, start..start + rest.ceil_char_boundary(1), message)
            })?;
            let begins_line = file[last_end..start].contains(['\n', '\r']);
            last_end = start + length;
            list.push(Token { kind, text, bytes: start..last_end, begins_line });
        }
    }

    pub(super) fn peek(&self) -> &Token<'t> {
        &self.list[self.next]
    }

    /// The token so many `places` after the next, or else the end.
    pub(super) fn ahead(&self, places: usize) -> &Token<'t> {
        &self.list[(self.next + places).min(self.list.len() - 1)]
    }

    pub(super) fn take(&mut self) -> Token<'t> {
        let token = self.peek().clone();
        self.next += usize::from(token.kind != Kind::End);
        token
    }

    pub(super) fn is_at(&self, text: &str) -> bool {
        self.peek().text == text && self.peek().kind != Kind::Quoted
    }

    /// Takes the keyword or symbol `text` if it is next.
    pub(super) fn eat(&mut self, text: &str) -> bool {
        self.is_at(text) && self.take().kind != Kind::End
    }

    pub(super) fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub(super) fn word(&mut self, what: &str) -> Parsed<Token<'t>> {
        if self.peek().kind == Kind::Word { Ok(self.take()) } else { Err(self.expected(what)) }
    }

    /// One or more items, between commas.
    pub(super) fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Where the next token begins.
    pub(super) fn here(&self) -> usize {
        self.peek().bytes.start
    }

    /// The bytes from `start` to the end of the last token taken.
    pub(super) fn since(&self, start: usize) -> Span {
        Span(start..self.list[self.next.saturating_sub(1)].bytes.end.max(start))
    }

    pub(super) fn error(&self, bytes: Range<usize>, message: impl Into<String>) -> SyntaxError {
        SyntaxError::new(self.file, bytes, message)
    }

    /// An error at the next token.
    pub(super) fn expected(&self, what: &str) -> SyntaxError {
        let Token { kind, bytes, .. } = self.peek().clone();
        let found = match kind {
            Kind::End => "the end of the declaration".to_owned(),
            _ => format!("`{}`", &self.file[bytes.clone()]),
        };
        self.error(bytes, format!("expected {what}, found {found}"))
    }

    /// An error for a word that is none of `known`, suggesting the nearest.
    pub(super) fn unknown<'k>(
        &self,
        word: &Token,
        what: &str,
        known: impl Iterator<Item = &'k str>,
    ) -> SyntaxError {
        SyntaxError::unknown(self.file, word.bytes.clone(), what, word.text, known)
    }
}

/// `text` from its first token on.
pub(crate) fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(is_blank);
        if !text.starts_with('#') && !text.starts_with("//") {
            return text;
        }
        text = &text[text.find(['\n', '\r']).unwrap_or(text.len())..];
    }
}

/// The kind, text and length of the token that `rest` begins with.
fn token(rest: &str) -> Result<(Kind, &str, usize), String> {
    let span_of = |text: &str, is_part: fn(char) -> bool| {
        text.find(|character| !is_part(character)).unwrap_or(text.len())
    };
    let digits = |text: &str| span_of(text, |character| character.is_ascii_digit());
    let (kind, length) = if digits(rest) > 0 {
        let decimals = rest[digits(rest)..].strip_prefix('.').map_or(0, digits);
        (Kind::Number, digits(rest) + decimals + usize::from(decimals > 0))
    } else if rest.starts_with(is_word_part) {
        (Kind::Word, span_of(rest, is_word_part))
    } else if rest.starts_with(QUOTES) {
        let (inside, after) = quoted(rest).ok_or("this quote is not closed on its line")?;
        return Ok((Kind::Quoted, inside, rest.len() - after.len()));
    } else {
        let spellings = SYMBOLS.map(|symbol| (symbol, symbol)).into_iter().chain(SPELLINGS);
        let fitting = spellings.filter(|(written, _)| rest.starts_with(written));
        let (written, plain) =
            fitting.max_by_key(|(written, _)| written.len()).ok_or_else(|| {
                let character = rest.chars().next().unwrap_or_default();
                let hint = if character.is_alphabetic() { "; names are in ASCII" } else { "" };
                format!("`{}` has no meaning here{hint}", character.escape_debug())
            })?;
        return Ok((Kind::Symbol, plain, written.len()));
    };
    if length > MAX_WORD {
        return Err(format!("a name or number has at most {MAX_WORD} characters"));
    }
    Ok((kind, &rest[..length], length))
}

/// What is inside the quotes that `text` begins with, and what follows them.
pub(crate) fn quoted(text: &str) -> Option<(&str, &str)> {
    let (inside, after) = text.strip_prefix(QUOTES)?.split_once(QUOTES)?;
    (!inside.contains(['\n', '\r'])).then_some((inside, after))
}
