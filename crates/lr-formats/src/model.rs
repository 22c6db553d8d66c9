//! A model as the formats know it.

use std::collections::BTreeMap;

use lr_mdp::Rational;
use lr_mdp::sparse::Mdp;

/// A model with its labels and rewards.
///
/// Where the outcomes of a choice differ in reward, a reader sends each through a state of its own
/// that pays it. Such states come after the file's, and have no label.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// The states and choices.
    pub mdp: Mdp,
    /// The initial states.
    pub initial: Vec<usize>,
    /// The states that have each label.
    pub labels: BTreeMap<String, Vec<usize>>,
    /// For each reward structure, the reward of each choice, its state's included.
    pub rewards: BTreeMap<String, Vec<Rational>>,
    /// The names of all the file's reward structures, read or not.
    pub reward_names: Vec<String>,
    /// The number of the file's own states.
    pub file_states: usize,
    /// What the reader had to assume or adjust. Whoever sees the results should be told.
    pub notes: Vec<String>,
}

impl Model {
    /// A model with no label or reward yet.
    pub fn new(mdp: Mdp, initial: Vec<usize>) -> Self {
        Self {
            file_states: mdp.state_count(),
            mdp,
            initial,
            labels: BTreeMap::new(),
            rewards: BTreeMap::new(),
            reward_names: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// For each state, whether it has the label. The initial states have the label `init`.
    pub fn label(&self, name: &str) -> Option<Vec<bool>> {
        self.labels
            .get(name)
            .or((name == "init").then_some(&self.initial))
            .map(|states| self.flags(states))
    }

    pub(crate) fn flags(&self, states: &[usize]) -> Vec<bool> {
        let mut flags = vec![false; self.mdp.state_count()];
        states.iter().for_each(|&state| flags[state] = true);
        flags
    }

    /// The choices of `state` as they are written. Other tools want a self-loop, `None`, in a deadlock.
    pub(crate) fn written_choices(&self, state: usize) -> impl Iterator<Item = Option<usize>> {
        let choices = self.mdp.choices(state);
        choices.is_empty().then_some(None).into_iter().chain(choices.map(Some))
    }

    pub(crate) fn written_outcomes(
        &self,
        state: usize,
        choice: Option<usize>,
    ) -> Vec<(usize, Rational)> {
        let mut merged = BTreeMap::<usize, Rational>::new();
        match choice {
            Some(choice) => self
                .mdp
                .outcomes(choice)
                .for_each(|(next, p)| *merged.entry(next).or_default() += p),
            None => _ = merged.insert(state, Rational::ONE),
        }
        merged.into_iter().collect()
    }
}
