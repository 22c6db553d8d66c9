//! Deciding claims about a model whose states have been listed.

use std::fmt::Debug;

use ahash::AHashSet;
use lr_automaton::{Automaton, NoSymmetry, Outcome, ProcessSet, Processes};
use lr_mdp::rows::{Game, Graph};
use lr_mdp::sparse::Precision;
use lr_mdp::{Blueprint, Pace, Timed};
use lr_proof::language::Formula;
use lr_proof::{Bound, Checker, Failure};
use lr_query::{Answer, Error, Options, Verdict};

use super::predicate::Predicate;
use crate::driver::listed;
use crate::driver::listed::List;

type Claim<'a, S> = lr_proof::Claim<Formula<Predicate<'a, S>>>;

/// What the solvers ask of a model.
pub trait Solvable: Processes<State: Ord + Debug + Send + Sync> + Sync {}

impl<A: Processes<State: Ord + Debug + Send + Sync> + Sync> Solvable for A {}

pub(super) struct Explored<'a, A: Automaton> {
    pub(super) automaton: &'a A,
    pub(super) states: Vec<A::State>,
    /// The most states in a product.
    pub(super) limit: usize,
}

impl<'a, A: Solvable> Explored<'a, A> {
    pub(super) fn answer(&self, claim: &Claim<'a, A::State>) -> Result<Answer, Error> {
        let claim = &claim.at_size(None).map_err(Error::Invalid)?;
        if !claim.given.is_empty() {
            return Err(Error::Invalid(
                "the coins of this model have no names, so it takes no `given`".into(),
            ));
        }
        let target = claim.target.set();
        let sources =
            self.states.iter().filter(|state| claim.source.set().contains(state)).cloned();
        let (inside, mut sources): (Vec<_>, Vec<_>) =
            sources.partition(|state| target.contains(state));
        if inside.is_empty() && sources.is_empty() {
            return Ok(Answer::vacuous());
        }
        sources.sort();
        let question = Question {
            model: self,
            target,
            corridor: claim.bound.corridor().map(Formula::set),
            sources,
            source_in_target: inside.into_iter().next(),
        };
        match (claim.bound.comparison(), &claim.bound) {
            (Some(comparison), _) => listed::answer(&question, &comparison, &Options::default()),
            (_, Bound::Avoiding(hazard)) => Ok(question.avoiding(hazard.set())),
            _ => Err(Error::Invalid(format!("this version cannot check {claim}"))),
        }
    }
}

/// A claim's sets, and the automaton as it runs within them.
struct Question<'q, 'a, A: Automaton> {
    model: &'q Explored<'a, A>,
    target: &'q Predicate<'a, A::State>,
    /// The set after `while`, if there is one. Outside it, only time passes.
    corridor: Option<&'q Predicate<'a, A::State>>,
    /// Those outside the target, in order.
    sources: Vec<A::State>,
    source_in_target: Option<A::State>,
}

impl<A: Solvable> List for Question<'_, '_, A> {
    type State = A::State;

    fn sources(&self) -> &[A::State] {
        &self.sources
    }

    fn source_in_target(&self) -> Option<A::State> {
        self.source_in_target.clone()
    }

    fn rows(&self) -> Result<Graph<A::State>, Error> {
        Ok(Graph::build(self, &NoSymmetry, self.before_target(), |state| {
            self.target.contains(state)
        })?)
    }

    fn model(&self, pace: Pace, _: Precision) -> Result<Timed, Error> {
        let is_target = |state: &A::State| self.target.contains(state);
        let blueprint =
            Blueprint::new(self, &NoSymmetry, is_target, pace).limits(self.model.limit, u64::MAX);
        Ok(blueprint.build(self.sources.clone())?.0)
    }

    fn show(&self, state: &A::State) -> String {
        format!("{state:?}")
    }
}

impl<'a, A: Solvable> Question<'_, 'a, A> {
    fn may_move(&self, state: &A::State) -> bool {
        self.corridor.is_none_or(|corridor| corridor.contains(state))
    }

    fn avoiding(&self, hazard: &Predicate<'a, A::State>) -> Answer {
        match self.before_target().into_iter().find(|state| hazard.contains(state)) {
            None => Answer::new(Verdict::Holds),
            Some(state) => Answer::hazard(format!("{state:?}")).because("this state is reached"),
        }
    }

    /// The states that the sources reach before the target.
    fn before_target(&self) -> Vec<A::State> {
        let mut states = self.sources.clone();
        let mut done = 0;
        let mut seen: AHashSet<_> = states.iter().cloned().collect();
        while let Some(state) = states.get(done).cloned() {
            self.steps(&state, |_, outcomes| {
                let next = outcomes.iter().map(|outcome| outcome.state.clone());
                states.extend(next.filter(|successor| {
                    !self.target.contains(successor) && seen.insert(successor.clone())
                }));
            });
            done += 1;
        }
        states
    }
}

impl<A: Solvable> Automaton for Question<'_, '_, A> {
    type State = A::State;
    type Action = A::Action;

    fn start_states(&self) -> Vec<A::State> {
        self.model.automaton.start_states()
    }

    fn steps(&self, state: &A::State, visit: impl FnMut(A::Action, &[Outcome<A::State>])) {
        if self.may_move(state) {
            self.model.automaton.steps(state, visit);
        }
    }
}

impl<A: Solvable> Processes for Question<'_, '_, A> {
    fn actor(&self, action: &A::Action) -> usize {
        self.model.automaton.actor(action)
    }

    fn ready(&self, state: &A::State) -> ProcessSet {
        if self.may_move(state) { self.model.automaton.ready(state) } else { ProcessSet::EMPTY }
    }
}

impl<A: Solvable> Game for Question<'_, '_, A> {}

impl<'a, A: Solvable> Checker for Explored<'a, A> {
    type Set = Formula<Predicate<'a, A::State>>;

    /// Each claim is checked from states in which nobody owes, which only helps the adversary.
    fn is_execution_closed(&self) -> bool {
        true
    }

    fn check(&self, claim: &Claim<'a, A::State>) -> Result<Bound<Self::Set>, Failure> {
        self.answer(claim)
            .map_err(|error| Failure::Undecided(error.to_string()))?
            .proved_bound(claim)
    }
}
