//! What an adversary plays for, as `lr explain` and `lr report` put it.

use lr_algorithm::Claim;
use lr_engine::{Situation, Stake, Strategy};
use lr_mdp::{Enclosure, Rational, Value};
use lr_proof::Deadline;

use crate::numbers;

/// The value that people know, from `situation` on: the chance of the target where the adversary plays to
/// miss it, and otherwise its gain. Among the executions of an event there is no such number.
pub(crate) fn value(
    adversary: &Strategy,
    claim: &Claim,
    situation: &Situation,
) -> Option<Rational> {
    let gain = adversary.gain(situation);
    let is_a_miss = matches!(adversary.stake(), Stake::Deadline(_) | Stake::Never);
    claim.given.is_empty().then(|| if is_a_miss { Rational::ONE - gain } else { gain })
}

/// A value at a glance. An expected time can be a fraction of hundreds of digits.
pub(crate) fn in_short(value: &Rational) -> String {
    numbers::rough(&Value::Finite(Enclosure::exact(value.clone())))
}

/// What the expectation of `claim` counts: `time`, or such as `cost in flip`.
pub(crate) fn counted(claim: &Claim) -> String {
    claim.bound.cost().map_or("time".into(), |cost| format!("cost in {}", cost.name()))
}

/// What [`value`] is.
pub(crate) fn measure(stake: Stake, claim: &Claim) -> String {
    match stake {
        _ if stake.is_expected() => format!("expected {} to come", counted(claim)),
        Stake::Never | Stake::Reach => "chance of the target at any time".into(),
        Stake::Waste => "chance of an endless cost".into(),
        _ => "chance of the target in time".into(),
    }
}

/// The stake in a sentence, unless the claim itself states it.
pub(crate) fn aim(stake: Stake, claim: &Claim) -> Option<String> {
    let counted = counted(claim);
    let asks_for_a_time =
        claim.bound.comparison().is_some_and(|bound| bound.deadline() == Some(Deadline::Asked));
    Some(match stake {
        Stake::Delay => "It makes the expected time as long as it can.".into(),
        Stake::Spend => format!("It makes the expected {counted} as high as it can."),
        Stake::Thrift => format!("It helps, and makes the expected {counted} as low as it can."),
        Stake::Never => "It plays to keep away from the target for ever.".into(),
        Stake::Waste => format!("It runs up the {counted} for ever, while no time passes."),
        Stake::ReachWithin(time) if asks_for_a_time => {
            format!("It helps, and shows that time {time} is too long.")
        }
        Stake::Reach | Stake::ReachWithin(_) => "It helps to reach the target.".into(),
        Stake::Deadline(0) if asks_for_a_time => "It plays against time 0.".into(),
        Stake::Deadline(time) if asks_for_a_time => {
            format!("It shows that time {time} is too short.")
        }
        _ => return None,
    })
}

/// Why there is no turn after `end`.
pub(crate) fn ending(adversary: &Strategy, end: &Situation) -> &'static str {
    match (adversary.has_lost(end), adversary.stake()) {
        (true, Stake::Deadline(_) | Stake::ReachWithin(_)) => "The target is reached in time.",
        (true, _) => "The target is reached.",
        _ if adversary.has_strayed(end) => {
            "This is outside the set after `while`, so the target no longer counts."
        }
        (false, Stake::Reach) => "From here the target cannot be reached.",
        (false, Stake::Waste) => "From here the cost is finite.",
        (false, _) => "Time has run out, and the target was not reached.",
    }
}

/// Such as `flip_0`, or for a round `toss_0 copy_1 copy_2`.
pub(crate) fn step_name(movers: &[(usize, String)]) -> String {
    let each: Vec<_> = movers.iter().map(|(process, step)| format!("{step}_{process}")).collect();
    if each.is_empty() { "tick".into() } else { each.join(" ") }
}
