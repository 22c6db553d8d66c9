//! A strategy or a trace, as the positions that the page steps through.

use std::collections::{HashMap, VecDeque};

use lr_algorithm::Claim;
use lr_engine::{Branch, Clock, Scene, Situation, Strategy, Trace};
use lr_report::Position;

use crate::stakes;

/// Each takes about 150 bytes of the page.
const MAX_POSITIONS: usize = 10_000;
const CUT_OFF: &str =
    "The page holds no more of this line of play. lr explain follows any, with --coins.";

/// The positions that play can reach. If there are too many, those go that it takes the most
/// unhoped-for outcomes to reach.
pub(super) fn of_strategy(adversary: &mut Strategy, claim: &Claim, clock: Clock) -> Vec<Position> {
    let start = adversary.start();
    let mut positions = vec![position(adversary, claim, &start)];
    let mut numbers = HashMap::from([(start, 0)]);
    let mut queue = VecDeque::from([start]);
    while let Some(here) = queue.pop_front() {
        let number = numbers[&here];
        let turn = adversary.turn(&here);
        let is_over = turn.is_none();
        let Some(turn) = turn.filter(|_| positions.len() < MAX_POSITIONS) else {
            positions[number].event =
                if is_over { stakes::ending(adversary, &here) } else { CUT_OFF }.into();
            continue;
        };
        for (place, Branch { situation, .. }) in turn.branches.iter().enumerate() {
            let next = *numbers.entry(*situation).or_insert_with(|| {
                if place == turn.hoped {
                    queue.push_front(*situation)
                } else {
                    queue.push_back(*situation)
                }
                positions.push(position(adversary, claim, situation));
                positions.len() - 1
            });
            positions[number].next.push(next);
        }
        let position = &mut positions[number];
        set_movers(position, turn.movers_in(turn.hoped), clock);
        if turn.branches[turn.hoped].mover.is_some() {
            position.deed = "Chance picks one of the enabled steps.".into();
        }
        position.hoped = turn.hoped;
        position.takes_time = turn.takes_time && turn.branches[0].situation.ticks == here.ticks;
        let outcome = |branch: &Branch| format!("{} ({})", branch.outcome, branch.probability);
        position.outcomes =
            turn.branches.iter().filter(|_| turn.branches.len() > 1).map(outcome).collect();
    }
    positions
}

/// `ending` says what is wrong with the last configuration.
pub(super) fn of_trace(trace: &Trace, clock: Clock, ending: &str) -> Vec<Position> {
    let mut positions = vec![of_scene(&trace.start)];
    for (number, step) in trace.steps.iter().enumerate() {
        let before = &mut positions[number];
        set_movers(before, &step.movers, clock);
        before.deed = deed(&step.movers, clock);
        if !step.outcome.is_empty() {
            before.deed += &format!(" The outcome is {}.", step.outcome);
        }
        before.next = vec![number + 1];
        before.takes_time = clock != Clock::UnitTime;
        positions.push(of_scene(&step.scene));
    }
    positions[trace.steps.len()].event = ending.to_owned();
    positions
}

fn set_movers(position: &mut Position, movers: &[(usize, String)], clock: Clock) {
    let Some((first, step)) = movers.first() else { return };
    position.mover = Some(*first);
    position.event.clone_from(step);
    if clock == Clock::Rounds {
        position.movers = movers.iter().map(|(process, _)| *process).collect();
        position.deed = deed(movers, clock);
    }
}

/// Who does what, in a sentence.
fn deed(movers: &[(usize, String)], clock: Clock) -> String {
    match movers {
        [(process, step)] if clock != Clock::Rounds => {
            format!("Process {process} takes its step {step}.")
        }
        _ => {
            let each: Vec<_> =
                movers.iter().map(|(process, step)| format!("{process} takes {step}")).collect();
            format!("In this round, process {}.", each.join(", "))
        }
    }
}

/// What there is to see in `situation`.
fn position(adversary: &Strategy, claim: &Claim, situation: &Situation) -> Position {
    let mut position = of_scene(&adversary.scene(situation));
    position.owing = situation.owing.iter().collect();
    position.ticks = situation.ticks;
    let value = stakes::value(adversary, claim, situation);
    position.chance = value.as_ref().map(stakes::in_short).unwrap_or_default();
    position
}

fn of_scene(scene: &Scene) -> Position {
    let listed = |variables: &[(String, String)], is: &str, between: &str| {
        variables
            .iter()
            .map(|(name, value)| format!("{name}{is}{value}"))
            .collect::<Vec<_>>()
            .join(between)
    };
    let mut position = Position::default();
    position.states.clone_from(&scene.states);
    position.forks = scene.forks.iter().map(|fork| listed(fork, ": ", "\n")).collect();
    position.held = scene.held.iter().map(|&(process, side)| [process, side as usize]).collect();
    position.globals = listed(&scene.globals, " = ", ", ");
    position
}
