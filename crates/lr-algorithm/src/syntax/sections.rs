//! Cutting a file into its declarations. Each begins a line with its keyword.
//!
//! Sets and claims have a grammar of their own, so the cut comes before any tokens are read.

use std::ops::Range;

/// The keywords of declarations that describe the processes.
pub(crate) const CODE: [&str; 11] = [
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
/// The keywords of a proof script's statements.
pub(crate) const SCRIPT: [&str; 3] = ["set", "check", "derive"];
pub(crate) const INVARIANT: &str = "invariant";

pub(crate) struct Section {
    /// It is empty for whatever comes before the first keyword.
    pub(crate) keyword: &'static str,
    pub(crate) bytes: Range<usize>,
}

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

pub(crate) fn split(text: &str) -> Vec<Section> {
    let mut sections = vec![Section { keyword: "", bytes: 0..0 }];
    let mut start = 0;
    for line in text.split_inclusive(['\n', '\r']) {
        let first_word = line.trim_start_matches(is_blank).split(|c| !is_word_part(c)).next();
        if let Some(keyword) = keywords().find(|&keyword| Some(keyword) == first_word) {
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
