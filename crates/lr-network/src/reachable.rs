//! The exact set of reachable configurations, as a diagram.
//!
//! Adding the image under each process's steps in turn, until nothing is new, lists no configuration.
//! So it takes a moment even where a search would take hours.

use lr_algorithm::Effect;
use lr_model::{Cell, Changes, Port, Rules, Seat};
use lr_sets::TooComplex;
use lr_sets::words::{Builder, Change, Node, Reading, Words, Writes};

use crate::error::NetworkError;
use crate::network::Network;
use crate::reading::{Gathered, Gatherer};

/// Memory for each node and each remembered operation, besides the node's children.
const WORK_BYTES: u64 = 120;
const FEW_PASSES: usize = 256;

/// The configurations in which an execution may begin.
pub fn starts(network: &Network) -> Words {
    let table = network.table();
    let mut builder = Builder::new(network.arities(), usize::MAX);
    let node = builder.product(|level, value| match network.is_process(level) {
        true => table.start().contains(value),
        false => table.fork_start().contains(&value),
    });
    builder.finish(node)
}

/// The configurations that some execution reaches, if finding them takes at most about `bytes`.
pub fn reachable(network: &Network, bytes: u64) -> Result<Words, NetworkError> {
    let reached = spread(network, starts(network), None, bytes, usize::MAX);
    let too_large = "the diagram of the reachable configurations does not fit in memory";
    reached.ok_or_else(|| NetworkError::Limit(too_large.into()))
}

/// The configurations that `sources` lead to before `target`, if that takes at most about `bytes`,
/// and few passes over the processes.
pub fn reachable_before(
    network: &Network,
    sources: &Words,
    target: &Words,
    bytes: u64,
) -> Option<Words> {
    spread(network, sources.clone(), Some(target), bytes, FEW_PASSES)
}

fn spread(
    network: &Network,
    mut reached: Words,
    target: Option<&Words>,
    bytes: u64,
    passes: usize,
) -> Option<Words> {
    let widest = network.arities().iter().max().map_or(0, |&arity| arity as u64);
    let limit = (bytes / (WORK_BYTES + 12 * widest)).min(1 << 26) as usize;
    let mut changes: Vec<_> =
        (0..network.size()).map(|process| steps_of(network, process)).collect();
    for _ in 0..passes {
        let before = reached.clone();
        for change in &changes {
            // A builder frees nothing, so each process gets a new one.
            let mut builder = Builder::new(network.arities(), limit);
            let node = builder.import(&reached);
            let target = target.map_or(Node::NOTHING, |target| builder.import(target));
            let allowed = builder.complement(target);
            let node = saturated(node, change, allowed, &mut builder).ok()?;
            reached = builder.finish(node);
        }
        if reached == before {
            return Some(reached);
        }
        // What spreads against the order of the processes would otherwise take a pass for each.
        changes.reverse();
    }
    None
}

/// `node`, and all that `change` can make of it in any number of steps within `allowed`.
fn saturated(
    mut node: Node,
    change: &Change,
    allowed: Node,
    builder: &mut Builder,
) -> Result<Node, TooComplex> {
    loop {
        let image = builder.image(node, change)?;
        let image = builder.intersection(image, allowed)?;
        let grown = builder.union(node, image)?;
        if std::mem::replace(&mut node, grown) == grown {
            return Ok(node);
        }
    }
}

fn steps_of(network: &Network, process: usize) -> Change {
    let table = network.table();
    let seat = &network.seats()[process];
    let gatherer =
        Gatherer { seat, sight: table.sight(), keeps_neighbours: table.writes_neighbours() };
    let read = |known, level, value| gatherer.read(known, level, value);
    let reading = Reading { levels: gatherer.levels(), start: Gathered::default(), read };
    Change::new(network.arities(), &reading, |known: Gathered| {
        let writes = |effect: &Effect| {
            let mut writer = Writer { seat, known, writes: Writes::default() };
            table.apply(effect, &mut writer);
            writer.writes
        };
        table.moves(known.view).iter().flat_map(|enabled| &enabled.effects).map(writes).collect()
    })
}

/// Notes what an effect writes to the levels, given all that its process has read.
struct Writer<'a> {
    seat: &'a Seat,
    known: Gathered,
    writes: Writes,
}

impl Writer<'_> {
    fn write(&mut self, cell: Cell, value: u8) {
        self.writes = self.writes.with(cell.level as usize, value);
    }
}

impl Changes for Writer<'_> {
    fn change_local(&mut self, change: lr_model::Change) {
        self.write(self.seat.local(), change.applied_to(self.known.view.letter.into()) as u8);
    }

    /// A fork that keeps its value is not written, so steps that ignore it can share a rule.
    fn change_shared(&mut self, port: Port, change: lr_model::Change) {
        let old = self.known.view.forks[port as usize];
        let new = change.applied_to(old.into()) as u8;
        if self.seat.shared(port).is_stored() && new != old {
            self.write(self.seat.shared(port), new);
        }
    }

    fn change_peers(&mut self, port: Port, change: impl Fn(u64) -> lr_model::Change) {
        let seat = self.seat;
        for &(_, cell) in seat.peers(port) {
            let old = self.known.neighbours[port as usize].into();
            let new = change(old).applied_to(old) as u8;
            self.write(cell, new);
            // On a ring of 2 it is also the neighbour on the other side.
            for side in Port::SIDES
                .into_iter()
                .filter(|&side| seat.peers(side).iter().any(|peer| peer.1 == cell))
            {
                self.known.neighbours[side as usize] = new;
            }
        }
    }
}
