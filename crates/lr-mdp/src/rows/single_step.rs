//! A round of a game that [counts steps](super::Game::counts_steps): one move, chosen freely.

use rayon::prelude::*;

use super::fixed::{Fixed, weighted_mean};
use super::graph::Graph;
use super::round::Round;

/// For each of the first `nodes`, the value of its best move, and whether rounding raised any move's.
/// `column` has the values after the move.
pub(super) fn values<S: Sync, V: Fixed>(
    graph: &Graph<S>,
    nodes: usize,
    column: &[V],
    round: Round,
) -> Vec<(V, bool)> {
    let best = |node: usize| {
        let (mut edges, mut best, mut rounded) = (graph.edges_of(node), V::ZERO, false);
        while let Some(first) = edges.first() {
            let outcomes;
            (outcomes, edges) = edges.split_at(first.move_around(0).end);
            let terms = outcomes.iter().map(|edge| {
                let value = column.get(edge.node as usize).copied().unwrap_or(V::ZERO);
                (value, graph.links[edge.link()].weight)
            });
            let mut pair = terms.clone();
            let (value, is_rounded) = match (pair.next(), pair.next(), outcomes.len()) {
                _ if !round.allows(outcomes, column) => continue,
                (Some((only, _)), None, _) => (only, false),
                (Some(a), Some(b), 2) if a.1 == b.1 => a.0.mean(b.0),
                _ => weighted_mean(terms),
            };
            (best, rounded) = (best.max(value), rounded || is_rounded);
        }
        (if round.capped { best.min(column[node]) } else { best }, rounded)
    };
    (0..nodes).into_par_iter().with_min_len(1024).map(best).collect()
}
