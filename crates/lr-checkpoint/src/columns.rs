//! A file whose body is some columns, one after the other.
//!
//! The body is a count, and then each node's word and value, eight bytes each, in the order of the nodes.

use lr_automaton::Word;
use lr_mdp::rows::Rank;
use lr_network::Config;
use lr_query::{Error, ranks};
use lr_team::Team;

use crate::file::{Checkpoint, Stored, bytes};
use crate::{file, ordered};

/// The nodes that the leader reads at once.
const PORTION: u64 = 1 << 17;
const RECORD_BYTES: usize = 2 * size_of::<u64>();

/// The checkpoint of one query, as one rank sees it. Every method is collective.
pub struct ColumnsFile<'a> {
    /// Only the leader has it.
    pub file: Option<Checkpoint<'a>>,
    pub team: &'a Team,
    /// It says in which order the nodes are.
    pub rank: Box<dyn Fn(&Config) -> Rank + 'a>,
}

impl ColumnsFile<'_> {
    /// The header of the file, if it is whole and belongs to this query.
    pub fn load<H: Stored>(&self) -> Result<Option<H>, Error> {
        ranks::from_leader(self.team, || self.file.as_ref().map_or(Ok(None), Checkpoint::load))
    }

    /// Replaces the file. Each rank gives its own `states` of each column, and all their `values`.
    pub fn save(
        &self,
        saved: &impl Stored,
        states: &[&[Config]],
        values: &[u64],
    ) -> Result<(), Error> {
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
                ordered::write_in_order(self.team, &self.rank, states, RECORD_BYTES, record, body)?;
            }
            Ok(())
        })
    }

    /// The values of this rank's `states`, if the file has exactly those of all ranks.
    pub(crate) fn load_values<H: Stored>(
        &self,
        states: &[&[Config]],
    ) -> Result<Option<Vec<u64>>, Error> {
        let team = self.team;
        let mut values = Vec::new();
        let lengths =
            team.sums(&states.iter().map(|column| column.len() as u64).collect::<Vec<_>>())?;
        let mut body = self.file.as_ref().map(Checkpoint::body::<H>).transpose()?;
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
        if team.any(is_other || values.iter().any(|&value| value > H::GREATEST_VALUE))? {
            self.file.iter().for_each(Checkpoint::reject_body);
            return Ok(None);
        }
        Ok(Some(values))
    }
}
