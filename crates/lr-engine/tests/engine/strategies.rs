//! What an adversary attains, from the Markov chain that its turns make.

use std::collections::HashMap;

use lr_engine::{Stake, Strategy};
use lr_mdp::sparse::{Direction, MdpBuilder, Precision};
use lr_mdp::{Enclosure, Rational, Value};

use crate::oracle::agree;

/// The expectation until the target and the probability of the target, when `strategy` plays. The
/// expectation counts the steps called `cost`, or time if that is empty.
fn attained(strategy: &mut Strategy, cost: &str) -> [Value; 2] {
    let mut situations = vec![strategy.start()];
    let mut numbers = HashMap::from([(strategy.start(), 0)]);
    let mut chain = MdpBuilder::new();
    let mut target = Vec::new();
    let mut rewards = Vec::new();
    while let Some(&here) = situations.get(target.len()) {
        chain.state();
        target.push(strategy.has_lost(&here));
        let Some(turn) = strategy.turn(&here) else { continue };
        let mut outcomes = Vec::new();
        let mut reward = Rational::from(u8::from(turn.takes_time && cost.is_empty()));
        for (place, branch) in turn.branches.iter().enumerate() {
            let number = *numbers.entry(branch.situation).or_insert_with(|| {
                situations.push(branch.situation);
                situations.len() as u32 - 1
            });
            outcomes.push((number, chain.weight(branch.probability.clone())));
            let counted = turn.movers_in(place).iter().filter(|(_, step)| step == cost).count();
            reward += &branch.probability * Rational::from(counted);
        }
        chain.choice(outcomes);
        rewards.push(reward);
    }
    let chain = chain.finish().unwrap();
    let expectation = chain.expected_reward(Direction::Max, &target, &rewards, Precision::Exact);
    let chance = chain.reach(Direction::Max, &target, Precision::Exact);
    [expectation, chance].map(|values| values.unwrap().at(0))
}

/// Asserts that `strategy` gets the `value` of its claim, and knows in advance that it will.
pub(crate) fn assert_attains(strategy: &mut Strategy, value: &Value, cost: &str, about: &str) {
    let [expectation, chance] = attained(strategy, cost);
    let stake = strategy.stake();
    let gain = Enclosure::exact(strategy.gain(&strategy.start()));
    let (played, promised) = match stake {
        Stake::Deadline(_) | Stake::Never => (&chance, gain.complement()),
        _ if stake.is_expected() => (&expectation, gain),
        _ => (&chance, gain),
    };
    assert!(stake == Stake::Waste || *played == Value::Finite(promised), "{stake:?}: {about}");
    let shown = if *value == Value::Infinite { &expectation } else { played };
    assert!(agree(Some(shown), Some(value)), "{stake:?} gets {shown}, not {value}: {about}");
}
