//! Cutting a file into its declarations. Each begins a line with its keyword.
//!
//! Sets and claims have a grammar of their own, so the cut comes before any tokens are read.

use std::ops::Range;

/// The keywords of declarations that describe the processes.
const CODE: [&str; 11] = [
    "algorithm",
    "ring",
    "const",
    "define",
    "local",
    "shared",
    "states",
    "start",
    "class",
    "step",
    "optional",
];
/// More of them, which are not reserved: a file may also have these as names.
pub(crate) const UNRESERVED: [&str; 5] = ["nodes", "global", "role", "clock", "require"];
/// A statement of a script, which is not reserved either.
pub(crate) const COST: &str = "cost";
/// After one of these, the word before was a name in an expression.
const OPERATORS: [&str; 8] = ["and", "or", "in", "mod", "div", "then", "else", "as"];
/// The keywords of a proof script's statements.
const SCRIPT: [&str; 3] = ["set", "check", "derive"];
pub(crate) const INVARIANT: &str = "invariant";

pub(crate) struct Section {
    /// It is empty for whatever comes before the first keyword.
    pub(crate) keyword: &'static str,
    pub(crate) bytes: Range<usize>,
}

impl Section {
    /// Whether it describes the processes.
    pub(crate) fn is_code(&self) -> bool {
        CODE.contains(&self.keyword) || UNRESERVED.contains(&self.keyword)
    }

    /// Whether it is a statement of the file's proof script.
    pub(crate) fn is_script(&self) -> bool {
        SCRIPT.contains(&self.keyword) || self.keyword == COST
    }
}

/// Which words can begin a declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keywords {
    Reserved,
    /// Also an unreserved one, where the rest of its line looks like a declaration.
    All,
}

/// The reserved ones.
pub(crate) fn keywords() -> impl Iterator<Item = &'static str> {
    CODE.into_iter().chain(SCRIPT).chain([INVARIANT])
}

/// Spaces, and the invisible marks that editors leave.
pub(crate) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

pub(crate) fn is_word_part(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// The keyword with which `line` begins a declaration, if it does.
fn keyword_of(line: &str, known: Keywords) -> Option<&'static str> {
    let (word, rest) = first_word(line);
    let (second, after) = first_word(rest);
    let is_declaration = match word {
        "nodes" => {
            let ends = ["#", "//", ";"].iter().any(|end| after.starts_with(end));
            second.is_empty() && (after.is_empty() || ends)
        }
        "require" if second.is_empty() => after.starts_with(['(', '!', '¬']),
        _ => !second.is_empty() && !OPERATORS.contains(&second),
    };
    let unreserved =
        UNRESERVED.into_iter().chain([COST]).filter(|_| known == Keywords::All && is_declaration);
    keywords().chain(unreserved).find(|&keyword| keyword == word)
}

/// The word after any blanks, which may be empty, and the rest.
fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start_matches(is_blank);
    text.split_at(text.find(|c| !is_word_part(c)).unwrap_or(text.len()))
}

pub(crate) fn split(text: &str, known: Keywords) -> Vec<Section> {
    let mut sections = vec![Section { keyword: "", bytes: 0..0 }];
    let mut start = 0;
    for line in text.split_inclusive(['\n', '\r']) {
        if let Some(keyword) = keyword_of(line, known) {
            sections.push(Section { keyword, bytes: start..start });
        }
        start += line.len();
        sections.last_mut().expect("there is a first section").bytes.end = start;
    }
    sections
}

/// `text` with all but the `kept` parts, which are in order, blanked out. Every place in it is
/// still the same place in the file.
pub(crate) fn masked(text: &str, kept: impl IntoIterator<Item = Range<usize>>) -> String {
    let mut masked = String::new();
    for part in kept {
        let blank = |byte: u8| if matches!(byte, b'\n' | b'\r') { char::from(byte) } else { ' ' };
        masked.extend(text[masked.len()..part.start].bytes().map(blank));
        masked += &text[part];
    }
    masked
}
