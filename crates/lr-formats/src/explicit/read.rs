//! Putting a model together from its explicit files.

use lr_mdp::Rational;

use super::files::Explicit;
use super::labels;
use super::rewards::{self, Rewards, Source};
use super::section::Section;
use super::transitions::Transitions;
use crate::draft::Draft;
use crate::error::FormatError;
use crate::model::Model;
use crate::reader::Reader;
use crate::text::Probabilities;

/// Reads a DTMC or an MDP, with one transition or one choice on each line. A reward structure has
/// the name that a comment in its files gives, or else `default`.
pub fn read_explicit<'t>(files: &Explicit<'t>) -> Result<Model, FormatError> {
    Reader::AllRewards.explicit(files)
}

impl Reader<'_> {
    /// As [`read_explicit`].
    pub fn explicit(self, files: &Explicit) -> Result<Model, FormatError> {
        let parts = Section::whole(".tra", files.transitions).split();
        let transitions = Transitions::read(parts[0])?;
        let structures = rewards::structures(&reward_sources(files, &parts[1..]))?;
        let names = structures.iter().map(|structure| structure.name.clone()).collect();
        let mut draft =
            Draft::new(self, transitions.states, names).map_err(|cause| parts[0].error(cause))?;
        let mut rewards = Vec::new();
        for place in draft.wanted().to_vec() {
            rewards.push(structures[place].read(&transitions, &mut draft.notes)?);
        }
        add_choices(parts[0], &transitions, &rewards, &mut draft)?;

        let inside = parts[1..].iter().copied().find(|part| part.heading("Labels").is_some());
        let labels = files.labels.map(|text| Section::whole(".lab", text)).or(inside);
        match labels {
            Some(section) => labels::read(section, &mut draft)?,
            None => draft.labelled("init").push(0),
        }
        draft.finish().map_err(|error| error.inside(labels.unwrap_or(parts[0]).file))
    }
}

/// The files of rewards, and such `parts` of a single file as hold rewards.
fn reward_sources<'t>(files: &Explicit<'t>, parts: &[Section<'t>]) -> Vec<Source<'t>> {
    let mut sources = Vec::new();
    for (name, text) in [(".srew", files.state_rewards), (".trew", files.transition_rewards)] {
        sources.extend(text.map(|text| Source {
            section: Section::whole(name, text),
            is_on_transitions: name == ".trew",
            group: String::new(),
        }));
    }
    sources.extend(files.reward_files.iter().map(|file| Source {
        section: Section::whole(file.name, file.text),
        is_on_transitions: file.is_on_transitions,
        group: file.group.to_owned(),
    }));
    // The rewards on states come first in each structure.
    let (mut number, mut follows_states) = (0, false);
    for &section in parts.iter().filter(|part| part.heading("Reward structure").is_some()) {
        let is_on_transitions = section.heading("Transition rewards").is_some();
        number += usize::from(!(is_on_transitions && follows_states));
        follows_states = !is_on_transitions;
        sources.push(Source { section, is_on_transitions, group: number.to_string() });
    }
    sources
}

fn add_choices(
    section: Section,
    transitions: &Transitions,
    rewards: &[Rewards],
    draft: &mut Draft,
) -> Result<(), FormatError> {
    let at = |list: &[Rational], place: usize| list.get(place).cloned().unwrap_or_default();
    let has_extras = rewards.iter().any(|structure| !structure.of_entries.is_empty());
    // A CTMC without its comment shows only in its numbers.
    let explained = |cause: String| match transitions.is_chain && cause.contains("probabilit") {
        true => cause + "; if these are the rates of a CTMC, that is not supported",
        false => cause,
    };
    let mut known = Probabilities::default();
    let mut outcomes = Vec::new();
    let mut choices = transitions.choices().peekable();
    let mut done = 0;
    for state in 0..transitions.states {
        draft.state();
        while let Some(entries) = choices.next_if(|entries| entries[0].transition.state == state) {
            outcomes.clear();
            for entry in entries {
                let probability = known.read(entry.value, draft).map_err(explained);
                let probability = probability.map_err(section.on_line(entry.line))?;
                outcomes.push((entry.transition.next as u32, probability));
            }
            let extra =
                |entry| rewards.iter().map(|structure| at(&structure.of_entries, entry)).collect();
            let places = (done..done + entries.len()).filter(|_| has_extras);
            let extras: Vec<_> = places.map(extra).collect();
            let of_state = rewards.iter().map(|structure| at(&structure.of_states, state));
            let line = entries[0].line;
            let added = draft.choice(format_args!("line {line}"), &outcomes, of_state, &extras);
            added.map_err(explained).map_err(section.on_line(line))?;
            done += entries.len();
        }
    }
    Ok(())
}
