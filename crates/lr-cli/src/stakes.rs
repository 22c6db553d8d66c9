//! What an adversary plays for, as `lr explain` and `lr report` put it.

use lr_algorithm::Claim;
use lr_engine::{Situation, Stake, Strategy};
use lr_mdp::{Enclosure, Rational, Value};
use lr_proof::Bound;

use crate::numbers;

/// The chance of the target from `situation` on, or the expected time if that is the stake. Among the
/// executions of an event there is no such number.
pub(crate) fn value(
    adversary: &Strategy,
    claim: &Claim,
    situation: &Situation,
) -> Option<Rational> {
    let gain = adversary.gain(situation);
    let value = if adversary.stake() == Stake::Delay { gain } else { Rational::ONE - gain };
    claim.given.is_empty().then_some(value)
}

/// A value at a glance. An expected time can be a fraction of hundreds of digits.
pub(crate) fn in_short(value: &Rational) -> String {
    numbers::rough(&Value::Finite(Enclosure::exact(value.clone())))
}

/// What [`value`] is.
pub(crate) fn measure(stake: Stake) -> &'static str {
    match stake {
        Stake::Delay => "expected time to come",
        Stake::Never => "chance of the target at any time",
        _ => "chance of the target in time",
    }
}

/// The stake in a sentence, unless the claim itself states it.
pub(crate) fn aim(stake: Stake, claim: &Claim) -> Option<String> {
    match (stake, &claim.bound) {
        (Stake::Delay, _) => Some("It makes the expected time as long as it can.".into()),
        (Stake::Never, _) => Some("It plays to keep away from the target for ever.".into()),
        (Stake::Deadline(time @ 1..), Bound::LeastTime(_)) => {
            Some(format!("It shows that time {time} is too short."))
        }
        (_, Bound::LeastTime(_)) => Some("It plays against time 0.".into()),
        _ => None,
    }
}

/// Why there is no turn after `end`.
pub(crate) fn ending(adversary: &Strategy, end: &Situation) -> &'static str {
    match (adversary.has_lost(end), adversary.stake()) {
        (true, Stake::Deadline(_)) => "The target is reached in time.",
        (true, _) => "The target is reached.",
        (false, _) => "Time has run out, and the target was not reached.",
    }
}

/// Such as `flip_0`, or for a round `toss_0 copy_1 copy_2`.
pub(crate) fn step_name(movers: &[(usize, String)]) -> String {
    let each: Vec<_> = movers.iter().map(|(process, step)| format!("{step}_{process}")).collect();
    if each.is_empty() { "tick".into() } else { each.join(" ") }
}
