//! Where the row of each node is: first the rank's own nodes, then the target, then the ghosts.

use std::ops::Range;

use bytemuck::Zeroable;
use lr_slab::Slab;
use rayon::prelude::*;

use super::RowsError;
use super::fixed::Fixed;
use super::shape::Shape;
use super::store::{Holders, Mark, Store};

/// The marks that one task clears.
const TASK: usize = 1 << 15;

pub(super) struct Marks {
    marks: Slab<Mark>,
    first_ghost: usize,
    ghosts: usize,
    /// No later node of this rank has a row.
    marked: usize,
    /// No earlier node has a young row.
    aged: usize,
}

fn clear(marks: &mut [Mark]) {
    marks.par_chunks_mut(TASK).for_each(|marks| marks.fill(Mark::zeroed()));
}

impl Marks {
    /// So many `nodes`, none of which has a row.
    pub(super) fn new(nodes: usize) -> Result<Self, RowsError> {
        Ok(Self {
            marks: Slab::zeroed(nodes + 1).ok_or(RowsError::TooLarge("states"))?,
            first_ghost: nodes + 1,
            ghosts: 0,
            marked: 0,
            aged: 0,
        })
    }

    #[inline]
    pub(super) fn all(&self) -> &[Mark] {
        &self.marks
    }

    #[inline]
    pub(super) fn owned_mut(&mut self) -> &mut [Mark] {
        &mut self.marks[..self.marked]
    }

    pub(super) fn ghosts_mut(&mut self) -> &mut [Mark] {
        &mut self.marks[self.first_ghost..][..self.ghosts]
    }

    /// Takes every row from this rank's own nodes.
    pub(super) fn clear(&mut self) {
        clear(self.owned_mut());
        (self.marked, self.aged) = (0, 0);
    }

    /// Says that the rows of some `nodes`, and those of all ghosts, are exact.
    pub(super) fn clear_slack(&mut self, nodes: Range<usize>) {
        self.marks[nodes].iter_mut().for_each(|mark| mark.slack = 0);
        self.ghosts_mut().iter_mut().for_each(|mark| mark.slack = 0);
    }

    /// Begins the stratum that ends at node `end`, with so many `ghosts` that have no rows yet.
    pub(super) fn enter(&mut self, end: usize, ghosts: usize) -> Result<(), RowsError> {
        self.dismiss_ghosts();
        if self.first_ghost + ghosts > self.marks.len() {
            // Pages cost nothing until they are written, so there is room to spare.
            let mut larger = Slab::zeroed(2 * (self.first_ghost + ghosts))
                .ok_or(RowsError::TooLarge("states"))?;
            larger[..self.marked].copy_from_slice(self.owned_mut());
            self.marks = larger;
        }
        (self.marked, self.ghosts) = (end, ghosts);
        Ok(())
    }

    /// Takes their rows from the ghosts, and lets `store` age those of the `owned` nodes.
    pub(super) fn age<V: Fixed>(&mut self, store: &mut Store<V>, owned: &[Shape]) {
        self.dismiss_ghosts();
        store.age(self.holders(owned, &[]));
        self.aged = self.marked;
    }

    fn dismiss_ghosts(&mut self) {
        clear(self.ghosts_mut());
        self.ghosts = 0;
    }

    /// How many may have a young row.
    pub(super) fn young(&self) -> usize {
        self.marked - self.aged + self.ghosts
    }

    /// All that may have a young row, given the shapes of the `owned` nodes and of the `ghosts`.
    pub(super) fn holders<'a>(
        &'a mut self,
        owned: &'a [Shape],
        ghosts: &'a [Shape],
    ) -> Holders<'a> {
        let (before, after) = self.marks.split_at_mut(self.first_ghost);
        let young = self.aged..self.marked;
        [(&mut before[young.clone()], &owned[young]), (&mut after[..self.ghosts], ghosts)]
    }
}
