//! What a proof by windows saves: the bounds that it has finished, and its latest columns.

use std::collections::BTreeMap;

use lr_network::Config;
use lr_query::Error;
use serde::{Deserialize, Serialize};

use crate::columns::ColumnsFile;
use crate::file::{Format, Stored};

#[derive(Default, Serialize, Deserialize)]
struct Saved {
    /// The rounds behind the column. There is no column if this is 0.
    rounds: usize,
    /// In fixed point, by time. An expected time is filed under 0.
    results: BTreeMap<usize, u64>,
}

impl Stored for Saved {
    const FORMAT: Format = Format::Windows;
    const GREATEST_VALUE: u64 = 1 << 63;

    fn rounds(&self) -> usize {
        self.rounds
    }

    fn is_finished(&self) -> bool {
        false
    }
}

/// The progress of one proof. It is kept in memory, and also in a file if there is one.
#[derive(Default)]
pub struct Journal<'a> {
    file: Option<ColumnsFile<'a>>,
    saved: Saved,
    /// This rank's. It is `None` while the column is only in the file.
    values: Option<Vec<u64>>,
}

impl<'a> Journal<'a> {
    /// Takes up what `file` has, if there is one.
    pub fn open(file: Option<ColumnsFile<'a>>) -> Result<Self, Error> {
        let saved = file.as_ref().map(ColumnsFile::load).transpose()?.flatten().unwrap_or_default();
        Ok(Self { file, saved, values: None })
    }

    /// The finished bound for `time`, if there is one.
    pub fn result(&self, time: usize) -> Option<u64> {
        self.saved.results.get(&time).copied()
    }

    /// The `states` of the column are asked for only if it has to be written again.
    pub fn add_result<'s>(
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
    pub fn column(&mut self, states: &[&[Config]]) -> Result<Option<(usize, Vec<u64>)>, Error> {
        self.read_column(states)?;
        Ok(self.values.clone().map(|values| (self.saved.rounds, values)))
    }

    /// Keeps the `values` that so many `rounds` have given to this rank's `states`.
    pub fn set_column(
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
            self.values = file.load_values::<Saved>(states)?;
            self.saved.rounds = if self.values.is_some() { self.saved.rounds } else { 0 };
        }
        Ok(())
    }

    fn write(&self, states: &[&[Config]]) -> Result<(), Error> {
        let Some(file) = &self.file else { return Ok(()) };
        match &self.values {
            Some(values) => file.save(&self.saved, states, values),
            None => file.save(&self.saved, &[], &[]),
        }
    }
}
