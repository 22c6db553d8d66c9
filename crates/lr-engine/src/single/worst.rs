//! The worst of the sources that the ranks of a team have found, each among its own.

use std::cmp::Reverse;

use lr_automaton::Word;
use lr_game::plan::Plan;
use lr_mdp::rows::{Game as _, Rank};
use lr_mdp::{Aim, Value};
use lr_network::Config;
use lr_query::ranks::SentValue;
use lr_query::{Error, ranks};
use lr_team::Team;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::driver::goal::Point;

/// Of each rank's worst value and the state of its node, the one with the greatest upper end, and a
/// source for it. Among equals it is the first in the order of nodes, as on a lone rank.
pub(super) fn of_team(
    team: &Team,
    plan: &Plan,
    worst_here: Option<(Value, Config)>,
) -> Result<Option<(Value, Config)>, Error> {
    let upper = |sent: &SentValue| {
        let upper = Value::from(sent.clone()).finite().map(|ends| ends.upper.clone());
        (upper.is_none(), upper)
    };
    let sent = worst_here.map(|(value, state)| (SentValue::from(&value), state));
    Ok(by(team, plan, sent, upper)?.map(|(value, source)| (value.into(), source)))
}

/// The point for the greatest miss that [`of_team`] has found. Some source must be outside the target.
pub(super) fn point(worst_miss: Option<(Value, Config)>) -> Point<Config> {
    let (miss, source) = worst_miss.expect("a source is outside the target");
    Point::of(Aim::Miss, miss.finite().expect("a probability is finite").clone(), source)
}

/// As [`of_team`], for any kind of value, of which the one with the greatest `key` is worst.
pub(super) fn by<T: Serialize + DeserializeOwned, K: Ord>(
    team: &Team,
    plan: &Plan,
    worst_here: Option<(T, Config)>,
    key: impl Fn(&T) -> K,
) -> Result<Option<(T, Config)>, Error> {
    let sent = worst_here.map(|(value, state)| (value, state.to_word()));
    let found = ranks::each(team, sent)?.into_iter().flatten();
    let worst = found
        .map(|(value, word)| (value, Config::from_word(word)))
        .max_by_key(|(value, state)| (key(value), Reverse(place(plan, *state))));
    Ok(worst.and_then(|(value, state)| Some((value, plan.source_in(state)?))))
}

/// Nodes are in this order.
pub(super) fn place(plan: &Plan, state: Config) -> (Rank, Config) {
    (plan.game.rank(&state), state)
}
