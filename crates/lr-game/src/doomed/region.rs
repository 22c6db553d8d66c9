//! The states that some sources lead to, and those of them from which time cannot go on.
//!
//! A hash of a state names the rank that has it, together with the steps that lead to it.

use ahash::AHashMap;
use lr_automaton::{Automaton, Processes, Word};
use lr_network::Config;
use lr_query::Error;
use lr_query::resources::Resources;
use lr_team::{Stopped, Team};

use crate::game::TableGame;

/// The search takes about this much for each state, and for each step.
pub(super) const STATE_BYTES: u64 = 96;
const STEP_BYTES: u64 = 24;
/// The states that a rank deals with between two exchanges.
const PORTION: usize = 1 << 14;
/// The process of the step by which a source is sent to its rank.
const NOBODY: u64 = u64::MAX;

/// This rank's part of the region.
pub(super) struct Region<'a> {
    game: &'a TableGame,
    team: &'a Team,
    states: Vec<Config>,
    /// Sorted by where they lead.
    steps: Vec<IncomingEdge>,
}

struct IncomingEdge {
    to: u32,
    /// A state of the rank `from_rank`.
    from: u32,
    from_rank: u16,
    process: u8,
}

impl<'a> Region<'a> {
    /// The states that the `sources` of all ranks lead to, as far as those where no coin is forbidden
    /// any more, which are *free*. It is collective.
    pub(super) fn search(
        game: &'a TableGame,
        mut sources: Vec<Config>,
        is_free: impl Fn(Config) -> bool,
        resources: &Resources,
        team: &'a Team,
    ) -> Result<Self, Error> {
        let mut states = Vec::new();
        let mut steps = Vec::new();
        let mut numbers = AHashMap::new();
        let mut expanded = 0;
        loop {
            let mut outgoing = vec![Vec::new(); team.size()];
            let mut send = |to: Config, from: usize, process: u64| {
                outgoing[team.owner_of(to.to_word())].push([to.to_word(), from as u64, process]);
            };
            for source in sources.drain(sources.len().saturating_sub(PORTION)..) {
                send(game.start(source), 0, NOBODY);
            }
            let portion = expanded..states.len().min(expanded + PORTION);
            expanded = portion.end;
            for from in portion.filter(|&from| !is_free(states[from])) {
                game.steps(&states[from], |action, outcomes| {
                    outcomes
                        .iter()
                        .for_each(|outcome| send(outcome.state, from, game.actor(&action) as u64));
                });
            }

            for (rank, arrivals) in team.exchange(outgoing)?.into_iter().enumerate() {
                for [word, from, process] in arrivals {
                    let to = *numbers.entry(word).or_insert_with(|| {
                        states.push(Config::from_word(word));
                        states.len() as u32 - 1
                    });
                    if process != NOBODY {
                        let from = from as u32;
                        let from_rank = rank as u16;
                        let process = process as u8;
                        steps.push(IncomingEdge { to, from, from_rank, process });
                    }
                }
            }
            u32::try_from(states.len())
                .map_err(|_| Error::Limit("the model has too many states".into()))?;
            resources
                .afford(states.len() as u64 * STATE_BYTES + steps.len() as u64 * STEP_BYTES)?;
            if !team.any(expanded < states.len() || !sources.is_empty())? {
                steps.sort_unstable_by_key(|step| step.to);
                return Ok(Self { game, team, states, steps });
            }
        }
    }

    /// This rank's states from which time cannot go on for ever. It can just where each process can
    /// again and again step, or not be ready: the usual greatest fixed point. It is collective.
    pub(super) fn stuck_states(
        self,
        is_free: impl Fn(Config) -> bool,
    ) -> Result<Vec<Config>, Stopped> {
        let ready: Vec<_> = self.states.iter().map(|state| self.game.ready(state)).collect();
        let mut alive = vec![true; self.states.len()];
        loop {
            let before = alive.clone();
            for process in 0..self.game.network.size() {
                let is_excused =
                    |&state: &usize| is_free(self.states[state]) || !ready[state].contains(process);
                let own_steps = self.steps.iter().filter(|step| step.process == process as u8);
                let mut served = self.origins(own_steps.filter(|step| alive[step.to as usize]))?;
                served.extend((0..alive.len()).filter(is_excused));
                alive = self.leading_to(served, &alive)?;
            }
            if !self.team.any(alive != before)? {
                let states = self.states.into_iter().zip(alive);
                return Ok(states
                    .filter_map(|(state, is_alive)| (!is_alive).then_some(state))
                    .collect());
            }
        }
    }

    /// The states with a path to one of the `goals` of any rank that stays `within` a set.
    fn leading_to(&self, mut goals: Vec<usize>, within: &[bool]) -> Result<Vec<bool>, Stopped> {
        let mut leads = vec![false; within.len()];
        loop {
            goals.retain(|&state| within[state] && !std::mem::replace(&mut leads[state], true));
            if !self.team.any(!goals.is_empty())? {
                return Ok(leads);
            }
            goals = self.origins(goals.iter().flat_map(|&state| self.steps_into(state)))?;
        }
    }

    fn steps_into(&self, state: usize) -> impl Iterator<Item = &IncomingEdge> {
        let first = self.steps.partition_point(|step| (step.to as usize) < state);
        self.steps[first..].iter().take_while(move |step| step.to as usize == state)
    }

    /// This rank's states in which the `steps` of any rank begin.
    fn origins<'s>(
        &self,
        steps: impl Iterator<Item = &'s IncomingEdge>,
    ) -> Result<Vec<usize>, Stopped> {
        let mut outgoing = vec![Vec::new(); self.team.size()];
        steps.for_each(|step| outgoing[usize::from(step.from_rank)].push(step.from));
        Ok(self
            .team
            .exchange(outgoing)?
            .into_iter()
            .flatten()
            .map(|state| state as usize)
            .collect())
    }
}
