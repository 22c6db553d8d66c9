//! A model with names for its sets.

use lr_proof::language::Vocabulary;
use lr_proof::{Claim, Failure};
use lr_query::{Answer, Error};

use super::explored::{Explored, Solvable};
use super::predicate::Predicate;
use super::validate;

const DEFAULT_LIMIT: usize = 10_000_000;

/// Why a script proves less than it says.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Unproved {
    /// The script or the model is not well formed, or is too large.
    #[error(transparent)]
    Error(#[from] Error),
    /// This is the first step that fails.
    #[error("line {line}, {name}: {failure}")]
    #[non_exhaustive]
    Step {
        /// Its name.
        name: String,
        /// Its line, counting from 1.
        line: usize,
        /// What is wrong with it.
        failure: Failure,
    },
}

/// An automaton of processes, with names for some sets of its states.
///
/// Each call lists the reachable states, and fails with [`Error::Invalid`] at one that breaks a rule:
/// a step with no outcome or with a weight of 0, a process number from 16 on, a ready process with no
/// step, or steps that differ between calls.
#[must_use]
pub struct Model<'a, A: Solvable> {
    automaton: &'a A,
    vocabulary: Vocabulary<Predicate<'a, A::State>>,
    limit: usize,
}

impl<'a, A: Solvable> Model<'a, A> {
    /// The model, with no named set. `all(_)` is the set of all states.
    pub fn new(automaton: &'a A) -> Self {
        Self { automaton, vocabulary: Vocabulary::without_sets([], []), limit: DEFAULT_LIMIT }
    }

    /// Lets claims use `name` for the states that `contains` accepts.
    pub fn with_set(
        self,
        name: &str,
        contains: impl Fn(&A::State) -> bool + Send + Sync + 'a,
    ) -> Self {
        Self { vocabulary: self.vocabulary.with_set(name, Predicate::new(contains)), ..self }
    }

    /// Gives up beyond so many states, instead of ten million.
    pub fn with_limit(self, states: usize) -> Self {
        Self { limit: states, ..self }
    }

    /// Answers a claim such as `Many -[4, 1/2]-> One`.
    pub fn check(&self, claim: &str) -> Result<Answer, Error> {
        let claim = self.vocabulary.claim(claim)?;
        self.explored()?.answer(&claim)
    }

    /// Checks a proof script, and returns the name and the claim of each step.
    pub fn prove(&self, script: &str) -> Result<Vec<(String, Claim<String>)>, Unproved> {
        let script = self.vocabulary.script(script).map_err(Error::from)?;
        let mut proved = Vec::new();
        script.run(&self.explored()?, |step, result| {
            let name = step.name.clone();
            match result {
                Ok(claim) => proved.push((name, claim.map(ToString::to_string))),
                Err(failure) => {
                    return Err(Unproved::Step { name, line: step.line, failure: failure.clone() });
                }
            }
            Ok(())
        })?;
        Ok(proved)
    }

    fn explored(&self) -> Result<Explored<'a, A>, Error> {
        let states = validate::reachable(self.automaton, self.limit)?;
        Ok(Explored { automaton: self.automaton, states, limit: self.limit })
    }
}
