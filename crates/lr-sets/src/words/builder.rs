//! Making diagrams, and the Boolean operations on them.

use std::hash::Hash;

use ahash::AHashMap;

use super::finished::{Node, Nodes, Words};
use crate::TooComplex;

/// A way to sum up the first levels of a word in a state.
pub struct Reading<S, F> {
    /// No level from this one on matters.
    pub levels: usize,
    /// The state before any level is read.
    pub start: S,
    /// The next state, from a state, a level and the value there.
    pub read: F,
}

/// Diagrams under construction, which share their nodes. Nothing is freed until it is dropped.
pub struct Builder {
    pub(super) nodes: Nodes,
    /// For each level, the node with given children.
    known: Vec<AHashMap<Box<[Node]>, Node>>,
    combined: AHashMap<[Node; 3], Node>,
    limit: usize,
}

impl Words {
    /// The words in both sets, which must have the same levels. `limit` is as for a [`Builder`].
    pub fn intersection(&self, other: &Self, limit: usize) -> Result<Self, TooComplex> {
        let mut builder = Builder::new(&self.nodes.arities, limit);
        let a = builder.import(self);
        let b = builder.import(other);
        builder.intersection(a, b).map(|both| builder.finish(both))
    }

    /// The same for the words in either set.
    pub fn union(&self, other: &Self, limit: usize) -> Result<Self, TooComplex> {
        let mut builder = Builder::new(&self.nodes.arities, limit);
        let both = [self, other].map(|words| builder.import(words));
        builder.union(both[0], both[1]).map(|either| builder.finish(either))
    }

    /// The same for the words that are not in `other`.
    pub fn without(&self, other: &Self, limit: usize) -> Result<Self, TooComplex> {
        let mut builder = Builder::new(&self.nodes.arities, limit);
        let this = builder.import(self);
        let other = builder.import(other);
        let outside = builder.complement(other);
        builder.intersection(this, outside).map(|rest| builder.finish(rest))
    }
}

impl Builder {
    /// A builder for words with so many values at each level. It fails when its nodes and
    /// remembered operations pass `limit`.
    ///
    /// # Panics
    ///
    /// Unless each level has 1 to 256 values.
    pub fn new(arities: &[usize], limit: usize) -> Self {
        assert!(arities.iter().all(|arity| (1..=256).contains(arity)));
        Self {
            nodes: Nodes::new(arities.to_vec()),
            known: vec![AHashMap::new(); arities.len()],
            combined: AHashMap::new(),
            limit,
        }
    }

    /// The words whose value at each level `allows` accepts.
    pub fn product(&mut self, allows: impl Fn(usize, u8) -> bool) -> Node {
        (0..self.known.len()).rfold(Node::EVERYTHING, |rest, level| {
            let child = |value| if allows(level, value) { rest } else { Node::NOTHING };
            let children: Vec<_> = self.nodes.values(level).map(child).collect();
            self.node(level, &children)
        })
    }

    /// Just these `words`, each of which has a value for every level.
    pub fn listed(&mut self, words: &mut [Vec<u8>]) -> Node {
        words.sort_unstable();
        self.listed_from(words, 0)
    }

    /// The `words` are sorted, and agree before `level`.
    fn listed_from(&mut self, words: &[Vec<u8>], level: usize) -> Node {
        let Some(&arity) = self.nodes.arities.get(level) else { return Node::EVERYTHING };
        let mut children = vec![Node::NOTHING; arity];
        for alike in words.chunk_by(|a, b| a[level] == b[level]) {
            children[usize::from(alike[0][level])] = self.listed_from(alike, level + 1);
        }
        self.node(level, &children)
    }

    /// The words whose reading ends in a state that `accept` takes.
    pub fn accepted<S: Copy + Eq + Hash>(
        &mut self,
        reading: &Reading<S, impl Fn(S, usize, u8) -> S>,
        accept: &impl Fn(S) -> bool,
    ) -> Result<Node, TooComplex> {
        self.accepted_from(reading.start, 0, reading, accept, &mut AHashMap::new())
    }

    fn accepted_from<S: Copy + Eq + Hash>(
        &mut self,
        state: S,
        level: usize,
        reading: &Reading<S, impl Fn(S, usize, u8) -> S>,
        accept: &impl Fn(S) -> bool,
        done: &mut AHashMap<(S, usize), Node>,
    ) -> Result<Node, TooComplex> {
        if level == reading.levels {
            return Ok(if accept(state) { Node::EVERYTHING } else { Node::NOTHING });
        }
        if let Some(&node) = done.get(&(state, level)) {
            return Ok(node);
        }
        self.check_room(done.len())?;
        let mut children = Vec::new();
        for value in self.nodes.values(level) {
            let next = (reading.read)(state, level, value);
            children.push(self.accepted_from(next, level + 1, reading, accept, done)?);
        }
        let node = self.node(level, &children);
        done.insert((state, level), node);
        Ok(node)
    }

    /// The words in either set.
    pub fn union(&mut self, a: Node, b: Node) -> Result<Node, TooComplex> {
        self.combine(a, b, Node::EVERYTHING, 0)
    }

    /// The words in both sets.
    pub fn intersection(&mut self, a: Node, b: Node) -> Result<Node, TooComplex> {
        self.combine(a, b, Node::NOTHING, 0)
    }

    /// The words outside a set.
    pub fn complement(&mut self, node: Node) -> Node {
        let mut swapped =
            AHashMap::from([(Node::NOTHING, Node::EVERYTHING), (Node::EVERYTHING, Node::NOTHING)]);
        self.copy(None, node, 0, &mut swapped)
    }

    /// A copy of `words`, which must have this builder's levels.
    pub fn import(&mut self, words: &Words) -> Node {
        assert_eq!(self.nodes.arities, words.nodes.arities, "the levels differ");
        self.copy(Some(&words.nodes), words.root, 0, &mut AHashMap::new())
    }

    /// The set of `node`, by itself.
    pub fn finish(&self, node: Node) -> Words {
        let mut fresh = Self::new(&self.nodes.arities, self.limit);
        let root = fresh.copy(Some(&self.nodes), node, 0, &mut AHashMap::new());
        Words::new(fresh.nodes, root)
    }

    /// Rebuilds `node` of another diagram, or of this one with its leaves replaced as in `done`.
    fn copy(
        &mut self,
        other: Option<&Nodes>,
        node: Node,
        level: usize,
        done: &mut AHashMap<Node, Node>,
    ) -> Node {
        if node.is_leaf() && other.is_some() {
            return node;
        }
        if let Some(&copy) = done.get(&node) {
            return copy;
        }
        let mut children = Vec::with_capacity(self.nodes.arities[level]);
        for value in self.nodes.values(level) {
            let child = other.unwrap_or(&self.nodes).child(node, value);
            children.push(self.copy(other, child, level + 1, done));
        }
        let copy = self.node(level, &children);
        done.insert(node, copy);
        copy
    }

    /// The union if `decisive` is everything, and the intersection if it is nothing.
    pub(super) fn combine(
        &mut self,
        a: Node,
        b: Node,
        decisive: Node,
        level: usize,
    ) -> Result<Node, TooComplex> {
        let (a, b) = (a.min(b), a.max(b));
        if a == decisive || b == decisive {
            return Ok(decisive);
        }
        if a == b || a.is_leaf() {
            return Ok(b);
        }
        if let Some(&node) = self.combined.get(&[a, b, decisive]) {
            return Ok(node);
        }
        self.check_room(0)?;
        let mut children = Vec::with_capacity(self.nodes.arities[level]);
        for value in self.nodes.values(level) {
            let a = self.nodes.child(a, value);
            let b = self.nodes.child(b, value);
            children.push(self.combine(a, b, decisive, level + 1)?);
        }
        let node = self.node(level, &children);
        self.combined.insert([a, b, decisive], node);
        Ok(node)
    }

    pub(super) fn check_room(&self, more: usize) -> Result<(), TooComplex> {
        let work = self.nodes.len() + self.combined.len() + more;
        if work > self.limit { Err(TooComplex) } else { Ok(()) }
    }

    pub(super) fn node(&mut self, level: usize, children: &[Node]) -> Node {
        if children[0].is_leaf() && children.iter().all(|&child| child == children[0]) {
            return children[0];
        }
        self.known[level].get(children).copied().unwrap_or_else(|| {
            let node = self.nodes.push(children);
            self.known[level].insert(children.into(), node);
            node
        })
    }
}
