//! The nodes of all diagrams in a round, and the results of operations on them.
//!
//! Both tables only grow, and threads share them without locks. A hash only says where to look:
//! nodes and operations are always compared whole. When a table is full the work stops, and
//! [`Store::collect`] makes room.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize};

use ahash::RandomState;
use bitvec::bitvec;
use lr_slab::{Slab, prefetch};
use rayon::prelude::*;

use crate::error::SymbolicError;

/// A diagram. Every path has the same length, except that 0 is zero at any level. A leaf has the
/// top bit set, and its value below that.
pub(crate) type Node = u32;
pub(crate) const ZERO: Node = 0;
const LEAF: Node = 1 << 31;
/// No leaf has so great a value.
const UNFINISHED: Node = Node::MAX;

pub(crate) fn leaf(value: u32) -> Node {
    if value == 0 { ZERO } else { LEAF | value }
}

pub(crate) fn value_of(leaf: Node) -> u32 {
    leaf & !LEAF
}

/// Slots for results, for each node that the store can hold.
const RESULTS_PER_NODE: usize = 8;
/// Only one result in so many is counted, for threads would fight over the counter.
const SAMPLING: usize = 64;

/// A table has no room.
#[derive(Debug)]
pub(crate) struct Full;

/// An operation on two diagrams, of which at least one is not zero.
#[derive(Clone, Copy, Default)]
pub(crate) struct Operation {
    pub(crate) operands: [Node; 2],
    /// Which one. It is positive, and below 2^31.
    pub(crate) kind: u32,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Raised {
    pub(crate) node: Node,
    /// For a raise, whether the maximum of the two operands was closed as it stood.
    pub(crate) is_maximum: bool,
}

impl Raised {
    pub(crate) fn maximum(node: Node) -> Self {
        Self { node, is_maximum: true }
    }
}

/// A place in the table of results.
#[derive(Clone, Copy, Default)]
pub(crate) struct Slot(usize);

pub(crate) enum Entry {
    Known(Raised),
    /// Another thread is working on it.
    Begun(Slot),
    New(Slot),
}

/// A counter in a cache line of its own.
#[derive(Default)]
#[repr(align(128))]
struct Counter(AtomicUsize);

/// Nodes have `W` children, of which the unused are zero.
pub(crate) struct Store<const W: usize> {
    capacity: usize,
    nodes: Slab<AtomicU64>,
    /// Open addressing. A slot has half of the hash above the node.
    unique: Slab<AtomicU64>,
    /// Open addressing. A slot is a word with the operands, and one with the kind and the result.
    results: Slab<AtomicU64>,
    /// The free nodes below `fresh`. All from there on are free too.
    holes: Vec<Node>,
    fresh: usize,
    made: Counter,
    remembered: Counter,
    hasher: RandomState,
}

fn slab(words: usize) -> Result<Slab<AtomicU64>, SymbolicError> {
    Slab::of_atomics(words).ok_or(SymbolicError::OutOfMemory)
}

fn clear(words: &mut [AtomicU64]) {
    words.par_chunks_mut(1 << 18).for_each(|chunk| chunk.fill_with(AtomicU64::default));
}

/// The slot for `hash` among so many.
#[inline]
fn home(hash: u64, slots: usize) -> usize {
    ((u128::from(hash) * slots as u128) >> 64) as usize
}

#[inline]
fn pair(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

impl<const W: usize> Store<W> {
    /// Memory for each node of the capacity.
    pub(crate) const NODE_BYTES: usize = 4 * W + 16 + 16 * RESULTS_PER_NODE + 5;
    pub(crate) const MAX_CAPACITY: usize = LEAF as usize;

    pub(crate) fn new(capacity: usize) -> Result<Self, SymbolicError> {
        Ok(Self {
            capacity,
            nodes: slab(capacity * W / 2)?,
            unique: slab(2 * capacity)?,
            results: slab(2 * RESULTS_PER_NODE * capacity)?,
            holes: Vec::new(),
            fresh: 1,
            made: Counter::default(),
            remembered: Counter::default(),
            hasher: RandomState::new(),
        })
    }

    pub(crate) fn capacity(&self) -> usize {
        self.capacity
    }

    /// The nodes in use, garbage included.
    pub(crate) fn len(&self) -> usize {
        (self.fresh - self.holes.len() + self.made.0.load(Relaxed)).min(self.capacity)
    }

    #[inline]
    pub(crate) fn children(&self, node: Node) -> [Node; W] {
        let words = &self.nodes[node as usize * W / 2..][..W / 2];
        let mut children = [ZERO; W];
        for (two, word) in children.chunks_exact_mut(2).zip(words) {
            let word = word.load(Relaxed);
            (two[0], two[1]) = (word as Node, (word >> 32) as Node);
        }
        children
    }

    #[inline]
    pub(crate) fn child(&self, node: Node, digit: u8) -> Node {
        let word = self.nodes[(node as usize * W + usize::from(digit)) / 2].load(Relaxed);
        (word >> (32 * (digit % 2))) as Node
    }

    /// The one node with these children.
    pub(crate) fn node(&self, children: &[Node; W]) -> Result<Node, Full> {
        if *children == [ZERO; W] {
            return Ok(ZERO);
        }
        let hash = self.hasher.hash_one(children);
        let mut new = None;
        let mut place = home(hash, self.unique.len());
        loop {
            let mut slot = self.unique[place].load(Acquire);
            if slot == 0 {
                let node = new.map_or_else(|| self.allocate(children), Ok)?;
                match self.unique[place].compare_exchange(
                    0,
                    pair(hash as u32, node),
                    AcqRel,
                    Acquire,
                ) {
                    Ok(_) => return Ok(node),
                    Err(other) => (slot, new) = (other, Some(node)),
                }
            }
            if slot >> 32 == hash & 0xffff_ffff && self.children(slot as Node) == *children {
                return Ok(slot as Node);
            }
            place = if place + 1 == self.unique.len() { 0 } else { place + 1 };
        }
    }

    fn allocate(&self, children: &[Node; W]) -> Result<Node, Full> {
        let turn = self.made.0.fetch_add(1, Relaxed);
        let node = self
            .holes
            .get(turn)
            .map_or_else(|| self.fresh + turn - self.holes.len(), |&hole| hole as usize);
        if node >= self.capacity {
            return Err(Full);
        }
        for (word, two) in self.nodes[node * W / 2..].iter().zip(children.chunks_exact(2)) {
            word.store(pair(two[1], two[0]), Relaxed);
        }
        Ok(node as Node)
    }

    /// The first slot in which `operation` may be. This starts loading it, and the operands.
    #[inline]
    pub(crate) fn locate(&self, Operation { operands: [a, b], kind }: Operation) -> Slot {
        let hash = self.hasher.hash_one(u128::from(pair(a, b)) << 32 | u128::from(kind));
        let slot = home(hash, self.results.len() / 2);
        prefetch(&self.results[2 * slot]);
        [a, b].into_iter().for_each(|node| prefetch(&self.nodes[node as usize * W / 2]));
        Slot(slot)
    }

    /// What is known of `operation`, which has been [located](Self::locate) at `first`. If nothing
    /// is, it counts as begun by the caller.
    #[inline]
    pub(crate) fn enter(&self, operation: Operation, first: Slot) -> Result<Entry, Full> {
        let key = pair(operation.operands[0], operation.operands[1]);
        let slots = self.results.len() / 2;
        for slot in (first.0..slots).chain(0..first.0) {
            let operands = &self.results[2 * slot];
            let outcome = &self.results[2 * slot + 1];
            let mut found = operands.load(Relaxed);
            if found == 0 {
                let limit = slots / SAMPLING * 2 / 3;
                if first.0.is_multiple_of(SAMPLING)
                    && self.remembered.0.fetch_add(1, Relaxed) >= limit
                {
                    return Err(Full);
                }
                match operands.compare_exchange(0, key, Relaxed, Relaxed) {
                    Ok(_) => {
                        outcome.store(pair(operation.kind << 1, UNFINISHED), Relaxed);
                        return Ok(Entry::New(Slot(slot)));
                    }
                    Err(other) => found = other,
                }
            }
            // The outcome is still 0 if another thread is just taking the slot. No kind is 0, so the
            // operation then gets a second slot, which does no harm.
            let word = if found == key { outcome.load(Acquire) } else { 0 };
            if word >> 33 == u64::from(operation.kind) {
                return Ok(match word as Node {
                    UNFINISHED => Entry::Begun(Slot(slot)),
                    node => Entry::Known(Raised { node, is_maximum: word >> 32 & 1 == 1 }),
                });
            }
        }
        Err(Full)
    }

    /// Records the `result` of the `operation` that has `slot`. Several threads may do so.
    #[inline]
    pub(crate) fn finish(&self, operation: Operation, slot: Slot, result: Raised) {
        let word = pair(operation.kind << 1 | u32::from(result.is_maximum), result.node);
        self.results[2 * slot.0 + 1].store(word, Release);
    }

    /// Frees the results, which leaves a store that can only be read.
    pub(crate) fn forget(&mut self) -> Result<(), SymbolicError> {
        (self.results, self.unique) = (slab(0)?, slab(0)?);
        Ok(())
    }

    /// Forgets every result, and every node that `roots` do not lead to. The others keep their
    /// numbers. The store grows if the `capacity` for so many live nodes is more than it has.
    pub(crate) fn collect(
        &mut self,
        roots: impl Iterator<Item = Node>,
        capacity: impl FnOnce(usize) -> usize,
    ) -> Result<(), SymbolicError> {
        let mut is_live = bitvec![0; self.capacity];
        let mut live = Vec::new();
        let mut found = |node: Node, live: &mut Vec<Node>| {
            if node != ZERO && node < LEAF && !is_live.replace(node as usize, true) {
                live.push(node);
            }
        };
        roots.for_each(|root| found(root, &mut live));
        let mut visited = 0;
        while let Some(&node) = live.get(visited) {
            self.children(node).into_iter().for_each(|child| found(child, &mut live));
            visited += 1;
        }

        let capacity = capacity(live.len());
        if capacity > self.capacity {
            // The old tables go first, so that the peak is that of the new store.
            self.forget()?;
            let nodes = slab(capacity * W / 2)?;
            let words = live
                .par_iter()
                .flat_map_iter(|&node| (0..W / 2).map(move |word| node as usize * W / 2 + word));
            words.for_each(|word| nodes[word].store(self.nodes[word].load(Relaxed), Relaxed));
            (self.nodes, self.capacity) = (nodes, capacity);
            (self.unique, self.results) =
                (slab(2 * capacity)?, slab(2 * RESULTS_PER_NODE * capacity)?);
        } else {
            clear(&mut self.unique);
            clear(&mut self.results);
        }
        live.par_iter().for_each(|&node| self.index(node));
        self.fresh = is_live.last_one().unwrap_or(0) + 1;
        self.holes = Vec::new();
        self.holes = is_live[..self.fresh].iter_zeros().skip(1).map(|node| node as Node).collect();
        (self.made, self.remembered) = Default::default();
        Ok(())
    }

    /// Puts a node that has no twin into the table of unique nodes.
    fn index(&self, node: Node) {
        let hash = self.hasher.hash_one(self.children(node));
        let first = home(hash, self.unique.len());
        let slot = pair(hash as u32, node);
        let mut places = self.unique[first..].iter().chain(&self.unique[..first]);
        let is_entered =
            places.any(|place| place.compare_exchange(0, slot, Relaxed, Relaxed).is_ok());
        debug_assert!(is_entered, "the table is at most half full");
    }
}
