//! What the graph alone decides: which probabilities are 0 and which are 1.

use bitvec::vec::BitVec;

use super::backward::Backward;
use super::components::Groups;
use super::end_components::EndComponents;
use super::{Direction, Mdp};

/// The states, by their optimal probability of reaching a target.
pub(super) struct Qualitative {
    /// Those where it is above 0.
    pub(super) positive: Vec<bool>,
    /// Those where it is 1.
    pub(super) sure: Vec<bool>,
    /// The end components, at least of the states in between. A minimiser has none there, for it would
    /// stay in one.
    pub(super) ends: Option<EndComponents>,
}

impl Qualitative {
    pub(super) fn new(mdp: &Mdp, direction: Direction, target: &[bool]) -> Self {
        let backward = Backward::of(mdp, |_| true);
        match direction {
            Direction::Min => Self::of_minimiser(mdp, &backward, target),
            Direction::Max => Self::of_maximiser(mdp, &backward, target),
        }
    }

    fn of_minimiser(mdp: &Mdp, backward: &Backward, target: &[bool]) -> Self {
        let mut avoids: BitVec = BitVec::repeat(true, mdp.choice_count());
        let mut avoiding: Vec<u32> =
            (0..mdp.state_count()).map(|state| mdp.choices(state).len() as u32).collect();
        let positive = backward.grow(target.to_vec(), |state, choice| {
            avoiding[state] -= u32::from(avoids.replace(choice, false));
            avoiding[state] == 0
        });
        let may_fail = backward.grow(complement(&positive), |state, _| !target[state]);
        Self { positive, sure: complement(&may_fail), ends: None }
    }

    /// With each end component taken as one place, no scheduler stays anywhere for ever. So the
    /// target is sure unless every way out of a place risks a place where it is not.
    fn of_maximiser(mdp: &Mdp, backward: &Backward, target: &[bool]) -> Self {
        let states = 0..mdp.state_count();
        let positive = backward.grow(target.to_vec(), |_, _| true);
        let may_fail = backward.grow(complement(&positive), |state, _| !target[state]);
        let is_open: Vec<_> = positive.iter().zip(&may_fail).map(|(a, b)| *a && *b).collect();
        let ends = EndComponents::new(mdp, |state, choice| {
            is_open[state] && mdp.successors(choice).all(|next| is_open[next])
        });
        let mut is_safe_exit: BitVec = !ends.staying.clone();
        let mut safe_exits = vec![0u32; states.len()];
        for state in states.clone().filter(|&state| may_fail[state]) {
            safe_exits[ends.leader(state)] += is_safe_exit[mdp.choices(state)].count_ones() as u32;
        }
        let members = Groups::new(states.len(), |pair| {
            states.clone().for_each(|state| pair(ends.leader(state), state));
        });

        let mut sure = positive.clone();
        let mut risky: Vec<usize> = states.filter(|&state| !positive[state]).collect();
        while let Some(state) = risky.pop() {
            for choice in backward.entering(state) {
                let owner = backward.owner(choice);
                if target[owner] || !sure[owner] || !is_safe_exit.replace(choice, false) {
                    continue;
                }
                let place = ends.leader(owner);
                safe_exits[place] -= 1;
                if safe_exits[place] == 0 {
                    members.of(place).for_each(|member| sure[member] = false);
                    risky.extend(members.of(place));
                }
            }
        }
        Self { positive, sure, ends: Some(ends) }
    }
}

fn complement(set: &[bool]) -> Vec<bool> {
    set.iter().map(|member| !member).collect()
}
