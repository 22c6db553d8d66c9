//! The moment just after a tick, when everybody owes and the steps that are paid first are due.

use super::fixed::{Fixed, weighted_mean};
use super::graph::{Graph, Stratum};
use super::round::Round;
use super::store::{Mark, Store};

/// A settled stratum.
pub(super) struct Opening<'a, S, V> {
    pub(super) graph: &'a Graph<S>,
    pub(super) stratum: &'a Stratum,
    pub(super) store: &'a Store<V>,
    pub(super) marks: &'a [Mark],
    pub(super) column: &'a [V],
    pub(super) round: Round,
}

impl<S: Sync, V: Fixed> Opening<'_, S, V> {
    /// The value of a node at that moment, and its slack.
    pub(super) fn value(&self, node: usize) -> (V, u32) {
        self.entry(node, (1 << self.graph.shapes[node].tracked.len()) - 1)
    }

    /// The same for one entry, which is the mean over the outcomes of the steps that are still due.
    fn entry(&self, node: usize, index: usize) -> (V, u32) {
        let mark = self.marks[node];
        if mark.line == 0 || self.graph.shapes[node].opener().is_none() {
            return (self.store.entry(mark, index), mark.slack);
        }
        let edges = match self.stratum.nodes.contains(&node) {
            true => self.stratum.chunk_of(node).edges_of(node),
            false => self.graph.edges_of(node),
        };
        let edges = &edges[edges[0].move_around(0)];
        if !self.round.allows(edges, self.column) {
            return (V::ZERO, 0);
        }
        let mut slack = 0;
        let mut terms = edges.iter().map(|edge| {
            let link = &self.graph.links[edge.link()];
            let (value, own_slack) = self.entry(edge.node as usize, link.image(index));
            slack = slack.max(own_slack);
            (value, link.weight)
        });
        let (value, rounded) = match (terms.next(), terms.next()) {
            (Some(a), Some(b)) if a.1 == b.1 && edges.len() == 2 => a.0.mean(b.0),
            (a, b) => {
                weighted_mean(a.into_iter().chain(b).chain(terms).collect::<Vec<_>>().into_iter())
            }
        };
        (value, slack.saturating_add(rounded.into()))
    }
}
