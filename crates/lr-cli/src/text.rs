//! Text on its way to a terminal.

use std::fmt::Write;

use textwrap::{Options, WordSeparator, WordSplitter, WrapAlgorithm};

/// Whether a terminal would act on `character`, or let it reorder or break the line.
fn is_active(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}')
}

/// `text` with such characters spelt out, so that a file's text can only ever show as text.
pub(crate) fn harmless(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match is_active(character) && character != '\t' {
            true => shown.extend(character.escape_default()),
            false => shown.push(character),
        }
    }
    shown
}

/// The same for JSON, whose writer leaves some of them as they are.
pub(crate) fn harmless_json(json: &str) -> String {
    let mut shown = String::with_capacity(json.len());
    for character in json.chars() {
        match is_active(character) {
            true => _ = write!(shown, "\\u{:04x}", u32::from(character)),
            false => shown.push(character),
        }
    }
    shown
}

/// `line` broken at spaces to fit `width`. The further lines keep its indentation.
pub(crate) fn wrapped(line: &str, width: usize) -> Vec<String> {
    let indent = " ".repeat((line.len() - line.trim_start_matches(' ').len()).min(width / 2));
    let options = Options::new(width)
        .subsequent_indent(&indent)
        .word_separator(WordSeparator::AsciiSpace)
        .word_splitter(WordSplitter::NoHyphenation)
        .wrap_algorithm(WrapAlgorithm::FirstFit);
    textwrap::wrap(line, options).into_iter().map(String::from).collect()
}

/// Such as `1 claim` or `2 claims`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The `known` names, with those most like `name` first.
pub(crate) fn nearest_first<'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Vec<&'a str> {
    // Comparing takes the product of the lengths, and a file can have very long names.
    let start = |text: &str| text[..text.floor_char_boundary(100)].to_lowercase();
    let mut known = Vec::from_iter(known);
    let name = start(name);
    known.sort_by_cached_key(|other| strsim::osa_distance(&name, &start(other)));
    known
}
