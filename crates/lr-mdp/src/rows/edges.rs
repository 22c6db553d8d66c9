//! The moves of a few consecutive nodes.

use std::ops::Range;

/// A chunk ends at each multiple of this many nodes. It is also the unit of work for a thread.
pub(super) const CHUNK: usize = 128;

/// One outcome of a move. The outcomes of a move are consecutive.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// The node reached. One past the last node stands for the target, and ghosts come after it.
    pub(super) node: u32,
    /// From the top: the link, and how many outcomes of the move come before and after this one.
    packed: u32,
}

impl Edge {
    const COUNT_BITS: u32 = 5;
    /// A count of outcomes that means "at least so many".
    const MANY: usize = (1 << Self::COUNT_BITS) - 1;
    pub(super) const MAX_LINKS: usize = 1 << (32 - 2 * Self::COUNT_BITS);

    #[inline]
    pub(super) fn new(node: u32, link: u32, place: usize, outcomes: usize) -> Self {
        let [before, after] =
            [place, outcomes - 1 - place].map(|count| count.min(Self::MANY) as u32);
        Self { node, packed: (link << Self::COUNT_BITS | before) << Self::COUNT_BITS | after }
    }

    #[inline]
    pub(super) fn link(self) -> usize {
        (self.packed >> (2 * Self::COUNT_BITS)) as usize
    }

    #[inline]
    fn before(self) -> usize {
        (self.packed >> Self::COUNT_BITS) as usize & Self::MANY
    }

    #[inline]
    fn after(self) -> usize {
        self.packed as usize & Self::MANY
    }
}

/// The places of the move that has the edge `at` among its outcomes.
#[inline]
pub(super) fn move_around(edges: &[Edge], at: usize) -> Range<usize> {
    let mut start = at;
    while edges[start].before() == Edge::MANY {
        start -= Edge::MANY;
    }
    start - edges[start].before()..at + first_move(&edges[at..]).len()
}

/// The `edges` up to the end of the first move.
#[inline]
pub(super) fn first_move(edges: &[Edge]) -> &[Edge] {
    let mut at = 0;
    while edges[at].after() == Edge::MANY {
        at += Edge::MANY;
    }
    &edges[..=at + edges[at].after()]
}

/// The outcomes of each move among a node's `edges`.
#[inline]
pub(super) fn moves(mut edges: &[Edge]) -> impl Iterator<Item = &[Edge]> {
    std::iter::from_fn(move || {
        let outcomes = (!edges.is_empty()).then(|| first_move(edges))?;
        edges = &edges[outcomes.len()..];
        Some(outcomes)
    })
}

/// The edges of consecutive nodes of one stratum.
pub(super) struct Chunk {
    pub(super) first_node: usize,
    /// Where the edges of each node begin, and one more for the end.
    pub(super) starts: Vec<u32>,
    pub(super) edges: Vec<Edge>,
}

impl Chunk {
    pub(super) fn nodes(&self) -> Range<usize> {
        self.first_node..self.first_node + self.starts.len() - 1
    }

    /// The places in `edges` of the edges of some of its nodes.
    #[inline]
    pub(super) fn places(&self, nodes: Range<usize>) -> Range<usize> {
        let start = |node: usize| self.starts[node - self.first_node] as usize;
        start(nodes.start)..start(nodes.end)
    }

    #[inline]
    pub(super) fn edges_of(&self, node: usize) -> &[Edge] {
        &self.edges[self.places(node..node + 1)]
    }

    /// Frees the edges of the nodes that are no longer live.
    pub(super) fn retain(&mut self, is_live: impl Fn(usize) -> bool) {
        if self.nodes().all(|node| is_live(node) || self.edges_of(node).is_empty()) {
            return;
        }
        let mut kept = 0;
        for node in self.nodes() {
            let of_node = self.places(node..node + 1);
            self.starts[node - self.first_node] = kept as u32;
            if is_live(node) {
                self.edges.copy_within(of_node.clone(), kept);
                kept += of_node.len();
            }
        }
        *self.starts.last_mut().expect("there is one for the end") = kept as u32;
        self.edges.truncate(kept);
        self.edges.shrink_to_fit();
    }
}

/// The parts into which the ends of chunks cut `nodes`.
pub(super) fn cut_into_chunks(nodes: Range<usize>) -> Vec<Range<usize>> {
    let part = |chunk: usize| nodes.start.max(chunk * CHUNK)..nodes.end.min((chunk + 1) * CHUNK);
    let chunks = nodes.start / CHUNK..nodes.end.div_ceil(CHUNK);
    chunks.map(part).filter(|part| !part.is_empty()).collect()
}

#[test]
fn a_move_is_found_from_each_of_its_outcomes() {
    let sizes = [1, 31, 32, 33, 2, 62, 63, 64, 200];
    let edges_of = |size| (0..size).map(move |place| Edge::new(0, 7, place, size));
    let edges: Vec<_> = sizes.into_iter().flat_map(edges_of).collect();
    assert!(moves(&edges).map(<[Edge]>::len).eq(sizes));
    let mut start = 0;
    for size in sizes {
        let of_move = start..start + size;
        assert!(
            of_move.clone().all(|at| move_around(&edges, at) == of_move && edges[at].link() == 7)
        );
        start = of_move.end;
    }
}
