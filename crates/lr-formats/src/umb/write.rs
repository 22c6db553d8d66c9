//! Writing a UMB archive.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use lr_mdp::Rational;
use serde_json::{Map, json};

use super::{BRANCHES, CHOICES, INDEX, INITIAL, PROBABILITIES, TARGETS, annotation_path};
use crate::model::Model;

/// Writes `model` as an MDP, compressed with gzip. Numbers are rounded to doubles, which every tool
/// reads. A deadlock gets a self-loop.
pub fn write_umb(model: &Model, mut out: impl Write) -> io::Result<()> {
    write(model, &mut out)
}

fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let double = |value: &Rational| value.to_f64().value().to_le_bytes();
    let mut choices = vec![0u64];
    let mut branches = vec![0u64];
    let mut targets = Vec::new();
    let mut probabilities = Vec::new();
    let mut rewards = vec![Vec::new(); model.rewards.len()];
    for state in 0..model.mdp.state_count() {
        for choice in model.written_choices(state) {
            for (next, probability) in model.written_outcomes(state, choice) {
                targets.push(next as u64);
                probabilities.extend(double(&probability));
            }
            branches.push(targets.len() as u64);
            for (bytes, all) in rewards.iter_mut().zip(model.rewards.values()) {
                bytes.extend(double(choice.map_or(&Rational::ZERO, |choice| &all[choice])));
            }
        }
        choices.push(branches.len() as u64 - 1);
    }
    let words =
        |words: &[u64]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let bits = |states: &[usize]| {
        let mut bytes = vec![0u8; model.mdp.state_count().div_ceil(64) * 8];
        states.iter().for_each(|state| bytes[state / 8] |= 1 << (state % 8));
        bytes
    };
    let arrays = [
        (INITIAL, bits(&model.initial)),
        (CHOICES, words(&choices)),
        (BRANCHES, words(&branches)),
        (TARGETS, words(&targets)),
    ];
    let mut files: Vec<_> = arrays
        .into_iter()
        .chain([(PROBABILITIES, probabilities)])
        .map(|(name, bytes)| (name.to_owned(), bytes))
        .collect();

    // An identifier must be lower case, so each annotation gets a number and its name as an alias.
    let doubles = json!({ "type": "double", "size": 64 });
    let mut annotations = Map::new();
    let mut annotate =
        |group: &str, entities: &str, kind: &serde_json::Value, name: &str, bytes: Vec<u8>| {
            let identifier = format!("a{}", files.len());
            files.push((annotation_path(group, &identifier, entities), bytes));
            annotations.entry(group).or_insert(json!({}))[identifier] =
                json!({ "alias": name, "applies-to": [entities], "type": kind });
        };
    model.labels.iter().for_each(|(name, states)| {
        annotate("aps", "states", &json!({ "type": "bool", "size": 1 }), name, bits(states))
    });
    model
        .rewards
        .keys()
        .zip(rewards)
        .for_each(|(name, bytes)| annotate("rewards", "choices", &doubles, name, bytes));
    let index = json!({
        "format-version": 1,
        "format-revision": 0,
        "file-data": { "tool": "lr", "tool-version": env!("CARGO_PKG_VERSION") },
        "transition-system": {
            "time": "discrete", "#players": 1, "#states": choices.len() - 1, "#initial-states": model.initial.len(),
            "#choices": branches.len() - 1, "#choice-actions": 0, "#branches": targets.len(), "#branch-actions": 0,
            "#observations": 0, "branch-probability-type": doubles,
        },
        "annotations": annotations,
    });

    let mut archive = tar::Builder::new(GzEncoder::new(out, Compression::fast()));
    for (name, bytes) in
        [(INDEX.to_owned(), index.to_string().into_bytes())].into_iter().chain(files)
    {
        let mut header = tar::Header::new_ustar();
        header.set_size(bytes.len() as u64);
        header.set_mode(0o644);
        archive.append_data(&mut header, name, &bytes[..])?;
    }
    archive.into_inner()?.finish()?.flush()
}
