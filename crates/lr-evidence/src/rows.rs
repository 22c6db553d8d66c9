//! The bytes of a round.

use std::io::{self, Write};

use lr_automaton::ProcessSet;
use lr_checkpoint::description;
use lr_mdp::rows::Game as _;
use lr_network::Config;
use lr_windows::stages::{Evidence, Stages};

/// Writes a round whose rows have so many `entries`. It is collective.
pub(crate) fn write_round(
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
    let (team, states): (_, Vec<_>) =
        (stages.team(), live.iter().map(|&node| round.states[node]).collect());
    write_count(out, team.sum(live.len() as u64).map_err(io::Error::other)? as usize)?;
    let record = |place: usize, bytes: &mut Vec<u8>| {
        bytes.extend(state_bytes(stages, states[place], size));
        let entry = |owing| (round.entry)(live[place], ProcessSet(owing as u16));
        bytes.extend((0..entries).flat_map(|owing| entry(owing).to_le_bytes()));
    };
    let record_bytes =
        state_bytes(stages, Config::default(), size).len() + entries as usize * size_of::<u64>();
    lr_checkpoint::ordered::write_in_order(
        team,
        &|state| stages.game().rank(state),
        &states,
        record_bytes,
        record,
        out,
    )?;
    write_count(out, round.order.len())?;
    round.order.iter().try_for_each(|&vertex| out.write_all(&state_bytes(stages, vertex, size - 1)))
}

pub(crate) fn write_count(out: &mut impl Write, count: usize) -> io::Result<()> {
    out.write_all(&(count as u32).to_le_bytes())
}

/// A byte for each of the first `processes`. Then, if forks are stored, one for each of theirs, and if
/// there are events, one for those that are open.
fn state_bytes(stages: &Stages, state: Config, processes: usize) -> Vec<u8> {
    let network = &stages.network;
    let table = stages.network.table();
    let letters = network.letters(state).take(processes);
    let mut bytes: Vec<_> =
        letters.map(|letter| description::state_number(table, letter)).collect();
    if table.sight().fork_values() > 1 {
        let forks = network.graph().forks() - (network.size() - processes);
        bytes.extend(network.fork_values(state).take(forks));
    }
    bytes.extend((!stages.events.is_empty()).then(|| stages.events.split(state).1));
    bytes
}
