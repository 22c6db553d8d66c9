//! The states through which no execution in a claim's events passes.
//!
//! Events can contradict each other, or the code, so that some coin has no way to land. Its process
//! must then keep away from that coin while time goes on, which it cannot from everywhere. A state
//! with no such way on is *doomed*. It must not refute a claim, and a claim whose sources are all
//! doomed is vacuous.

use ahash::{AHashMap, AHashSet};
use lr_automaton::{Automaton, Processes};
use lr_network::Config;

use crate::error::Error;
use crate::events::Landing;
use crate::game::Game;
use crate::resources::Resources;

/// The search takes about this much for each state, and for each step.
pub(crate) const STATE_BYTES: u64 = 96;
const STEP_BYTES: u64 = 24;

/// For each set of open events, whether they forbid every outcome of some coin. If they do not, nor
/// do fewer of them, and so any fair schedule stays in the events.
pub(crate) fn contradictions(game: &Game) -> Vec<bool> {
    let (table, events) = (game.network.table(), &game.events);
    let moves = table.views().flat_map(|view| table.moves(view));
    let coins: AHashSet<Vec<u16>> =
        moves.filter_map(|own| own.effects.iter().map(|effect| effect.label).collect()).collect();
    let is_contradiction = |open: u8| {
        events.landings.iter().flatten().any(|&Landing { process, .. }| {
            let is_forbidden = |&label: &u16| events.forbid(open, Landing { process, label });
            coins.iter().any(|labels| labels.iter().all(is_forbidden))
        })
    };
    (0..=events.all_open()).map(is_contradiction).collect()
}

/// The doomed states that `sources` lead to in `game`, which has no reductions.
pub(crate) fn find(
    game: &Game,
    sources: &[Config],
    resources: &Resources,
) -> Result<AHashSet<Config>, Error> {
    let region = Region::search(game, sources, resources)?;
    let can_go_on = region.can_go_on(game);
    Ok(region
        .states
        .into_iter()
        .zip(can_go_on)
        .filter(|(_, can)| !can)
        .map(|(state, _)| state)
        .collect())
}

/// The states that the sources lead to, as far as those where no coin is forbidden any more.
struct Region {
    states: Vec<Config>,
    is_free: Vec<bool>,
    /// Sorted by where they lead.
    steps: Vec<Step>,
}

struct Step {
    to: u32,
    from: u32,
    process: u8,
}

impl Region {
    fn search(game: &Game, sources: &[Config], resources: &Resources) -> Result<Self, Error> {
        let contradictions = contradictions(game);
        let mut states: Vec<_> = sources.iter().map(|&source| game.start(source)).collect();
        let mut numbers: AHashMap<Config, u32> = states.iter().copied().zip(0..).collect();
        let (mut is_free, mut steps) = (Vec::new(), Vec::new());
        while let Some(&state) = states.get(is_free.len()) {
            resources
                .afford(states.len() as u64 * STATE_BYTES + steps.len() as u64 * STEP_BYTES)?;
            let from = is_free.len() as u32;
            is_free.push(!contradictions[usize::from(game.events.split(state).1)]);
            if is_free[from as usize] {
                continue;
            }
            game.steps(&state, |action, outcomes| {
                for outcome in outcomes {
                    let to = *numbers.entry(outcome.state).or_insert_with(|| {
                        states.push(outcome.state);
                        states.len() as u32 - 1
                    });
                    steps.push(Step { to, from, process: game.actor(&action) as u8 });
                }
            });
        }
        steps.sort_unstable_by_key(|step| step.to);
        Ok(Self { states, is_free, steps })
    }

    /// Time can go on for ever just where each process can again and again step, or not be ready.
    /// This is the usual greatest fixed point for such fairness.
    fn can_go_on(&self, game: &Game) -> Vec<bool> {
        let ready: Vec<_> = self.states.iter().map(|state| game.ready(state)).collect();
        let mut alive = vec![true; self.states.len()];
        loop {
            let before = alive.clone();
            for process in 0..game.network.size() {
                let is_excused =
                    |&state: &usize| self.is_free[state] || !ready[state].contains(process);
                let own_steps = self.steps.iter().filter(|step| step.process == process as u8);
                let stepping = own_steps.filter(|step| alive[step.to as usize]);
                let served = (0..alive.len())
                    .filter(is_excused)
                    .chain(stepping.map(|step| step.from as usize));
                alive = self.leading_to(served, &alive);
            }
            if alive == before {
                return alive;
            }
        }
    }

    /// The states with a path to one of `goals` that stays `within` a set.
    fn leading_to(&self, goals: impl Iterator<Item = usize>, within: &[bool]) -> Vec<bool> {
        let mut leads = vec![false; within.len()];
        let mut join = |state: usize| within[state] && !std::mem::replace(&mut leads[state], true);
        let mut queue: Vec<usize> = goals.filter(|&goal| join(goal)).collect();
        while let Some(state) = queue.pop() {
            let first = self.steps.partition_point(|step| (step.to as usize) < state);
            let entering = self.steps[first..].iter().take_while(|step| step.to as usize == state);
            queue.extend(entering.map(|step| step.from as usize).filter(|&from| join(from)));
        }
        leads
    }
}
