//! From formulas to decision diagrams, with a level for each cell of a configuration.

use lr_algorithm::{Class, Pattern, Set, View};
use lr_sets::TooComplex;
use lr_sets::words::{Builder, Node, Reading, Words};

use crate::error::NetworkError;
use crate::network::Network;
use crate::orbits::Orbits;
use crate::reading::{Gathered, Gatherer};

/// Bounds the nodes and the remembered operations together, and so memory, at about 30 MiB.
const MAX_WORK: usize = 1 << 17;

/// The members of `set`, reachable or not. [`Network::is_in`] tests for them.
pub fn members(network: &Network, set: &Set) -> Result<Words, NetworkError> {
    let mut compiler = Compiler::new(network, set, None)?;
    let node = compiler.set(set)?;
    Ok(compiler.builder.finish(node))
}

/// Every configuration whose orbit meets `set`.
pub fn closure(network: &Network, set: &Set, orbits: &Orbits) -> Result<Words, NetworkError> {
    let mut compiler = Compiler::new(network, set, Some(orbits))?;
    // The images of the set are searched like the states of an automaton, with a generator for each
    // step. Usually there is only one.
    let generators = orbits.generators();
    let mut union = compiler.set(set)?;
    let mut images = vec![union];
    let mut queue = vec![0];
    while let Some(known) = queue.pop() {
        for &generator in &generators {
            compiler.symmetry = orbits.product(generator, known);
            let image = compiler.set(set)?;
            if !images.contains(&image) {
                images.push(image);
                queue.push(compiler.symmetry);
                union = compiler.builder.union(union, image)?;
            }
        }
    }
    Ok(compiler.builder.finish(union))
}

/// The configurations, reachable or not, in which `accepts` takes the view that `process` has for its steps.
pub fn with_view(
    network: &Network,
    process: usize,
    accepts: impl Fn(View) -> bool,
) -> Result<Words, NetworkError> {
    let seat = &network.seats()[process];
    let gatherer = Gatherer { seat, sight: network.table().sight(), keeps_neighbours: false };
    let read = |known, level, value| gatherer.read(known, level, value);
    let reading = Reading { levels: gatherer.levels(), start: Gathered::default(), read };
    let mut builder = Builder::new(network.arities(), usize::MAX);
    let node = builder.accepted(&reading, &|known: Gathered| accepts(known.view))?;
    Ok(builder.finish(node))
}

/// Makes the diagram of the configurations that one symmetry maps into a set.
struct Compiler<'a> {
    network: &'a Network,
    orbits: Option<&'a Orbits>,
    symmetry: usize,
    builder: Builder,
}

impl<'a> Compiler<'a> {
    fn new(
        network: &'a Network,
        set: &Set,
        orbits: Option<&'a Orbits>,
    ) -> Result<Self, NetworkError> {
        if !network.is_window() {
            network.graph().require_meaning(set)?;
        }
        // A pattern is tried at each process, and each try passes every level.
        let for_size = network.size().div_ceil(16).pow(2);
        let limit = MAX_WORK * for_size * orbits.map_or(1, |orbits| orbits.order().min(8));
        Ok(Self { network, orbits, symmetry: 0, builder: Builder::new(network.arities(), limit) })
    }

    fn set(&mut self, set: &Set) -> Result<Node, TooComplex> {
        match set {
            Set::And(parts) => parts.iter().try_fold(Node::EVERYTHING, |so_far, part| {
                self.set(part).and_then(|part| self.builder.intersection(so_far, part))
            }),
            Set::Or(parts) => parts.iter().try_fold(Node::NOTHING, |so_far, part| {
                self.set(part).and_then(|part| self.builder.union(so_far, part))
            }),
            Set::Not(set) => self.set(set).map(|node| self.builder.complement(node)),
            Set::Has(pattern) => self.pattern(pattern),
        }
    }

    fn pattern(&mut self, pattern: &Pattern) -> Result<Node, TooComplex> {
        let size = self.network.size();
        let (starts, needed) = pattern.starts(size);
        // For each count, where the pattern matches at least so often among the starts so far.
        let mut at_least = vec![Node::NOTHING; needed.min(size + 1) + 1];
        at_least[0] = Node::EVERYTHING;
        for start in starts {
            let mut here = Node::EVERYTHING;
            for (class, place) in pattern.classes.iter().zip(start..) {
                let member = self.class(class, place % size)?;
                here = self.builder.intersection(here, member)?;
            }
            for count in (1..at_least.len()).rev() {
                let one_more = self.builder.intersection(at_least[count - 1], here)?;
                at_least[count] = self.builder.union(at_least[count], one_more)?;
            }
        }
        Ok(at_least[at_least.len() - 1])
    }

    fn class(&mut self, class: &Class, process: usize) -> Result<Node, TooComplex> {
        let network = self.network;
        let seat = &self.network.seats()[process];
        let carried = |level: usize, value| {
            self.orbits.map_or((level, value), |orbits| orbits.carried(self.symmetry, level, value))
        };
        match class {
            Class::Letters(letters) => Ok(self.builder.product(|level, value| {
                let (level, value) = carried(level, value);
                level != seat.local().level as usize || letters.contains(value)
            })),
            Class::Test(test) => {
                let test = &network.table().tests()[*test];
                let gatherer = Gatherer { seat, sight: test.sight(), keeps_neighbours: false };
                let read = |known, level, value| {
                    let (level, value) = carried(level, value);
                    gatherer.read(known, level, value)
                };
                let reading =
                    Reading { levels: network.levels().len(), start: Gathered::default(), read };
                self.builder.accepted(&reading, &|known: Gathered| test.passes(known.view))
            }
            Class::Not(class) => {
                self.class(class, process).map(|node| self.builder.complement(node))
            }
            Class::Or(parts) => parts.iter().try_fold(Node::NOTHING, |so_far, part| {
                self.class(part, process).and_then(|part| self.builder.union(so_far, part))
            }),
        }
    }
}
