//! Moving what is known about nodes between ranks, when each has the states of its own nodes in order.

use std::io::{self, Write};

use ahash::AHashMap;
use lr_automaton::Word;
use lr_mdp::rows::{Game as _, Rank};
use lr_network::Config;
use lr_team::{Stopped, Team};
use rayon::prelude::*;

use crate::game::Game;

/// What passes through the leader at once.
const PORTION_BYTES: usize = 4 << 20;

/// The value of each of the `wanted` states, among the `states` and `values` of all ranks, or else 0.
/// It is collective.
pub(crate) fn look_up(
    team: &Team,
    states: &[Config],
    values: &[u64],
    wanted: &[Config],
) -> Result<Vec<u64>, Stopped> {
    // Neither side knows where the other is, so they meet at a rank that the state names.
    let host = |state: &Config| team.owner_of(state.to_word());
    let mut offers = vec![Vec::new(); team.size()];
    for (state, &value) in states.iter().zip(values).filter(|(_, value)| **value > 0) {
        offers[host(state)].push([state.to_word(), value]);
    }
    let offers = team.exchange(offers)?.into_iter().flatten();
    let known: AHashMap<_, _> = offers.map(|[word, value]| (word, value)).collect();

    let mut questions = vec![Vec::new(); team.size()];
    wanted.iter().for_each(|state| questions[host(state)].push(state.to_word()));
    let answer = |words: Vec<u64>| {
        words.into_par_iter().map(|word| known.get(&word).copied().unwrap_or(0)).collect()
    };
    let answers = team.exchange(team.exchange(questions)?.into_iter().map(answer).collect())?;
    let mut answers: Vec<_> = answers.into_iter().map(Vec::into_iter).collect();
    Ok(wanted.iter().map(|state| answers[host(state)].next().expect("it was asked")).collect())
}

/// Writes a record of `record_bytes` for each of all ranks' `states` to the leader's `out`, in the
/// order that a lone rank has them in. `record` appends that of a place in `states`. It is collective.
pub(crate) fn write_in_order(
    team: &Team,
    game: &Game,
    states: &[Config],
    record_bytes: usize,
    record: impl Fn(usize, &mut Vec<u8>),
    out: &mut dyn Write,
) -> io::Result<()> {
    let key = |state: &Config| {
        let Rank { stratum, level } = game.rank(state);
        u128::from(stratum) << 96 | u128::from(level) << 64 | u128::from(state.to_word())
    };
    let portion = (PORTION_BYTES / record_bytes / team.size()).max(1);
    let mut next = 0;
    loop {
        // All send what comes before the first state that any of them would leave out of its portion.
        let left_out = states.get(next + portion).map(key);
        let cut =
            team.gather(left_out.as_slice()).map_err(io::Error::other)?.into_iter().flatten().min();
        let (mut keys, mut records) = (Vec::new(), Vec::new());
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
