//! Fetching values from whichever ranks have them.

use ahash::AHashMap;
use lr_automaton::Word;
use lr_network::Config;
use lr_team::{Stopped, Team};
use rayon::prelude::*;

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
