//! Writing a record for each node, in an order that does not depend on the number of ranks.

use std::io::{self, Write};

use lr_automaton::Word;
use lr_mdp::rows::Rank;
use lr_network::Config;
use lr_team::Team;

/// What passes through the leader at once.
const PORTION_BYTES: usize = 4 << 20;

/// Writes a record of `record_bytes` for each of all ranks' `states` to the leader's `out`, in the
/// order that a lone rank has them in. `record` appends that of a place in `states`. It is collective.
pub fn write_in_order(
    team: &Team,
    rank: &dyn Fn(&Config) -> Rank,
    states: &[Config],
    record_bytes: usize,
    record: impl Fn(usize, &mut Vec<u8>),
    out: &mut dyn Write,
) -> io::Result<()> {
    let key = |state: &Config| {
        let Rank { stratum, level } = rank(state);
        u128::from(stratum) << 96 | u128::from(level) << 64 | u128::from(state.to_word())
    };
    let portion = (PORTION_BYTES / record_bytes / team.size()).max(1);
    let mut next = 0;
    loop {
        // All send what comes before the first state that any of them would leave out of its portion.
        let left_out = states.get(next + portion).map(key);
        let cut =
            team.gather(left_out.as_slice()).map_err(io::Error::other)?.into_iter().flatten().min();
        let mut keys = Vec::new();
        let mut records = Vec::new();
        while let Some(key) =
            states.get(next).map(key).filter(|&key| cut.is_none_or(|cut| key < cut))
        {
            keys.push(key);
            record(next, &mut records);
            next += 1;
        }
        let keys = team.to_leader(keys).map_err(io::Error::other)?;
        let records = team.to_leader(records).map_err(io::Error::other)?;
        let mut keyed: Vec<_> = keys.into_iter().zip(records.chunks_exact(record_bytes)).collect();
        keyed.sort_by_key(|&(key, _)| key);
        keyed.into_iter().try_for_each(|(_, record)| out.write_all(record))?;
        if cut.is_none() {
            return Ok(());
        }
    }
}
