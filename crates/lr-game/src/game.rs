//! A network as the solvers see it: with a target, a clock, any events, and the reductions applied.
//!
//! In a window, the adversary decides what the first and the last process find on their outer sides,
//! and may change them as a neighbour's step could.

use std::sync::Arc;

use lr_algorithm::{Effect, Letters, Move, Set, Side, View};
use lr_automaton::{Automaton, Outcome, ProcessSet, Processes};
use lr_explore::Search;
use lr_mdp::rows::{self, Debts, Rank};
use lr_mdp::sparse::MdpError;
use lr_mdp::{Blueprint, Origin, Pace, Rational, Timed};
use lr_network::{Action, Config, Network, Orbits, members};
use lr_query::resources::Resources;
use lr_query::{Clock, Error};
use lr_reductions::savings::Savings;
use lr_sets::words::Words;

use crate::events::Events;

/// Where `action` comes from, unless none of the `size` processes takes it.
pub fn origin_of(action: &Action, size: usize) -> Option<Origin> {
    (action.process < size).then_some(Origin { process: action.process, rule: action.step.into() })
}

/// The game between the adversary and the coins on one network.
#[derive(Clone)]
pub struct TableGame {
    pub network: Arc<Network>,
    pub target: Words,
    /// The set after `while`, if there is one. Outside it, only time passes.
    pub corridor: Option<Words>,
    pub clock: Clock,
    pub events: Events,
    pub savings: Savings,
}

impl TableGame {
    /// The game with no reduction and no events.
    pub fn plain(network: &Arc<Network>, target: &Set, clock: Clock) -> Result<Self, Error> {
        Ok(Self {
            target: members(network, target)?,
            corridor: None,
            savings: Savings::none(network.table()),
            network: Arc::clone(network),
            clock,
            events: Events::default(),
        })
    }

    /// Whether the game ends in `state`.
    #[inline]
    pub fn is_target(&self, &state: &Config) -> bool {
        self.network.is_in(state, &self.target)
    }

    /// Whether `state` is outside the corridor.
    #[inline]
    pub fn has_strayed(&self, state: Config) -> bool {
        self.corridor.as_ref().is_some_and(|corridor| !self.network.is_in(state, corridor))
    }

    /// The state for a real configuration and the events that are `open`.
    pub fn state(&self, config: Config, open: u8) -> Config {
        let fold = |config, (process, letter)| {
            self.network.with_letter(config, process, self.savings.fold.apply(letter))
        };
        self.events.state(self.network.letters(config).enumerate().fold(config, fold), open)
    }

    /// The state for a source, where every event is open.
    pub fn start(&self, config: Config) -> Config {
        self.state(config, self.events.all_open())
    }

    /// The state after a move of `process` has had `effect`, unless that leaves the events.
    pub fn after(&self, state: Config, process: usize, effect: &Effect) -> Option<Config> {
        self.events.after(self.moved(state, process, effect), process, effect.label)
    }

    /// The explicit model from `sources`, which are its first states, with at most `limit` states. There may be
    /// `prices` for the table's steps.
    pub fn model(
        &self,
        orbits: &Orbits,
        sources: &[Config],
        pace: Pace,
        prices: Option<&[Rational]>,
        limit: usize,
    ) -> Result<(Timed, Vec<(Config, ProcessSet)>), MdpError> {
        let origin = |action: &Action| origin_of(action, self.network.size());
        Blueprint::new(self, orbits, |state: &Config| self.is_target(state), pace)
            .trusting_symmetry()
            .origins(&origin, prices)
            .limits(limit, u64::MAX)
            .build(sources.iter().map(|&source| self.start(source)))
    }

    /// A search from the states for these `sources`, which keeps out of the target.
    pub fn search<'a>(
        &'a self,
        orbits: &'a Orbits,
        sources: Vec<Config>,
        resources: &Resources,
    ) -> Search<'a, Self, Orbits, impl Fn(&Config) -> bool + Sync> {
        let starts = sources.into_iter().map(|source| self.start(source)).collect();
        resources.search(self, orbits).avoiding(|state| self.is_target(state)).sources(starts)
    }

    /// The side on which `process` looks out of the window, if it does.
    #[inline]
    fn outer_side(&self, process: usize) -> Option<Side> {
        match process {
            _ if !self.network.is_window() => None,
            0 => Some(Side::Left),
            _ => (process + 1 == self.network.size()).then_some(Side::Right),
        }
    }

    #[inline(always)]
    fn moved(&self, state: Config, process: usize, effect: &Effect) -> Config {
        let mut folded = *effect;
        folded.letter = self.savings.fold.apply(effect.letter);
        self.network.apply(state, process, &folded)
    }

    #[inline(always)]
    fn visit_move(
        &self,
        state: Config,
        process: usize,
        enabled: &Move,
        visit: &mut impl FnMut(Action, &[Outcome<Config>]),
    ) {
        let action = Action::new(process, enabled.action);
        let outcome = |effect: &Effect| Outcome {
            state: self.moved(state, process, effect),
            weight: effect.weight,
        };
        match &enabled.effects[..] {
            [only] if self.events.is_empty() => visit(action, &[outcome(only)]),
            [a, b] if self.events.is_empty() => visit(action, &[outcome(a), outcome(b)]),
            effects => {
                let allowed = |effect: &Effect| {
                    Some(Outcome {
                        state: self.after(state, process, effect)?,
                        weight: effect.weight,
                    })
                };
                let outcomes: Vec<_> = effects.iter().filter_map(allowed).collect();
                if !outcomes.is_empty() {
                    visit(action, &outcomes);
                }
            }
        }
    }

    /// The move of `retry`, if `view` has one and no detour from `state` ends the game.
    #[inline(always)]
    fn visit_shortcut(
        &self,
        state: Config,
        process: usize,
        view: View,
        visit: &mut impl FnMut(Action, &[Outcome<Config>]),
    ) {
        if let Some(Some(shortcut)) =
            self.savings.shortcuts.get(self.network.table().sight().number(view))
            && !shortcut
                .detours
                .iter()
                .map(|effect| self.moved(state, process, effect))
                .any(|detour| self.is_target(&detour) || self.has_strayed(detour))
        {
            visit(
                Action::new(process, shortcut.action),
                &Outcome::sure(self.moved(state, process, &shortcut.exit)),
            );
        }
    }

    /// The moves of a process at the end of a window, and what a process beyond it can do to it.
    fn visit_edge(
        &self,
        state: Config,
        process: usize,
        side: Side,
        visit: &mut impl FnMut(Action, &[Outcome<Config>]),
    ) {
        let table = self.network.table();
        let inner = self.network.view(state, process);
        let views = || table.sight().varied(inner, side);
        for (place, view) in views().enumerate() {
            let is_new = |enabled: &&Move| {
                !views().take(place).any(|earlier| table.moves(earlier).contains(enabled))
            };
            table
                .moves(view)
                .iter()
                .filter(is_new)
                .for_each(|enabled| self.visit_move(state, process, enabled, visit));
            self.visit_shortcut(state, process, view, visit);
        }
        for rewrite in 1..table.rewrite_count() {
            let changed =
                self.network.with_letter(state, process, table.rewritten(inner.letter, rewrite));
            visit(self.nobody(), &Outcome::sure(changed));
        }
    }

    /// The label of a step that no process takes.
    fn nobody(&self) -> Action {
        Action::new(self.network.size(), 0)
    }

    /// Whether no process has a move.
    pub fn is_deadlock(&self, state: Config) -> bool {
        let moves = |process| self.network.table().moves(self.network.view(state, process));
        (0..self.network.size()).all(|process| moves(process).is_empty())
    }

    #[inline]
    fn processes_in(&self, state: Config, letters: &Letters) -> ProcessSet {
        let members = self
            .network
            .letters(state)
            .zip(0..)
            .map(|(letter, place)| u16::from(letters.contains(letter)) << place);
        ProcessSet(members.fold(0, |set, member| set | member))
    }
}

impl Automaton for TableGame {
    type State = Config;
    type Action = Action;

    fn start_states(&self) -> Vec<Config> {
        self.network.start_states().into_iter().map(|config| self.start(config)).collect()
    }

    #[inline]
    fn steps(&self, &state: &Config, mut visit: impl FnMut(Action, &[Outcome<Config>])) {
        let has_strayed = self.has_strayed(state);
        for process in 0..if has_strayed { 0 } else { self.network.size() } {
            if let Some(side) = self.outer_side(process) {
                self.visit_edge(state, process, side, &mut visit);
                continue;
            }
            let view = self.network.view(state, process);
            for enabled in self.network.table().moves(view) {
                self.visit_move(state, process, enabled, &mut visit);
            }
            self.visit_shortcut(state, process, view, &mut visit);
        }
        if self.clock == Clock::Steps && (has_strayed || self.is_deadlock(state)) {
            visit(self.nobody(), &Outcome::sure(state));
        }
    }
}

/// Where time counts steps, all that is asked is that someone steps. So there the whole network
/// counts as one process, which is always ready.
impl Processes for TableGame {
    #[inline]
    fn actor(&self, action: &Action) -> usize {
        if self.clock == Clock::Steps { 0 } else { action.process }
    }

    /// At the end of a window a process counts only if it owes whatever is outside. Fewer debts
    /// only help the adversary.
    #[inline]
    fn ready(&self, &state: &Config) -> ProcessSet {
        if self.clock == Clock::Steps {
            return ProcessSet::only(0);
        } else if self.has_strayed(state) {
            return ProcessSet::EMPTY;
        }
        let sight = self.network.table().sight();
        let owes_in = |view| self.savings.owes[sight.number(view)];
        let owes = |process: usize| {
            let view = self.network.view(state, process);
            self.outer_side(process)
                .map_or_else(|| owes_in(view), |side| sight.varied(view, side).all(owes_in))
        };
        ProcessSet(
            (0..self.network.size())
                .fold(0, |set, process| set | u16::from(owes(process)) << process),
        )
    }
}

impl rows::Game for TableGame {
    #[inline]
    fn debts(&self, state: &Config) -> Debts {
        self.debts_in_round(state, 0)
    }

    #[inline]
    fn debts_in_round(&self, &state: &Config, round: usize) -> Debts {
        if self.clock == Clock::Steps || self.has_strayed(state) {
            return Debts::default();
        }
        let overdue = self.processes_in(state, self.savings.drain.overdue(round));
        let paid_first = self.processes_in(state, &self.savings.paid_first);
        let mut debts = Debts::tracking(self.ready(&state) - overdue - paid_first);
        (debts.paid_first, debts.overdue) = (paid_first, !overdue.is_empty());
        debts
    }

    #[inline]
    fn counts_steps(&self) -> bool {
        self.clock == Clock::Steps
    }

    fn rank(&self, &state: &Config) -> Rank {
        self.savings.order.rank(self.network.letters(state))
    }

    fn last_round(&self, &state: &Config) -> Option<usize> {
        self.savings.drain.last_round(|alphabet| {
            self.network.letters(state).all(|letter| alphabet.contains(letter))
        })
    }
}
