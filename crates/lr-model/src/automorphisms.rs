//! The permutations of processes that keep a wiring.

use crate::wiring::{Port, Wiring};

/// Placements that one search may try.
const MAX_WORK: usize = 1 << 20;

/// A permutation of up to 64 processes.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Automorphism {
    /// The image of each process.
    pub processes: Vec<usize>,
    /// A bit for each process whose left fork becomes its image's right one.
    pub turned: u64,
}

impl Automorphism {
    /// The most that are listed. Finding an orbit's representative tries each, so more do not pay.
    pub const MAX_GROUP_ORDER: usize = 5040;

    /// The rotation of a ring of `size` by so many `places`.
    pub fn rotation(size: usize, places: usize) -> Self {
        Self { processes: (0..size).map(|process| (process + places) % size).collect(), turned: 0 }
    }

    /// The mirror image of a ring or a row of `size`.
    pub fn reversal(size: usize) -> Self {
        Self { processes: (0..size).rev().collect(), turned: !u64::MAX.unbounded_shl(size as u32) }
    }

    /// Whether it turns `process` round.
    pub fn turns(&self, process: usize) -> bool {
        self.turned >> process & 1 == 1
    }

    /// The port of its image that this `port` of `process` becomes.
    pub fn port(&self, process: usize, port: Port) -> Port {
        match port {
            Port::Left if self.turns(process) => Port::Right,
            Port::Right if self.turns(process) => Port::Left,
            same => same,
        }
    }

    /// This one, and then `next`.
    #[must_use]
    pub fn then(&self, next: &Self) -> Self {
        let turn = |(process, &image): (usize, &usize)| u64::from(next.turns(image)) << process;
        Self {
            processes: self.processes.iter().map(|&image| next.processes[image]).collect(),
            turned: self.turned ^ self.processes.iter().enumerate().map(turn).sum::<u64>(),
        }
    }

    /// A group of automorphisms of `wiring`, in order. They turn processes round only if `may_turn`.
    ///
    /// It is the whole group if that is small enough, and otherwise those that fix the first few
    /// processes. Any subgroup is as sound as the whole.
    ///
    /// # Panics
    ///
    /// If there are more than 64 processes.
    pub fn group(wiring: &Wiring, may_turn: bool) -> Vec<Self> {
        Links::new(wiring, false).group(may_turn, &|_, _| true)
    }
}

/// All that joins one process to another.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Link {
    /// Whether they share a fork, by the side of the first and then by that of the second.
    forks: [[bool; 2]; 2],
    are_neighbours: bool,
    /// Whether the second comes next round the ring, if that has to be kept.
    is_next: bool,
}

impl Link {
    /// The same link, after each of the two has perhaps been turned round.
    fn turned(mut self, first: bool, second: bool) -> Self {
        if first {
            self.forks.reverse();
        }
        if second {
            self.forks.iter_mut().for_each(|sides| sides.reverse());
        }
        self
    }
}

/// A wiring, as a link for each pair of processes.
pub(crate) struct Links {
    pairs: Vec<Vec<Link>>,
    /// The number of other processes at each fork of each process.
    rivals: Vec<[usize; 2]>,
}

impl Links {
    /// With `keeps_order`, each process is also linked to the one with the next number.
    pub(crate) fn new(wiring: &Wiring, keeps_order: bool) -> Self {
        let size = wiring.size();
        assert!(size <= 64);
        let mut pairs = vec![vec![Link::default(); size]; size];
        for (process, links) in pairs.iter_mut().enumerate() {
            for side in Port::SIDES {
                for rival in wiring.rivals(process, side) {
                    links[rival.process].forks[side as usize][rival.port as usize] = true;
                }
            }
            for neighbour in wiring.peers(process, Port::Neighbours) {
                links[neighbour.process].are_neighbours = true;
            }
            links[(process + 1) % size].is_next = keeps_order;
        }
        let rivals = |process| Port::SIDES.map(|side| wiring.rivals(process, side).count());
        Self { pairs, rivals: (0..size).map(rivals).collect() }
    }

    /// Whether exchanging just `a` and `b` keeps every link.
    pub(crate) fn allow_swap(&self, a: usize, b: usize) -> bool {
        let pairs = &self.pairs;
        let sees_no_difference =
            |other: usize| pairs[a][other] == pairs[b][other] && pairs[other][a] == pairs[other][b];
        pairs[a][b] == pairs[b][a]
            && (0..pairs.len()).filter(|&other| other != a && other != b).all(sees_no_difference)
    }

    /// As [`Automorphism::group`], among those that only map a process to one that `is_like` it.
    pub(crate) fn group(
        &self,
        may_turn: bool,
        is_like: &dyn Fn(usize, usize) -> bool,
    ) -> Vec<Automorphism> {
        let size = self.pairs.len();
        let order = self.connected_order();
        let attempt = |fixed| {
            let mut search = Search {
                links: self,
                order: &order,
                is_like,
                may_turn,
                fixed,
                current: Automorphism::rotation(size, 0),
                found: Vec::new(),
                work: 0,
            };
            search.extend(0, 0).map(|()| search.found)
        };
        let mut group =
            (0..=size).find_map(attempt).expect("with every process fixed there is only one");
        group.sort_unstable();
        group
    }

    /// The processes, each next to an earlier one where that is possible. A wrong guess then fails soon.
    fn connected_order(&self) -> Vec<usize> {
        let mut order = Vec::new();
        let mut rest: Vec<_> = (0..self.pairs.len()).collect();
        while !rest.is_empty() {
            let is_linked = |&process: &usize| {
                order.iter().any(|&earlier: &usize| self.pairs[earlier][process] != Link::default())
            };
            order.push(rest.remove(rest.iter().position(is_linked).unwrap_or(0)));
        }
        order
    }
}

/// Backtracking over the images of the processes.
struct Search<'a> {
    links: &'a Links,
    order: &'a [usize],
    is_like: &'a dyn Fn(usize, usize) -> bool,
    may_turn: bool,
    /// Processes below this stay as they are.
    fixed: usize,
    current: Automorphism,
    found: Vec<Automorphism>,
    work: usize,
}

impl Search<'_> {
    /// Finds every way to go on after `placed` processes, whose images have a bit in `used`. Fails at a limit.
    fn extend(&mut self, placed: usize, used: u64) -> Option<()> {
        let Some(&process) = self.order.get(placed) else {
            self.found.push(self.current.clone());
            return (self.found.len() <= Automorphism::MAX_GROUP_ORDER).then_some(());
        };
        let is_like = self.is_like;
        let images = (0..self.order.len())
            .filter(|&image| used >> image & 1 == 0 && is_like(process, image));
        for (image, turns) in images.flat_map(|image| [(image, false), (image, true)]) {
            if turns && !self.may_turn || process < self.fixed && (image != process || turns) {
                continue;
            }
            self.work = Some(self.work + 1).filter(|&work| work <= MAX_WORK)?;
            self.current.processes[process] = image;
            self.current.turned =
                self.current.turned & !(1 << process) | u64::from(turns) << process;
            if self.keeps_links(process, &self.order[..placed]) {
                self.extend(placed + 1, used | 1 << image)?;
            }
        }
        Some(())
    }

    /// Whether the place of `process` agrees with those of the `earlier` ones.
    fn keeps_links(&self, process: usize, earlier: &[usize]) -> bool {
        let Self { links, current, .. } = self;
        let image = |process: usize| current.processes[process];
        let keeps = |a: usize, b: usize| {
            links.pairs[a][b].turned(current.turns(a), current.turns(b))
                == links.pairs[image(a)][image(b)]
        };
        let keeps_rivals = |side: Port| {
            links.rivals[process][side as usize]
                == links.rivals[image(process)][current.port(process, side) as usize]
        };
        Port::SIDES.into_iter().all(keeps_rivals)
            && earlier.iter().all(|&other| keeps(process, other) && keeps(other, process))
    }
}
