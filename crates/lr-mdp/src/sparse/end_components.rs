//! The maximal sets of states in which a scheduler can stay for ever.

use bitvec::vec::BitVec;

use super::Mdp;
use super::backward::Backward;
use super::components::{NONE, strongly_connected};

/// The maximal end components that use only given choices.
pub(super) struct EndComponents {
    /// For each state, the first state of its component, or `NONE`.
    leaders: Vec<u32>,
    /// The given choices that stay in their state's component.
    pub(super) staying: BitVec,
}

impl EndComponents {
    /// Closes the choices that may leave their strongly connected component, until none does.
    pub(super) fn new(mdp: &Mdp, allowed: impl Fn(usize, usize) -> bool) -> Self {
        let states = 0..mdp.state_count();
        let allowed = &allowed;
        let open: BitVec =
            states.clone().flat_map(|s| mdp.choices(s).map(move |c| allowed(s, c))).collect();
        if open.not_any() {
            return Self { leaders: vec![NONE; states.len()], staying: open };
        }
        let mut peeler = Peeler::new(mdp, open);
        let mut trap_size = 0;
        loop {
            peeler.peel(trap_size);
            let Peeler { open, backward, .. } = &peeler;
            let edges = |state| {
                let open = mdp.choices(state).filter(|&choice| open[choice]);
                open.flat_map(|choice| mdp.successors(choice))
            };
            let (_, component) = strongly_connected(states.len(), edges);
            let leaves = |&choice: &usize| {
                let home = component[backward.owner(choice)];
                mdp.successors(choice).any(|next| component[next] != home)
            };
            let leaving: Vec<usize> = open.iter_ones().filter(leaves).collect();
            if leaving.is_empty() {
                let mut first = vec![NONE; states.len()];
                let leader = |state: usize| {
                    let first = &mut first[component[state] as usize];
                    *first = (*first).min(state as u32);
                    if peeler.open_count[state] == 0 { NONE } else { *first }
                };
                let leaders = states.map(leader).collect();
                return Self { leaders, staying: peeler.open };
            }
            leaving.into_iter().for_each(|choice| peeler.close(choice));
            trap_size = (2 * trap_size + 2).min(mdp.choice_count());
        }
    }

    pub(super) fn contains(&self, state: usize) -> bool {
        self.leaders[state] != NONE
    }

    /// The state that stands for the component of `state`, or `state` itself if it is in none.
    pub(super) fn leader(&self, state: usize) -> usize {
        if self.contains(state) { self.leaders[state] as usize } else { state }
    }
}

/// Closes choices by local searches, between two searches of the whole graph.
///
/// A *trap* is a set of states that no open choice leaves. A choice from outside that may enter one
/// is in no end component, and closing it may make the next trap. A walk whose states can wait falls
/// apart in this way, one state at a time, which would otherwise take a whole search for each.
struct Peeler<'a> {
    mdp: &'a Mdp,
    backward: Backward,
    open: BitVec,
    /// For each state, how many of its choices are open.
    open_count: Vec<u32>,
    /// States that have lost a choice, and so may now be in a trap, as a list and as flags.
    suspects: Vec<u32>,
    is_suspect: Vec<bool>,
    /// The states of the local search under way, as a list and as flags.
    found: Vec<usize>,
    is_found: Vec<bool>,
}

impl<'a> Peeler<'a> {
    fn new(mdp: &'a Mdp, open: BitVec) -> Self {
        let states = 0..mdp.state_count();
        let open_count: Vec<u32> =
            states.clone().map(|state| open[mdp.choices(state)].count_ones() as u32).collect();
        Self {
            mdp,
            backward: Backward::of(mdp, |choice| open[choice]),
            open,
            suspects: (0..states.len() as u32).filter(|&s| open_count[s as usize] == 0).collect(),
            is_suspect: open_count.iter().map(|&count| count == 0).collect(),
            open_count,
            found: Vec::new(),
            is_found: vec![false; states.len()],
        }
    }

    fn close(&mut self, choice: usize) {
        let owner = self.backward.owner(choice);
        self.open.set(choice, false);
        self.open_count[owner] -= 1;
        if !std::mem::replace(&mut self.is_suspect[owner], true) {
            self.suspects.push(owner as u32);
        }
    }

    /// Cuts off the traps round the suspects that have at most `trap_size` open outcomes.
    fn peel(&mut self, trap_size: usize) {
        // Searches that close nothing may cost as much as one search of the whole graph. A state
        // with no open choice is a trap that needs no search.
        let mut spare = self.mdp.choice_count();
        let mut entering = Vec::new();
        while let Some(suspect) = self.suspects.pop().map(|state| state as usize) {
            self.is_suspect[suspect] = false;
            let may_search = trap_size > 0 && spare > 0;
            if self.open_count[suspect] > 0 && !may_search {
                continue;
            }
            let mut cost = 0;
            if self.finds_trap(suspect, trap_size, &mut cost) {
                for choice in self.found.iter().flat_map(|&state| self.backward.entering(state)) {
                    if self.open[choice] && !self.is_found[self.backward.owner(choice)] {
                        entering.push(choice);
                    }
                    cost += 1;
                }
            }
            self.found.drain(..).for_each(|state| self.is_found[state] = false);
            if entering.is_empty() {
                spare = spare.saturating_sub(cost);
            }
            for choice in entering.drain(..) {
                if self.open[choice] {
                    self.close(choice);
                }
            }
        }
    }

    /// Lists what `start` leads to by open choices, unless that takes over `limit` outcomes.
    fn finds_trap(&mut self, start: usize, limit: usize, cost: &mut usize) -> bool {
        self.found.push(start);
        self.is_found[start] = true;
        let (mut done, mut outcomes) = (0, 0);
        while let Some(&state) = self.found.get(done) {
            done += 1;
            if self.open_count[state] == 0 {
                continue;
            }
            *cost += self.mdp.choices(state).len();
            let open = self.mdp.choices(state).filter(|&choice| self.open[choice]);
            for next in open.flat_map(|choice| self.mdp.successors(choice)) {
                outcomes += 1;
                if outcomes > limit {
                    return false;
                }
                if !std::mem::replace(&mut self.is_found[next], true) {
                    self.found.push(next);
                }
            }
        }
        true
    }
}
