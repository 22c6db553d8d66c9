//! The symmetries of a graph: permutations of its processes that keep which forks they share.

use lr_algorithm::Side;
use lr_automaton::ProcessSet;

use crate::graph::Graph;

/// Finding an orbit's representative tries every symmetry, so a larger group does not pay.
const MAX_ORDER: usize = 5040;
/// Placements that one search may try.
const MAX_WORK: usize = 1 << 20;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Automorphism {
    /// The image of each process.
    pub(crate) processes: Vec<usize>,
    /// The processes whose left fork becomes their image's right one.
    pub(crate) turned: ProcessSet,
}

impl Automorphism {
    pub(crate) fn identity(size: usize) -> Self {
        Self { processes: (0..size).collect(), turned: ProcessSet::EMPTY }
    }

    fn reversal(size: usize) -> Self {
        Self { processes: (0..size).rev().collect(), turned: (0..size).collect() }
    }

    /// This one, and then `next`.
    pub(crate) fn then(&self, next: &Self) -> Self {
        let turns = |&process: &usize| {
            self.turned.contains(process) != next.turned.contains(self.processes[process])
        };
        Self {
            processes: self.processes.iter().map(|&image| next.processes[image]).collect(),
            turned: (0..self.processes.len()).filter(turns).collect(),
        }
    }

    /// The image of the fork of `process` on `side`.
    pub(crate) fn fork(&self, graph: &Graph, process: usize, side: Side) -> usize {
        graph.fork(
            self.processes[process],
            if self.turned.contains(process) { side.opposite() } else { side },
        )
    }
}

/// The rotations by 0, 1, 2 and more places. Then, if `reflects`, the reversal followed by each.
pub(crate) fn of_ring(size: usize, reflects: bool) -> Vec<Automorphism> {
    let rotation = |turns| Automorphism {
        processes: (0..size).map(|process| (process + turns) % size).collect(),
        turned: ProcessSet::EMPTY,
    };
    let reversal = Automorphism::reversal(size);
    let reflections = (0..size).filter(|_| reflects).map(|turns| reversal.then(&rotation(turns)));
    (0..size).map(rotation).chain(reflections).collect()
}

/// The identity and the reversal.
pub(crate) fn of_window(size: usize) -> Vec<Automorphism> {
    vec![Automorphism::identity(size), Automorphism::reversal(size)]
}

/// A group of automorphisms, with the identity first. They turn processes round only if `may_turn`.
///
/// It is the whole group if that is small enough, and otherwise those that fix the first few
/// processes. Any subgroup is as sound as the whole.
pub(crate) fn of_graph(graph: &Graph, may_turn: bool) -> Vec<Automorphism> {
    let size = graph.processes();
    let attempt = |fixed| {
        let mut search = Search {
            graph,
            degrees: graph.users().iter().map(Vec::len).collect(),
            order: connected_order(graph),
            may_turn,
            fixed,
            current: Automorphism::identity(size),
            forks: vec![None; graph.forks()],
            found: Vec::new(),
            work: 0,
        };
        search.extend(0, ProcessSet::EMPTY).map(|()| search.found)
    };
    let mut group =
        (0..=size).find_map(attempt).expect("with every process fixed there is only one");
    group.sort_unstable_by(|a, b| (&a.processes, a.turned).cmp(&(&b.processes, b.turned)));
    group
}

/// The processes, each next to an earlier one where that is possible. A wrong guess then fails soon.
fn connected_order(graph: &Graph) -> Vec<usize> {
    let (mut order, mut rest): (_, Vec<_>) = (Vec::new(), (0..graph.processes()).collect());
    while !rest.is_empty() {
        let meet = |a: usize, b: usize| {
            graph.edges()[a].iter().any(|fork| graph.edges()[b].contains(fork))
        };
        let next =
            rest.iter().position(|&process| order.iter().any(|&earlier| meet(process, earlier)));
        order.push(rest.remove(next.unwrap_or(0)));
    }
    order
}

/// Backtracking over the images of the processes.
struct Search<'a> {
    graph: &'a Graph,
    degrees: Vec<usize>,
    order: Vec<usize>,
    may_turn: bool,
    /// Processes below this stay as they are.
    fixed: usize,
    current: Automorphism,
    /// The image of each fork, as far as it is decided.
    forks: Vec<Option<usize>>,
    found: Vec<Automorphism>,
    work: usize,
}

impl Search<'_> {
    /// Finds every way to go on after `placed` processes, whose images are `used`. Fails at a limit.
    fn extend(&mut self, placed: usize, used: ProcessSet) -> Option<()> {
        let Some(&process) = self.order.get(placed) else {
            self.found.push(self.current.clone());
            return (self.found.len() <= MAX_ORDER).then_some(());
        };
        let images = (0..self.order.len()).filter(|&image| !used.contains(image));
        for (image, turns) in images.flat_map(|image| [(image, false), (image, true)]) {
            if turns && !self.may_turn || process < self.fixed && (image != process || turns) {
                continue;
            }
            self.work = Some(self.work + 1).filter(|&work| work <= MAX_WORK)?;
            let own = ProcessSet::only(process);
            self.current.processes[process] = image;
            self.current.turned =
                if turns { self.current.turned | own } else { self.current.turned - own };
            let before = self.forks.clone();
            if Side::BOTH.into_iter().all(|side| self.place_fork(process, side)) {
                self.extend(placed + 1, used | ProcessSet::only(image))?;
            }
            self.forks = before;
        }
        Some(())
    }

    /// Records where a fork of `process` goes, unless that contradicts what is decided.
    fn place_fork(&mut self, process: usize, side: Side) -> bool {
        let (fork, image) =
            (self.graph.fork(process, side), self.current.fork(self.graph, process, side));
        let is_free =
            self.degrees[fork] == self.degrees[image] && !self.forks.contains(&Some(image));
        self.forks[fork].replace(image).map_or(is_free, |earlier| earlier == image)
    }
}
