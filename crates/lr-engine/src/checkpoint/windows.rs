//! What a proof by windows saves: the bounds that it has finished, and its latest columns.
//!
//! The body is a count, and then each window's word and value, eight bytes each, in the order of
//! the nodes, and one column after the other.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};

use lr_automaton::Word;
use lr_network::Config;
use serde::{Deserialize, Serialize};

use super::file::{Checkpoint, Format, Stored, bytes};
use crate::error::Error;

#[derive(Default, Serialize, Deserialize)]
struct Saved {
    /// The rounds behind the column. There is no column if this is 0.
    rounds: usize,
    /// In fixed point, by time. An expected time is filed under 0.
    results: BTreeMap<usize, u64>,
}

impl Stored for Saved {
    const FORMAT: Format = Format::Windows;

    fn rounds(&self) -> usize {
        self.rounds
    }

    fn is_finished(&self) -> bool {
        false
    }
}

/// The progress of one proof. It is kept in memory, and also in a file if there is one.
#[derive(Default)]
pub(crate) struct Journal<'a> {
    file: Option<Checkpoint<'a>>,
    saved: Saved,
    /// It is `None` while the column is only in the file.
    values: Option<Vec<u64>>,
}

impl<'a> Journal<'a> {
    pub(crate) fn open(file: Option<Checkpoint<'a>>) -> Result<Self, Error> {
        let saved = file.as_ref().map(Checkpoint::load).transpose()?.flatten().unwrap_or_default();
        Ok(Self { file, saved, values: None })
    }

    pub(crate) fn result(&self, time: usize) -> Option<u64> {
        self.saved.results.get(&time).copied()
    }

    /// The `states` of the column are asked for only if it has to be written again.
    pub(crate) fn add_result<'s>(
        &mut self,
        time: usize,
        result: u64,
        states: impl FnOnce() -> Result<Vec<&'s [Config]>, Error>,
    ) -> Result<(), Error> {
        self.saved.results.insert(time, result);
        let is_stored = self.file.is_some() && self.saved.rounds > 0;
        let states = if is_stored { states()? } else { Vec::new() };
        self.read_column(&states)?;
        self.write(&states)
    }

    /// The rounds played so far, and the values that they gave to `states`.
    pub(crate) fn column(
        &mut self,
        states: &[&[Config]],
    ) -> Result<Option<(usize, Vec<u64>)>, Error> {
        self.read_column(states)?;
        Ok(self.values.clone().map(|values| (self.saved.rounds, values)))
    }

    pub(crate) fn set_column(
        &mut self,
        rounds: usize,
        states: &[&[Config]],
        values: Vec<u64>,
    ) -> Result<(), Error> {
        (self.saved.rounds, self.values) = (rounds, Some(values));
        self.write(states)
    }

    fn read_column(&mut self, states: &[&[Config]]) -> Result<(), Error> {
        if let Some(file) =
            self.file.as_ref().filter(|_| self.values.is_none() && self.saved.rounds > 0)
        {
            self.values = file.load_body::<Saved, _>(|body| read_values(body, states))?;
            self.saved.rounds = if self.values.is_some() { self.saved.rounds } else { 0 };
        }
        Ok(())
    }

    fn write(&self, states: &[&[Config]]) -> Result<(), Error> {
        let Some(file) = &self.file else { return Ok(()) };
        let values = self.values.as_deref().unwrap_or_default();
        file.save(&self.saved, |body| {
            body.write_all(&(values.len() as u64).to_le_bytes())?;
            let numbers = each(states).zip(values).flat_map(|(own, &value)| [own.to_word(), value]);
            numbers.map(u64::to_le_bytes).try_for_each(|number| body.write_all(&number))
        })
    }
}

/// The values in `body`, if they are for exactly these `states`.
fn read_values(body: &mut impl Read, states: &[&[Config]]) -> io::Result<Vec<u64>> {
    let mut number = || bytes(body).map(u64::from_le_bytes);
    let other_states = || io::Error::from(io::ErrorKind::InvalidData);
    if number()? != each(states).count() as u64 {
        return Err(other_states());
    }
    let value = |state: &Config| match (number()?, number()?) {
        (word, value) if word == state.to_word() && value <= 1 << 63 => Ok(value),
        _ => Err(other_states()),
    };
    each(states).map(value).collect()
}

fn each<'s>(states: &[&'s [Config]]) -> impl Iterator<Item = &'s Config> {
    states.iter().copied().flatten()
}
