//! A round of a game that [counts steps](super::Game::counts_steps): one move, chosen freely.

use rayon::prelude::*;

use super::column::TickValues;
use super::edges::{CHUNK, Edge, moves};
use super::fixed::{Fixed, weighted_mean};
use super::round::Round;
use super::structure::{Stratum, Structure};

/// Gives `values` those of the stratum's first nodes, and returns their largest slack.
pub(super) fn fill<V: Fixed>(
    graph: &Structure,
    stratum: &Stratum,
    column: TickValues<V>,
    round: Round,
    values: &mut [V],
) -> u32 {
    let step = |(new, node): (&mut V, usize)| {
        let (best, slack) = value(graph, stratum.chunk_of(node).edges_of(node), column, round);
        *new = best;
        slack
    };
    values
        .par_iter_mut()
        .zip(stratum.nodes.clone())
        .with_min_len(CHUNK)
        .map(step)
        .max()
        .unwrap_or(0)
}

/// The value of the best move among a node's `edges`, and a slack of 1 if rounding raised any move's.
/// `column` has the values after the move.
fn value<V: Fixed>(
    graph: &Structure,
    edges: &[Edge],
    column: TickValues<V>,
    round: Round,
) -> (V, u32) {
    let mut best = V::ZERO;
    let mut rounded = false;
    for outcomes in moves(edges) {
        let terms =
            outcomes.iter().map(|edge| (column.at(edge.node), graph.links[edge.link()].weight));
        let mut pair = terms.clone();
        let (value, is_rounded) = match (pair.next(), pair.next(), outcomes.len()) {
            _ if !round.allows(outcomes, column) => continue,
            (Some((only, _)), None, _) => (only, false),
            (Some(a), Some(b), 2) if a.1 == b.1 => a.0.mean(b.0),
            _ => weighted_mean(terms),
        };
        (best, rounded) = (best.max(value), rounded || is_rounded);
    }
    (best, rounded.into())
}
