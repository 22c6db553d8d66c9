//! What a proof by windows saves: the bounds that it has finished, and its latest columns.
//!
//! The body is a count, and then each window's word and value, eight bytes each, in the order of
//! the nodes, and one column after the other.

use std::collections::BTreeMap;

use lr_automaton::Word;
use lr_network::Config;
use lr_team::Team;
use serde::{Deserialize, Serialize};

use super::file::{self, Checkpoint, Format, Stored, bytes};
use crate::error::Error;
use crate::game::Game;
use crate::{columns, ranks};

/// The windows that the leader reads at once.
const PORTION: u64 = 1 << 17;
const RECORD_BYTES: usize = 2 * size_of::<u64>();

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

/// The checkpoint of one proof, as one rank sees it. Every method is collective.
pub(crate) struct WindowsFile<'a> {
    /// Only the leader has it.
    pub(crate) file: Option<Checkpoint<'a>>,
    pub(crate) team: &'a Team,
    /// It says in which order the nodes are.
    pub(crate) game: &'a Game,
}

/// The progress of one proof. It is kept in memory, and also in a file if there is one.
#[derive(Default)]
pub(crate) struct Journal<'a> {
    file: Option<WindowsFile<'a>>,
    saved: Saved,
    /// This rank's. It is `None` while the column is only in the file.
    values: Option<Vec<u64>>,
}

impl<'a> Journal<'a> {
    pub(crate) fn open(file: Option<WindowsFile<'a>>) -> Result<Self, Error> {
        let saved = file.as_ref().map(WindowsFile::load).transpose()?.flatten().unwrap_or_default();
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
            self.values = file.load_values(states)?;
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

impl WindowsFile<'_> {
    fn load(&self) -> Result<Option<Saved>, Error> {
        ranks::from_leader(self.team, || self.file.as_ref().map_or(Ok(None), Checkpoint::load))
    }

    /// Replaces the file. Each rank gives its own `states` of each column, and all their `values`.
    fn save(&self, saved: &Saved, states: &[&[Config]], values: &[u64]) -> Result<(), Error> {
        let count = self.team.sum(values.len() as u64)?;
        file::save_together(self.file.as_ref(), saved, |body| {
            body.write_all(&count.to_le_bytes())?;
            let mut rest = values;
            for states in states {
                let values = rest.split_off(..states.len()).expect("each state has a value");
                let record = |node: usize, bytes: &mut Vec<u8>| {
                    bytes.extend(
                        [states[node].to_word(), values[node]].map(u64::to_le_bytes).as_flattened(),
                    );
                };
                columns::write_in_order(self.team, self.game, states, RECORD_BYTES, record, body)?;
            }
            Ok(())
        })
    }

    /// The values of this rank's `states`, if the file has exactly those of all ranks.
    fn load_values(&self, states: &[&[Config]]) -> Result<Option<Vec<u64>>, Error> {
        let (team, mut values) = (self.team, Vec::new());
        let lengths = team.sums(&states.iter().map(|own| own.len() as u64).collect::<Vec<_>>())?;
        let mut body = self.file.as_ref().map(Checkpoint::body::<Saved>).transpose()?;
        let mut next = || body.as_mut().and_then(|body| bytes(body).ok()).map(u64::from_le_bytes);
        let mut is_other = team.is_leader() && next() != Some(lengths.iter().sum());
        for (states, length) in states.iter().zip(lengths) {
            // A rank's own states come in the order of the file, so it can pick them out as they pass.
            let mut unread = states.iter().map(|state| state.to_word()).peekable();
            for start in (0..length).step_by(PORTION as usize) {
                let portion = start..length.min(start + PORTION);
                let records: Vec<_> = portion.map_while(|_| Some([next()?, next()?])).collect();
                for [word, value] in team.broadcast(0, &records)? {
                    values.extend(unread.next_if_eq(&word).map(|_| value));
                }
            }
            is_other |= unread.next().is_some();
        }
        if team.any(is_other || values.iter().any(|&value| value > 1 << 63))? {
            self.file.iter().for_each(Checkpoint::reject_body);
            return Ok(None);
        }
        Ok(Some(values))
    }
}
