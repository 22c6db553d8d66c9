//! Avoiding the target for ever.

use bitvec::vec::BitVec;

use super::{Fixed, Graph, Kernel, Round, RowsError, Table};
use crate::{Enclosure, Rational};

impl<S: Sync> Graph<S> {
    /// The least probability of ever reaching the target, from the states that `is_source` accepts.
    ///
    /// An adversary avoids it for ever just when it gets to a *haven*: a node from which it can
    /// surely do so. Its best chance of getting there is one round with any number of moves.
    pub fn least_probability_ever(
        &self,
        is_source: impl Fn(&S) -> bool,
    ) -> Result<Enclosure, RowsError> {
        let sure = || Enclosure::exact(Rational::ONE);
        Ok(self.worst_source_ever(is_source)?.map_or_else(sure, |(probability, _)| probability))
    }

    /// The same, with a node that has it, or `None` if no source is outside the target.
    pub fn worst_source_ever(
        &self,
        is_source: impl Fn(&S) -> bool,
    ) -> Result<Option<(Enclosure, usize)>, RowsError> {
        let mut table = Table::new(self, Kernel::best())?;
        let mut misses = indicator(&self.havens(&mut table));
        let rounds = (0..self.nodes_by_round.len()).rev();
        let rules = |round| Round { timeless: true, ..Round::at(round).uncapped() };
        let slacks = rounds.map(|round| table.play(&mut misses, rules(round), &|_| {}).slack);
        let slack = slacks.fold(0, u64::saturating_add);
        let worst = self.worst(&misses, is_source);
        Ok(worst.map(|node| (misses[node].enclosure(slack).complement(), node)))
    }

    /// The largest set of nodes in which an adversary can finish a round using only moves that stay
    /// inside. Rounding up keeps zero and non-zero apart, so this is exact.
    pub(super) fn havens(&self, table: &mut Table<S, u64>) -> BitVec {
        let lasting = self.nodes_by_round.len() - 1;
        let mut inside: BitVec =
            (0..self.states.len()).map(|node| node < self.nodes_in_round(lasting)).collect();
        loop {
            let mut column = indicator(&inside);
            table.play(&mut column, Round { confined: true, ..Round::at(lasting) }, &|_| {});
            let still: BitVec = column.iter().map(|&miss| miss != 0).collect();
            if std::mem::replace(&mut inside, still) == inside {
                return inside;
            }
        }
    }

    /// `inside`, and every node with a path to it.
    pub(super) fn leading_to(&self, mut inside: BitVec) -> BitVec {
        let mut grew = inside.any();
        while std::mem::take(&mut grew) {
            for node in 0..self.states.len() {
                if !inside[node]
                    && self
                        .edges_of(node)
                        .iter()
                        .any(|e| inside.get(e.node as usize).is_some_and(|bit| *bit))
                {
                    inside.set(node, true);
                    grew = true;
                }
            }
        }
        inside
    }
}

fn indicator(nodes: &BitVec) -> Vec<u64> {
    nodes.iter().map(|member| if *member { u64::ONE } else { 0 }).collect()
}
