//! Collecting the ghosts of a stratum while it is linked, and finding their real nodes.

use std::hash::Hash;
use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use dashmap::DashMap;
use rayon::prelude::*;

use super::RowsError;
use super::halo::{Halo, Home, Reader};
use super::index::Found;
use super::partition::Partition;
use super::shape::Shape;

/// For each ghost while its stratum is linked: a slot in a table that may be half empty, and a request.
pub(super) const SEARCH_BYTES: usize = 56;

pub(super) const UNLISTED: RowsError =
    RowsError::IllFormed("a step leads to a state that is not listed");
pub(super) const UPWARDS: RowsError = RowsError::IllFormed("a step leads to a higher stratum");

struct Ghost {
    node: u32,
    shape: Shape,
    owner: u16,
}

pub(super) struct Ghosts<S> {
    known: DashMap<S, Ghost, ahash::RandomState>,
    first_node: usize,
    next_node: AtomicUsize,
}

impl<S: Clone + Eq + Hash + Send + Sync> Ghosts<S> {
    pub(super) fn numbered_from(first_node: usize) -> Self {
        Self { known: DashMap::default(), first_node, next_node: first_node.into() }
    }

    #[inline]
    pub(super) fn find(&self, state: &S) -> Option<Found> {
        self.known.get(state).map(|known| Found { node: known.node, tracked: known.shape.tracked })
    }

    /// The ghost of `state`, which is made unless another thread has just done so.
    pub(super) fn add(&self, state: &S, shape: Shape, owner: usize) -> Found {
        // A number that does not fit is noticed in `into_halo`, before any edge is followed.
        let new = || Ghost {
            node: self.next_node.fetch_add(1, Relaxed) as u32,
            shape,
            owner: owner as u16,
        };
        Found {
            node: self.known.entry(state.clone()).or_insert_with(new).node,
            tracked: shape.tracked,
        }
    }

    /// Introduces the ghosts to their owners. `find_all` gives this rank's nodes for some states, and
    /// `stratum` has its nodes of the stratum. It is collective.
    pub(super) fn into_halo(
        self,
        partition: &Partition<S>,
        stratum: Range<usize>,
        find_all: impl Fn(&[S]) -> Vec<Option<Found>> + Sync,
    ) -> Result<Halo, RowsError> {
        let team = partition.team();
        if team.is_alone() {
            return Ok(Halo::default());
        }
        u32::try_from(self.next_node.load(Relaxed)).map_err(|_| RowsError::TooLarge("states"))?;
        let (shapes, words, ghosts) = self.sort_by_owner(partition);
        let answer = |words: Vec<u64>| {
            let find = |words: &[u64]| {
                find_all(&words.iter().copied().map(partition.from_word).collect::<Vec<_>>())
            };
            let check = |found: Option<Found>| match found.ok_or(UNLISTED)?.node {
                node if node as usize >= stratum.end => Err(UPWARDS),
                node => Ok(node),
            };
            words.par_chunks(1 << 10).flat_map_iter(find).map(check).collect()
        };
        let nodes: Vec<Vec<u32>> =
            team.exchange(words)?.into_iter().map(answer).collect::<Result<_, _>>()?;

        let readers = |(nodes, ghosts): (&Vec<u32>, Vec<u32>)| {
            let mut readers: Vec<_> =
                nodes.iter().zip(ghosts).map(|(&node, ghost)| Reader { node, ghost }).collect();
            readers.par_sort_unstable_by_key(|reader| reader.node);
            readers
        };
        let readers = nodes.iter().zip(team.exchange(ghosts.clone())?).map(readers).collect();

        let mut homes = vec![Home::default(); shapes.len()];
        let starts = team.each(stratum.start as u64)?;
        for (rank, (ghosts, nodes)) in ghosts.into_iter().zip(team.exchange(nodes)?).enumerate() {
            for (ghost, node) in ghosts.into_iter().zip(nodes) {
                let is_in_lower_stratum = u64::from(node) < starts[rank];
                homes[ghost as usize] = Home { node, rank: rank as u16, is_in_lower_stratum };
            }
        }
        Ok(Halo { shapes, homes, readers })
    }

    /// The shape of each ghost, and for each rank the states and the numbers of those that it owns.
    fn sort_by_owner(self, partition: &Partition<S>) -> (Vec<Shape>, Vec<Vec<u64>>, Vec<Vec<u32>>) {
        let ranks = partition.team().size();
        let mut words = vec![Vec::new(); ranks];
        let mut ghosts = vec![Vec::new(); ranks];
        let mut shapes = vec![Shape::of(Default::default()); self.known.len()];
        for (state, Ghost { node, shape, owner }) in self.known {
            let owner = usize::from(owner);
            let ghost = node as usize - self.first_node;
            shapes[ghost] = shape;
            words[owner].push((partition.to_word)(&state));
            ghosts[owner].push(ghost as u32);
        }
        (shapes, words, ghosts)
    }
}
