//! One execution of a table, on a graph of any size.

use lr_algorithm::{Pattern, Set};
use rand::RngExt;
use rand_pcg::Pcg64;

use crate::schedule::{Stepping, draw};
use crate::unpacked::{LargeNetwork, Unpacked};

/// A configuration, with a count of each of the target's patterns so that a step costs little.
#[derive(Clone)]
pub(crate) struct Execution<'a> {
    network: &'a LargeNetwork,
    target: &'a Set,
    config: Unpacked,
    counts: Vec<(&'a Pattern, usize)>,
    /// Whether a step can change the class, or the readiness, of another process.
    reaches_others: bool,
    /// The processes whose class or readiness the step in hand can change.
    touched: Vec<usize>,
}

impl<'a> Execution<'a> {
    pub(crate) fn new(network: &'a LargeNetwork, target: &'a Set, config: Unpacked) -> Self {
        let table = &network.table;
        let patterns = target.patterns();
        let has_tests = patterns
            .iter()
            .flat_map(|pattern| &pattern.classes)
            .any(|class| !class.tests().is_empty());
        let is_ready_by_letter = table.live().iter().all(|letter| {
            let readiness = || table.sight().views(letter).map(|view| table.is_ready(view));
            readiness().min() == readiness().max()
        });
        Self {
            counts: patterns
                .into_iter()
                .map(|pattern| (pattern, network.count(pattern, &config)))
                .collect(),
            reaches_others: has_tests || !is_ready_by_letter || table.writes_neighbours(),
            touched: Vec::new(),
            network,
            target,
            config,
        }
    }

    /// Changes each count by the matches that include a touched process.
    fn recount(&mut self, change: fn(usize, usize) -> usize) {
        let network = self.network;
        let size = self.network.size();
        for (pattern, count) in &mut self.counts {
            let span = pattern.classes.len().min(size);
            let covers = |start: usize, process: usize| (process + size - start) % size < span;
            for (place, &process) in self.touched.iter().enumerate() {
                let starts = (0..span).map(|back| (process + size - back) % size);
                let is_new = |&start: &usize| {
                    span == 1
                        || !self.touched[..place].iter().any(|&earlier| covers(start, earlier))
                };
                let is_match = |&start: &usize| {
                    pattern.starts(size).0.contains(&start)
                        && network.matches(pattern, &self.config, start)
                };
                *count = change(*count, starts.filter(is_new).filter(is_match).count());
            }
        }
    }
}

impl Stepping for Execution<'_> {
    fn size(&self) -> usize {
        self.network.size()
    }

    fn can_move(&self, process: usize) -> bool {
        !self.network.moves(&self.config, process).is_empty()
    }

    fn is_ready(&self, process: usize) -> bool {
        self.network.moves(&self.config, process).iter().any(|enabled| enabled.is_due)
    }

    fn is_in_target(&self) -> bool {
        self.target.evaluate(&|pattern| {
            let count = self.counts.iter().find(|(counted, _)| std::ptr::eq(*counted, pattern));
            count.is_some_and(|&(_, count)| count >= pattern.starts(self.network.size()).1)
        })
    }

    fn step(&mut self, process: usize, random: &mut Pcg64) {
        let network = self.network;
        self.touched.clear();
        let chosen = match network.moves(&self.config, process) {
            [] => return,
            [only] => only,
            moves => &moves[random.random_range(0..moves.len())],
        };
        let effect = match &chosen.effects[..] {
            [only] => only,
            effects => &effects[draw(effects.iter().map(|effect| effect.weight), random)],
        };
        self.touched.push(process);
        for neighbour in network.neighbours(process).filter(|_| self.reaches_others) {
            self.touched.push(neighbour);
            self.touched.extend(
                network.neighbours(neighbour).take_while(|_| network.table.writes_neighbours()),
            );
        }
        self.touched.sort_unstable();
        self.touched.dedup();
        self.recount(|count, matches| count - matches);
        network.apply(&mut self.config, process, effect);
        self.recount(|count, matches| count + matches);
    }

    fn touched(&self) -> impl Iterator<Item = usize> {
        self.touched.iter().copied()
    }
}
