//! The simple schedulers, for any kind of execution.

use lr_query::Clock;
use rand::RngExt;
use rand_pcg::Pcg64;

use crate::settings::Scheduler;

/// One of some `weights`, by place, each with its share of the total as its probability.
pub(crate) fn draw(weights: impl Iterator<Item = u32> + Clone, random: &mut Pcg64) -> usize {
    let mut rest = random.random_range(0..weights.clone().sum::<u32>() as usize);
    weights
        .take_while(|&weight| rest.checked_sub(weight as usize).map(|less| rest = less).is_some())
        .count()
}

/// An execution in which one process moves at a time.
pub(crate) trait Stepping {
    fn size(&self) -> usize;
    fn is_in_target(&self) -> bool;
    fn can_move(&self, process: usize) -> bool;
    fn is_ready(&self, process: usize) -> bool;
    /// Makes one of the moves of `process`, each as likely as the others, if it has any.
    fn step(&mut self, process: usize, random: &mut Pcg64);
    /// The processes whose readiness the last step can have changed. There are none if it made no move.
    fn touched(&self) -> impl Iterator<Item = usize>;
}

/// Whether the target is reached within `time`.
pub(crate) fn play(
    mut execution: impl Stepping,
    clock: Clock,
    scheduler: Scheduler,
    time: usize,
    random: &mut Pcg64,
) -> bool {
    let mut last_mover = execution.size() - 1;
    for _ in 0..time {
        if execution.is_in_target() {
            break;
        }
        match (clock, scheduler) {
            (Clock::UnitTime, Scheduler::RoundRobin) => round_in_turn(&mut execution, random),
            (Clock::UnitTime, _) => round_at_random(&mut execution, random),
            _ => {
                let Some(mover) = next_mover(&execution, scheduler, last_mover, random) else {
                    break;
                };
                execution.step(mover, random);
                last_mover = mover;
            }
        }
    }
    execution.is_in_target()
}

/// Like the next, it stops early in the target.
fn round_in_turn(execution: &mut impl Stepping, random: &mut Pcg64) {
    for process in 0..execution.size() {
        if !execution.is_in_target() {
            execution.step(process, random);
        }
    }
}

fn round_at_random(execution: &mut impl Stepping, random: &mut Pcg64) {
    let mut owing: Vec<bool> = (0..execution.size()).map(|p| execution.is_ready(p)).collect();
    let mut debts = owing.iter().filter(|&&owes| owes).count();
    while debts > 0 && !execution.is_in_target() {
        let mover = random.random_range(0..execution.size());
        execution.step(mover, random);
        for process in execution.touched() {
            if owing[process] && (process == mover || !execution.is_ready(process)) {
                owing[process] = false;
                debts -= 1;
            }
        }
    }
}

/// A process that has a move, if any has: the next after `last`, or one drawn uniformly.
fn next_mover(
    execution: &impl Stepping,
    scheduler: Scheduler,
    last: usize,
    random: &mut Pcg64,
) -> Option<usize> {
    let size = execution.size();
    let can_move = |&process: &usize| execution.can_move(process);
    if scheduler == Scheduler::RoundRobin {
        return (1..=size).map(|ahead| (last + ahead) % size).find(can_move);
    }
    (0..size).map(|_| random.random_range(0..size)).find(can_move).or_else(|| {
        let movers: Vec<_> = (0..size).filter(can_move).collect();
        (!movers.is_empty()).then(|| movers[random.random_range(0..movers.len())])
    })
}
