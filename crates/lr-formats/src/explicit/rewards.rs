//! The files of rewards, and the structures that they make.

use ahash::AHashMap;
use lr_mdp::Rational;

use super::parallel::{self, Reward};
use super::section::{Section, counts};
use super::transitions::{self, Transitions};
use crate::error::FormatError;
use crate::reader::NAMELESS;
use crate::text::{self, quoted};

/// A file of rewards. The fields are those of [`RewardFile`](super::RewardFile).
pub(super) struct Source<'t> {
    pub(super) section: Section<'t>,
    pub(super) is_on_transitions: bool,
    pub(super) group: String,
}

impl<'t> Source<'t> {
    /// The name in PRISM's comment, which is empty for a nameless structure, if there is the comment.
    fn stated_name(&self) -> Option<&'t str> {
        let (_, rest) = self.section.heading("Reward structure")?;
        Some(rest.split('"').nth(1).unwrap_or_default())
    }

    /// Refuses a file whose comment says that it is of the other kind.
    fn check_kind(&self) -> Result<(), FormatError> {
        let (other, expected) = match self.is_on_transitions {
            true => ("State rewards", "transitions"),
            false => ("Transition rewards", "states"),
        };
        self.section.heading(other).map_or(Ok(()), |(line, _)| {
            Err(self.section.on_line(line)(format!(
                "expected rewards on {expected}, found {other:?}"
            )))
        })
    }
}

/// A reward structure that is not read yet.
#[derive(Default)]
pub(super) struct Structure<'t> {
    pub(super) name: String,
    on_states: Option<Section<'t>>,
    on_transitions: Option<Section<'t>>,
}

/// Sorts the files into structures, by name. A file without the comment goes with its group.
pub(super) fn structures<'t>(sources: &[Source<'t>]) -> Result<Vec<Structure<'t>>, FormatError> {
    let of_group: AHashMap<_, _> =
        sources.iter().filter_map(|source| Some((&source.group, source.stated_name()?))).collect();
    let name_of = |source: &Source<'t>| {
        let name = source.stated_name().or_else(|| of_group.get(&source.group).copied());
        name.filter(|name| !name.is_empty())
    };
    let mut nameless = sources.iter().filter(|s| name_of(s).is_none()).map(|s| &s.group);
    let first_nameless = nameless.next();
    let is_alone = nameless.all(|group| Some(group) == first_nameless);

    let mut all = Vec::<Structure>::new();
    let mut places = AHashMap::new();
    for source in sources {
        source.check_kind()?;
        let is_number = source.group.bytes().all(|byte| byte.is_ascii_digit());
        let name = name_of(source).unwrap_or(match source.group.as_str() {
            group if group.is_empty() || is_alone && is_number => NAMELESS,
            group => group,
        });
        let place = *places.entry(name).or_insert_with(|| {
            all.push(Structure { name: name.to_owned(), ..Structure::default() });
            all.len() - 1
        });
        let Structure { on_states, on_transitions, .. } = &mut all[place];
        let slot = if source.is_on_transitions { on_transitions } else { on_states };
        if let Some(earlier) = slot.replace(source.section) {
            let cause = format!("{} already gives these rewards of {name:?}", earlier.file);
            return Err(source.section.error(cause));
        }
    }
    Ok(all)
}

/// The numbers of a structure. A list is empty if there is no such file.
pub(super) struct Rewards {
    pub(super) of_states: Vec<Rational>,
    /// One for each entry of the transitions.
    pub(super) of_entries: Vec<Rational>,
}

impl Structure<'_> {
    pub(super) fn read(
        &self,
        model: &Transitions,
        notes: &mut Vec<String>,
    ) -> Result<Rewards, FormatError> {
        let of_states = self.on_states.map(|section| of_states(section, model));
        let of_entries = self.on_transitions.map(|section| of_entries(section, model, notes));
        Ok(Rewards {
            of_states: of_states.transpose()?.unwrap_or_default(),
            of_entries: of_entries.transpose()?.unwrap_or_default(),
        })
    }
}

/// The lines of a file of rewards. Storm's may begin with the model's type, as its transitions do.
fn content<'t>(section: Section<'t>) -> impl Iterator<Item = (usize, &'t str)> {
    let mut lines = section.content().peekable();
    lines.next_if(|(_, line)| ["dtmc", "mdp"].iter().any(|kind| line.eq_ignore_ascii_case(kind)));
    lines
}

fn of_states(section: Section, model: &Transitions) -> Result<Vec<Rational>, FormatError> {
    let mut lines = content(section);
    let header = Counts::read(section, model, 2, &mut lines)?;
    let mut rewards = vec![None; model.states];
    let mut count = 0;
    for (number, line) in lines {
        let mut read = || {
            let mut fields = line.split_whitespace();
            let state = text::index(fields.next().unwrap_or_default(), "a state")?;
            let (Some(value), None) = (fields.next(), fields.next().filter(|s| !is_comment(s)))
            else {
                return Err(format!("expected a state and a reward, found {}", quoted(line)));
            };
            let place = rewards.get_mut(state).ok_or("the model has no such state")?;
            place
                .replace(text::reward(value)?)
                .map_or(Ok(()), |_| Err("this reward is given twice".into()))
        };
        read().map_err(section.on_line(number))?;
        count += 1;
    }
    header.map_or(Ok(()), |header| header.check(count))?;
    Ok(rewards.into_iter().map(Option::unwrap_or_default).collect())
}

fn is_comment(field: &str) -> bool {
    !field.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '.' | '-' | '+'))
}

fn of_entries(
    section: Section,
    model: &Transitions,
    notes: &mut Vec<String>,
) -> Result<Vec<Rational>, FormatError> {
    let mut lines = content(section);
    let header = Counts::read(section, model, if model.is_chain { 2 } else { 3 }, &mut lines)?;
    let entries = transitions::entries(section, lines, model.is_chain)?;
    header.map_or(Ok(()), |header| header.check(entries.len()))?;
    let mut rewards = Vec::with_capacity(entries.len());
    for entry in entries {
        let value = text::reward(entry.value).map_err(section.on_line(entry.line))?;
        rewards.push(Reward { line: entry.line, transition: entry.transition, value });
    }
    rewards.sort_by_key(|reward| reward.transition);
    let matching =
        parallel::matched(model, &rewards).map_err(|(line, cause)| section.on_line(line)(cause))?;
    notes.extend(matching.mean_on_line.map(|line| {
        format!(
            "line {line} of the transition rewards is about several actions, and is taken as their \
             mean. That keeps expectations, but may change the probability within a bound"
        )
    }));
    Ok(matching.rewards)
}

/// The counts that begin one of PRISM's files.
struct Counts<'t> {
    section: Section<'t>,
    line: usize,
    rewards: usize,
}

impl<'t> Counts<'t> {
    /// Takes the first of `lines`, which must have `length` counts, if the model's files have any.
    fn read(
        section: Section<'t>,
        model: &Transitions,
        length: usize,
        lines: &mut impl Iterator<Item = (usize, &'t str)>,
    ) -> Result<Option<Self>, FormatError> {
        if !model.has_counts {
            return Ok(None);
        }
        let (line, text) = lines.next().ok_or_else(|| section.error("the file is empty"))?;
        let cause = match counts(text).filter(|counts| counts.len() == length) {
            Some(counts) if counts[0] == model.states => {
                return Ok(Some(Self { section, line, rewards: counts[length - 1] }));
            }
            Some(counts) => {
                format!("the header promises {} states, and there are {}", counts[0], model.states)
            }
            None => format!("expected {length} counts, found {}", quoted(text)),
        };
        Err(section.on_line(line)(cause))
    }

    fn check(self, found: usize) -> Result<(), FormatError> {
        if found == self.rewards {
            return Ok(());
        }
        let cause =
            format!("the header promises {} rewards, and the file has {found}", self.rewards);
        Err(self.section.on_line(self.line)(cause))
    }
}
