//! The reduction by symmetry, for any wiring.
//!
//! **Condition.** A permutation of the processes keeps every port, and maps each process to one of its
//! own colour. The rules must tell processes apart only by colour, and must treat the peers at a port
//! alike, whatever their order. The search for automorphisms checks the first part for each one.
//!
//! **Argument.** Such a permutation maps steps to steps. If it also keeps the sources and the target, all
//! the states of an orbit have the same values.
//!
//! **Effect.** Processes of which any two can be exchanged form a *block*, and sorting a block reduces by
//! all its permutations at once. A fork that only one of them uses moves with it, as in a star. What is left of the group keeps the order within each block, and so keeps
//! a sorted state sorted. Those permutations are listed, and the least image stands for the orbit.

use lr_automaton::{ProcessSet, Renaming, Symmetry};

use crate::automorphisms::{Automorphism, Links};
use crate::cell::{Cell, Packed};
use crate::layout::{Layout, Seat};
use crate::wiring::Port;

/// A group that permutes the cells of states of up to 128 bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symmetries {
    /// By process.
    bundles: Vec<Bundle>,
    /// Each has two or more processes, in order.
    blocks: Vec<Vec<usize>>,
    /// All but the identity.
    permutations: Vec<Permutation>,
}

/// What moves when a process is sorted: its cell, and that of a fork that nobody else uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Bundle {
    process: Cell,
    fork: Cell,
    fork_bits: u32,
}

impl Bundle {
    fn new(seat: &Seat) -> Self {
        let private = Port::SIDES.into_iter().find(|&side| seat.peers(side).is_empty());
        let fork = private.map_or_else(Cell::default, |side| seat.shared(side));
        Self { process: seat.local(), fork, fork_bits: fork.mask.count_ones() }
    }

    /// The process is in the high bits, so it decides the order. A state has at least two such values,
    /// so each fits in 64 bits.
    #[inline]
    fn get(self, state: u128) -> u64 {
        match self.fork_bits {
            0 => state.get(self.process),
            bits => state.get(self.process).unbounded_shl(bits) | state.get(self.fork),
        }
    }

    #[inline]
    fn set(self, state: u128, value: u64) -> u128 {
        match self.fork_bits {
            0 => state.with(self.process, value),
            bits => state.with(self.process, value.unbounded_shr(bits)).with(self.fork, value),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Permutation {
    /// By process.
    pub(crate) images: Vec<usize>,
    /// Masks, each with the distance by which its bits are rotated. Turning a ring takes two or three.
    shifts: Vec<(u128, u32)>,
    /// Whether states fit in one word, which is far quicker to rotate.
    is_narrow: bool,
}

impl Permutation {
    fn new(layout: &Layout, automorphism: Automorphism) -> Self {
        let seats = layout.seats();
        let mut shifts: Vec<(u128, u32)> = Vec::new();
        let mut carry = |from: Cell, to: Cell| {
            let distance = (u128::BITS + to.shift - from.shift) % u128::BITS;
            match shifts.iter_mut().find(|(_, known)| *known == distance) {
                Some((mask, _)) => *mask |= from.bits(u64::MAX),
                None => shifts.push((from.bits(u64::MAX), distance)),
            }
        };
        for (seat, &image) in seats.iter().zip(&automorphism.processes) {
            carry(seat.local(), seats[image].local());
            Port::ALL.iter().for_each(|&port| carry(seat.shared(port), seats[image].shared(port)));
        }
        shifts.retain(|&(mask, _)| mask != 0);
        Self { images: automorphism.processes, shifts, is_narrow: layout.bits() <= u64::BITS }
    }

    #[inline]
    pub(crate) fn applied_to(&self, state: u128) -> u128 {
        let shifts = self.shifts.iter();
        if self.is_narrow {
            let moved =
                shifts.map(|&(mask, distance)| ((state & mask) as u64).rotate_left(distance));
            return moved.fold(0, |image, part| image | part).into();
        }
        let moved = shifts.map(|&(mask, distance)| (state & mask).rotate_left(distance));
        moved.fold(0, |image, part| image | part)
    }
}

impl Symmetries {
    /// The symmetries of `layout` that keep the `colours`, of which there is one for each process. With
    /// `keeps_order` they also keep which process has the next number, so that only rotations can remain.
    ///
    /// Beyond the blocks, a group of more than 5,040 gives way to a subgroup.
    ///
    /// # Panics
    ///
    /// If the layout has more than 128 bits or open ends, or a process has no colour.
    pub fn new(layout: &Layout, colours: &[usize], keeps_order: bool) -> Self {
        assert!(layout.bits() <= u128::BITS);
        let stored_forks = layout.forks().iter().filter(|fork| fork.is_stored()).count();
        assert!(stored_forks == 0 || stored_forks == layout.forks().len());
        let seats = layout.seats();
        let links = Links::new(layout.wiring(), keeps_order);
        let bundles: Vec<_> = seats.iter().map(Bundle::new).collect();
        let forks_that_stay = |process: usize| {
            let forks = Port::SIDES.map(|side| seats[process].shared(side));
            forks.map(|fork| (fork != bundles[process].fork).then_some(fork))
        };
        let are_twins = |a: usize, b: usize| {
            colours[a] == colours[b]
                && forks_that_stay(a) == forks_that_stay(b)
                && links.allow_swap(a, b)
        };
        let mut blocks: Vec<Vec<usize>> = Vec::new();
        let mut place_in_block = vec![0; seats.len()];
        for (process, place) in place_in_block.iter_mut().enumerate() {
            match blocks.iter_mut().find(|block| are_twins(block[0], process)) {
                Some(block) => {
                    *place = block.len();
                    block.push(process);
                }
                None => blocks.push(vec![process]),
            }
        }
        blocks.retain(|block| block.len() > 1);
        let is_like = |a, b| colours[a] == colours[b] && place_in_block[a] == place_in_block[b];
        let others = links.group(false, &is_like).into_iter().skip(1);
        let permutations = others.map(|other| Permutation::new(layout, other)).collect();
        Self { bundles, blocks, permutations }
    }

    /// The blocks of two or more processes. In a representative, the cells of each never fall.
    pub fn blocks(&self) -> &[Vec<usize>] {
        &self.blocks
    }

    /// The order of the group that is left once the blocks are sorted.
    pub fn order_beyond_blocks(&self) -> usize {
        self.permutations.len() + 1
    }

    /// Whether `state` stands for its orbit.
    pub fn is_representative(&self, state: u128) -> bool {
        self.permutations.iter().all(|permutation| state <= permutation.applied_to(state))
            && self.sorted_apart_from(state, 0) == state
    }

    /// A bit for each process that is just like the one before it in its block. Exchanging the two leaves
    /// `state` as it is, so their steps lead to the same orbits.
    #[inline]
    pub fn twins(&self, state: u128) -> u64 {
        let pairs = self.blocks.iter().flat_map(|block| block.windows(2));
        let equal = pairs
            .filter(|pair| self.bundles[pair[0]].get(state) == self.bundles[pair[1]].get(state));
        equal.fold(0, |twins, pair| twins | 1 << pair[1])
    }

    /// The number of states in the orbit of `state`.
    pub fn size_of_orbit(&self, state: u128) -> u128 {
        let sorted = self.sorted_apart_from(state, 0);
        let fixing = self.permutations.iter().filter(|p| p.applied_to(sorted) == sorted).count();
        let mut size = (self.order_beyond_blocks() / (fixing + 1)) as u128;
        for block in &self.blocks {
            let mut placed = 0;
            let value = |process: usize| self.bundles[process].get(sorted);
            for equal in block.chunk_by(|&a, &b| value(a) == value(b)) {
                placed += equal.len();
                size *= binomial(placed, equal.len());
            }
        }
        size
    }

    /// `state` with each block sorted, but for the processes that have a bit in `unsettled`, which stay.
    #[inline]
    pub fn sorted_apart_from(&self, mut state: u128, unsettled: u128) -> u128 {
        for block in &self.blocks {
            let bundles = block.iter().map(|&process| self.bundles[process]);
            let bundles = bundles.filter(|bundle| unsettled == 0 || bundle.get(unsettled) == 0);
            let mut values = [0; Layout::MAX_PROCESSES];
            let mut count = 0;
            for bundle in bundles.clone() {
                values[count] = bundle.get(state);
                count += 1;
            }
            if !values[..count].is_sorted() {
                values[..count].sort_unstable();
                bundles.zip(values).for_each(|(bundle, value)| state = bundle.set(state, value));
            }
        }
        state
    }

    /// The permutation beyond the blocks that moves these `bits` highest, unless the identity does as well.
    pub(crate) fn raising(&self, bits: u128) -> Option<&Permutation> {
        let best = self.permutations.iter().max_by_key(|permutation| permutation.applied_to(bits));
        best.filter(|permutation| permutation.applied_to(bits) > bits)
    }

    /// Only Unit-Time asks who has become who, and it takes no more processes than a renaming holds.
    fn renaming(&self, image: impl Fn(usize) -> usize) -> Renaming {
        match self.bundles.len() {
            size @ ..=ProcessSet::CAPACITY => Renaming::new(size, image),
            _ => Renaming::IDENTITY,
        }
    }
}

fn binomial(of: usize, chosen: usize) -> u128 {
    (0..chosen as u128).fold(1, |ways, taken| ways * (of as u128 - taken) / (taken + 1))
}

/// With more processes than a [`Renaming`] holds, `orient` gives the identity in its place.
impl Symmetry<u128> for Symmetries {
    fn orient(&self, &state: &u128) -> (u128, Renaming) {
        let mut places: [usize; Layout::MAX_PROCESSES] = std::array::from_fn(|process| process);
        let mut sorted = state;
        for block in &self.blocks {
            let mut order = [0; Layout::MAX_PROCESSES];
            let order = &mut order[..block.len()];
            order.copy_from_slice(block);
            order.sort_by_key(|&process| self.bundles[process].get(state));
            for (&process, &place) in order.iter().zip(block) {
                places[process] = place;
                sorted = self.bundles[place].set(sorted, self.bundles[process].get(state));
            }
        }
        let images = self.permutations.iter().map(|p| (p.applied_to(sorted), p));
        match images.min_by_key(|&(image, _)| image).filter(|&(image, _)| image < sorted) {
            Some((least, p)) => (least, self.renaming(|process| p.images[places[process]])),
            None => (sorted, self.renaming(|process| places[process])),
        }
    }

    #[inline]
    fn representative(&self, &state: &u128) -> u128 {
        let sorted = self.sorted_apart_from(state, 0);
        self.permutations.iter().map(|p| p.applied_to(sorted)).fold(sorted, u128::min)
    }

    /// Those under each listed permutation, and under each exchange of the first process of a block with another.
    fn images_to_audit(&self, &state: &u128) -> Vec<u128> {
        let exchanged = |a: usize, b: usize| {
            let [a, b] = [self.bundles[a], self.bundles[b]];
            a.set(b.set(state, a.get(state)), b.get(state))
        };
        let in_blocks = self
            .blocks
            .iter()
            .flat_map(|block| block[1..].iter().map(|&other| exchanged(block[0], other)));
        self.permutations
            .iter()
            .map(|permutation| permutation.applied_to(state))
            .chain(in_blocks)
            .collect()
    }
}
