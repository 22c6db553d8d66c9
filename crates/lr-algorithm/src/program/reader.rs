//! Running one piece of code in the situations that a search meets, each once.
//!
//! A situation has only the variables that the code may read. The processes at a port count as a set,
//! or as a multiset if the code counts them, for nothing in the language can tell their order.

use lr_model::{Port, Surroundings};

use super::cells::Cells;
use super::memo::{Key, Memo};
use super::record::Holder;
use crate::compile::compiler::Compiled;
use crate::compile::machine::{Fork, Machine, Peer};
use crate::letters::Side;
use crate::syntax::tree::{Crowd, Expression, Form, Probe, Reads, Value};

const PORTS: usize = Port::ALL.len();

/// The bits that some code may read, besides the whole cell of its own process.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Gaze {
    shared: [u64; PORTS],
    /// There is none for a port whose processes do not matter at all.
    peers: [Option<u64>; PORTS],
    counts: bool,
}

impl Gaze {
    /// Those of the cell that is shared at `port`.
    pub fn shared(&self, port: Port) -> u64 {
        self.shared[port as usize]
    }

    /// Those of each other process at `port`.
    pub fn peers(&self, port: Port) -> u64 {
        self.peers[port as usize].unwrap_or(0)
    }

    /// All of every shared cell.
    pub(super) fn at_all_that_is_shared() -> Self {
        Self { shared: [u64::MAX; PORTS], ..Self::default() }
    }

    pub(super) fn union(mut self, other: Self) -> Self {
        for port in 0..PORTS {
            self.shared[port] |= other.shared[port];
            self.peers[port] =
                self.peers[port].into_iter().chain(other.peers[port]).reduce(|a, b| a | b);
        }
        Self { counts: self.counts || other.counts, ..self }
    }

    fn new(cells: &Cells, reads: &Reads) -> Self {
        let code = &cells.source.code;
        let mask = |holder, variable: usize| cells.record(holder).fields[variable].mask;
        let mask_of = |question: &Expression| {
            let each = code.parts_of(question).into_iter().map(|part| match *part {
                Form::Local(v) if code.is_bracketed(v) => {
                    mask(Holder::Process, v) | cells.state_mask()
                }
                Form::Local(variable) => mask(Holder::Process, variable),
                Form::InState(_) => cells.state_mask(),
                _ => 0,
            });
            each.fold(0, |all, mask| all | mask)
        };
        let mut gaze = Self::default();
        let mut of_forks = 0;
        let mut of_rivals = None;
        let mut of_crowds = 0;
        for &probe in &reads.probes {
            match probe {
                Probe::Shared(variable) => of_forks |= mask(Holder::Fork, variable),
                Probe::Global(v) => gaze.shared[Port::Others as usize] |= mask(Holder::System, v),
                Probe::Neighbour(v) => *of_rivals.get_or_insert(0) |= mask(Holder::Process, v),
                Probe::Rival(number) => {
                    *of_rivals.get_or_insert(0) |= mask_of(&code.rivals[number])
                }
                Probe::Question(number) => of_crowds |= mask_of(&code.questions[number]),
                Probe::Numbers => gaze.counts = true,
                Probe::Crowd(_) => {}
            }
        }
        for side in Port::SIDES {
            gaze.shared[side as usize] = of_forks;
            gaze.peers[side as usize] = of_rivals;
        }
        let asks = |crowd| reads.probes.contains(&Probe::Crowd(crowd));
        gaze.peers[Port::Neighbours as usize] = asks(Crowd::Neighbours).then_some(of_crowds);
        gaze.peers[Port::Others as usize] =
            (asks(Crowd::Others) || asks(Crowd::Everyone)).then_some(of_crowds);
        gaze
    }
}

/// The results of one piece of code.
pub(super) struct Reader<T> {
    pub(super) gaze: Gaze,
    probes: Vec<Probe>,
    memo: Memo<Compiled<T>>,
}

impl<T> Reader<T> {
    pub(super) fn new(cells: &Cells, reads: &Reads) -> Self {
        Self { gaze: Gaze::new(cells, reads), probes: reads.probes.clone(), memo: Memo::new() }
    }

    /// What `read` makes of the result that `run` gives for a process with these surroundings.
    #[inline]
    pub(super) fn with<R>(
        &self,
        cells: &Cells,
        around: &impl Surroundings,
        run: impl Fn(&Machine) -> Compiled<T>,
        read: impl FnOnce(&T) -> R,
    ) -> Compiled<R> {
        let read = |result: &Compiled<T>| result.as_ref().map(read).map_err(Clone::clone);
        self.memo.with(&self.key(cells, around), || self.run(cells, around, &run), read)
    }

    /// Each part has the bits of a cell in its lower half, and in its upper half whose they are.
    #[inline]
    fn key(&self, cells: &Cells, around: &impl Surroundings) -> Key {
        let part = |place: usize, kind: usize, bits: u64| {
            ((place << 32 | kind) as u128) << 64 | u128::from(bits)
        };
        let mut key = Key::new();
        key.push(part(0, cells.kinds[around.process()], around.local()));
        for &port in Port::ALL {
            if self.gaze.shared(port) != 0 {
                key.push(part(0, 0, around.shared(port) & self.gaze.shared(port)));
            }
            let Some(mask) = self.gaze.peers[port as usize] else { continue };
            let first = key.len();
            around.for_each_peer(port, |peer, cell| {
                let place = 1 + port as usize * PORTS + peer.port as usize;
                let seen = part(place, cells.kinds[peer.process], cell & mask);
                if self.gaze.counts || !key[first..].contains(&seen) {
                    key.push(seen);
                }
            });
            key[first..].sort_unstable();
        }
        key
    }

    /// The machine sees no more than the key has.
    #[cold]
    fn run(
        &self,
        cells: &Cells,
        around: &impl Surroundings,
        run: &impl Fn(&Machine) -> Compiled<T>,
    ) -> Compiled<T> {
        let compiler = cells.source.compiler();
        let setting = &cells.source.setting;
        let shared = |port| around.shared(port) & self.gaze.shared(port);
        let peers = |port: Port| {
            let mut peers = Vec::new();
            if let Some(mask) = self.gaze.peers[port as usize] {
                around.for_each_peer(port, |peer, cell| {
                    let local = cells.unpack_local(cell & mask);
                    peers.push((Peer { id: cells.kinds[peer.process], local }, peer.port));
                });
            }
            peers
        };
        let fork = |side: Side| -> Compiled<Fork> {
            let rivals = peers(side.port());
            let mut seen = Vec::new();
            for &probe in &self.probes {
                let answer = match probe {
                    Probe::Neighbour(variable) => {
                        rivals.first().and_then(|(rival, _)| rival.local.values[variable].clone())
                    }
                    Probe::Rival(number) => {
                        let mut is_met = false;
                        for (rival, port) in &rivals {
                            let here = [Value::Symbol(Side::of(*port) as usize)];
                            let machine = Machine::as_peer(&compiler, rival);
                            is_met |= machine.truth(&compiler.code.rivals[number], &here)?;
                        }
                        Some(Value::Truth(is_met))
                    }
                    _ => None,
                };
                seen.extend(answer.map(|answer| (probe, answer)));
            }
            let variables = cells.record(Holder::Fork).unpack(&setting.shared, shared(side.port()));
            Ok(Fork { variables, seen, written: Vec::new() })
        };
        let [neighbours, others]: [Vec<_>; 2] = [Port::Neighbours, Port::Others]
            .map(|port| peers(port).into_iter().map(|(peer, _)| peer).collect());
        run(&Machine {
            compiler: &compiler,
            local: Some(cells.unpack_local(around.local())),
            id: Some(cells.kinds[around.process()]),
            forks: [fork(Side::Left)?, fork(Side::Right)?],
            globals: cells.record(Holder::System).unpack(&setting.globals, shared(Port::Others)),
            neighbours: &neighbours,
            others: &others,
        })
    }
}
