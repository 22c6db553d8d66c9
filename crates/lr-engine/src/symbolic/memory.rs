//! What the symbolic engine keeps from one claim for the next.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lr_algorithm::{Claim, Letters};
use lr_network::{Graph, Outline};
use lr_query::{Answer, Error};
use lr_sets::words::Words;
use lr_symbolic::Column;

use super::manner::Manner;

/// The algorithm on one ring.
pub(crate) struct Ring {
    pub(crate) outline: Outline,
    /// Exactly the configurations that some execution reaches.
    pub(crate) reachable: Words,
}

/// All that the rounds of a game without events depend on, once the ring is fixed.
#[derive(Clone, PartialEq)]
pub(super) struct Likeness {
    pub(super) alphabet: Letters,
    pub(super) folded: Letters,
    /// The reachable members of the target over the alphabet.
    pub(super) target: Words,
    pub(super) manner: Manner,
}

/// A column, and the number of rounds that gave it.
#[derive(Clone)]
pub(super) struct Reached {
    pub(super) rounds: usize,
    pub(super) column: Arc<Column>,
}

#[derive(Default)]
struct Kept {
    ring: Option<Arc<Ring>>,
    /// The latest column in each manner. Rounds run backwards from the target, so claims with one
    /// target share them whatever their sources are.
    columns: Vec<(Likeness, Reached)>,
    /// Those for the algorithm's own arrows, which may be composed.
    answers: Vec<(Claim, Answer)>,
}

/// The latest ring, and some columns on it.
#[derive(Default)]
pub(crate) struct Memory(Mutex<Kept>);

impl Memory {
    fn kept(&self) -> MutexGuard<'_, Kept> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn ring(
        &self,
        graph: &Graph,
        make: impl FnOnce() -> Result<Ring, Error>,
    ) -> Result<Arc<Ring>, Error> {
        let mut kept = self.kept();
        if let Some(ring) = kept.ring.as_ref().filter(|ring| ring.outline.graph() == graph) {
            return Ok(Arc::clone(ring));
        }
        *kept = Kept::default();
        Ok(Arc::clone(kept.ring.insert(Arc::new(make()?))))
    }

    /// The memory that the columns take.
    pub(super) fn bytes(&self) -> u64 {
        self.kept().columns.iter().map(|kept| kept.1.column.bytes()).sum()
    }

    pub(super) fn recall(&self, ring: &Arc<Ring>, likeness: &Likeness) -> Option<Reached> {
        let kept = self.kept();
        let columns = kept.columns.iter().filter(|_| kept.is_about(ring));
        columns.into_iter().find(|kept| kept.0 == *likeness).map(|kept| kept.1.clone())
    }

    pub(super) fn keep(&self, ring: &Arc<Ring>, likeness: &Likeness, reached: Reached) {
        let mut kept = self.kept();
        if kept.is_about(ring) {
            kept.columns
                .retain(|(old, _)| old.manner != likeness.manner && old.target == likeness.target);
            kept.columns.push((likeness.clone(), reached));
        }
    }

    /// The answer to `claim` on `ring`, from `find` unless it is known.
    pub(super) fn answer(
        &self,
        ring: &Arc<Ring>,
        claim: &Claim,
        find: impl FnOnce() -> Result<Answer, Error>,
    ) -> Result<Answer, Error> {
        let kept = self.kept();
        let known = kept.answers.iter().find(|(asked, _)| kept.is_about(ring) && asked == claim);
        if let Some((_, answer)) = known {
            return Ok(answer.clone());
        }
        drop(kept);
        let answer = find()?;
        let mut kept = self.kept();
        if kept.is_about(ring) {
            kept.answers.push((claim.clone(), answer.clone()));
        }
        Ok(answer)
    }
}

impl Kept {
    /// Another thread may have gone on to another ring.
    fn is_about(&self, ring: &Arc<Ring>) -> bool {
        self.ring.as_ref().is_some_and(|latest| Arc::ptr_eq(latest, ring))
    }
}
