//! The states that a search finds for other ranks.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam::queue::SegQueue;
use lr_automaton::Word;
use lr_team::{Stopped, Team};

/// The states that each thread may find before the ranks exchange them.
const TURN: usize = 1 << 16;

pub(crate) struct Mail<S> {
    pub(crate) team: Team,
    to_word: fn(&S) -> u64,
    from_word: fn(u64) -> S,
    /// Each item has a list for each rank.
    outbox: SegQueue<Vec<Vec<u64>>>,
    waiting: AtomicUsize,
}

impl<S> Mail<S> {
    pub(crate) fn none() -> Self {
        Self {
            team: Team::default(),
            to_word: |_| unreachable!("a lone rank sends no state"),
            from_word: |_| unreachable!("a lone rank receives no state"),
            outbox: SegQueue::new(),
            waiting: AtomicUsize::new(0),
        }
    }

    pub(crate) fn among(team: &Team) -> Self
    where
        S: Word,
    {
        Self {
            team: team.clone(),
            to_word: |state| state.to_word(),
            from_word: S::from_word,
            ..Self::none()
        }
    }

    /// Takes those of `states` that other ranks own.
    #[inline]
    pub(crate) fn post(&self, states: &mut Vec<S>) {
        if self.team.is_alone() {
            return;
        }
        let mut lists = vec![Vec::new(); self.team.size()];
        for word in states.drain(..).map(|state| (self.to_word)(&state)) {
            lists[self.team.owner_of(word)].push(word);
        }
        states.extend(std::mem::take(&mut lists[self.team.rank()]).into_iter().map(self.from_word));
        self.waiting.fetch_add(lists.iter().map(Vec::len).sum(), Relaxed);
        self.outbox.push(lists);
    }

    /// Whether so many `threads` should stop for an exchange.
    pub(crate) fn is_full(&self, threads: usize) -> bool {
        self.waiting.load(Relaxed) > TURN * threads.max(1)
    }

    /// Exchanges all that is waiting. Returns the states that came, or `None` if nothing was sent and
    /// no rank `has_work`.
    pub(crate) fn deliver(&self, has_work: bool) -> Result<Option<Vec<S>>, Stopped> {
        let mut outgoing = vec![Vec::new(); self.team.size()];
        while let Some(lists) = self.outbox.pop() {
            outgoing.iter_mut().zip(lists).for_each(|(all, list)| all.extend(list));
        }
        let is_busy = self.waiting.swap(0, Relaxed) > 0 || has_work;
        let (incoming, is_any_busy) = self.team.exchange_flagged(outgoing, is_busy.into())?;
        Ok((is_any_busy != 0).then(|| incoming.into_iter().flatten().map(self.from_word).collect()))
    }
}
