//! Synchronous rounds: every process that has a move makes one, and all read the old state.

use crate::cell::{Cell, Change, Packed};
use crate::layout::Seat;
use crate::model::Model;
use crate::rules::{Changes, Rules};
use crate::symmetries::Symmetries;
use crate::wiring::Port;

/// New values for some bits of a whole state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Write {
    /// The bits that become 0.
    pub zeros: u128,
    /// Those that become 1.
    pub ones: u128,
}

impl Write {
    /// What it makes of `state`.
    #[inline]
    pub fn applied_to(self, state: u128) -> u128 {
        state & !self.zeros | self.ones
    }

    /// The bits that it sets.
    #[inline]
    pub fn mask(self) -> u128 {
        self.zeros | self.ones
    }

    /// Both at once. They must not give different values to a bit.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self { zeros: self.zeros | other.zeros, ones: self.ones | other.ones }
    }

    /// The bits to which the two give different values.
    fn contradictions(self, other: Self) -> u128 {
        self.zeros & other.ones | self.ones & other.zeros
    }
}

/// One move of a process in a round.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Way {
    /// The number of the step in the code.
    pub step: u16,
    /// What each of its effects writes, and its weight.
    pub outcomes: Vec<(Write, u32)>,
}

impl Way {
    /// The bits that some outcome sets.
    pub fn mask(&self) -> u128 {
        self.outcomes.iter().fold(0, |mask, (write, _)| mask | write.mask())
    }
}

/// The part of one process in a round.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Part {
    /// The process.
    pub process: usize,
    /// The moves among which the adversary picks. There is at least one.
    pub ways: Vec<Way>,
}

impl Part {
    /// All that it may write. A bit can be among both the zeros and the ones.
    fn possible(&self) -> Write {
        let outcomes = self.ways.iter().flat_map(|way| &way.outcomes);
        outcomes.fold(Write::default(), |all, &(write, _)| all.and(write))
    }
}

/// What one process does in a round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pick {
    /// The process.
    pub process: usize,
    /// The place of its move among those that it has.
    pub way: usize,
    /// The place of the effect in that move.
    pub outcome: usize,
}

/// Two processes that can write different values to the same bits in one round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// The two processes.
    pub processes: [usize; 2],
    /// The bits of the state.
    pub bits: u128,
}

/// What can happen in the round that begins in some state.
///
/// The adversary picks a way for each part, and then all the draws are made, independently. No two parts
/// disagree about a bit, so their writes can be applied one at a time, in any order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Round {
    /// The state in which it begins.
    pub state: u128,
    /// One for each process that has a move. With none, the state stays as it is.
    pub parts: Vec<Part>,
}

impl Round {
    /// The round in an image of its state, chosen so that the processes that draw come last.
    ///
    /// It ends in the same orbits with the same probabilities. Rounds that are turned this way tend to have their
    /// draws in the same places, so whoever lists them can share more.
    #[must_use]
    pub fn with_draws_last(mut self, symmetries: &Symmetries) -> Self {
        let draws = |part: &&Part| part.ways.iter().any(|way| way.outcomes.len() > 1);
        let drawn =
            self.parts.iter().filter(draws).fold(0, |bits, part| bits | part.possible().mask());
        let Some(permutation) = symmetries.raising(drawn) else { return self };
        self.state = permutation.applied_to(self.state);
        for part in &mut self.parts {
            part.process = permutation.images[part.process];
            for (write, _) in part.ways.iter_mut().flat_map(|way| &mut way.outcomes) {
                write.zeros = permutation.applied_to(write.zeros);
                write.ones = permutation.applied_to(write.ones);
            }
        }
        self.parts.sort_unstable_by_key(|part| part.process);
        self
    }

    /// A state from each orbit in which the round can end, or `None` if there are over `limit` on the way.
    /// Each comes with a note, which begins as `first` and is extended by each pick that led there.
    ///
    /// Interchangeable processes that have all had their turn can be swapped without changing what may
    /// follow. So of the outcomes that differ only in that, one is enough, and n coins give n + 1.
    pub fn ends<T>(
        &self,
        symmetries: &Symmetries,
        limit: usize,
        first: T,
        extended: impl Fn(&T, Pick) -> T,
    ) -> Option<Vec<(u128, T)>> {
        let mut unsettled = vec![0; self.parts.len() + 1];
        for (place, part) in self.parts.iter().enumerate().rev() {
            unsettled[place] = unsettled[place + 1] | part.possible().mask();
        }
        let mut ends = vec![(self.state, first)];
        for (part, &unsettled) in self.parts.iter().zip(&unsettled[1..]) {
            let mut longer = Vec::with_capacity(ends.len());
            for (way, Way { outcomes, .. }) in part.ways.iter().enumerate() {
                for (outcome, (write, _)) in outcomes.iter().enumerate() {
                    if longer.len() + ends.len() > limit {
                        return None;
                    }
                    let pick = Pick { process: part.process, way, outcome };
                    let after = |(state, note): &(u128, T)| {
                        (write.applied_to(*state), extended(note, pick))
                    };
                    longer.extend(ends.iter().map(after));
                }
            }
            if longer.len() > ends.len() {
                let key = |state: u128| symmetries.sorted_apart_from(state, unsettled);
                longer.sort_by_cached_key(|end| key(end.0));
                longer.dedup_by_key(|end| key(end.0));
            }
            ends = longer;
        }
        Some(ends)
    }
}

impl<R: Rules> Model<R> {
    /// The round that begins in `state`. It fails if any way for it to go has a conflict.
    pub fn round(&self, state: u128) -> Result<Round, Conflict> {
        let mut parts: Vec<Part> = Vec::new();
        let mut earlier = Write::default();
        for process in 0..self.layout().seats().len() {
            let part = Part { process, ways: self.ways(state, process) };
            let possible = part.possible();
            if possible.contradictions(earlier) != 0 {
                let conflicts = parts.iter().map(|other| Conflict {
                    processes: [other.process, process],
                    bits: possible.contradictions(other.possible()),
                });
                return Err(conflicts.max_by_key(|conflict| conflict.bits).expect("one disagrees"));
            }
            earlier = earlier.and(possible);
            parts.extend((!part.ways.is_empty()).then_some(part));
        }
        Ok(Round { state, parts })
    }

    /// The moves of `process` in `state`, as what they write.
    pub fn ways(&self, state: u128, process: usize) -> Vec<Way> {
        let seat = &self.layout().seats()[process];
        let outcome = |effect: &R::Effect| {
            let mut recorder = Recorder { seat, state, write: Write::default() };
            self.rules().apply(effect, &mut recorder);
            (recorder.write, self.rules().weight(effect))
        };
        let mut ways = Vec::new();
        self.rules().for_each_move(&seat.in_state(state), |enabled| {
            let outcomes = enabled.effects.iter().map(outcome).collect();
            ways.push(Way { step: enabled.step, outcomes });
        });
        ways
    }
}

/// Notes what an effect writes. Of two writes to one bit, the later counts.
struct Recorder<'a> {
    seat: &'a Seat,
    state: u128,
    write: Write,
}

impl Recorder<'_> {
    fn record(&mut self, cell: Cell, change: Change) {
        let mask = cell.bits(change.mask());
        let ones = cell.bits(change.applied_to(0));
        self.write.zeros = self.write.zeros & !mask | mask & !ones;
        self.write.ones = self.write.ones & !mask | ones;
    }
}

impl Changes for Recorder<'_> {
    fn change_local(&mut self, change: Change) {
        self.record(self.seat.local(), change);
    }

    fn change_shared(&mut self, port: Port, change: Change) {
        self.record(self.seat.shared(port), change);
    }

    fn change_peers(&mut self, port: Port, change: impl Fn(u64) -> Change) {
        for &(_, cell) in self.seat.peers(port) {
            self.record(cell, change(self.write.applied_to(self.state).get(cell)));
        }
    }
}
