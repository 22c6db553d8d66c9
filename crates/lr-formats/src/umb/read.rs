//! Reading a UMB archive.

use std::collections::BTreeMap;

use lr_mdp::Rational;
use serde::Deserialize;

use super::archive::{Archive, word};
use super::numbers::{Numbers, Type};
use super::{BRANCHES, CHOICES, INDEX, INITIAL, PROBABILITIES, TARGETS, annotation_path};
use crate::draft::{Draft, checked_reward, total};
use crate::error::FormatError;
use crate::model::Model;
use crate::packing;
use crate::reader::Reader;

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Index {
    format_version: u32,
    transition_system: System,
    #[serde(default)]
    annotations: BTreeMap<String, BTreeMap<String, Annotation>>,
}

#[derive(Deserialize)]
struct System {
    time: String,
    #[serde(rename = "#players")]
    players: u32,
    #[serde(rename = "#states")]
    states: usize,
    #[serde(rename = "#choices")]
    choices: usize,
    #[serde(rename = "#branches")]
    branches: usize,
    #[serde(rename = "#observations", default)]
    observations: u64,
    #[serde(rename = "branch-probability-type")]
    probabilities: Option<Type>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Annotation {
    alias: Option<String>,
    applies_to: Vec<String>,
    r#type: Type,
    probability_type: Option<Type>,
}

impl Annotation {
    fn name(&self, identifier: &str) -> String {
        self.alias.as_deref().filter(|alias| !alias.is_empty()).unwrap_or(identifier).to_owned()
    }

    fn applies_to(&self, entities: &str) -> bool {
        self.applies_to.iter().any(|entity| entity == entities)
    }
}

/// The rewards of one structure, for the entities that have any.
struct Rewards<'a> {
    of_states: Option<Numbers<'a, Rational>>,
    of_choices: Option<Numbers<'a, Rational>>,
    of_branches: Option<Numbers<'a, Rational>>,
}

impl<'a> Rewards<'a> {
    fn new(
        archive: &'a Archive,
        system: &System,
        (identifier, structure): (&String, &Annotation),
    ) -> Result<Self, FormatError> {
        if structure.probability_type.is_some() {
            return Err(in_index("rewards that are drawn at random are not supported".into()));
        }
        let numbers = |entities, count| {
            let path = annotation_path("rewards", identifier, entities);
            let applies = structure.applies_to(entities) && archive.file(&path).is_some();
            applies.then(|| Numbers::new(archive, path, &structure.r#type, count)).transpose()
        };
        Ok(Self {
            of_states: numbers("states", system.states)?,
            of_choices: numbers("choices", system.choices)?,
            of_branches: numbers("branches", system.branches)?,
        })
    }
}

#[inline]
fn reward(numbers: &mut Option<Numbers<Rational>>, index: usize) -> Result<Rational, FormatError> {
    numbers.as_mut().map_or(Ok(Rational::ZERO), |numbers| numbers.at(index, checked_reward))
}

fn in_index(cause: String) -> FormatError {
    FormatError::new(cause).inside(INDEX)
}

/// Reads a DTMC or an MDP from an archive that is plain, or compressed with gzip or xz.
pub fn read_umb(bytes: &[u8]) -> Result<Model, FormatError> {
    Reader::AllRewards.umb(bytes)
}

impl Reader<'_> {
    /// As [`read_umb`].
    pub fn umb(self, bytes: &[u8]) -> Result<Model, FormatError> {
        let plain = packing::decompressed(bytes)?;
        let archive = Archive(packing::tar_files(&plain)?);
        let text = archive.file(INDEX).ok_or_else(|| in_index("the file is missing".into()))?;
        let Index { format_version, transition_system: system, mut annotations } =
            serde_json::from_slice(text).map_err(|error| in_index(error.to_string()))?;
        if format_version != 1 {
            let cause = format!("only version 1 of UMB is supported, not {format_version}");
            return Err(in_index(cause));
        }

        let structures = Vec::from_iter(annotations.remove("rewards").unwrap_or_default());
        let names =
            structures.iter().map(|(identifier, structure)| structure.name(identifier)).collect();
        let mut draft = Draft::new(self, system.states, names).map_err(in_index)?;
        let wanted = draft.wanted().iter().map(|&place| &structures[place]);
        let rewards = wanted.map(|(identifier, structure)| {
            Rewards::new(&archive, &system, (identifier, structure))
        });
        let mut rewards = rewards.collect::<Result<Vec<_>, _>>()?;
        read_choices(&archive, &system, &mut rewards, &mut draft)?;

        for (identifier, label) in annotations.remove("aps").unwrap_or_default() {
            if label.applies_to("states") {
                let path = annotation_path("aps", &identifier, "states");
                *draft.labelled(&label.name(&identifier)) = archive.set(&path, system.states)?;
            }
        }
        *draft.labelled("init") = archive.set(INITIAL, system.states)?;
        draft.finish().map_err(|error| error.inside(INITIAL))
    }
}

impl System {
    /// The type of the probabilities, if this is a DTMC or an MDP.
    fn probability_type(&self) -> Result<&Type, FormatError> {
        let unsupported = match &self.probabilities {
            _ if self.time != "discrete" => "continuous time",
            _ if self.players > 1 => "several players",
            _ if self.observations > 0 => "observations",
            None => "no probabilities",
            Some(kind) => return Ok(kind),
        };
        Err(in_index(format!("only DTMCs and MDPs are supported, and this has {unsupported}")))
    }
}

fn read_choices(
    archive: &Archive,
    system: &System,
    rewards: &mut [Rewards],
    draft: &mut Draft,
) -> Result<(), FormatError> {
    let (&System { states, choices, branches, .. }, kind) = (system, system.probability_type()?);
    let targets = archive
        .array(TARGETS, branches, 8)?
        .ok_or_else(|| FormatError::new("the file is missing").inside(TARGETS))?;
    let mut probabilities = Numbers::new(archive, PROBABILITIES.into(), kind, branches)?;
    let branches_of = archive.ranges(BRANCHES, choices, branches)?;
    let choices_of = archive.ranges(CHOICES, states, choices)?;

    let has_extras = rewards.iter().any(|structure| structure.of_branches.is_some());
    let mut outcomes = Vec::new();
    let mut of_choice = Vec::new();
    let mut extras = Vec::new();
    for state in 0..states {
        draft.state();
        for choice in choices_of(state) {
            outcomes.clear();
            extras.clear();
            for branch in branches_of(choice) {
                let next = draft
                    .existing(word(targets, branch))
                    .map_err(|cause| FormatError::new(cause).inside(TARGETS))?;
                outcomes.push((next, probabilities.at(branch, |p| draft.probability(p))?));
                if has_extras {
                    let each = rewards
                        .iter_mut()
                        .map(|structure| reward(&mut structure.of_branches, branch));
                    extras.push(each.collect::<Result<_, _>>()?);
                }
            }
            for structure in rewards.iter_mut() {
                let of_state = reward(&mut structure.of_states, state)?;
                of_choice.push(total(of_state, &reward(&mut structure.of_choices, choice)?));
            }
            let place = format_args!("choice {choice}");
            draft.choice(place, &outcomes, of_choice.drain(..), &extras).map_err(|cause| {
                FormatError::new(format!("{place}: {cause}")).inside(PROBABILITIES)
            })?;
        }
    }
    Ok(())
}
