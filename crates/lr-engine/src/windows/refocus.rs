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
use petgraph::graph::DiGraph;
use petgraph::unionfind::UnionFind;

/// About the memory that refocusing takes for each window.
pub(super) const WINDOW_BYTES: usize = 100;

#[derive(Clone, Copy)]
struct Edge {
    ends: [u32; 2],
    window: u32,
    value: u64,
}

/// Lowers `values`, and returns the vertices in an order that lets a checker confirm it: at every
/// level, each component is consecutive, and edges between components point forwards.
///
/// Each of the `windows` stands for its mirror image too, if that has the same value. `ends` gives the
/// two vertices of each that it stands for.
pub(super) fn refocus<Ends: IntoIterator<Item = [Config; 2]>>(
    windows: &[Config],
    ends: impl Fn(Config) -> Ends,
    values: &mut [u64],
) -> Vec<Config> {
    let (mut vertices, mut numbers) = (Vec::new(), AHashMap::new());
    let mut vertex = |end: Config| {
        *numbers.entry(end).or_insert_with(|| {
            vertices.push(end);
            vertices.len() as u32 - 1
        })
    };
    let live = (0..).zip(windows.iter().zip(&*values)).filter(|(_, (_, value))| **value > 0);
    let mut edges = Vec::new();
    for (window, (&config, &value)) in live {
        let each = ends(config).into_iter();
        edges.extend(each.map(|ends| Edge { ends: ends.map(&mut vertex), window, value }));
    }
    let mut levels: Vec<u64> = edges.iter().map(|edge| edge.value).chain([0]).collect();
    levels.sort_unstable_by(|a, b| b.cmp(a));
    levels.dedup();

    let members = vertices.iter().map(|&vertex| LinkedList::from([vertex])).collect();
    let mut merger = Merger {
        joined: UnionFind::new(vertices.len()),
        members,
        local: vec![None; vertices.len()],
        values,
    };
    merger.split(&levels, edges);
    merger.members.into_iter().flatten().collect()
}

/// The members of a component, each as its number in the graph searched and as a root.
type Component = Vec<(usize, u32)>;

/// The components at the level reached so far, from the top down.
struct Merger<'a> {
    joined: UnionFind<u32>,
    /// For the root of each component, its vertices in order.
    members: Vec<LinkedList<Config>>,
    /// Scratch space: the number of a root in the graph being searched.
    local: Vec<Option<u32>>,
    values: &'a mut [u64],
}

impl Merger<'_> {
    /// Handles the `edges` whose ends fall into one component at one of `levels`. Level 0 stands for never.
    fn split(&mut self, levels: &[u64], mut edges: Vec<Edge>) {
        // An edge within a component of the higher levels keeps its value.
        edges.retain(|edge| {
            self.joined.find_mut(edge.ends[0]) != self.joined.find_mut(edge.ends[1])
        });
        if edges.is_empty() {
            return;
        }
        let (high, low) = levels.split_at(levels.len() / 2);
        let Some(&middle) = high.last() else { return self.merge(low[0], &edges) };
        let (components, ends) = self.components(&edges, |edge| edge.value >= middle);
        let mut component_of = vec![0; components.iter().map(Vec::len).sum()];
        components.iter().enumerate().for_each(|(number, own)| {
            own.iter().for_each(|&(local, _)| component_of[local] = number)
        });
        let (mut early, mut late) = (Vec::new(), Vec::new());
        for (edge, [from, to]) in edges.into_iter().zip(ends) {
            let is_on_cycle = edge.value >= middle && component_of[from] == component_of[to];
            if is_on_cycle { early.push(edge) } else { late.push(edge) }
        }
        self.split(high, early);
        self.split(low, late);
    }

    fn merge(&mut self, level: u64, edges: &[Edge]) {
        let (sorted, _) = self.components(edges, |edge| edge.value > level);
        let parts: Vec<_> = sorted
            .into_iter()
            .rev()
            .flatten()
            .map(|(_, root)| (root, std::mem::take(&mut self.members[root as usize])))
            .collect();
        for edge in edges {
            self.values[edge.window as usize] = level;
            self.joined.union(edge.ends[0], edge.ends[1]);
        }
        for (root, mut part) in parts {
            self.members[self.joined.find_mut(root) as usize].append(&mut part);
        }
    }

    /// The components of the `present` edges, sinks first, and the local numbers of each edge's ends.
    fn components(
        &mut self,
        edges: &[Edge],
        present: impl Fn(&Edge) -> bool,
    ) -> (Vec<Component>, Vec<[usize; 2]>) {
        let mut graph = DiGraph::<u32, ()>::default();
        let mut ends = Vec::with_capacity(edges.len());
        for edge in edges {
            let roots = edge.ends.map(|end| self.joined.find_mut(end));
            let [from, to] = roots.map(|root| {
                *self.local[root as usize]
                    .get_or_insert_with(|| graph.add_node(root).index() as u32)
            });
            if present(edge) && from != to {
                graph.add_edge(from.into(), to.into(), ());
            }
            ends.push([from as usize, to as usize]);
        }
        graph.node_weights().for_each(|&root| self.local[root as usize] = None);
        let named = |component: Vec<petgraph::graph::NodeIndex>| {
            component.into_iter().map(|node| (node.index(), graph[node])).collect()
        };
        (kosaraju_scc(&graph).into_iter().map(named).collect(), ends)
    }
}

#[cfg(test)]
mod tests {
    use lr_automaton::Word;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn agrees_with_the_widest_cycle_found_by_brute_force() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        let windows: Vec<_> = (0..64).map(Config::from_word).collect();
        let ends = |pair: Config| [[pair.to_word() / 8, pair.to_word() % 8].map(Config::from_word)];
        for _ in 0..200 {
            let old: Vec<u64> =
                (0..64).map(|_| random.random_range(0..30u64).saturating_sub(20)).collect();
            let mut widest: Vec<Vec<u64>> = old.chunks(8).map(<[u64]>::to_vec).collect();
            (0..8).for_each(|vertex| widest[vertex][vertex] = u64::MAX);
            for (via, from, to) in (0..512).map(|triple| (triple / 64, triple / 8 % 8, triple % 8))
            {
                widest[from][to] = widest[from][to].max(widest[from][via].min(widest[via][to]));
            }
            let mut new = old.clone();
            refocus(&windows, ends, &mut new);
            assert_eq!(
                new,
                (0..64).map(|pair| old[pair].min(widest[pair % 8][pair / 8])).collect::<Vec<_>>()
            );
        }
    }
}
