//! The states through which no execution in a claim's events passes.
//!
//! Events can contradict each other, or the code, so that some coin has no way to land. Its process
//! must then keep away from that coin while time goes on, which it cannot from everywhere. A state
//! with no such way on is *doomed*. It must not refute a claim, and a claim whose sources are all
//! doomed is vacuous.

mod region;

use std::sync::Arc;

use ahash::AHashSet;
use lr_algorithm::Set;
use lr_automaton::Word;
use lr_network::{Config, Group, share_of_representatives};
use lr_query::Error;
use lr_query::claims::Landing;
use lr_query::instance::{Instance, MAX_WORK};
use lr_query::resources::Resources;
use lr_sets::words::{Builder, Node, Words};
use lr_team::Team;

use crate::doomed::region::{Region, STATE_BYTES};
use crate::events::Doomed;
use crate::game::TableGame;

/// The doomed states that a team adds to the diagrams at once.
const PORTION: usize = 1 << 16;

/// For each set of open events, whether they forbid every outcome of some coin. If they do not, nor
/// do fewer of them, and so any fair schedule stays in the events.
fn contradictions(game: &TableGame) -> Vec<bool> {
    let table = game.network.table();
    let events = &game.events;
    let moves = table.views().flat_map(|view| table.moves(view));
    let coins: AHashSet<Vec<u16>> = moves
        .filter_map(|enabled| enabled.effects.iter().map(|effect| effect.label).collect())
        .collect();
    let is_contradiction = |open: u8| {
        events.landings.iter().flatten().any(|&Landing { process, .. }| {
            let is_forbidden = |&label: &u16| events.forbid(open, Landing { process, label });
            coins.iter().any(|labels| labels.iter().all(is_forbidden))
        })
    };
    (0..=events.all_open()).map(is_contradiction).collect()
}

/// The doomed states that `source` leads to in `game`, which is on `instance` and has no reductions. It is collective.
pub(crate) fn find(
    game: &TableGame,
    instance: &Instance,
    source: &Set,
    resources: &Resources,
    team: &Team,
) -> Result<Option<Doomed>, Error> {
    let contradictions = contradictions(game);
    let network = &game.network;
    if !contradictions[usize::from(game.events.all_open())] {
        return Ok(None);
    }
    let sources = instance.reached(source)?;
    let share = u64::try_from(sources.count() / team.size() as u128).unwrap_or(u64::MAX);
    resources.afford(share.saturating_mul(STATE_BYTES))?;
    let each_alone = instance.orbits(Group::Trivial);
    let sources =
        share_of_representatives(network, &sources, &each_alone, team.rank(), team.size());
    let is_free = |state| !contradictions[usize::from(game.events.split(state).1)];
    let stuck = Region::search(game, sources, is_free, resources, team)?.stuck_states(is_free)?;
    if !team.any(!stuck.is_empty())? {
        return Ok(None);
    }
    Ok(Some(Doomed { network: Arc::clone(network), by_open: diagrams(game, stuck, team)? }))
}

/// For each set of open events, a diagram of the `stuck` states of all ranks.
fn diagrams(game: &TableGame, mut stuck: Vec<Config>, team: &Team) -> Result<Vec<Words>, Error> {
    let network = &game.network;
    let events = &game.events;
    let builder = || Builder::new(network.arities(), MAX_WORK);
    let mut by_open = vec![builder().finish(Node::NOTHING); usize::from(events.all_open()) + 1];
    // In order, the states so far make about as small a diagram as all of them.
    stuck.sort_unstable();
    let portion = PORTION.div_ceil(team.size());
    let turns = team.max(stuck.len().div_ceil(portion) as u64)?;
    let mut stuck = stuck.into_iter().map(Config::to_word);
    for _ in 0..turns {
        let mut lists = vec![Vec::new(); by_open.len()];
        for word in team.gather(&stuck.by_ref().take(portion).collect::<Vec<_>>())?.concat() {
            let (config, open) = events.split(Config::from_word(word));
            lists[usize::from(open)].push(network.word(config));
        }
        for (diagram, list) in by_open.iter_mut().zip(&mut lists).filter(|pair| !pair.1.is_empty())
        {
            let mut builder = builder();
            let so_far = builder.import(diagram);
            let more = builder.listed(list);
            *diagram = builder.union(so_far, more).map(|both| builder.finish(both))?;
        }
    }
    Ok(by_open)
}
