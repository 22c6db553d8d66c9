//! All of a graph but its states. The solver needs no more, so it is the same code for every model.

use std::ops::Range;

use lr_team::Team;
use rayon::prelude::*;

use super::RowsError;
use super::edges::{CHUNK, Chunk, Edge, moves};
use super::halo::Halo;
use super::link::{self, LANES, Link};
use super::schedule::{Extent, Run};
use super::shape::Shape;
use super::size::Size;

/// The nodes in a task, where each takes only nanoseconds.
pub(super) const LIGHT_WORK: usize = 1 << 12;

/// The nodes of a graph, their order and their edges.
pub(super) struct Structure {
    pub(super) shapes: Vec<Shape>,
    pub(super) strata: Vec<Stratum>,
    pub(super) links: Vec<Link>,
    /// The nodes that can occur in each round. The last holds from then on.
    pub(super) extents: Vec<Extent>,
    pub(super) counts_steps: bool,
    pub(super) team: Team,
}

/// The nodes of one [`Rank::stratum`](super::Rank::stratum).
pub(super) struct Stratum {
    pub(super) nodes: Range<usize>,
    pub(super) batches: Vec<Batch>,
    /// Only inside a stream can this be false. There are then no chunks and no halo.
    pub(super) is_linked: bool,
    pub(super) chunks: Vec<Chunk>,
    pub(super) halo: Halo,
}

/// A run of nodes of one level, which are updated together.
pub(super) struct Batch {
    pub(super) nodes: Range<usize>,
    /// The length of all their rows.
    pub(super) lines: usize,
    /// The nodes of all ranks that come before it.
    pub(super) before: usize,
}

/// The length of all the rows with these `shapes`.
pub(super) fn lines_of(shapes: &[Shape]) -> usize {
    shapes.par_iter().with_min_len(LIGHT_WORK).map(|shape| link::lines(shape.tracked)).sum()
}

impl Stratum {
    pub(super) fn new(runs: &[Run], shapes: &[Shape]) -> Self {
        let batch = |Run { nodes, before, .. }: &Run| Batch {
            nodes: nodes.clone(),
            lines: lines_of(&shapes[nodes.clone()]),
            before: *before,
        };
        Self {
            nodes: runs[0].nodes.start..runs[runs.len() - 1].nodes.end,
            batches: runs.iter().map(batch).collect(),
            is_linked: false,
            chunks: Vec::new(),
            halo: Halo::default(),
        }
    }

    pub(super) fn set_edges(&mut self, (chunks, halo): (Vec<Chunk>, Halo)) {
        (self.is_linked, self.chunks, self.halo) = (true, chunks, halo);
    }

    /// Drops the edges of all nodes but those that `is_live` accepts.
    pub(super) fn retain(&mut self, is_live: &(dyn Fn(usize) -> bool + Sync)) {
        self.chunks.par_iter_mut().with_min_len(16).for_each(|chunk| chunk.retain(is_live));
    }

    pub(super) fn unlink(&mut self) {
        (self.is_linked, self.chunks, self.halo) = Default::default();
    }

    #[inline]
    pub(super) fn chunk_of(&self, node: usize) -> &Chunk {
        &self.chunks[node / CHUNK - self.nodes.start / CHUNK]
    }

    pub(super) fn size(&self) -> Size {
        Size {
            nodes: self.nodes.len() as u64,
            edges: self.chunks.iter().map(|chunk| chunk.edges.len() as u64).sum(),
            entries: self.batches.iter().map(|batch| (batch.lines * LANES) as u64).sum(),
        }
    }
}

impl Structure {
    #[inline]
    pub(super) fn node_count(&self) -> usize {
        self.shapes.len()
    }

    /// The number of nodes, from the first, that can occur in `round`.
    pub(super) fn nodes_in_round(&self, round: usize) -> usize {
        self.extent(round).nodes
    }

    /// The first round from which the same nodes can occur in all.
    pub(super) fn lasting_round(&self) -> usize {
        self.extents.len() - 1
    }

    pub(super) fn extent(&self, round: usize) -> Extent {
        self.extents[round.min(self.lasting_round())]
    }

    /// The number of the ghost that an edge to `node` leads to, if it leads to one.
    #[inline]
    pub(super) fn ghost_at(&self, node: usize) -> Option<usize> {
        node.checked_sub(self.node_count() + 1)
    }

    pub(super) fn edges_of(&self, node: usize) -> &[Edge] {
        let stratum = self.strata.partition_point(|stratum| stratum.nodes.end <= node);
        self.strata[stratum].chunk_of(node).edges_of(node)
    }

    /// Fails if a step that is paid first leaves `stratum`. The values after a tick follow such steps
    /// through several nodes, and so would need the edges and the ghosts of another.
    pub(super) fn require_openings_within(&self, stratum: &Stratum) -> Result<(), RowsError> {
        let is_lower = |edge: &Edge| match self.ghost_at(edge.node as usize) {
            Some(ghost) => stratum.halo.homes[ghost].is_in_lower_stratum,
            None => (edge.node as usize) < stratum.nodes.start,
        };
        let opens_downwards = |chunk: &Chunk, node: usize| {
            let mut outcomes = moves(chunk.edges_of(node)).take(1).flatten();
            self.shapes[node].opener().is_some() && outcomes.any(is_lower)
        };
        match stratum
            .chunks
            .par_iter()
            .any(|chunk| chunk.nodes().any(|node| opens_downwards(chunk, node)))
        {
            true => Err(RowsError::IllFormed("a step that is paid first leaves its stratum")),
            false => Ok(()),
        }
    }
}
