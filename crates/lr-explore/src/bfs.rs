//! The search itself: one level at a time, with the frontier in a shared queue of chunks.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicU64;

use crossbeam::queue::SegQueue;
use lr_automaton::{Asymmetry, Audit, Automaton, DoubleWord, Symmetry, Word};
use lr_team::Team;
use portable_atomic::AtomicU128;

use crate::inspector::Inspector;
use crate::mail::Mail;
use crate::table::Table;
use crate::visited::Visited;
use crate::wide::Wide;
use crate::{Halt, OutOfMemory, Reached, Search};

/// States in a unit of work.
const CHUNK: usize = 1024;

enum Work<S> {
    /// Visited states whose successors are wanted.
    Expand(Vec<S>),
    /// States to start from.
    Begin(Vec<S>),
    /// Representatives of this rank that are still to be inserted.
    Insert(Vec<S>),
}

/// Is shown the states at each distance from the sources in turn, and says whether to go on.
type Watcher<'a, S> = &'a mut dyn FnMut(Vec<S>) -> ControlFlow<()>;

fn alone(halt: Halt) -> OutOfMemory {
    match halt {
        Halt::OutOfMemory(error) => error,
        Halt::FalseSymmetry => panic!("{halt}; `Search::find_asymmetry` shows where"),
        Halt::Stopped(_) => unreachable!("a lone rank is stopped by no other"),
    }
}

impl<A, Y, F> Search<'_, A, Y, F>
where
    A: Automaton<State: Send + Sync> + Sync,
    Y: Symmetry<A::State> + Sync,
    F: Fn(&A::State) -> bool + Sync,
{
    /// Searches with the lock-free table.
    pub fn run(self) -> Result<Reached<A::State>, OutOfMemory>
    where
        A::State: Word,
    {
        self.run_among(&Team::default()).map_err(alone)
    }

    /// Does this rank's part of one search by a whole `team`, and returns the states that fall to it.
    ///
    /// Each rank may give any of the sources. The memory is for each rank, while the states that are
    /// expected and those in the progress are the team's. Call it in [`Team::together`].
    pub fn run_among(mut self, team: &Team) -> Result<Reached<A::State>, Halt>
    where
        A::State: Word,
    {
        let mut visited = Table::<AtomicU64>::with_room(self.expected / team.size(), self.memory)?;
        self.fill(&mut visited, &Mail::among(team), None)?;
        Ok(Reached::new(visited))
    }

    /// Searches states of up to 128 bits with the lock-free table. They come in the order of their
    /// bits, so threads change nothing in the result.
    pub fn run_sorted(mut self) -> Result<Vec<A::State>, OutOfMemory>
    where
        A::State: DoubleWord,
    {
        let visited = self.fill_table(None)?;
        let needed = (2 * size_of::<u128>() * visited.len()) as u64;
        if needed > self.memory {
            return Err(OutOfMemory { needed });
        }
        let mut states = Vec::with_capacity(visited.len());
        states.extend(visited.share(0, 1).map(A::State::from_bits));
        states.sort_unstable_by_key(|state| state.to_bits());
        Ok(states)
    }

    pub(crate) fn fill_table(
        &mut self,
        watcher: Option<Watcher<A::State>>,
    ) -> Result<Table<AtomicU128>, OutOfMemory>
    where
        A::State: DoubleWord,
    {
        let mut visited = Table::with_room(self.expected, self.memory)?;
        self.fill(&mut visited, &Mail::none(), watcher).map_err(alone)?;
        Ok(visited)
    }

    /// Searches states of any width, in a hash set behind sharded locks. Their order is not fixed.
    pub fn run_wide(mut self) -> Result<Vec<A::State>, OutOfMemory> {
        let mut visited = Wide::default();
        self.fill(&mut visited, &Mail::none(), None).map_err(alone)?;
        Ok(visited.into_iter().collect())
    }

    /// Audits every state that the search reaches, probabilities included, and returns two that the symmetry
    /// takes for the same although they behave differently. It is far slower than a search, so it suits a
    /// test on a small instance.
    pub fn find_asymmetry(self) -> Result<Option<Asymmetry<A::State>>, OutOfMemory> {
        let mut search = self.trusting_symmetry();
        let sources = search.sources.get_or_insert_with(|| search.automaton.start_states()).clone();
        let mut visited = Wide::default();
        search.fill(&mut visited, &Mail::none(), None).map_err(alone)?;
        Ok(sources.into_iter().chain(visited).find_map(|state| search.audit().near(&state)))
    }

    // Callers that search the same model with the same closure then share one copy.
    #[inline(never)]
    fn fill(
        &mut self,
        visited: &mut impl Visited<A::State>,
        mail: &Mail<A::State>,
        mut watcher: Option<Watcher<A::State>>,
    ) -> Result<(), Halt> {
        let mut level = SegQueue::new();
        for chunk in
            self.sources.take().unwrap_or_else(|| self.automaton.start_states()).chunks(CHUNK)
        {
            let admitted = chunk.iter().filter(|state| !(self.avoid)(state));
            level.push(Work::Begin(admitted.cloned().collect()));
        }
        let mut next = SegQueue::new();
        let inspector = Inspector::default();
        loop {
            let shared = &*visited;
            crossbeam::scope(|scope| {
                for _ in 1..self.threads.min(level.len()) {
                    // If the system refuses a thread, the others do its work.
                    _ = scope
                        .builder()
                        .spawn(|_| self.work(shared, mail, &inspector, &level, &next));
                }
                self.work(shared, mail, &inspector, &level, &next);
            })
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic));

            if inspector.has_found_a_fault() {
                return Err(Halt::FalseSymmetry);
            }
            let used = bytes_in_use(visited, &level, &next);
            let spare = self.memory.checked_sub(used).ok_or(OutOfMemory { needed: used })?;
            if visited.is_crowded() {
                visited.grow(spare).map_err(|more| OutOfMemory { needed: used + more.needed })?;
            }
            if level.is_empty() {
                std::mem::swap(&mut level, &mut next);
                if watcher.as_mut().is_some_and(|watch| watch(states_in(&level)).is_break()) {
                    return Ok(());
                }
            }
            let Some(arrived) = mail.deliver(!level.is_empty())? else { return Ok(()) };
            arrived.chunks(8 * CHUNK).for_each(|chunk| level.push(Work::Insert(chunk.to_vec())));
            if !mail.team.is_alone() {
                (self.progress)(mail.team.sum(visited.count() as u64)? as usize);
            }
        }
    }

    /// Takes chunks until the level is done, the set must grow, the mail must go, or memory has run out.
    fn work(
        &self,
        visited: &impl Visited<A::State>,
        mail: &Mail<A::State>,
        inspector: &Inspector,
        level: &SegQueue<Work<A::State>>,
        next: &SegQueue<Work<A::State>>,
    ) {
        let mut candidates = Vec::new();
        let mut fresh = Vec::new();
        while !visited.is_crowded()
            && bytes_in_use(visited, level, next) <= self.memory
            && !mail.is_full(self.threads)
            && let Some(work) = level.pop()
        {
            let is_sorted_out = matches!(work, Work::Insert(_));
            match work {
                Work::Expand(states) => {
                    if !self.trusts_symmetry {
                        inspector.inspect(&self.audit().ignoring_probabilities(), &states);
                    }
                    states.iter().for_each(|state| self.successors(state, &mut candidates))
                }
                Work::Begin(states) | Work::Insert(states) => candidates.extend(states),
            }
            if !is_sorted_out {
                self.symmetry.reduce_all(&mut candidates);
                mail.post(&mut candidates);
            }
            visited.insert_all(&mut candidates, &mut fresh);
            if !candidates.is_empty() {
                level.push(Work::Insert(std::mem::take(&mut candidates)));
            }
            while fresh.len() >= CHUNK {
                next.push(Work::Expand(fresh.split_off(fresh.len() - CHUNK)));
            }
            if mail.team.is_alone() {
                (self.progress)(visited.count());
            }
        }
        if !fresh.is_empty() {
            next.push(Work::Expand(fresh));
        }
    }

    fn audit(&self) -> Audit<'_, A, Y> {
        Audit::new(self.automaton, self.symmetry).ending_at(&self.avoid)
    }

    #[inline]
    pub(crate) fn successors(&self, state: &A::State, into: &mut Vec<A::State>) {
        self.automaton.steps(state, |_, outcomes| {
            for outcome in outcomes {
                if outcome.state != *state && !(self.avoid)(&outcome.state) {
                    into.push(outcome.state.clone());
                }
            }
        });
    }
}

/// A copy of all the states that wait in `level`.
fn states_in<S: Clone>(level: &SegQueue<Work<S>>) -> Vec<S> {
    let mut all = Vec::new();
    for work in (0..level.len()).filter_map(|_| level.pop()) {
        let (Work::Expand(states) | Work::Begin(states) | Work::Insert(states)) = &work;
        all.extend_from_slice(states);
        level.push(work);
    }
    all
}

fn bytes_in_use<S>(
    visited: &impl Visited<S>,
    level: &SegQueue<Work<S>>,
    next: &SegQueue<Work<S>>,
) -> u64 {
    visited.bytes() + ((level.len() + next.len()) * CHUNK * size_of::<S>()) as u64
}
