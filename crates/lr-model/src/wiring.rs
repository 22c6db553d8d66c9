//! Who meets whom.

/// A place at which a process meets others, and perhaps shares variables with them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Port {
    /// Its left fork, and the other processes there.
    Left,
    /// The same on its right.
    Right,
    /// Each process that an edge or a fork joins it to, once. Nothing is shared here.
    Neighbours,
    /// Every other process, and the global variables.
    Others,
}

impl Port {
    /// Left, then right.
    pub const SIDES: [Self; 2] = [Self::Left, Self::Right];
    /// Every port, each in the place of its number.
    pub const ALL: &[Self] = &[Self::Left, Self::Right, Self::Neighbours, Self::Others];
}

/// Another process at a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Peer {
    /// Its number.
    pub process: usize,
    /// Which of its own ports this is.
    pub port: Port,
}

/// How some processes, numbered from 0, are joined.
#[derive(Clone, Debug)]
pub struct Wiring {
    size: usize,
    shape: Shape,
}

#[derive(Clone, Debug)]
enum Shape {
    /// It lists nothing, for on a large ring each look-up would miss the cache.
    Ring,
    /// The two forks of each process, and the processes at each fork.
    Forks { sides: Vec<[u32; 2]>, users: Vec<Vec<Peer>> },
    /// The neighbours of each process.
    Nodes(Vec<Vec<usize>>),
}

impl Wiring {
    /// A ring, on which process `i` has fork `i` on its left and the next fork on its right.
    pub fn ring(size: usize) -> Self {
        Self { size, shape: Shape::Ring }
    }

    /// A process for each pair of a left and a right fork. Forks are numbered from 0.
    pub fn forks(sides: &[[u32; 2]]) -> Self {
        let count = sides.as_flattened().iter().max().map_or(0, |&last| last as usize + 1);
        let mut users = vec![Vec::new(); count];
        for (process, forks) in sides.iter().enumerate() {
            for (port, &fork) in Port::SIDES.into_iter().zip(forks) {
                users[fork as usize].push(Peer { process, port });
            }
        }
        Self { size: sides.len(), shape: Shape::Forks { sides: sides.to_vec(), users } }
    }

    /// So many processes with no forks, which are neighbours where one of the `edges` joins them.
    ///
    /// # Panics
    ///
    /// If an edge names a process that is not there.
    pub fn nodes(size: usize, edges: &[[u32; 2]]) -> Self {
        let mut neighbours = vec![Vec::new(); size];
        for [a, b] in edges.iter().map(|edge| edge.map(|end| end as usize)) {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        Self { size, shape: Shape::Nodes(neighbours) }
    }

    /// The number of processes.
    #[inline]
    pub fn size(&self) -> usize {
        self.size
    }

    /// The number of forks.
    pub fn fork_count(&self) -> usize {
        match &self.shape {
            Shape::Ring => self.size,
            Shape::Forks { users, .. } => users.len(),
            Shape::Nodes(_) => 0,
        }
    }

    /// The fork at this `port` of `process`, if there is one.
    #[inline]
    pub fn fork(&self, process: usize, port: Port) -> Option<usize> {
        match (&self.shape, port) {
            (Shape::Nodes(_), _) | (_, Port::Neighbours | Port::Others) => None,
            (Shape::Forks { sides, .. }, side) => Some(sides[process][side as usize] as usize),
            (Shape::Ring, Port::Left) => Some(process),
            (Shape::Ring, Port::Right) => Some(self.after(process)),
        }
    }

    /// The other processes at the fork of `process` on `side`.
    #[inline]
    pub fn rivals(&self, process: usize, side: Port) -> impl Iterator<Item = Peer> {
        let beside = match (&self.shape, side) {
            (Shape::Ring, Port::Left) => {
                let before = process.checked_sub(1).unwrap_or(self.size - 1);
                Some(Peer { process: before, port: Port::Right })
            }
            (Shape::Ring, Port::Right) => {
                Some(Peer { process: self.after(process), port: Port::Left })
            }
            _ => None,
        };
        let listed = match (&self.shape, self.fork(process, side)) {
            (Shape::Forks { users, .. }, Some(fork)) => &users[fork][..],
            _ => &[],
        };
        listed.iter().copied().chain(beside).filter(move |peer| peer.process != process)
    }

    /// The other processes at any `port` of `process`.
    pub fn peers(&self, process: usize, port: Port) -> Vec<Peer> {
        let mut processes: Vec<usize> = match (&self.shape, port) {
            (_, Port::Left | Port::Right) => return self.rivals(process, port).collect(),
            (_, Port::Others) => (0..self.size).collect(),
            (Shape::Nodes(neighbours), Port::Neighbours) => neighbours[process].clone(),
            (_, Port::Neighbours) => {
                let rivals = Port::SIDES.into_iter().flat_map(|side| self.rivals(process, side));
                rivals.map(|rival| rival.process).collect()
            }
        };
        processes.sort_unstable();
        processes.dedup();
        let others = processes.into_iter().filter(|&other| other != process);
        others.map(|process| Peer { process, port }).collect()
    }

    #[inline]
    fn after(&self, process: usize) -> usize {
        if process + 1 == self.size { 0 } else { process + 1 }
    }
}
