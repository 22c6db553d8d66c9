//! Tokens: symbols and words, between spaces and comments.

use std::ops::Range;

use super::error::{Parsed, SyntaxError, position};

/// The most bytes in a claim or a script.
pub const MAX_BYTES: usize = 1 << 20;
const MAX_NAME: usize = 100;

#[derive(Clone)]
pub(super) struct Scanner<'t> {
    text: &'t str,
    at: usize,
    /// Inside a pattern `#` is a local state, and elsewhere it begins a comment.
    pub(super) in_pattern: bool,
}

/// The other ways that people write a symbol.
fn spellings(symbol: char) -> &'static [&'static str] {
    match symbol {
        '|' => &["||", "∪", "∨"],
        '&' => &["&&", "∩", "∧"],
        '!' => &["¬", "~"],
        '-' => &["−", "–", "—"],
        '*' => &["×", "·"],
        '<' => &["←"],
        '>' => &["→"],
        _ => &[],
    }
}

impl<'t> Scanner<'t> {
    pub(super) fn new(text: &'t str) -> Parsed<Self> {
        let scanner = Self { text, at: 0, in_pattern: false };
        if text.len() > MAX_BYTES {
            return Err(scanner.error(
                0..0,
                format!("the text has {} bytes, and the limit is {MAX_BYTES}", text.len()),
            ));
        }
        Ok(scanner)
    }

    /// Skips spaces and comments, and gives the place of the next token.
    pub(super) fn here(&mut self) -> usize {
        loop {
            let is_blank =
                |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}');
            let rest = self.text[self.at..].trim_start_matches(is_blank);
            self.at = self.text.len() - rest.len();
            if !(rest.starts_with("//") || rest.starts_with('#') && !self.in_pattern) {
                return self.at;
            }
            self.at += rest.find(['\n', '\r']).unwrap_or(rest.len());
        }
    }

    /// The bytes from `start` to the end of the last token taken.
    pub(super) fn since(&self, start: usize) -> Range<usize> {
        start..start + self.text[start..self.at].trim_end().len()
    }

    /// The text of those bytes.
    pub(super) fn taken_since(&self, start: usize) -> &'t str {
        &self.text[self.since(start)]
    }

    /// Takes all up to the `)` that closes an open one, and that too. Returns what was before it.
    pub(super) fn until_closing_bracket(&mut self) -> Option<&'t str> {
        let start = self.here();
        let was_in_pattern = std::mem::take(&mut self.in_pattern);
        let mut depth = 1;
        while depth > 0 {
            let next = self.rest().chars().next()?;
            depth += i32::from(next == '(') - i32::from(next == ')');
            self.at += next.len_utf8();
        }
        self.in_pattern = was_in_pattern;
        Some(&self.text[start..self.at - 1])
    }

    fn rest(&mut self) -> &'t str {
        let at = self.here();
        &self.text[at..]
    }

    pub(super) fn at_end(&mut self) -> bool {
        self.rest().is_empty()
    }

    pub(super) fn end(&mut self) -> Parsed<()> {
        if self.at_end() { Ok(()) } else { Err(self.expected("the end")) }
    }

    /// Takes `symbol` if it is next.
    pub(super) fn eat(&mut self, symbol: char) -> bool {
        let rest = self.rest();
        let spelt = spellings(symbol)
            .iter()
            .find(|spelling| rest.starts_with(**spelling))
            .map(|spelling| spelling.len());
        let length = spelt.or(rest.starts_with(symbol).then(|| symbol.len_utf8()));
        self.at += length.unwrap_or(0);
        length.is_some()
    }

    pub(super) fn expect(&mut self, symbol: char) -> Parsed<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    /// Takes so many bytes of the word that was just peeked at.
    pub(super) fn skip(&mut self, bytes: usize) {
        self.at += bytes;
    }

    pub(super) fn peek_word(&mut self) -> &'t str {
        let rest = self.rest();
        let is_part = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.' | '\'');
        let length = if rest.starts_with('#') {
            1
        } else {
            rest.find(|c| !is_part(c)).unwrap_or(rest.len())
        };
        &rest[..length]
    }

    /// Takes `keyword` if it is next, in any case.
    pub(super) fn eat_keyword(&mut self, keyword: &str) -> bool {
        let found = self.peek_word().eq_ignore_ascii_case(keyword);
        self.at += if found { keyword.len() } else { 0 };
        found
    }

    /// Takes one of `keywords`.
    pub(super) fn keyword(
        &mut self,
        what: &str,
        keywords: &[&'static str],
    ) -> Parsed<&'static str> {
        let (word, span) = self.word(what)?;
        let known = keywords.iter().find(|keyword| word.eq_ignore_ascii_case(keyword));
        known.copied().ok_or_else(|| self.unknown(span, what, word, keywords.iter().copied()))
    }

    pub(super) fn word(&mut self, what: &str) -> Parsed<(&'t str, Range<usize>)> {
        let word = self.peek_word();
        let span = self.at..self.at + word.len();
        match word.len() {
            0 => return Err(self.expected(what)),
            1..=MAX_NAME => self.at = span.end,
            _ => return Err(self.error(span, format!("a name has at most {MAX_NAME} bytes"))),
        }
        Ok((word, span))
    }

    /// An error at the next token.
    pub(super) fn expected(&mut self, what: &str) -> SyntaxError {
        let rest = self.rest();
        let word = self.peek_word();
        let token = if word.is_empty() { &rest[..rest.ceil_char_boundary(1)] } else { word };
        let shown = token[..token.floor_char_boundary(MAX_NAME)].escape_debug();
        let found = if token.is_empty() { "the end".to_owned() } else { format!("`{shown}`") };
        let is_digit = |c: char| c.is_ascii_digit();
        let is_decimal_comma = token == ","
            && self.text[..self.at].ends_with(is_digit)
            && rest[1..].starts_with(is_digit);
        let hint =
            if is_decimal_comma { "; write a decimal with a point, as in 0.125" } else { "" };
        self.error(self.at..self.at + token.len(), format!("expected {what}, found {found}{hint}"))
    }

    /// An error for a `name` that is none of `known`, suggesting the nearest.
    pub(super) fn unknown<'k>(
        &self,
        span: Range<usize>,
        what: &str,
        name: &str,
        known: impl Iterator<Item = &'k str>,
    ) -> SyntaxError {
        SyntaxError::unknown(self.text, span, what, name, known)
    }

    pub(super) fn line_of(&self, at: usize) -> usize {
        position(self.text, at).0
    }

    pub(super) fn error(&self, span: Range<usize>, message: String) -> SyntaxError {
        SyntaxError::new(self.text, span, message)
    }
}
