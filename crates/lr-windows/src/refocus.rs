//! Refocusing: a ring's miss is at most that of its best window.
//!
//! A ring is a closed walk in the [graph of overlaps](super::overlaps). So a window's value may fall to
//! the highest level at which it lies on a cycle of windows that are all at least that high.
//!
//! That is found for all levels at once, by splitting the vertices into ever smaller parts:
//!
//! 1. Each vertex takes the *colour* of the greatest priority that can get to it. No cycle has two
//!    colours, and each colour has a *pivot*, whose priority it is.
//! 2. The lower of the highest levels of a walk from the pivot and of a walk back is the vertex's *floor*.
//!    Up to there it shares a component with the pivot. Above, it can share one only with vertices that
//!    have the same floor, and lack the same walk. Those are its new part.
//! 3. An edge that leaves its part, or is not above its floor, is settled. The others are split again.
//!
//! A pivot ends up alone, and as in quicksort, priorities that look random make the parts shrink fast.
//! A library's depth-first search for components needs every edge in one process, and was slower even there.

use std::cmp::Reverse;

use lr_network::Config;
use lr_team::{Stopped, Team};

use crate::overlaps::{Overlaps, Passage, spread};

/// About the memory that refocusing takes for each edge of a rank.
const EDGE_BYTES: u64 = 48;
/// The same for each vertex, of which every rank has all.
const VERTEX_BYTES: u64 = 80;
/// Figure 1 has 7 to 10.
const EDGES_PER_VERTEX: u64 = 6;

/// About what each of so many `ranks` needs for a graph with so many `edges`.
pub(crate) fn bytes(edges: u64, ranks: usize) -> u64 {
    let of_edges = (edges / ranks as u64).saturating_mul(EDGE_BYTES);
    of_edges.saturating_add((edges / EDGES_PER_VERTEX).saturating_mul(VERTEX_BYTES))
}

/// An edge that is not settled. It is above the floor of its ends.
#[derive(Clone, Copy)]
struct Edge {
    ends: [u32; 2],
    window: u32,
    value: u64,
}

impl Edge {
    fn forwards(&self) -> Passage {
        Passage { from: self.ends[0], to: self.ends[1], cap: self.value }
    }

    fn backwards(&self) -> Passage {
        Passage { from: self.ends[1], to: self.ends[0], cap: self.value }
    }
}

#[derive(Clone, Copy)]
struct Vertex {
    /// Its place among all those of the overlaps.
    number: u32,
    /// Up to this level, its whole part lies in one component.
    floor: u64,
}

impl Vertex {
    /// No two are equal, for the factor is odd.
    fn priority(&self) -> u64 {
        u64::from(self.number).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    }
}

/// Where one split puts a vertex. Every edge between two components points forwards in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Part {
    colour: u64,
    side: Side,
}

/// The higher a floor, the nearer it is to the pivot, so that the pivot's component is consecutive.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    /// Above this floor there is no walk from the pivot.
    Before(u64),
    /// Above this floor there is such a walk, and none back.
    After(Reverse<u64>),
}

/// What is still to be settled.
struct Rest<'a> {
    team: &'a Team,
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
    values: &'a mut [u64],
}

/// Lowers the `values` of this rank's windows. `with_order`, it returns the vertices in an order that
/// lets a checker confirm this: at every level, each component is consecutive, and edges between
/// components point forwards. It is collective.
pub(crate) fn refocus(
    overlaps: &Overlaps,
    values: &mut [u64],
    with_order: bool,
) -> Result<Vec<Config>, Stopped> {
    let valued = |&(ends, window): &(_, u32)| Edge { ends, window, value: values[window as usize] };
    let edges = overlaps.edges.iter().map(valued).filter(|edge| edge.value > 0).collect();
    let vertices = (0..overlaps.vertices.len() as u32).map(|number| Vertex { number, floor: 0 });
    let mut rest = Rest { team: &overlaps.team, vertices: vertices.collect(), edges, values };

    let mut histories = vec![Vec::new(); if with_order { rest.vertices.len() } else { 0 }];
    while rest.drop_idle_vertices()? {
        let parts = rest.split()?;
        for (vertex, part) in rest.vertices.iter().zip(parts).filter(|_| with_order) {
            histories[vertex.number as usize].push(part);
        }
    }
    let mut order: Vec<_> = histories.into_iter().zip(&overlaps.vertices).collect();
    order.retain(|(history, _)| !history.is_empty());
    order.sort_unstable();
    Ok(order.into_iter().map(|(_, &vertex)| vertex).collect())
}

impl Rest<'_> {
    /// Keeps the vertices at which some rank has an edge, and says whether there are any.
    fn drop_idle_vertices(&mut self) -> Result<bool, Stopped> {
        let mut is_used = vec![0; self.vertices.len()];
        self.edges.iter().flat_map(|edge| edge.ends).for_each(|end| is_used[end as usize] = 1);
        let mut kept = Vec::new();
        let mut places = Vec::with_capacity(is_used.len());
        for (&vertex, is_used) in self.vertices.iter().zip(self.team.maxima(&is_used)?) {
            places.push(kept.len() as u32);
            kept.extend((is_used == 1).then_some(vertex));
        }
        self.edges
            .iter_mut()
            .for_each(|edge| edge.ends = edge.ends.map(|end| places[end as usize]));
        self.vertices = kept;
        Ok(!self.vertices.is_empty())
    }

    /// Takes the three steps, and returns the part of each vertex.
    fn split(&mut self) -> Result<Vec<Part>, Stopped> {
        let priorities = self.vertices.iter().map(Vertex::priority).collect();
        let uncapped = |edge: &Edge| Passage { cap: u64::MAX, ..edge.forwards() };
        let colours = spread(self.team, priorities, &self.edges, uncapped)?;
        self.settle(|from, to| colours[from] != colours[to]);

        let at_first = |(vertex, &colour): (&Vertex, &u64)| {
            if vertex.priority() == colour { u64::MAX } else { vertex.floor }
        };
        let levels: Vec<_> = self.vertices.iter().zip(&colours).map(at_first).collect();
        let from_pivot = spread(self.team, levels.clone(), &self.edges, Edge::forwards)?;
        let to_pivot = spread(self.team, levels, &self.edges, Edge::backwards)?;
        let side = |vertex: usize| match (from_pivot[vertex], to_pivot[vertex]) {
            (from, to) if from <= to => Side::Before(from),
            (_, to) => Side::After(Reverse(to)),
        };
        for (place, vertex) in self.vertices.iter_mut().enumerate() {
            vertex.floor = from_pivot[place].min(to_pivot[place]);
        }
        self.settle(|from, to| side(from) != side(to));
        let part = |(vertex, colour)| Part { colour, side: side(vertex) };
        Ok(colours.into_iter().enumerate().map(part).collect())
    }

    /// Settles the edges whose ends `are_apart`, and those that are not above their floor.
    fn settle(&mut self, are_apart: impl Fn(usize, usize) -> bool) {
        self.edges.retain(|edge| {
            let [from, to] = edge.ends.map(|end| end as usize);
            let floor = self.vertices[from].floor.min(self.vertices[to].floor);
            let is_settled = edge.value <= floor || are_apart(from, to);
            if is_settled && floor < edge.value {
                self.values[edge.window as usize] = floor;
            }
            !is_settled
        });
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
        Overlaps::new(&Team::default(), &windows, ends).unwrap()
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
            let widest = widest_walks(&old);
            let mut new = old.clone();
            // The core is all states but 0, and its own column has 1 throughout.
            let in_core: Vec<_> =
                (0..64).map(|pair| (pair / 8 > 0 && pair % 8 > 0).then_some(1)).collect();
            refocus(&pairs(), &mut new, false).unwrap();
            let refocused = new.clone();
            pairs().lower_in_core(&mut new, &in_core).unwrap();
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
            let widest = widest_walks(&old);
            let mut new = old.clone();
            refocus(&pairs(), &mut new, false).unwrap();
            assert_eq!(
                new,
                (0..64).map(|pair| old[pair].min(widest[pair % 8][pair / 8])).collect::<Vec<_>>()
            );
        }
    }

    #[test]
    fn the_order_keeps_each_component_together_and_points_forwards() {
        let mut forwards = 0;
        for old in columns() {
            let widest = widest_walks(&old);
            let order = refocus(&pairs(), &mut old.clone(), true);
            let order: Vec<_> =
                order.unwrap().iter().map(|vertex| vertex.to_word() as usize).collect();
            let joined = |a: usize, b: usize| widest[a][b].min(widest[b][a]);
            for (first, last) in (0..order.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
                let a = order[first];
                let b = order[last];
                assert!(order[first..last].iter().all(|&vertex| joined(a, vertex) >= joined(a, b)));
                assert!(old[8 * b + a] <= joined(a, b));
                forwards += usize::from(old[8 * a + b] > joined(a, b));
            }
        }
        assert!(forwards >= 500, "{forwards}");
    }
}
