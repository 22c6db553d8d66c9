//! What the row solver saves: a miss for each node.
//!
//! A team has one file, just like a lone rank's, and only its leader touches it. So a checkpoint is
//! consistent across ranks, any number of them can resume it, and they need no common disk.

use std::io::{self, Read, Write};

use lr_automaton::Word;
use lr_mdp::rows::{Fixed, Partition};
use lr_network::Config;
use lr_query::{Error, ranks};
use lr_team::Team;
use serde::{Deserialize, Serialize};

use crate::file;
use crate::file::{Checkpoint, Format, Stored, bytes};

/// The nodes that pass through the leader at once.
const PORTION: usize = 1 << 17;
const STATE_BYTES: usize = size_of::<u64>();

/// All that is saved about a query but its column.
#[derive(Default, Serialize, Deserialize)]
pub struct Saved {
    pub rounds: usize,
    pub slack: u64,
    pub finished: bool,
    pub is_final: bool,
    #[serde(rename = "marks")]
    pub points: Vec<SavedPoint>,
}

/// A point of the curve, in fixed point.
#[derive(Serialize, Deserialize)]
pub struct SavedPoint {
    pub miss: u128,
    pub slack: u64,
    pub worst: u64,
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

/// The checkpoint of one query, as one rank sees it. Every method is collective.
pub struct RowsFile<'a> {
    /// Only the leader has it.
    pub file: Option<Checkpoint<'a>>,
    pub team: &'a Team,
}

impl RowsFile<'_> {
    /// The header of the file, if it is whole and belongs to this query.
    pub fn load(&self) -> Result<Option<Saved>, Error> {
        ranks::from_leader(self.team, || self.file.as_ref().map_or(Ok(None), Checkpoint::load))
    }

    /// Replaces the file. Each rank gives its own `states` and their `misses`.
    pub fn save<V: Fixed>(
        &self,
        saved: &Saved,
        states: &[Config],
        misses: &[V],
    ) -> Result<(), Error> {
        let team = self.team;
        let states = if saved.finished { &[] } else { states };
        let count = team.sum(states.len() as u64)?;
        let portion = PORTION.div_ceil(team.size());
        let turns = team.max(states.len().div_ceil(portion) as u64)?;
        let body = |file: &mut dyn Write| {
            file.write_all(&count.to_le_bytes())?;
            let mut nodes = states.iter().zip(misses);
            for _ in 0..turns {
                let mut records = Vec::new();
                for (state, &miss) in nodes.by_ref().take(portion) {
                    records.extend(state.to_word().to_le_bytes());
                    records.extend(&miss.into().to_le_bytes()[..size_of::<V>()]);
                }
                file.write_all(&team.to_leader(records).map_err(io::Error::other)?)?;
            }
            Ok(())
        };
        file::save_together(self.file.as_ref(), saved, body)
    }

    /// Reads the column of a file that [`load`](Self::load) accepted, and hands it to `put` in portions,
    /// each state on the rank that owns it. Their order is not part of the format.
    pub fn load_column<V: Fixed>(
        &self,
        partition: &Partition<Config>,
        mut put: impl FnMut(&[Config], &[V]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let team = self.team;
        let record_bytes = STATE_BYTES + size_of::<V>();
        let mut body = self.file.as_ref().map(Checkpoint::body::<Saved>).transpose()?;
        // A body that ends too soon lacks some nodes, which the caller notices.
        let count = body.as_mut().and_then(|body| bytes(body).ok()).map_or(0, u64::from_le_bytes);
        let mut body = body.map(|body| body.take(count.saturating_mul(record_bytes as u64)));
        loop {
            let mut records = Vec::new();
            let mut outgoing = vec![Vec::new(); team.size()];
            if let Some(body) = &mut body {
                _ = body.take((PORTION * record_bytes) as u64).read_to_end(&mut records);
            }
            for record in records.chunks_exact(record_bytes) {
                outgoing[partition.owner(&decoded::<V>(record).0)].extend(record);
            }
            let has_more = records.len() == PORTION * record_bytes;
            let (incoming, has_more) = team.exchange_flagged::<u8>(outgoing, has_more.into())?;
            let (states, misses): (Vec<_>, Vec<V>) =
                incoming[0].chunks_exact(record_bytes).map(decoded::<V>).unzip();
            put(&states, &misses)?;
            if has_more == 0 {
                return Ok(());
            }
        }
    }

    /// Says that the column did not fit the nodes.
    pub fn reject_column(&self) {
        self.file.iter().for_each(Checkpoint::reject_body);
    }
}

fn decoded<V: Fixed>(record: &[u8]) -> (Config, V) {
    let (&state, miss) = record.split_first_chunk::<STATE_BYTES>().expect("a record has a state");
    let mut wide = [0; size_of::<u128>()];
    wide[..miss.len()].copy_from_slice(miss);
    (
        Config::from_word(u64::from_le_bytes(state)),
        V::try_from(u128::from_le_bytes(wide)).unwrap_or(V::ONE),
    )
}
