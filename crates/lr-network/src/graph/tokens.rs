//! The tokens of a list of edges, and the pieces that other forms share with it.

use std::borrow::Cow;
use std::ops::Range;

use lr_proof::language::SyntaxError;
use unicode_normalization::char::is_combining_mark;

use super::found::Parsed;

/// Ways to write an edge, the longer first. Editors turn hyphens into dashes.
pub(super) const LINKS: [&str; 8] = ["--", "->", "–>", "-", "–", "—", "−", "→"];

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Kind<'t> {
    Name(Cow<'t, str>),
    Link,
    Symbol(char),
    End,
}

#[derive(Clone)]
pub(super) struct Token<'t> {
    pub(super) kind: Kind<'t>,
    pub(super) bytes: Range<usize>,
    pub(super) begins_line: bool,
}

pub(super) struct Tokens<'t> {
    text: &'t str,
    pub(super) next: Token<'t>,
}

pub(super) fn is_name_part(character: char) -> bool {
    character.is_alphanumeric() || is_combining_mark(character) || matches!(character, '_' | '.')
}

/// Spaces, and the invisible marks that editors leave.
pub(super) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// The place of the first token of `text` from `at` on, after any spaces and comments.
pub(super) fn after_blanks(text: &str, mut at: usize) -> Parsed<usize> {
    loop {
        let rest = text[at..].trim_start_matches(is_blank);
        at = text.len() - rest.len();
        if rest.starts_with('#') || rest.starts_with("//") {
            at += rest.find(['\n', '\r']).unwrap_or(rest.len());
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let unclosed = || SyntaxError::new(text, at..at + 2, "this comment is not closed");
            at += 4 + comment.find("*/").ok_or_else(unclosed)?;
        } else {
            return Ok(at);
        }
    }
}

/// The error for the token at `bytes`, which is not `what`. There are no bytes at the end.
pub(super) fn unexpected(text: &str, bytes: Range<usize>, what: &str) -> SyntaxError {
    let found = match &text[bytes.clone()] {
        "" => "the end".to_owned(),
        written => format!("`{}`", written[..written.floor_char_boundary(40)].escape_debug()),
    };
    SyntaxError::new(text, bytes, format!("expected {what}, found {found}"))
}

/// Each line that is not blank, without the blanks around it, and its place in `text`.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (Range<usize>, &str)> + Clone {
    let trimmed = text.split(['\n', '\r']).map(|line| line.trim_matches(is_blank));
    trimmed.filter(|line| !line.is_empty()).map(|line| (place_in(text, line), line))
}

/// The bytes of `text` that `part` was cut from.
pub(super) fn place_in(text: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    start..start + part.len()
}

impl<'t> Tokens<'t> {
    pub(super) fn new(text: &'t str) -> Parsed<Self> {
        let mut tokens =
            Self { text, next: Token { kind: Kind::End, bytes: 0..0, begins_line: true } };
        tokens.take().map(|_| tokens)
    }

    pub(super) fn take(&mut self) -> Parsed<Token<'t>> {
        let last_end = self.next.bytes.end;
        let start = after_blanks(self.text, last_end)?;
        let (kind, length) = self.token_at(start)?;
        let begins_line = self.text[last_end..start].contains(['\n', '\r']);
        Ok(std::mem::replace(
            &mut self.next,
            Token { kind, bytes: start..start + length, begins_line },
        ))
    }

    pub(super) fn eat(&mut self, kind: &Kind) -> Parsed<bool> {
        if self.next.kind == *kind { self.take().map(|_| true) } else { Ok(false) }
    }

    pub(super) fn name(&mut self, what: &str) -> Parsed<Cow<'t, str>> {
        match self.next.kind.clone() {
            Kind::Name(name) => self.take().map(|_| name),
            _ => Err(self.expected(what)),
        }
    }

    pub(super) fn error(&self, bytes: Range<usize>, message: impl Into<String>) -> SyntaxError {
        SyntaxError::new(self.text, bytes, message)
    }

    pub(super) fn expected(&self, what: &str) -> SyntaxError {
        unexpected(self.text, self.next.bytes.clone(), what)
    }

    fn token_at(&self, start: usize) -> Parsed<(Kind<'t>, usize)> {
        let rest = &self.text[start..];
        let unclosed = || self.error(start..start + 1, "this is not closed");
        Ok(match rest.chars().next() {
            None => (Kind::End, 0),
            Some('"') => {
                let (name, length) = quoted(rest).ok_or_else(unclosed)?;
                (Kind::Name(name.into()), length)
            }
            Some('<') => {
                let length = markup(rest).ok_or_else(unclosed)?;
                (Kind::Name(rest[1..length - 1].into()), length)
            }
            Some(first) if is_name_part(first) => {
                let length = rest.find(|character| !is_name_part(character)).unwrap_or(rest.len());
                (Kind::Name(rest[..length].into()), length)
            }
            Some(first) => match LINKS.into_iter().find(|link| rest.starts_with(link)) {
                Some(link) => (Kind::Link, link.len()),
                None => (Kind::Symbol(first), first.len_utf8()),
            },
        })
    }
}

/// What is between the quotes that `text` begins with, and the length with them.
pub(super) fn quoted(text: &str) -> Option<(String, usize)> {
    let mut name = String::new();
    let mut characters = text.char_indices().skip(1);
    loop {
        match characters.next()? {
            (at, '"') => return Some((name, at + 1)),
            (_, '\\') => match characters.next()?.1 {
                escaped @ ('"' | '\\') => name.push(escaped),
                other => name.extend(['\\', other]),
            },
            (_, character) => name.push(character),
        }
    }
}

/// The length of the balanced `<...>` that `text` begins with.
pub(super) fn markup(text: &str) -> Option<usize> {
    let mut depth = 0;
    let closes = |byte: u8| {
        depth += i64::from(byte == b'<') - i64::from(byte == b'>');
        depth == 0
    };
    text.bytes().position(closes).map(|last| last + 1)
}
