//! Searching a model backwards.

use super::Mdp;
use super::components::Groups;

/// The model with its edges reversed.
pub(super) struct Backward {
    /// For each state, the choices that may lead to it.
    entering: Groups,
    owners: Vec<u32>,
}

impl Backward {
    /// Reverses the choices that `keep` accepts.
    pub(super) fn of(mdp: &Mdp, keep: impl Fn(usize) -> bool) -> Self {
        let entering = Groups::new(mdp.state_count(), |pair| {
            (0..mdp.choice_count())
                .filter(|&c| keep(c))
                .for_each(|c| mdp.successors(c).for_each(|next| pair(next, c)));
        });
        let owners =
            (0..mdp.state_count()).flat_map(|state| mdp.choices(state).map(move |_| state as u32));
        Self { entering, owners: owners.collect() }
    }

    #[inline]
    pub(super) fn owner(&self, choice: usize) -> usize {
        self.owners[choice] as usize
    }

    /// The choices that may lead to `state`.
    #[inline]
    pub(super) fn entering(&self, state: usize) -> impl Iterator<Item = usize> {
        self.entering.of(state)
    }

    /// Grows `set` by each state for which `joins(state, choice)` holds when `choice` may enter the set.
    pub(super) fn grow(
        &self,
        mut set: Vec<bool>,
        mut joins: impl FnMut(usize, usize) -> bool,
    ) -> Vec<bool> {
        let mut queue: Vec<u32> =
            (0..set.len() as u32).filter(|&state| set[state as usize]).collect();
        let mut done = 0;
        while let Some(&member) = queue.get(done) {
            for choice in self.entering(member as usize) {
                let state = self.owner(choice);
                if !set[state] && joins(state, choice) {
                    set[state] = true;
                    queue.push(state as u32);
                }
            }
            done += 1;
        }
        set
    }
}
