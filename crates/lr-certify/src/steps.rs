//! An algorithm, as the moves of one process for everything that it may see.

use std::collections::BTreeSet;

use serde::Deserialize;

/// A local state, as its place in [`Steps::states`].
pub(crate) type State = u8;
pub(crate) type States = BTreeSet<State>;

/// What a process sees. Each pair is left, then right.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct View {
    pub(crate) state: State,
    pub(crate) forks: [u8; 2],
    /// At each fork, the bitwise OR of what the other processes there show.
    pub(crate) signals: [u8; 2],
}

/// What some code looks at.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sight {
    /// It is 1 if forks are not looked at.
    pub(crate) fork_values: usize,
    /// By state, what it shows at its left fork and at its right one.
    pub(crate) shows: Vec<[u8; 2]>,
    /// The signals that can arrive on each side.
    pub(crate) signals: [Vec<u8>; 2],
}

impl Sight {
    /// The views of `state`, in the order in which tables list them.
    pub(crate) fn views(&self, state: State) -> Vec<View> {
        let lefts = self.varied(View { state, forks: [0; 2], signals: [0; 2] }, 0);
        lefts.into_iter().flat_map(|view| self.varied(view, 1)).collect()
    }

    /// `view` with each fork and signal that `side` may have.
    pub(crate) fn varied(&self, mut view: View, side: usize) -> Vec<View> {
        let mut views = Vec::new();
        for fork in 0..self.fork_values {
            for &signal in &self.signals[side] {
                (view.forks[side], view.signals[side]) = (fork as u8, signal);
                views.push(view);
            }
        }
        views
    }

    /// The place of `view` in a table.
    pub(crate) fn place(&self, view: View) -> usize {
        (0..2).fold(view.state.into(), |place: usize, side| {
            let signal = self.signals[side].iter().position(|&known| known == view.signals[side]);
            let fork = usize::from(view.forks[side]) % self.fork_values;
            (place * self.fork_values + fork) * self.signals[side].len()
                + signal.expect("the signals were checked")
        })
    }

    /// Whether a table with so many `entries` has one for each view of so many `states`.
    fn fits(&self, states: usize, entries: usize) -> bool {
        let sizes =
            [self.fork_values, self.signals[0].len(), self.fork_values, self.signals[1].len()];
        sizes.iter().all(|size| (1..=256).contains(size))
            && self.shows.len() == states
            && sizes.iter().map(|&size| size as u64).product::<u64>() * states as u64
                == entries as u64
    }

    /// Whether every signal that can arrive is listed: from one neighbour on a ring, or from any
    /// number of processes on a graph.
    pub(crate) fn lists_every_signal(&self, is_ring: bool) -> bool {
        (0..2).all(|side| {
            let has = |signal| self.signals[side].contains(&signal);
            let is_closed = |shown: &u8| self.signals[side].iter().all(|known| has(known | shown));
            match is_ring {
                true => self.shows.iter().all(|shown| has(shown[1 - side])),
                false => has(0) && self.shows.as_flattened().iter().all(is_closed),
            }
        })
    }
}

#[derive(Deserialize)]
pub(crate) struct Move {
    /// A process with such a move must step within time 1.
    pub(crate) is_due: bool,
    pub(crate) outcomes: Vec<Outcome>,
}

#[derive(Deserialize)]
pub(crate) struct Outcome {
    /// Its probability is its share of the move's total.
    pub(crate) weight: u32,
    pub(crate) state: State,
    pub(crate) forks: [u8; 2],
    /// What happens to each neighbour, as a place in [`Steps::rewrites`].
    pub(crate) rewrites: [usize; 2],
    /// There is one if the move draws at random.
    pub(crate) label: Option<u16>,
}

/// A class that looks beyond the local state.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Test {
    pub(crate) name: String,
    pub(crate) sight: Sight,
    passes: Vec<bool>,
}

impl Test {
    pub(crate) fn passes(&self, view: View) -> bool {
        self.passes[self.sight.place(view)]
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Steps {
    pub(crate) states: Vec<String>,
    pub(crate) start: States,
    pub(crate) fork_start: Vec<u8>,
    pub(crate) sight: Sight,
    /// By view.
    pub(crate) moves: Vec<Vec<Move>>,
    /// Maps of states. The first is the identity.
    pub(crate) rewrites: Vec<Vec<State>>,
    pub(crate) tests: Vec<Test>,
}

impl Steps {
    pub(crate) fn all(&self) -> impl Iterator<Item = State> + use<> {
        (0..self.states.len()).map(|state| state as State)
    }

    pub(crate) fn moves(&self, view: View) -> &[Move] {
        &self.moves[self.sight.place(view)]
    }

    pub(crate) fn is_ready(&self, view: View) -> bool {
        self.moves(view).iter().any(|enabled| enabled.is_due)
    }

    /// What one step of anybody can make of a process in `state`.
    pub(crate) fn successors(&self, state: State) -> States {
        let moves = self.sight.views(state).into_iter().flat_map(|view| self.moves(view));
        let by_itself = moves.flat_map(|enabled| &enabled.outcomes).map(|outcome| outcome.state);
        by_itself.chain(self.rewrites[1..].iter().map(|map| map[usize::from(state)])).collect()
    }

    /// Whether every number is in its range, and every table is whole.
    pub(crate) fn is_well_formed(&self) -> bool {
        let count = self.states.len();
        let forks = self.sight.fork_values;
        let is_state = |&state: &State| usize::from(state) < count;
        let is_fork = |&fork: &u8| usize::from(fork) < forks;
        let is_outcome = |outcome: &Outcome| {
            outcome.weight > 0
                && is_state(&outcome.state)
                && outcome.forks.iter().all(is_fork)
                && outcome.rewrites.iter().all(|&rewrite| rewrite < self.rewrites.len())
        };
        let is_test = |test: &Test| {
            test.sight.fits(count, test.passes.len())
                && [1, forks].contains(&test.sight.fork_values)
        };
        (1..=256).contains(&count)
            && BTreeSet::from_iter(&self.states).len() == count
            && !self.start.is_empty()
            && self.start.iter().all(is_state)
            && !self.fork_start.is_empty()
            && self.fork_start.iter().all(is_fork)
            && self.sight.fits(count, self.moves.len())
            && self.moves.iter().flatten().all(|enabled| {
                !enabled.outcomes.is_empty() && enabled.outcomes.iter().all(is_outcome)
            })
            && self.rewrites.first().is_some_and(|first| first.iter().copied().eq(self.all()))
            && self.rewrites.iter().all(|map| map.len() == count && map.iter().all(is_state))
            && self.tests.iter().all(is_test)
    }
}
