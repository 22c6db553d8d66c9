//! Which rows of a stratum rose in their latest update.
//!
//! Every other node is updated once between two updates of a node, so each sees each rise.

use std::ops::Range;

use bitvec::vec::BitVec;

use super::edges::Edge;

pub(super) struct Risen {
    first_node: usize,
    /// With one more, which is never set, for all the nodes of other strata.
    bits: BitVec<u64>,
}

impl Risen {
    pub(super) fn none_of(stratum: Range<usize>) -> Self {
        Self { first_node: stratum.start, bits: BitVec::repeat(false, stratum.len() + 1) }
    }

    /// Of the nodes of `batch`, just the `raised` ones have risen.
    pub(super) fn set(&mut self, batch: Range<usize>, raised: impl Iterator<Item = usize>) {
        self.bits[batch.start - self.first_node..batch.end - self.first_node].fill(false);
        let words = self.bits.as_raw_mut_slice();
        for place in raised.map(|node| node - self.first_node) {
            words[place / 64] |= 1 << (place % 64);
        }
    }

    /// A bit for each of up to 64 `edges` that leads to a risen row.
    #[inline]
    pub(super) fn among(&self, edges: &[Edge]) -> u64 {
        let (words, elsewhere) = (self.bits.as_raw_slice(), self.bits.len() - 1);
        let words = &words[..=elsewhere / 64];
        let mut found = 0;
        for edge in edges.iter().rev() {
            let place = (edge.node as usize).wrapping_sub(self.first_node).min(elsewhere);
            found = 2 * found + (words[place / 64] >> (place % 64) & 1);
        }
        found
    }
}
