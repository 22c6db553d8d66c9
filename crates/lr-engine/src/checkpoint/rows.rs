//! What the row solver saves: a miss for each node.

use std::io::{self, Read, Write};

use ahash::AHashMap;
use lr_automaton::Word;
use lr_mdp::rows::Fixed;
use lr_network::Config;
use serde::{Deserialize, Serialize};

use super::file::{Checkpoint, Format, Stored, bytes};
use crate::error::Error;

/// All that is saved about a query but its column.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Saved {
    pub(crate) rounds: usize,
    pub(crate) slack: u64,
    pub(crate) finished: bool,
    pub(crate) is_final: bool,
    #[serde(rename = "marks")]
    pub(crate) points: Vec<SavedPoint>,
}

/// A point of the curve, in fixed point.
#[derive(Serialize, Deserialize)]
pub(crate) struct SavedPoint {
    pub(crate) miss: u128,
    pub(crate) slack: u64,
    pub(crate) worst: u64,
}

impl Stored for Saved {
    const FORMAT: Format = Format::Rows;

    fn rounds(&self) -> usize {
        self.rounds
    }

    fn is_finished(&self) -> bool {
        self.finished
    }
}

pub(crate) fn save<V: Fixed>(
    checkpoint: &Checkpoint,
    saved: &Saved,
    states: &[Config],
    column: &[V],
) -> Result<(), Error> {
    let states = if saved.finished { &[] } else { states };
    checkpoint.save(saved, |file| {
        file.write_all(&(states.len() as u64).to_le_bytes())?;
        states.iter().zip(column).try_for_each(|(state, &value)| {
            file.write_all(&state.to_word().to_le_bytes())?;
            file.write_all(&value.into().to_le_bytes()[..size_of::<V>()])
        })
    })
}

/// Reads the column, if the file has a value for each of `states` that `was_played`. The others keep
/// theirs. The order of the states follows the sweep, and is not part of the format.
pub(crate) fn load_column<V: Fixed>(
    checkpoint: &Checkpoint,
    states: &[Config],
    was_played: impl Fn(&Config) -> bool,
    column: &mut [V],
) -> Result<bool, Error> {
    let loaded = checkpoint.load_body::<Saved, _>(|file| {
        let (mut in_place, mut displaced) = (vec![false; states.len()], AHashMap::new());
        for node in 0..u64::from_le_bytes(bytes(file)?) as usize {
            let (state, mut wide) = (Config::from_word(u64::from_le_bytes(bytes(file)?)), [0; 16]);
            file.read_exact(&mut wide[..size_of::<V>()])?;
            let value = V::try_from(u128::from_le_bytes(wide)).unwrap_or(V::ONE);
            if states.get(node) == Some(&state) {
                (column[node], in_place[node]) = (value, true);
            } else {
                displaced.insert(state, value);
            }
        }
        for node in (0..states.len()).filter(|&node| !in_place[node]) {
            match displaced.get(&states[node]) {
                Some(&value) => column[node] = value,
                None if was_played(&states[node]) => return Err(io::ErrorKind::InvalidData.into()),
                None => {}
            }
        }
        Ok(())
    });
    Ok(loaded?.is_some())
}
