//! Avoiding the target for ever.

use bitvec::vec::BitVec;

use super::edges::Edge;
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
        let mut misses = indicator(&self.havens(&mut table)?);
        let mut slack = 0u64;
        for round in (0..=self.structure.lasting_round()).rev() {
            let rules = Round { timeless: true, ..Round::at(round).uncapped() };
            slack = slack.saturating_add(table.try_play(&mut misses, rules, &|_| {})?.slack);
        }
        let worst = self.worst(&misses, is_source);
        Ok(worst.map(|node| (misses[node].enclosure(slack).complement(), node)))
    }

    /// The largest set of nodes in which an adversary can finish a round using only moves that stay
    /// inside. Rounding up keeps zero and non-zero apart, so this is exact.
    pub(super) fn havens(&self, table: &mut Table<S, u64>) -> Result<BitVec, RowsError> {
        let lasting = self.structure.lasting_round();
        let mut inside: BitVec =
            (0..self.states.len()).map(|node| node < self.nodes_in_round(lasting)).collect();
        loop {
            let mut column = indicator(&inside);
            table.try_play(&mut column, Round { confined: true, ..Round::at(lasting) }, &|_| {})?;
            let still: BitVec = column.iter().map(|&miss| miss != 0).collect();
            if !self.structure.team.any(std::mem::replace(&mut inside, still) != inside)? {
                return Ok(inside);
            }
        }
    }

    /// `inside`, and every node with a path to it.
    pub(super) fn leading_to(&self, mut inside: BitVec) -> Result<BitVec, RowsError> {
        let is_any_inside = self.structure.team.any(inside.any())?;
        for stratum in &self.structure.strata {
            let mut grew = is_any_inside;
            while self.structure.team.any(std::mem::take(&mut grew))? {
                let ghosts =
                    stratum.halo.fetch(&self.structure.team, |node| u8::from(inside[node]))?;
                for node in stratum.nodes.clone() {
                    let is_inside = |edge: &Edge| match self.structure.ghost_at(edge.node as usize)
                    {
                        Some(ghost) => ghosts[ghost] == 1,
                        None => inside.get(edge.node as usize).is_some_and(|bit| *bit),
                    };
                    if !inside[node] && stratum.chunk_of(node).edges_of(node).iter().any(is_inside)
                    {
                        inside.set(node, true);
                        grew = true;
                    }
                }
            }
        }
        Ok(inside)
    }
}

fn indicator(nodes: &BitVec) -> Vec<u64> {
    nodes.iter().map(|member| if *member { u64::ONE } else { 0 }).collect()
}
