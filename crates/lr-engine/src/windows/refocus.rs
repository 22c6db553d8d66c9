//! Refocusing: a ring's miss is at most that of its best window.
//!
//! A window is an edge of the de Bruijn graph, from its first `k - 1` processes to its last, and a
//! ring is a closed walk. So a window's value may fall to the highest level at which it lies on a
//! cycle of windows that are all at least that high. Halving the range of levels finds this for all
//! windows in `log(levels)` passes of a component search.

use std::collections::LinkedList;

use ahash::AHashMap;
use lr_network::Config;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;

/// About the memory that refocusing takes for each window.
pub(super) const WINDOW_BYTES: usize = 100;

#[derive(Clone, Copy)]
struct Edge {
    ends: [u32; 2],
    window: u32,
    value: u64,
}

/// The de Bruijn graph of some windows. Every round on them uses the same one.
pub(super) struct Overlaps {
    vertices: Vec<Config>,
    /// The two ends of each edge, and its window.
    edges: Vec<([u32; 2], u32)>,
}

impl Overlaps {
    /// Each of the `windows` stands for its mirror image too, if that has the same value. `ends` gives
    /// the two vertices of each that it stands for.
    pub(super) fn new<Ends: IntoIterator<Item = [Config; 2]>>(
        windows: &[Config],
        ends: impl Fn(Config) -> Ends,
    ) -> Self {
        let (mut vertices, mut numbers, mut edges) = (Vec::new(), AHashMap::new(), Vec::new());
        let mut vertex = |end: Config| {
            *numbers.entry(end).or_insert_with(|| {
                vertices.push(end);
                vertices.len() as u32 - 1
            })
        };
        for (window, &config) in (0..).zip(windows) {
            edges.extend(ends(config).into_iter().map(|ends| (ends.map(&mut vertex), window)));
        }
        edges.shrink_to_fit();
        Self { vertices, edges }
    }

    /// Lowers the windows' `values`. `with_order`, it returns the vertices in an order that lets a
    /// checker confirm this: at every level, each component is consecutive, and edges between
    /// components point forwards.
    pub(super) fn refocus(&self, values: &mut [u64], with_order: bool) -> Vec<Config> {
        let valued =
            |&(ends, window): &(_, u32)| Edge { ends, window, value: values[window as usize] };
        let edges: Vec<_> = self.edges.iter().map(valued).filter(|edge| edge.value > 0).collect();
        let mut levels: Vec<u64> = values.iter().copied().chain([0]).collect();
        levels.par_sort_unstable_by(|a, b| b.cmp(a));
        levels.dedup();
        levels.shrink_to_fit();

        let count = self.vertices.len();
        let mut members = vec![LinkedList::new(); count];
        for end in edges.iter().filter(|_| with_order).flat_map(|edge| edge.ends) {
            if members[end as usize].is_empty() {
                members[end as usize].push_back(self.vertices[end as usize]);
            }
        }
        let mut merger =
            Merger { joined: UnionFind::new(count), members, local: vec![NONE; count], values };
        merger.split(&levels, edges);
        merger.members.into_iter().flatten().collect()
    }

    /// Lowers each window in the core, which is one that has a bound `in_core`, to the worse of that
    /// bound and of one for the rings that are not wholly in the core.
    ///
    /// On such a ring, a walk leads to the window from one outside the core. So the highest level at
    /// which there is such a walk bounds the ring.
    pub(super) fn lower_in_core(&self, values: &mut [u64], in_core: &[Option<u64>]) {
        let (mut reached, mut inner) = (vec![0; self.vertices.len()], Vec::new());
        for &(ends, window) in &self.edges {
            let ([from, to], window) = (ends.map(|end| end as usize), window as usize);
            match in_core[window] {
                None => reached[to] = values[window].max(reached[to]),
                Some(bound) => inner.push((from, to, window, bound)),
            }
        }
        let mut is_rising = true;
        while std::mem::take(&mut is_rising) {
            for &(from, to, window, _) in &inner {
                let level = reached[from].min(values[window]);
                if level > reached[to] {
                    (reached[to], is_rising) = (level, true);
                }
            }
        }
        for (from, _, window, bound) in inner {
            values[window] = values[window].min(bound.max(reached[from]));
        }
    }
}

const NONE: u32 = u32::MAX;

/// The components at the level reached so far, from the top down.
struct Merger<'a> {
    joined: UnionFind<u32>,
    /// For the root of each component, its vertices in order.
    members: Vec<LinkedList<Config>>,
    /// Scratch space: a number for some roots, and otherwise `NONE`.
    local: Vec<u32>,
    values: &'a mut [u64],
}

impl Merger<'_> {
    /// Handles the `edges` whose ends fall into one component at one of `levels`. Level 0 stands for never.
    fn split(&mut self, levels: &[u64], mut edges: Vec<Edge>) {
        // An edge within a component of the higher levels keeps its value.
        edges.retain_mut(|edge| {
            edge.ends = edge.ends.map(|end| self.joined.find_mut(end));
            edge.ends[0] != edge.ends[1]
        });
        if edges.is_empty() {
            return;
        }
        let (high, low) = levels.split_at(levels.len() / 2);
        let Some(&middle) = high.last() else { return self.merge(low[0], &edges) };
        let components =
            self.components(edges.iter().filter(|edge| edge.value >= middle), |_| true);
        for (number, component) in (0..).zip(&components) {
            component.iter().for_each(|&root| self.local[root as usize] = number);
        }
        let component = |end: u32| self.local[end as usize];
        let is_on_cycle = |edge: &mut Edge| {
            edge.value >= middle && component(edge.ends[0]) == component(edge.ends[1])
        };
        let early = edges.extract_if(.., is_on_cycle).collect();
        components.into_iter().flatten().for_each(|root| self.local[root as usize] = NONE);
        self.split(high, early);
        self.split(low, edges);
    }

    fn merge(&mut self, level: u64, edges: &[Edge]) {
        let sorted = self.components(edges.iter(), |edge| edge.value > level);
        let taken = |root: u32| (root, std::mem::take(&mut self.members[root as usize]));
        let parts: Vec<_> = sorted.into_iter().rev().flatten().map(taken).collect();
        for edge in edges {
            self.values[edge.window as usize] = level;
            self.joined.union(edge.ends[0], edge.ends[1]);
        }
        for (root, mut part) in parts {
            self.members[self.joined.find_mut(root) as usize].append(&mut part);
        }
    }

    /// The ends of `edges`, which are roots, in their components by the `present` ones. Sinks come first.
    fn components<'e>(
        &mut self,
        edges: impl Iterator<Item = &'e Edge>,
        present: impl Fn(&Edge) -> bool,
    ) -> Vec<Vec<u32>> {
        let mut graph = DiGraph::<u32, ()>::default();
        for edge in edges {
            let [from, to] = edge.ends.map(|root| {
                if self.local[root as usize] == NONE {
                    self.local[root as usize] = graph.add_node(root).index() as u32;
                }
                self.local[root as usize]
            });
            if present(edge) {
                graph.add_edge(from.into(), to.into(), ());
            }
        }
        graph.node_weights().for_each(|&root| self.local[root as usize] = NONE);
        let roots =
            |component: Vec<_>| component.into_iter().map(|node: NodeIndex| graph[node]).collect();
        kosaraju_scc(&graph).into_iter().map(roots).collect()
    }
}

#[cfg(test)]
mod tests {
    use lr_automaton::Word;
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// The windows of two processes that have 8 states each.
    fn pairs() -> Overlaps {
        let windows: Vec<_> = (0..64).map(Config::from_word).collect();
        let ends = |pair: Config| [[pair.to_word() / 8, pair.to_word() % 8].map(Config::from_word)];
        Overlaps::new(&windows, ends)
    }

    fn columns() -> impl Iterator<Item = Vec<u64>> {
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        let mut value = move || random.random_range(0..30u64).saturating_sub(20);
        (0..200).map(move |_| (0..64).map(|_| value()).collect())
    }

    /// From each state to each, the highest level at which there is a walk.
    fn widest_walks(values: &[u64]) -> Vec<Vec<u64>> {
        let mut widest: Vec<Vec<u64>> = values.chunks(8).map(<[u64]>::to_vec).collect();
        (0..8).for_each(|vertex| widest[vertex][vertex] = u64::MAX);
        for (via, from, to) in (0..512).map(|triple| (triple / 64, triple / 8 % 8, triple % 8)) {
            widest[from][to] = widest[from][to].max(widest[from][via].min(widest[via][to]));
        }
        widest
    }

    #[test]
    fn a_window_in_the_core_keeps_its_widest_cycle_that_leaves_the_core() {
        let mut lowered = 0;
        for old in columns() {
            let (widest, mut new) = (widest_walks(&old), old.clone());
            // The core is all states but 0, and its own column has 1 throughout.
            let in_core: Vec<_> =
                (0..64).map(|pair| (pair / 8 > 0 && pair % 8 > 0).then_some(1)).collect();
            pairs().refocus(&mut new, false);
            let refocused = new.clone();
            pairs().lower_in_core(&mut new, &in_core);
            for pair in 0..64 {
                let through_0 = widest[0][pair / 8].min(widest[pair % 8][0]);
                let cases = in_core[pair].map_or(u64::MAX, |bound| bound.max(through_0));
                assert_eq!(new[pair], refocused[pair].min(cases));
            }
            lowered += usize::from(new != refocused);
        }
        assert!(lowered >= 50, "{lowered}");
    }

    #[test]
    fn agrees_with_the_widest_cycle_found_by_brute_force() {
        for old in columns() {
            let (widest, mut new) = (widest_walks(&old), old.clone());
            pairs().refocus(&mut new, false);
            assert_eq!(
                new,
                (0..64).map(|pair| old[pair].min(widest[pair % 8][pair / 8])).collect::<Vec<_>>()
            );
        }
    }
}
