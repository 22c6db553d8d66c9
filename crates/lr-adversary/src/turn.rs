//! The moments of a play, and the ways from one to the next.

use std::sync::Arc;

use lr_automaton::ProcessSet;
use lr_mdp::Rational;
use lr_network::{Action, Config};

/// A branch's weight is its probability in so many parts, which is only used to draw one at random.
const PARTS: u32 = 1 << 30;

/// All that the adversary knows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Situation {
    /// The processes and the forks. Where there is no network, it is only a number for [`Strategy::scene`](crate::Strategy::scene).
    pub config: Config,
    /// The processes that owe a step before the next tick.
    pub owing: ProcessSet,
    /// The ticks so far, or the steps where those are counted. The adversary wins by making one tick
    /// more than its deadline, or as many steps. With no deadline, they do not matter and stay 0.
    pub ticks: usize,
    /// A bit for each of the claim's events that no coin has decided yet.
    pub open_events: u8,
}

/// One way in which a [`Turn`] can end.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Branch {
    /// Its probability, among the outcomes that lie in the claim's events.
    pub probability: Rational,
    /// Where it leads.
    pub situation: Situation,
    /// How the step's first draw fell, as a place in [`Table::labels`](lr_algorithm::Table::labels) if there is a table.
    pub label: Option<u16>,
    /// The same in words. In a round, those of all draws are joined by `+`.
    pub outcome: Arc<str>,
    /// Under the uniform adversary, the process that is drawn, with the name of its step.
    pub mover: Option<(usize, String)>,
    #[doc(hidden)]
    pub weight: u32,
}

/// The weight of a branch with this `probability`.
pub(crate) fn weight_of(probability: &Rational) -> u32 {
    u32::try_from((probability * Rational::from(PARTS)).ceil()).unwrap_or(PARTS)
}

/// What the adversary does next.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Turn {
    /// The step, or the first of a round, or `None` if only time passes.
    pub action: Option<Action>,
    /// Each process that moves, with the name of its step. If chance decides that, the branches say it.
    pub movers: Arc<[(usize, String)]>,
    /// What may follow.
    pub branches: Vec<Branch>,
    /// The branch that it hopes for. Following these from the start gives an execution that misses
    /// the target if any does. With a deadline it ends, and with none it may come round.
    pub hoped: usize,
    /// Whether it takes a unit of time.
    pub takes_time: bool,
    /// What it adds to the claim's cost on average, if the claim has one.
    pub(crate) cost: Option<Rational>,
}

impl Turn {
    /// A step or a round with these `branches`, before the adversary has thought about it.
    pub(crate) fn new(
        action: Action,
        movers: Arc<[(usize, String)]>,
        branches: Vec<Branch>,
        cost: Option<Rational>,
    ) -> Self {
        Self { action: Some(action), movers, branches, hoped: 0, takes_time: false, cost }
    }

    /// The one turn in which chance picks a step among these `turns`, and then one of the ways to take it.
    pub(crate) fn uniform(turns: &[Self]) -> Option<Self> {
        let steps: Vec<_> = turns.chunk_by(|a, b| a.action == b.action).collect();
        let count = Rational::from(steps.len());
        let mut branches = Vec::new();
        for ways in &steps {
            let (process, step) = &ways[0].movers[0];
            for branch in ways.iter().flat_map(|way| &way.branches) {
                let probability = &branch.probability / &count / Rational::from(ways.len());
                let draw = if branch.outcome.is_empty() {
                    String::new()
                } else {
                    format!(":{}", branch.outcome)
                };
                branches.push(Branch {
                    outcome: format!("{step}_{process}{draw}").into(),
                    mover: Some((*process, step.clone())),
                    weight: weight_of(&probability),
                    probability,
                    ..branch.clone()
                });
            }
        }
        let costs = steps.iter().filter_map(|ways| Some(ways[0].cost.as_ref()? / &count));
        Some(Self::new(turns.first()?.action?, [].into(), branches, costs.reduce(|a, b| a + b)))
    }

    /// Each process that moves if the turn ends in this `branch`, with the name of its step.
    pub fn movers_in(&self, branch: usize) -> &[(usize, String)] {
        self.branches[branch].mover.as_ref().map_or(&self.movers, std::slice::from_ref)
    }

    /// Time passes, which leads to `situation`.
    pub(crate) fn tick(situation: Situation) -> Self {
        let next = Branch {
            probability: Rational::ONE,
            situation,
            label: None,
            outcome: "".into(),
            mover: None,
            weight: 1,
        };
        Self {
            action: None,
            movers: [].into(),
            branches: vec![next],
            hoped: 0,
            takes_time: true,
            cost: None,
        }
    }
}
