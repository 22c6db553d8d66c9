//! The nodes of other ranks that the edges of one stratum lead to.
//!
//! Such a node has a *ghost* here, with a copy of its row. Ghosts are numbered after the target, anew
//! for each stratum, so a sweep reads them like any node and their rows last only as long as it does.

use std::ops::Range;

use bytemuck::Pod;
use lr_team::{Stopped, Team};

use super::shape::Shape;

/// Where the real node of a ghost is.
#[derive(Clone, Copy, Default)]
pub(super) struct Home {
    pub(super) node: u32,
    pub(super) rank: u16,
    pub(super) is_in_lower_stratum: bool,
}

/// A node of this rank, and the number of its ghost on some other one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reader {
    pub(super) node: u32,
    pub(super) ghost: u32,
}

/// It is empty for a lone rank.
#[derive(Default)]
pub(super) struct Halo {
    /// One for each ghost.
    pub(super) shapes: Vec<Shape>,
    /// One for each ghost.
    pub(super) homes: Vec<Home>,
    /// For each rank, its ghosts of this rank's nodes, in the order of the nodes.
    pub(super) readers: Vec<Vec<Reader>>,
}

impl Halo {
    /// What a ghost takes at both ends, without its row.
    pub(super) const GHOST_BYTES: usize =
        size_of::<Shape>() + size_of::<Home>() + size_of::<Reader>();

    pub(super) fn bytes(&self) -> u64 {
        (self.shapes.len() * Self::GHOST_BYTES) as u64
    }

    /// For each rank, its readers of `nodes`.
    pub(super) fn readers_of(&self, nodes: Range<usize>) -> impl Iterator<Item = &[Reader]> {
        self.readers.iter().map(move |readers| {
            let below =
                |node: usize| readers.partition_point(|reader| (reader.node as usize) < node);
            &readers[below(nodes.start)..below(nodes.end)]
        })
    }

    /// The `value` of each ghost's real node, as its owner sees it. It is collective.
    pub(super) fn fetch<T: Pod>(
        &self,
        team: &Team,
        value: impl Fn(usize) -> T,
    ) -> Result<Vec<T>, Stopped> {
        if team.is_alone() {
            return Ok(Vec::new());
        }
        let ghosts = |readers: &Vec<Reader>| readers.iter().map(|reader| reader.ghost).collect();
        let values = |readers: &Vec<Reader>| {
            readers.iter().map(|reader| value(reader.node as usize)).collect()
        };
        let ghosts: Vec<Vec<u32>> = team.exchange(self.readers.iter().map(ghosts).collect())?;
        let values = team.exchange(self.readers.iter().map(values).collect())?;
        let mut fetched = vec![T::zeroed(); self.shapes.len()];
        for (&ghost, &value) in ghosts.iter().flatten().zip(values.iter().flatten()) {
            fetched[ghost as usize] = value;
        }
        Ok(fetched)
    }
}
