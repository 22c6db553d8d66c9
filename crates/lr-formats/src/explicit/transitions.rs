//! Lines that give a number to each transition: a probability in `.tra`, a reward in `.trew`.

use super::section::{Section, counts};
use crate::error::FormatError;
use crate::text::{self, quoted};

/// States beyond those that the transitions could mention. More is a header that promises too much.
const UNMENTIONED: usize = 64;

/// In a chain, every choice is number 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Transition {
    pub(super) state: usize,
    pub(super) choice: usize,
    pub(super) next: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Entry<'t> {
    pub(super) line: usize,
    pub(super) transition: Transition,
    pub(super) value: &'t str,
    /// The name of the action, or nothing.
    pub(super) action: &'t str,
}

/// A `.tra` file.
pub(super) struct Transitions<'t> {
    pub(super) states: usize,
    pub(super) is_chain: bool,
    /// PRISM begins every file with counts, and Storm none.
    pub(super) has_counts: bool,
    /// Sorted by transition, and then as in the file.
    pub(super) entries: Vec<Entry<'t>>,
    pub(super) was_sorted: bool,
}

impl<'t> Transitions<'t> {
    pub(super) fn read(section: Section<'t>) -> Result<Self, FormatError> {
        let mut lines = section.content();
        let (number, header) = lines.next().ok_or_else(|| section.error("the file is empty"))?;
        let complain = section.on_line(number);
        let promised = counts(header).unwrap_or_default();
        let is_chain = is_chain(section, number, header, &promised)?;
        let mut entries = entries(section, lines, is_chain)?;

        let highest = |entry: &Entry| entry.transition.state.max(entry.transition.next);
        let states = promised.first().copied().unwrap_or_else(|| {
            entries.iter().map(highest).max().map_or(0, |last| last.saturating_add(1))
        });
        if let Some(entry) = entries.iter().find(|entry| highest(entry) >= states) {
            return Err(section.on_line(entry.line)(format!(
                "there is no state {}: the header promises {states}",
                highest(entry)
            )));
        }
        let was_sorted = entries.is_sorted_by_key(|entry| entry.transition);
        entries.sort_by_key(|entry| entry.transition);
        let all = Self { states, is_chain, has_counts: !promised.is_empty(), entries, was_sorted };

        let found = [(all.entries.len(), "transitions"), (all.choices().count(), "choices")];
        for (promised, (found, what)) in promised.into_iter().skip(1).rev().zip(found) {
            if promised != found {
                let cause =
                    format!("the header promises {promised} {what}, and the file has {found}");
                return Err(complain(cause));
            }
        }
        if states > 2 * all.entries.len() + UNMENTIONED {
            return Err(complain(format!(
                "{states} states are far more than {} transitions can mention",
                all.entries.len()
            )));
        }
        Ok(all)
    }

    /// The entries of each choice.
    pub(super) fn choices(&self) -> impl Iterator<Item = &[Entry<'t>]> {
        let choice = |entry: &Entry| (entry.transition.state, entry.transition.choice);
        self.entries.chunk_by(move |a, b| choice(a) == choice(b))
    }
}

/// Goes by PRISM's comment, by Storm's first word, or by how many counts there are.
fn is_chain(
    section: Section,
    number: usize,
    header: &str,
    promised: &[usize],
) -> Result<bool, FormatError> {
    let stated = section.heading("Transitions (").map(|(line, rest)| {
        text::is_chain(rest.split(')').next().unwrap_or(rest)).map_err(section.on_line(line))
    });
    let found = match (stated.transpose()?, promised.len()) {
        (None | Some(true), 2) => Ok(true),
        (None | Some(false), 3) => Ok(false),
        (None, 4) => Err("four counts begin a POMDP, and only DTMC and MDP are supported".into()),
        _ if header.chars().all(char::is_alphabetic) => text::is_chain(header),
        _ => Err(format!(
            "expected the two counts of a DTMC or the three of an MDP, found {}",
            quoted(header)
        )),
    };
    found.map_err(section.on_line(number))
}

/// Reads lines that each have one transition, or, in PRISM's row form, each a whole choice.
pub(super) fn entries<'t>(
    section: Section<'t>,
    lines: impl Iterator<Item = (usize, &'t str)>,
    is_chain: bool,
) -> Result<Vec<Entry<'t>>, FormatError> {
    let has_pair = |line: &str| line.split_whitespace().nth(1).is_some_and(|s| s.contains(':'));
    let first_long = section.content().skip(1).find(|(_, line)| line.contains(char::is_whitespace));
    let in_rows = first_long.map_or_else(
        || section.content().nth(1).is_some_and(|(_, line)| line.parse::<usize>().is_ok()),
        |(_, line)| has_pair(line),
    );
    let mut entries = Vec::new();
    let mut latest = None;
    for (number, line) in lines {
        let read = match in_rows {
            true => row(number, line, is_chain, &mut latest, &mut entries),
            false => single(number, line, is_chain).map(|entry| entries.push(entry)),
        };
        read.map_err(section.on_line(number))?;
    }
    Ok(entries)
}

/// Reads `state [choice] next value [action]`.
fn single(number: usize, line: &str, is_chain: bool) -> Result<Entry<'_>, String> {
    let mut fields = line.split_whitespace();
    let mut field = || {
        let numbers = if is_chain { 3 } else { 4 };
        fields.next().ok_or_else(|| format!("expected {numbers} numbers, found {}", quoted(line)))
    };
    let state = text::index(field()?, "a state")?;
    let choice = if is_chain { 0 } else { text::index(field()?, "a choice")? };
    let next = text::index(field()?, "a state")?;
    let value = field()?;
    let action = fields.next().map_or(Ok(""), action)?;
    Ok(Entry { line: number, transition: Transition { state, choice, next }, value, action })
}

/// Reads `state value:next ... [action]`. `latest` is the state and choice of the row before.
fn row<'t>(
    number: usize,
    line: &'t str,
    is_chain: bool,
    latest: &mut Option<(usize, usize)>,
    entries: &mut Vec<Entry<'t>>,
) -> Result<(), String> {
    let mut fields = line.split_whitespace();
    let state = text::index(fields.next().unwrap_or_default(), "a state")?;
    let choice = match *latest {
        // The choices have no numbers, so only their order tells them apart.
        Some((before, _)) if before > state && !is_chain => {
            return Err(format!("the rows of state {state} must come before those of {before}"));
        }
        Some((before, choice)) if before == state && !is_chain => choice + 1,
        _ => 0,
    };
    *latest = Some((state, choice));
    for field in fields {
        let Some((value, next)) = field.split_once(':') else { return action(field).map(drop) };
        let transition = Transition { state, choice, next: text::index(next, "a state")? };
        entries.push(Entry { line: number, transition, value, action: "" });
    }
    Ok(())
}

/// The name of an action in the field after the numbers, which may also begin a comment.
fn action(field: &str) -> Result<&str, String> {
    match field.chars().next() {
        Some('#' | '/') => Ok(""),
        Some(first) if first.is_alphabetic() || matches!(first, '_' | '[') => Ok(field),
        _ => Err(format!("expected the line to end before {}", quoted(field))),
    }
}
