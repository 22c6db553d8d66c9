//! Where each process, and all that it can see, is in a packed state.

use crate::cell::{Cell, Change, Packed};
use crate::rules::{Changes, Surroundings};
use crate::wiring::{Peer, Port, Wiring};

/// The bits of each kind of cell, from 0 to 64.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Widths {
    /// Those of a process.
    pub process: u32,
    /// Those of a fork.
    pub fork: u32,
    /// Those of the global variables together.
    pub globals: u32,
    /// Whether the first and the last fork get none, as at the ends of a window on a longer ring.
    pub has_open_ends: bool,
}

impl Widths {
    /// So many bits for each process, and nothing shared.
    pub fn of_process(process: u32) -> Self {
        Self { process, ..Self::default() }
    }
}

/// The cells at one port of a process.
#[derive(Clone, Debug)]
struct Contact {
    shared: Cell,
    peers: Vec<(Peer, Cell)>,
    /// The peer, if there is exactly one, as on a ring. That saves a loop in the hottest code.
    sole_peer: Option<(Peer, Cell)>,
}

/// The cells that one process can read and write.
#[derive(Clone, Debug)]
pub struct Seat {
    process: usize,
    local: Cell,
    /// By port.
    contacts: [Contact; Port::ALL.len()],
}

impl Seat {
    /// The cell of the process itself.
    #[inline]
    pub fn local(&self) -> Cell {
        self.local
    }

    /// The cell that is shared at `port`. It may have no bits.
    #[inline]
    pub fn shared(&self, port: Port) -> Cell {
        self.contacts[port as usize].shared
    }

    /// The other processes at `port`, with their cells.
    #[inline]
    pub fn peers(&self, port: Port) -> &[(Peer, Cell)] {
        &self.contacts[port as usize].peers
    }

    /// The process as it is in `state`.
    #[inline]
    pub fn in_state<S: Packed>(&self, state: S) -> Seated<'_, S> {
        Seated { seat: self, state }
    }
}

/// A process in a packed state.
#[derive(Clone, Copy, Debug)]
pub struct Seated<'a, S> {
    seat: &'a Seat,
    state: S,
}

impl<S> Seated<'_, S> {
    /// The state, with any changes that were made.
    #[inline]
    pub fn into_state(self) -> S {
        self.state
    }
}

impl<S: Packed> Surroundings for Seated<'_, S> {
    #[inline]
    fn process(&self) -> usize {
        self.seat.process
    }

    #[inline]
    fn local(&self) -> u64 {
        self.state.get(self.seat.local)
    }

    #[inline]
    fn shared(&self, port: Port) -> u64 {
        self.state.get(self.seat.shared(port))
    }

    #[inline(always)]
    fn for_each_peer(&self, port: Port, mut visit: impl FnMut(Peer, u64)) {
        let contact = &self.seat.contacts[port as usize];
        match &contact.sole_peer {
            Some((peer, cell)) => visit(*peer, self.state.get(*cell)),
            None => {
                contact.peers.iter().for_each(|&(peer, cell)| visit(peer, self.state.get(cell)));
            }
        }
    }
}

impl<S: Packed> Changes for Seated<'_, S> {
    #[inline]
    fn change_local(&mut self, change: Change) {
        self.state = self.state.changed(self.seat.local, change);
    }

    #[inline]
    fn change_shared(&mut self, port: Port, change: Change) {
        self.state = self.state.changed(self.seat.shared(port), change);
    }

    #[inline]
    fn change_peers(&mut self, port: Port, change: impl Fn(u64) -> Change) {
        for &(_, cell) in self.seat.peers(port) {
            self.state = self.state.changed(cell, change(self.state.get(cell)));
        }
    }
}

/// A wiring, with a cell for each process, for each fork and for the global variables.
#[derive(Clone, Debug)]
pub struct Layout {
    wiring: Wiring,
    seats: Vec<Seat>,
    forks: Vec<Cell>,
    globals: Cell,
    stored: Vec<Cell>,
}

impl Layout {
    /// The most processes. A seat lists all the others, so a larger wiring is left [unpacked](crate::Unpacked).
    pub const MAX_PROCESSES: usize = 64;

    /// Each process comes between its two forks, unless they have a place already, and the globals come
    /// last. On a ring that gives equal fields, each with a process above its left fork.
    ///
    /// # Panics
    ///
    /// If there are more than [`MAX_PROCESSES`](Self::MAX_PROCESSES), or a width is above 64.
    pub fn new(wiring: Wiring, widths: Widths) -> Self {
        assert!(wiring.size() <= Self::MAX_PROCESSES);
        let mut stored = Vec::new();
        let mut bits = 0;
        let mut next_cell = |width: u32| {
            if width == 0 {
                return Cell::default();
            }
            let mask = u64::MAX >> 64u32.checked_sub(width).expect("a cell has at most 64 bits");
            let cell = Cell { shift: bits, level: stored.len() as u32, mask };
            stored.push(cell);
            bits += width;
            cell
        };
        let mut processes = Vec::new();
        let mut forks = vec![Cell::default(); wiring.fork_count()];
        let is_open = |fork| widths.has_open_ends && (fork == 0 || fork + 1 == wiring.fork_count());
        for process in 0..wiring.size() {
            for side in Port::SIDES {
                if let Some(fork) = wiring.fork(process, side)
                    && !is_open(fork)
                    && !forks[fork].is_stored()
                {
                    forks[fork] = next_cell(widths.fork);
                }
                if side == Port::Left {
                    processes.push(next_cell(widths.process));
                }
            }
        }
        let globals = next_cell(widths.globals);
        let contact = |process: usize, port: Port| {
            let peers = wiring.peers(process, port).into_iter();
            let peers: Vec<_> = peers.map(|peer| (peer, processes[peer.process])).collect();
            let fork = wiring.fork(process, port).map_or_else(Cell::default, |fork| forks[fork]);
            Contact {
                shared: if port == Port::Others { globals } else { fork },
                sole_peer: if let [only] = peers[..] { Some(only) } else { None },
                peers,
            }
        };
        let seat = |process: usize| Seat {
            process,
            local: processes[process],
            contacts: std::array::from_fn(|port| contact(process, Port::ALL[port])),
        };
        let seats = (0..wiring.size()).map(seat).collect();
        Self { wiring, seats, forks, globals, stored }
    }

    /// Who meets whom.
    pub fn wiring(&self) -> &Wiring {
        &self.wiring
    }

    /// The seat of each process.
    #[inline]
    pub fn seats(&self) -> &[Seat] {
        &self.seats
    }

    /// The cell of each fork.
    pub fn forks(&self) -> &[Cell] {
        &self.forks
    }

    /// The cell of the global variables.
    pub fn globals(&self) -> Cell {
        self.globals
    }

    /// The cells that have bits, from the lowest up.
    #[inline]
    pub fn cells(&self) -> &[Cell] {
        &self.stored
    }

    /// The number of bits that a state takes, from the lowest.
    pub fn bits(&self) -> u32 {
        self.stored.iter().map(|cell| cell.mask.count_ones()).sum()
    }
}
