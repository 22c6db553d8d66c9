//! Showing that the rows of a stratum are exact, although sweeps have rounded on the way to them.
//!
//! Values that go round a cycle of coins come ever closer to their limit, and only rounding lets them
//! reach it. That counts as slack even if the limit is a whole number of units.
//!
//! **Condition.** The rows `T` are the least fixed point with rounding up, all that they read from
//! outside is exact, and no move rounds when it is applied to `T`.
//!
//! **Argument.** Suppose that `T` exceeds the exact rows, and does so most on the entries `S`. A move that
//! gives an entry of `S` its value in `T` has all its outcomes in `S`, or it would raise the exact rows. Any
//! other move gives at least one unit less, for it gives a whole number. So with one unit less on `S`,
//! no move would raise `T` even after rounding, and `T` would not be least. A cap is a whole number
//! too, and changes none of this.

use rayon::prelude::*;

use super::edges::{Chunk, moves};
use super::fixed::Fixed;
use super::kernel::{Kernel, Source};
use super::store::{Mark, Store};
use super::structure::{Stratum, Structure};

/// Whether some move of this rank's nodes of a settled `stratum` rounds.
pub(super) fn rounds<V: Fixed>(
    graph: &Structure,
    stratum: &Stratum,
    kernel: Kernel,
    store: &Store<V>,
    marks: &[Mark],
) -> bool {
    let rounds_in = |chunk: &Chunk| {
        let mut sources = Vec::new();
        let mut row = Vec::new();
        chunk.nodes().any(|node| {
            sources.clear();
            for outcomes in moves(chunk.edges_of(node)).filter(|outcomes| outcomes.len() > 1) {
                sources.extend(outcomes.iter().map(|edge| Source {
                    link: &graph.links[edge.link()],
                    line: marks[edge.node as usize].line,
                    outcomes: outcomes.len() as u32,
                }));
            }
            store.row(marks[node], graph.shapes[node]).clone_into(&mut row);
            kernel.raise(&mut row, &sources, store.lines(), V::MAX).rounded
        })
    };
    stratum.chunks.par_iter().any(rounds_in)
}
