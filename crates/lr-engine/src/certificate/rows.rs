//! The bytes of a round.

use std::io::{self, Write};

use lr_automaton::ProcessSet;
use lr_network::Config;

use crate::description;
use crate::windows::stages::{Evidence, Stages};

/// Writes a round whose rows have so many `entries`.
pub(super) fn write_round(
    out: &mut impl Write,
    stages: &Stages,
    entries: u32,
    round: &Evidence,
) -> io::Result<()> {
    let size = stages.network.size();
    // A debt never helps the adversary, so a row that is zero with no debt is zero throughout.
    let live: Vec<_> = (0..round.states.len())
        .filter(|&node| (round.entry)(node, ProcessSet::EMPTY) != 0)
        .collect();
    write_count(out, live.len())?;
    for node in live {
        write_state(out, stages, round.states[node], size)?;
        (0..entries).try_for_each(|owing| {
            out.write_all(&(round.entry)(node, ProcessSet(owing as u16)).to_le_bytes())
        })?;
    }
    write_count(out, round.order.len())?;
    round.order.iter().try_for_each(|&vertex| write_state(out, stages, vertex, size - 1))
}

pub(super) fn write_count(out: &mut impl Write, count: usize) -> io::Result<()> {
    out.write_all(&(count as u32).to_le_bytes())
}

/// A byte for each of the first `processes`. Then, if forks are stored, one for each of theirs, and if
/// there are events, one for those that are open.
fn write_state(
    out: &mut impl Write,
    stages: &Stages,
    state: Config,
    processes: usize,
) -> io::Result<()> {
    let (network, table) = (&stages.network, stages.network.table());
    let letters = network.letters(state).take(processes);
    let mut bytes: Vec<_> =
        letters.map(|letter| description::state_number(table, letter)).collect();
    if table.sight().fork_values() > 1 {
        let forks = network.graph().forks() - (network.size() - processes);
        bytes.extend(network.fork_values(state).take(forks));
    }
    bytes.extend((!stages.events.is_empty()).then(|| stages.events.split(state).1));
    out.write_all(&bytes)
}
