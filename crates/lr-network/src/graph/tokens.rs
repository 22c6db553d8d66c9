//! The tokens of edge lists and of DOT.

use std::borrow::Cow;
use std::ops::Range;

use lr_proof::language::SyntaxError;

const MAX_NAME: usize = 1000;
/// Ways to write an edge, the longer first. Editors turn hyphens into dashes.
const LINKS: [&str; 8] = ["--", "->", "–>", "-", "–", "—", "−", "→"];

pub(super) type Parsed<T> = Result<T, SyntaxError>;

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
    character.is_alphanumeric() || matches!(character, '_' | '.')
}

impl<'t> Tokens<'t> {
    pub(super) fn new(text: &'t str) -> Parsed<Self> {
        let mut tokens =
            Self { text, next: Token { kind: Kind::End, bytes: 0..0, begins_line: true } };
        tokens.take().map(|_| tokens)
    }

    pub(super) fn take(&mut self) -> Parsed<Token<'t>> {
        let last_end = self.next.bytes.end;
        let start = self.after_blanks(last_end)?;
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

    /// Whether the next token is the unquoted `keyword`, in any case.
    pub(super) fn is_at(&self, keyword: &str) -> bool {
        self.text[self.next.bytes.clone()].eq_ignore_ascii_case(keyword)
    }

    pub(super) fn name(&mut self, what: &str) -> Parsed<Cow<'t, str>> {
        match self.next.kind.clone() {
            Kind::Name(name) if name.len() > MAX_NAME => {
                Err(self
                    .error(self.next.bytes.clone(), format!("a name has at most {MAX_NAME} bytes")))
            }
            Kind::Name(name) => self.take().map(|_| name),
            _ => Err(self.expected(what)),
        }
    }

    /// Skips from an opening `[` to its `]`, if one is next. Attributes mean nothing here.
    pub(super) fn skip_attributes(&mut self) -> Parsed<()> {
        while self.next.kind == Kind::Symbol('[') {
            let opening = self.take()?;
            while !self.eat(&Kind::Symbol(']'))? {
                if self.take()?.kind == Kind::End {
                    return Err(self.error(opening.bytes, "this `[` is not closed"));
                }
            }
        }
        Ok(())
    }

    pub(super) fn error(&self, bytes: Range<usize>, message: impl Into<String>) -> SyntaxError {
        SyntaxError::new(self.text, bytes, message)
    }

    pub(super) fn expected(&self, what: &str) -> SyntaxError {
        let written = &self.text[self.next.bytes.clone()];
        let found = match self.next.kind {
            Kind::End => "the end".to_owned(),
            _ => format!("`{}`", written[..written.floor_char_boundary(40)].escape_debug()),
        };
        self.error(self.next.bytes.clone(), format!("expected {what}, found {found}"))
    }

    fn after_blanks(&self, mut at: usize) -> Parsed<usize> {
        loop {
            let is_blank =
                |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}');
            let rest = self.text[at..].trim_start_matches(is_blank);
            at = self.text.len() - rest.len();
            if rest.starts_with('#') || rest.starts_with("//") {
                at += rest.find(['\n', '\r']).unwrap_or(rest.len());
            } else if let Some(comment) = rest.strip_prefix("/*") {
                at += 4 + comment
                    .find("*/")
                    .ok_or_else(|| self.error(at..at + 2, "this comment is not closed"))?;
            } else {
                return Ok(at);
            }
        }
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
                let length = rest.find(|own| !is_name_part(own)).unwrap_or(rest.len());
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
fn quoted(text: &str) -> Option<(String, usize)> {
    let (mut name, mut characters) = (String::new(), text.char_indices().skip(1));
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
fn markup(text: &str) -> Option<usize> {
    let mut depth = 0;
    let closes = |byte: u8| {
        depth += i64::from(byte == b'<') - i64::from(byte == b'>');
        depth == 0
    };
    text.bytes().position(closes).map(|last| last + 1)
}
