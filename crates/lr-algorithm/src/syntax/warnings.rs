//! Code that is valid, but probably not what was meant.

use std::collections::HashSet;

use lr_proof::language::SyntaxError;

use super::scope::is_keyword;
use super::sections::{self, Keywords};
use super::tokens::{Kind, Token, Tokens};

/// Placing each takes a pass over the file.
const MAX_WARNINGS: usize = 20;
/// The keywords with which a number may begin or end.
const NUMERIC: [&str; 4] = ["forks", "processes", "min", "max"];

/// Each `//` that stands between two values, and whose comment reads as code of this file.
pub(crate) fn divisions_in_comments(text: &str) -> Vec<SyntaxError> {
    let sections = sections::split(text, Keywords::All);
    let of_code = sections.iter().filter(|section| section.is_code());
    let code: Vec<_> = of_code.flat_map(|section| tokens(text, section.bytes.clone())).collect();
    let words: HashSet<_> = code.iter().map(|token| token.text).collect();
    let division = |before: &Token| {
        let rest = text[before.bytes.end..].trim_start_matches([' ', '\t']);
        let line = rest.strip_prefix("//")?.split(['\n', '\r']).next()?;
        let start = text.len() - rest.len();
        let after = tokens(text, start + 2..start + 2 + line.len());
        let is_known = |token: &Token| {
            token.kind != Kind::Word || words.contains(token.text) || is_keyword(token.text)
        };
        let is_division = (is_value(before) || [")", "]"].contains(&before.text))
            && after
                .first()
                .is_some_and(|first| is_value(first) || ["(", "-"].contains(&first.text))
            && after.iter().all(is_known);
        let complaint = "`//` begins a comment; to divide and round down, write `div`";
        is_division.then(|| SyntaxError::new(text, start..start + 2, complaint))
    };
    code.iter().filter_map(division).take(MAX_WARNINGS).collect()
}

/// There are none if some character has no meaning.
fn tokens(text: &str, bytes: std::ops::Range<usize>) -> Vec<Token<'_>> {
    let Ok(mut input) = Tokens::new(text, bytes) else { return Vec::new() };
    std::iter::from_fn(|| Some(input.take()).filter(|token| token.kind != Kind::End)).collect()
}

fn is_value(token: &Token) -> bool {
    token.kind == Kind::Number
        || token.kind == Kind::Word && (!is_keyword(token.text) || NUMERIC.contains(&token.text))
}
