//! The order of work: strata, their batches, and the nodes of each round.
//!
//! All of it is defined on the sorted list of every rank's nodes, which no rank holds. Each works out
//! where the cuts fall in its own part. So the same nodes are updated together, whatever the team.

use std::ops::Range;

use lr_team::Stopped;
use rayon::prelude::*;

use super::RowsError;
use super::game::{Game, Rank};
use super::partition::Partition;
use super::quantiles::{self, Cut, Level};
use super::size::{BATCH, MOST_BATCHES};

/// A run of nodes of one level, which are updated together.
pub(super) struct Run {
    pub(super) stratum: u32,
    pub(super) nodes: Range<usize>,
    /// The nodes of all ranks that come before it.
    pub(super) before: usize,
}

/// The nodes, from the first, that can occur in a round.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub(super) nodes: usize,
    /// The same for all ranks together.
    pub(super) all_nodes: usize,
    /// The strata that those lie in.
    pub(super) strata: usize,
}

/// This rank's nodes, sorted and distinct.
pub(super) struct Sorted<'a, S> {
    pub(super) ranked: &'a [(Rank, S)],
    pub(super) partition: &'a Partition<'a, S>,
}

fn batch_size(level: usize) -> usize {
    BATCH.max(level.div_ceil(MOST_BATCHES))
}

impl<S: Send + Sync> Sorted<'_, S> {
    /// The batches, in order. Some may have no node on this rank.
    pub(super) fn batches(&self) -> Result<Vec<Run>, RowsError> {
        let levels = quantiles::levels(self.partition.team(), self.ranked, |&(rank, _)| rank)?;
        let inner_cuts = |&Level { ref owned, size }: &Level| -> Vec<_> {
            (0..size)
                .step_by(batch_size(size))
                .skip(1)
                .map(|after| Cut { owned: owned.clone(), after })
                .collect()
        };
        let mut cuts =
            self.locate(&levels.values().flat_map(inner_cuts).collect::<Vec<_>>())?.into_iter();

        let mut batches = Vec::new();
        let mut next = 0;
        let mut before = 0;
        for (Rank { stratum, .. }, Level { owned, size }) in levels {
            for start in (0..size).step_by(batch_size(size)) {
                let end = match start + batch_size(size) < size {
                    true => cuts.next().expect("each cut was located"),
                    false => owned.end,
                };
                batches.push(Run { stratum, nodes: next..end, before: before + start });
                next = end;
            }
            before += size;
        }
        Ok(batches)
    }

    /// The extent of each round, given the `batches`. The last holds from then on.
    pub(super) fn extents<G: Game<State = S>>(
        &self,
        game: &G,
        batches: &[Run],
    ) -> Result<Vec<Extent>, Stopped> {
        let team = self.partition.team();
        let last_rounds = || self.ranked.par_iter().map(|(_, state)| game.last_round(state));
        let lasting_from = last_rounds().flatten_iter().max().map_or(0, |last| last + 1);
        let extent = |round: usize| {
            let occurs = |last: Option<usize>| last.is_none_or(|last| round <= last);
            let nodes = self.up_to_last_of_all(last_rounds().position_last(occurs))?;
            let all_nodes = team.sum(nodes as u64)? as usize;
            let begun = &batches[..batches.partition_point(|batch| batch.before < all_nodes)];
            Ok(Extent {
                nodes,
                all_nodes,
                strata: begun.chunk_by(|a, b| a.stratum == b.stratum).count(),
            })
        };
        (0..=team.max(lasting_from as u64)? as usize).map(extent).collect()
    }

    /// The first node of this rank after each of the `cuts`.
    fn locate(&self, cuts: &[Cut]) -> Result<Vec<usize>, RowsError> {
        let team = self.partition.team();
        let word = self.partition.to_word;
        if team.is_alone() || cuts.is_empty() {
            return Ok(cuts.iter().map(|cut| cut.owned.start + cut.after).collect());
        }
        if self
            .ranked
            .par_windows(2)
            .any(|two| two[0].0 == two[1].0 && word(&two[0].1) > word(&two[1].1))
        {
            return Err(RowsError::IllFormed("the states are not in the order of their words"));
        }
        let words = quantiles::keys_at(team, self.ranked, |(_, state)| word(state), cuts)?;
        let first_after = |(cut, bound): (&Cut, u64)| {
            cut.owned.start
                + self.ranked[cut.owned.clone()].partition_point(|(_, state)| word(state) < bound)
        };
        Ok(cuts.iter().zip(words).map(first_after).collect())
    }

    /// The number of this rank's nodes up to the last `node` that any rank names.
    fn up_to_last_of_all(&self, node: Option<usize>) -> Result<usize, Stopped> {
        let team = self.partition.team();
        if team.is_alone() {
            return Ok(node.map_or(0, |node| node + 1));
        }
        let place = |(rank, state): &(Rank, S)| {
            [rank.stratum.into(), rank.level.into(), (self.partition.to_word)(state)]
        };
        let named = team.gather(node.map(|node| place(&self.ranked[node])).as_slice())?;
        let last = named.into_iter().flatten().max();
        Ok(self.ranked.partition_point(|ranked| Some(place(ranked)) <= last))
    }
}
