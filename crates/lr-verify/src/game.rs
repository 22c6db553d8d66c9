//! The philosophers as the row solver sees them: a ring or a window, with the reductions applied.

use lr_automaton::{Automaton, Outcome, ProcessSet, Processes, Word};
use lr_mdp::rows::{Debts, Game, Rank};
use lr_model::Local::{self, C, D, EF, ER, ES, F, P, R, S, W};
use lr_model::Side::{self, Left, Right};
use lr_model::{Config, Forks, Move, Ring};
use lr_sets::{Class, Diagram, Set};

use crate::alphabets::{Alphabets, folded};
use crate::events::{Coins, Doomed, allows};

/// The states that a flip can connect. No neighbour can tell them apart.
const AROUND_A_FLIP: Class = Local::class(&[F, W(Left), W(Right)]);

/// Whether flips may be made straight after the tick.
///
/// A flip touches no fork, so it commutes with every other step. If the target cannot see it
/// either, an adversary loses nothing by making a flip that is owed before anything else.
pub(crate) fn can_flip_first(target: &Set) -> bool {
    target.is_blind_to(AROUND_A_FLIP)
}

/// A state is a [`Config`]. Above the processes it has a bit for each event that is still open.
#[derive(Clone)]
pub(crate) struct Philosophers {
    pub(crate) ring: Ring,
    /// Whether the ring is cut open, with the adversary deciding each test of the two outer forks.
    pub(crate) window: bool,
    pub(crate) target: Diagram,
    pub(crate) events: Vec<Coins>,
    pub(crate) doomed: Doomed,
    pub(crate) alphabets: Alphabets,
    pub(crate) fold: bool,
    pub(crate) drain: bool,
    pub(crate) blocked: bool,
    pub(crate) flip_first: bool,
    pub(crate) retry: bool,
}

impl Philosophers {
    #[inline]
    pub(crate) fn is_target(&self, state: &Config) -> bool {
        self.target.contains(|process| state.letter(process))
    }

    /// The state for a real configuration and the events that are `open`.
    pub(crate) fn state(&self, config: Config, open: u8) -> Config {
        let config = (0..self.ring.size())
            .fold(config, |config, i| config.with(i, folded(config.local(i), self.fold)));
        Config::from_word(config.to_word() | u64::from(open).unbounded_shl(self.event_bit(0)))
    }

    /// The state for a source, where every event is open.
    pub(crate) fn start(&self, config: Config) -> Config {
        self.state(config, ((1u16 << self.events.len()) - 1) as u8)
    }

    /// The configuration in a state.
    pub(crate) fn config(&self, state: Config) -> Config {
        Config::from_word(state.to_word() & !u64::MAX.unbounded_shl(self.event_bit(0)))
    }

    fn open_events(&self, state: Config) -> u8 {
        state.to_word().unbounded_shr(self.event_bit(0)) as u8
    }

    fn event_bit(&self, event: usize) -> u32 {
        (4 * self.ring.size() + event) as u32
    }

    /// What `process` may find. At the end of a window the outer fork goes either way.
    #[inline]
    fn situations(&self, state: Config, process: usize) -> (Forks, Option<Forks>) {
        let forks = self.ring.forks(state, process);
        match process {
            0 if self.window => (forks, Some(Forks { left: !forks.left, ..forks })),
            _ if self.window && process + 1 == self.ring.size() => {
                (forks, Some(Forks { right: !forks.right, ..forks }))
            }
            _ => (forks, None),
        }
    }

    #[inline]
    fn visit_steps(&self, state: Config, mut visit: impl FnMut(usize, &[Outcome<Config>])) {
        for process in 0..self.ring.size() {
            let (local, (forks, other)) = (state.local(process), self.situations(state, process));
            let step = |forks| self.ring.algorithm().step(local, forks);
            self.visit_move(state, process, step(forks), &mut visit);
            if let Some(different) = other.map(step).filter(|&different| different != step(forks)) {
                self.visit_move(state, process, different, &mut visit);
            }
            if self.retry && local == F {
                let ends = [Some(forks), other]
                    .into_iter()
                    .filter_map(|forks| self.retried(state, process, forks?));
                ends.for_each(|end| visit(process, &Outcome::sure(end)));
            }
        }
    }

    #[inline(always)]
    fn visit_move(
        &self,
        state: Config,
        process: usize,
        step: Move,
        visit: &mut impl FnMut(usize, &[Outcome<Config>]),
    ) {
        let to = |local| state.with(process, folded(local, self.fold));
        match step {
            _ if !self.events.is_empty() && state.local(process) == F => {
                match step.results().map(|l| self.landed(to(l), process)) {
                    [Some(a), Some(b)] => visit(process, &Outcome::coin(a, b)),
                    [Some(only), None] | [None, Some(only)] => visit(process, &Outcome::sure(only)),
                    [None, None] => {}
                }
            }
            Move::To(next) => visit(process, &Outcome::sure(to(next))),
            Move::Coin(a, b) => visit(process, &Outcome::coin(to(a), to(b))),
            Move::Either(a, b) => {
                [a, b].into_iter().for_each(|next| visit(process, &Outcome::sure(to(next))))
            }
        }
    }

    /// Closes the open events that the flip of `process` decides, or fails if it breaks one.
    fn landed(&self, state: Config, process: usize) -> Option<Config> {
        let mut word = state.to_word();
        for (event, coins) in self.events.iter().enumerate() {
            let bit = 1 << self.event_bit(event);
            if word & bit != 0 && coins.iter().any(|&(own, _)| own == process) {
                if !allows(coins, process, state.local(process)) {
                    return None;
                }
                word ^= bit;
            }
        }
        Some(Config::from_word(word))
    }

    /// Where a process in `F` ends up if it flips until it picks the one fork that is taken.
    ///
    /// After the other outcome it takes the free fork, fails, drops it and is back in `F`, in no
    /// time. So the adversary can force this move with probability 1, and adding it changes no
    /// value, provided that the code has this loop and that no state on it is in the target.
    /// Without it, iteration only approaches the value.
    #[inline]
    fn retried(&self, state: Config, process: usize, forks: Forks) -> Option<Config> {
        let taken: Side = if forks.left { Left } else { Right };
        let (free, step) = (taken.opposite(), |local| self.ring.algorithm().step(local, forks));
        let detour = [W(free), S(free), D(free), F];
        let loops = forks.left != forks.right
            && matches!(step(F), Move::Coin(..))
            && detour.windows(2).all(|pair| step(pair[0]) == Move::To(pair[1]))
            && !detour[..3].iter().any(|&local| self.is_target(&state.with(process, local)));
        loops.then(|| state.with(process, W(taken)))
    }

    /// Whether `process` has a step that changes nothing, so that its debt costs nothing to pay.
    #[inline]
    fn is_blocked(&self, state: Config, process: usize) -> bool {
        let (local, (forks, other)) = (state.local(process), self.situations(state, process));
        let idles = |forks| self.ring.algorithm().step(local, forks) == Move::To(local);
        idles(forks) || other.is_some_and(idles)
    }

    #[inline]
    fn processes_in(&self, state: Config, class: Class) -> ProcessSet {
        ProcessSet(
            (0..self.ring.size())
                .fold(0, |set, i| set | u16::from(class.contains(state.letter(i))) << i),
        )
    }
}

impl Automaton for Philosophers {
    type State = Config;
    type Action = usize;

    fn start_states(&self) -> Vec<Config> {
        vec![self.start(Config::default())]
    }

    #[inline]
    fn steps(&self, &state: &Config, mut visit: impl FnMut(usize, &[Outcome<Config>])) {
        if self.doomed.is_empty() {
            return self.visit_steps(state, visit);
        }
        self.visit_steps(state, |process, outcomes| {
            let spared =
                self.doomed.spared(outcomes, |&next| (self.config(next), self.open_events(next)));
            if !spared.is_empty() {
                visit(process, &spared);
            }
        });
    }
}

impl Processes for Philosophers {
    fn actor(&self, process: &usize) -> usize {
        *process
    }

    /// A blocked process is left out: it would pay straight after the tick, and change nothing.
    #[inline]
    fn ready(&self, &state: &Config) -> ProcessSet {
        let is_ready =
            |&i: &usize| state.local(i).is_ready() && !(self.blocked && self.is_blocked(state, i));
        (0..self.ring.size()).filter(is_ready).collect()
    }
}

impl Game for Philosophers {
    #[inline]
    fn debts(&self, &state: &Config) -> Debts {
        // No step leads to these states, so whoever is in one has owed since the first tick.
        let never_entered = self.alphabets.in_round(0) & !self.alphabets.in_round(1);
        let overdue =
            self.processes_in(state, if self.drain { never_entered } else { Class::NONE });
        let paid_first = self.processes_in(
            state,
            if self.flip_first { Class::only(F.letter()) } else { Class::NONE },
        );
        let mut debts = Debts::tracking(self.ready(&state) - overdue - paid_first);
        (debts.paid_first, debts.overdue) = (paid_first, !overdue.is_empty());
        debts
    }

    /// Levels follow the code backwards, so that values flow through most steps in one sweep. If
    /// nobody gets through `C`, the exit and remainder states only ever empty, which gives strata.
    fn rank(&self, state: &Config) -> Rank {
        let mut rank = Rank::default();
        for process in 0..self.ring.size() {
            let (stratum, level) = match state.local(process) {
                D(_) => (0, 0),
                S(_) => (0, 1),
                W(_) => (0, 2),
                F => (0, 3),
                R => (1, 4),
                ER => (1 << 5, 5),
                ES(_) => (1 << 10, 6),
                EF => (1 << 15, 7),
                C => (0, 8),
                P => (0, 9),
            };
            rank = Rank { stratum: rank.stratum + stratum, level: rank.level + level };
        }
        if self.alphabets.in_round(0).contains(C.letter()) {
            Rank { stratum: 0, ..rank }
        } else {
            rank
        }
    }

    fn last_round(&self, &state: &Config) -> Option<usize> {
        let is_gone = |&round: &usize| {
            !self.processes_in(state, !self.alphabets.in_round(round + 1)).is_empty()
        };
        (0..self.alphabets.lasting_round()).find(is_gone).filter(|_| self.drain)
    }
}
