//! Which rows of a stratum, and of its ghosts, rose in their latest update.
//!
//! Every other node is updated once between two updates of a node, so each sees each rise.

use std::ops::Range;

use bitvec::vec::BitVec;

use super::edges::Edge;

pub(super) struct Risen {
    stratum: Range<usize>,
    target: usize,
    /// One for each node of the stratum, one that is never set for all others, and one for each ghost.
    bits: BitVec<u64>,
    /// For each batch, the ghosts that are set.
    ghosts: Vec<Vec<u32>>,
}

impl Risen {
    /// None of a `stratum` with so many `batches`, nor of the `ghosts` that come after the `target`.
    pub(super) fn none_of(
        stratum: Range<usize>,
        batches: usize,
        target: usize,
        ghosts: usize,
    ) -> Self {
        let bits = BitVec::repeat(false, stratum.len() + 1 + ghosts);
        Self { stratum, target, bits, ghosts: vec![Vec::new(); batches] }
    }

    /// Of the nodes of `batch`, just the `raised` ones have risen.
    pub(super) fn set(&mut self, batch: Range<usize>, raised: impl Iterator<Item = usize>) {
        let first_node = self.stratum.start;
        self.bits[batch.start - first_node..batch.end - first_node].fill(false);
        let words = self.bits.as_raw_mut_slice();
        for place in raised.map(|node| node - first_node) {
            words[place / 64] |= 1 << (place % 64);
        }
    }

    /// The same for the ghosts of the batch with this `number`.
    pub(super) fn set_ghosts(&mut self, number: usize, raised: Vec<u32>) {
        let words = self.bits.as_raw_mut_slice();
        let first = self.stratum.len() + 1;
        // Those that were set are flipped off, and then the new ones on.
        for place in self.ghosts[number].iter().chain(&raised).map(|&ghost| first + ghost as usize)
        {
            words[place / 64] ^= 1 << (place % 64);
        }
        self.ghosts[number] = raised;
    }

    /// Whether a node of the stratum has risen.
    #[inline]
    pub(super) fn contains(&self, node: usize) -> bool {
        let place = node - self.stratum.start;
        self.bits.as_raw_slice()[place / 64] >> (place % 64) & 1 == 1
    }

    /// A bit for each of up to 64 `edges` that leads to a risen row.
    #[inline]
    pub(super) fn among(&self, edges: &[Edge]) -> u64 {
        let words = self.bits.as_raw_slice();
        let elsewhere = self.stratum.len();
        let mut found = 0;
        for node in edges.iter().rev().map(|edge| edge.node as usize) {
            let place = node.wrapping_sub(self.stratum.start).min(elsewhere)
                + node.saturating_sub(self.target);
            found = 2 * found + (words[place / 64] >> (place % 64) & 1);
        }
        found
    }
}
