//! Lemma 6.1 for every ring size, by induction over one fork and its two neighbours.

use std::collections::HashSet;

use crate::Side::{Left, Right};
use crate::{Algorithm, Forks, Local};

impl Algorithm {
    /// Every pair of states that can stand side by side, left one first, on a ring of any size.
    /// Returns `None` if the induction for Lemma 6.1 fails.
    ///
    /// The search follows two neighbours and the variable of the fork between them, and lets each
    /// test of an outer fork go either way. Every step of a ring is one of these steps or leaves the
    /// three alone, so what the search finds is an inductive invariant of all rings. The lemma holds
    /// if, throughout, the fork is taken exactly when one neighbour holds it, and never by both.
    pub fn neighbouring_pairs(self) -> Option<Vec<[Local; 2]>> {
        let mut found = vec![([Local::R; 2], false)];
        let mut seen: HashSet<_> = found.iter().copied().collect();
        let mut done = 0;
        while let Some(&(pair, taken)) = found.get(done) {
            if usize::from(pair[0].holds(Right)) + usize::from(pair[1].holds(Left))
                != usize::from(taken)
            {
                return None;
            }
            for (mover, inner) in [(0, Right), (1, Left)] {
                let situations = Forks::ALL.into_iter().filter(|forks| forks.taken(inner) == taken);
                for local in situations.flat_map(|forks| self.step(pair[mover], forks).results()) {
                    let writes = local.holds(inner) != pair[mover].holds(inner);
                    let mut next = (pair, if writes { local.holds(inner) } else { taken });
                    next.0[mover] = local;
                    if seen.insert(next) {
                        found.push(next);
                    }
                }
            }
            done += 1;
        }
        Some(found.into_iter().map(|(pair, _)| pair).collect())
    }
}
