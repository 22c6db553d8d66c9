//! One execution under a simple scheduler.

use lr_algorithm::{Pattern, Set};
use rand::RngExt;
use rand_pcg::Pcg64;

use super::settings::Scheduler;
use super::unpacked::{LargeNetwork, Unpacked};
use crate::options::Clock;

/// A configuration, with a count of each of the target's patterns so that a step costs little.
#[derive(Clone)]
pub(super) struct Execution<'a> {
    network: &'a LargeNetwork,
    target: &'a Set,
    config: Unpacked,
    counts: Vec<(&'a Pattern, usize)>,
    /// Whether a step can change the class, or the readiness, of another process.
    reaches_others: bool,
    /// The processes whose class or readiness the step in hand can change.
    touched: Vec<usize>,
}

/// One of some `weights`, by place, each with its share of the total as its probability.
pub(super) fn draw(weights: impl Iterator<Item = u32> + Clone, random: &mut Pcg64) -> usize {
    let mut rest = random.random_range(0..weights.clone().sum::<u32>() as usize);
    weights
        .take_while(|&weight| rest.checked_sub(weight as usize).map(|less| rest = less).is_some())
        .count()
}

impl<'a> Execution<'a> {
    pub(super) fn new(network: &'a LargeNetwork, target: &'a Set, config: Unpacked) -> Self {
        let (table, patterns) = (&network.table, target.patterns());
        let has_tests =
            patterns.iter().flat_map(|own| &own.classes).any(|class| !class.tests().is_empty());
        let is_ready_by_letter = table.live().iter().all(|letter| {
            let readiness = || table.sight().views(letter).map(|view| table.is_ready(view));
            readiness().min() == readiness().max()
        });
        Self {
            counts: patterns.into_iter().map(|own| (own, network.count(own, &config))).collect(),
            reaches_others: has_tests || !is_ready_by_letter || table.writes_neighbours(),
            touched: Vec::new(),
            network,
            target,
            config,
        }
    }

    /// Whether the target is reached within `time`.
    pub(super) fn play(
        mut self,
        clock: Clock,
        scheduler: Scheduler,
        time: usize,
        random: &mut Pcg64,
    ) -> bool {
        let mut last_mover = self.network.size() - 1;
        for _ in 0..time {
            if self.is_in_target() {
                break;
            }
            match (clock, scheduler) {
                (Clock::UnitTime, Scheduler::RoundRobin) => self.round_in_turn(random),
                (Clock::UnitTime, _) => self.round_at_random(random),
                (Clock::Steps, _) => {
                    let Some(mover) = self.next_mover(scheduler, last_mover, random) else { break };
                    self.step(mover, random);
                    last_mover = mover;
                }
            }
        }
        self.is_in_target()
    }

    /// Like the next, it stops early in the target.
    fn round_in_turn(&mut self, random: &mut Pcg64) {
        for process in 0..self.network.size() {
            if !self.is_in_target() {
                self.step(process, random);
            }
        }
    }

    fn round_at_random(&mut self, random: &mut Pcg64) {
        let mut owing: Vec<bool> = (0..self.network.size()).map(|own| self.is_ready(own)).collect();
        let mut debts = owing.iter().filter(|&&owes| owes).count();
        while debts > 0 && !self.is_in_target() {
            let mover = random.random_range(0..self.network.size());
            self.step(mover, random);
            for &process in &self.touched {
                if owing[process] && (process == mover || !self.is_ready(process)) {
                    (owing[process], debts) = (false, debts - 1);
                }
            }
        }
    }

    /// A process that has a move, if any has: the next after `last`, or one drawn uniformly.
    fn next_mover(&self, scheduler: Scheduler, last: usize, random: &mut Pcg64) -> Option<usize> {
        let size = self.network.size();
        let can_move = |&process: &usize| !self.network.moves(&self.config, process).is_empty();
        if scheduler == Scheduler::RoundRobin {
            return (1..=size).map(|ahead| (last + ahead) % size).find(can_move);
        }
        (0..size).map(|_| random.random_range(0..size)).find(can_move).or_else(|| {
            let movers: Vec<_> = (0..size).filter(can_move).collect();
            (!movers.is_empty()).then(|| movers[random.random_range(0..movers.len())])
        })
    }

    fn is_ready(&self, process: usize) -> bool {
        self.network.moves(&self.config, process).iter().any(|own| own.is_due)
    }

    fn is_in_target(&self) -> bool {
        self.target.evaluate(&|pattern| {
            let count = self.counts.iter().find(|(own, _)| std::ptr::eq(*own, pattern));
            count.is_some_and(|&(_, count)| count >= pattern.starts(self.network.size()).1)
        })
    }

    /// Makes one of the moves of `process`, each as likely as the others, if it has any.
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
            effects => &effects[draw(effects.iter().map(|own| own.weight), random)],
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

    /// Changes each count by the matches that include a touched process.
    fn recount(&mut self, change: fn(usize, usize) -> usize) {
        let (network, size) = (self.network, self.network.size());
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
