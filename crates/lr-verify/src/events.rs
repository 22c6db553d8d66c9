//! The events of a claim with `given`, and the executions that they leave.
//!
//! Events can contradict each other, or the code, so that a process has no way to flip. It must then
//! keep out of `F` while time goes on, which it cannot from everywhere. A state with no such way on
//! is *doomed*: no execution in the events passes through it, so it must not refute a claim, and a
//! claim whose sources are all doomed is vacuous.

use std::sync::Arc;

use ahash::{AHashMap, AHashSet};
use lr_automaton::{Automaton, Event, Given, Outcome, ProcessSet, Processes};
use lr_model::{Action, Config, Forks, Local, Ring};
use lr_proof::{Draw, Schema};

use crate::{Claim, Error, paper};

/// The coins of one event: for each, its process and the state in which it must land. On a small
/// ring two numbers can name one process, whose coin must then do what both say.
pub(crate) type Coins = Vec<(usize, Local)>;

/// Whether the event lets the flip of `process` end in `result`.
pub(crate) fn allows(coins: &Coins, process: usize, result: Local) -> bool {
    coins.iter().all(|&(own, landing)| own != process || landing == result)
}

/// A configuration, and a bit for each event that is still open.
pub(crate) type State = (Config, u8);

/// The search for doomed states takes about this much for each state, and for each step.
pub(crate) const STATE_BYTES: u64 = 96;
const STEP_BYTES: u64 = 24;

/// The claim's events, with process numbers taken modulo `size`.
pub(crate) fn of_claim(claim: &Claim, size: usize) -> Result<Vec<Coins>, Error> {
    if claim.given.len() > 8 || 4 * size + claim.given.len() > 64 {
        return Err(Error::Invalid(format!(
            "{} events do not fit in a word with a ring of {size}",
            claim.given.len()
        )));
    }
    if !claim.given.is_empty() && !claim.bound.is_sure() {
        return Err(Error::Invalid("a claim with `given` must have probability 1".into()));
    }
    let coin = |draw: &Draw| {
        let unknown = || Error::Invalid(format!("a coin cannot land `{}`", draw.outcome));
        Ok((
            draw.process.rem_euclid(size as i32) as usize,
            paper::landing(draw).ok_or_else(unknown)?,
        ))
    };
    let coins_of = |schema: &Schema| schema.draws.iter().map(coin).collect();
    claim.given.iter().map(coins_of).collect()
}

/// The doomed states that a claim's sources lead to. Usually there is none.
#[derive(Clone, Default)]
pub(crate) struct Doomed(Arc<AHashSet<State>>);

impl Doomed {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The `outcomes` that are not doomed. As with the events themselves, dropping the others keeps
    /// which executions exist, and not their probabilities.
    pub(crate) fn spared<S: Clone>(
        &self,
        outcomes: &[Outcome<S>],
        state: impl Fn(&S) -> State,
    ) -> Vec<Outcome<S>> {
        outcomes
            .iter()
            .filter(|outcome| !self.0.contains(&state(&outcome.state)))
            .cloned()
            .collect()
    }
}

/// The real ring, cut down to the executions in some events.
pub(crate) struct InEvents {
    ring: Ring,
    events: Vec<Coins>,
    given: Given<Ring>,
    pub(crate) doomed: Doomed,
}

impl InEvents {
    pub(crate) fn new(ring: Ring, events: &[Coins], doomed: Doomed) -> Self {
        let next = |coins: &Coins| {
            let first = |process: usize| {
                let coins = coins.clone();
                let lands = move |config: &Config| allows(&coins, process, config.local(process));
                Event::first(Action { process, from: Local::F }, lands)
            };
            let processes: ProcessSet = coins.iter().map(|&(process, _)| process).collect();
            Event::next(processes.iter().map(first)).expect("the processes are distinct")
        };
        let given = Given::new(ring, events.iter().map(next).collect());
        Self {
            ring,
            events: events.to_vec(),
            given: given.expect("there are at most eight"),
            doomed,
        }
    }

    /// `config`, with every event open.
    pub(crate) fn begin(&self, config: Config) -> State {
        self.given.begin(config)
    }

    /// Whether any state can be doomed.
    pub(crate) fn may_doom(&self) -> bool {
        self.forbids_a_flip(self.begin(Config::default()).1)
    }

    /// Whether the `open` events forbid every result of some process's flip. If they do not, nor do
    /// fewer of them, and so any fair schedule stays in the events.
    fn forbids_a_flip(&self, open: u8) -> bool {
        let open = || {
            (0..self.events.len()).filter(|bit| open >> bit & 1 == 1).map(|bit| &self.events[bit])
        };
        let is_forbidden = |process, result| open().any(|coins| !allows(coins, process, result));
        let flips = Forks::ALL.map(|forks| self.ring.algorithm().step(Local::F, forks).results());
        open().flatten().any(|&(process, _)| {
            flips.iter().any(|results| results.iter().all(|&result| is_forbidden(process, result)))
        })
    }

    /// Finds the doomed states that `sources` lead to, and takes them out of `sources` too. The
    /// search asks whether it can `afford` the bytes that it holds.
    pub(crate) fn find_doomed(
        &mut self,
        sources: &mut Vec<Config>,
        afford: impl Fn(u64) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let reach = self.search(sources, afford)?;
        let can_go_on = self.can_go_on(&reach);
        let doomed = reach.states.into_iter().zip(can_go_on).filter(|(_, can)| !can);
        self.doomed = Doomed(Arc::new(doomed.map(|(state, _)| state).collect()));
        sources.retain(|&source| !self.doomed.0.contains(&self.begin(source)));
        Ok(())
    }

    fn search(
        &self,
        sources: &[Config],
        afford: impl Fn(u64) -> Result<(), Error>,
    ) -> Result<Reach, Error> {
        let mut states: Vec<_> = sources.iter().map(|&source| self.begin(source)).collect();
        let mut numbers: AHashMap<State, u32> = states.iter().copied().zip(0..).collect();
        let (mut is_free, mut steps) = (Vec::new(), Vec::new());
        while let Some(&state) = states.get(is_free.len()) {
            afford(states.len() as u64 * STATE_BYTES + steps.len() as u64 * STEP_BYTES)?;
            let from = is_free.len() as u32;
            is_free.push(!self.forbids_a_flip(state.1));
            if is_free[from as usize] {
                continue;
            }
            self.given.steps(&state, |action, outcomes| {
                for outcome in outcomes {
                    let to = *numbers.entry(outcome.state).or_insert_with(|| {
                        states.push(outcome.state);
                        states.len() as u32 - 1
                    });
                    steps.push(Step { to, from, process: action.process as u8 });
                }
            });
        }
        steps.sort_unstable_by_key(|step| step.to);
        Ok(Reach { states, is_free, steps })
    }

    /// Time can go on for ever just where each process can again and again step, or not be ready.
    /// This is the usual greatest fixed point for such fairness.
    fn can_go_on(&self, reach: &Reach) -> Vec<bool> {
        let mut alive = vec![true; reach.states.len()];
        loop {
            let before = alive.clone();
            for process in 0..self.ring.size() {
                let is_excused = |state: usize| {
                    reach.is_free[state] || !reach.states[state].0.local(process).is_ready()
                };
                let own_steps = reach.steps.iter().filter(|step| step.process == process as u8);
                let stepping = own_steps.filter(|step| alive[step.to as usize]);
                let served = (0..alive.len())
                    .filter(|&state| is_excused(state))
                    .chain(stepping.map(|step| step.from as usize));
                alive = reach.leading_to(served, &alive);
            }
            if alive == before {
                return alive;
            }
        }
    }
}

/// The states that the sources lead to, as far as those where no flip is forbidden any more.
struct Reach {
    states: Vec<State>,
    is_free: Vec<bool>,
    /// Sorted by where they lead.
    steps: Vec<Step>,
}

struct Step {
    to: u32,
    from: u32,
    process: u8,
}

impl Reach {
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

impl Automaton for InEvents {
    type State = State;
    type Action = Action;

    fn start_states(&self) -> Vec<State> {
        self.given.start_states()
    }

    fn steps(&self, state: &State, mut visit: impl FnMut(Action, &[Outcome<State>])) {
        self.given.steps(state, |action, outcomes| {
            let spared = self.doomed.spared(outcomes, |&state| state);
            if !spared.is_empty() {
                visit(action, &spared);
            }
        });
    }
}

impl Processes for InEvents {
    fn actor(&self, action: &Action) -> usize {
        action.process
    }

    fn ready(&self, state: &State) -> ProcessSet {
        self.given.ready(state)
    }
}
