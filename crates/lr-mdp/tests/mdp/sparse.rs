//! The sparse solver against brute force, and on chains that defeat plain iteration.

use lr_mdp::sparse::{Direction, Mdp, MdpBuilder, Precision, Values};
use lr_mdp::{Rational, Value};
use lr_testkit::property;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::number;

/// For each state its choices, each a reward and weighted outcomes.
pub(crate) type Table = Vec<Vec<(u32, Vec<(usize, u32)>)>>;

pub(crate) fn built(table: &Table) -> (Mdp, Vec<Rational>) {
    let mut builder = MdpBuilder::new();
    for choices in table {
        builder.state();
        for (_, outcomes) in choices {
            let outcomes: Vec<_> = outcomes
                .iter()
                .map(|&(next, weight)| (next as u32, builder.weight(weight.into())))
                .collect();
            builder.choice(outcomes);
        }
    }
    (builder.finish().unwrap(), table.iter().flatten().map(|choice| choice.0.into()).collect())
}

/// Solves `x = constant + P x` by Gauss-Jordan elimination on the states that can reach state 0,
/// which is the target. The others get 0.
fn chain(rows: &[Vec<(usize, Rational)>], constant: impl Fn(usize) -> Rational) -> Vec<Rational> {
    let size = rows.len();
    let mut live: Vec<bool> = (0..size).map(|state| state == 0).collect();
    (0..size * size).for_each(|turn| {
        live[turn % size] |= rows[turn % size].iter().any(|outcome| live[outcome.0])
    });
    let mut matrix = vec![vec![Rational::ZERO; size + 1]; size];
    for state in 0..size {
        matrix[state][state] = Rational::ONE;
        matrix[state][size] = if live[state] { constant(state) } else { Rational::ZERO };
        rows[state]
            .iter()
            .filter(|_| live[state] && state != 0)
            .for_each(|(next, p)| matrix[state][*next] -= p);
    }
    for pivot in 0..size {
        let row: Vec<_> = matrix[pivot].iter().map(|entry| entry / &matrix[pivot][pivot]).collect();
        for other in &mut matrix {
            *other = other
                .iter()
                .zip(&row)
                .map(|(entry, above)| entry - &other[pivot] * above)
                .collect();
        }
        matrix[pivot] = row;
    }
    matrix.into_iter().map(|row| row[size].clone()).collect()
}

/// Under each memoryless policy, the probability of state 0 and the expected reward, from the last state.
fn under_every_policy(mdp: &Mdp, rewards: &[Rational]) -> Vec<(Rational, Option<Rational>)> {
    let (states, last) = (0..mdp.state_count(), mdp.state_count() - 1);
    let options = |state| mdp.choices(state).len().max(1);
    let evaluate = |mut code: usize| {
        let mut pick = |state| {
            let place = code % options(state);
            code /= options(state);
            mdp.choices(state).nth(place)
        };
        let policy: Vec<_> = states.clone().map(&mut pick).collect();
        let rows: Vec<Vec<_>> = policy
            .iter()
            .map(|choice| choice.iter().flat_map(|&choice| mdp.outcomes(choice)).collect())
            .collect();
        let chance = chain(&rows, |state| u8::from(state == 0).into()).swap_remove(last);
        let reward = |state: usize| {
            policy[state]
                .filter(|_| state != 0)
                .map_or(Rational::ZERO, |choice| rewards[choice].clone())
        };
        let expected = chance.is_one().then(|| chain(&rows, reward).swap_remove(last));
        (chance, expected)
    };
    (0..states.clone().map(options).product()).map(evaluate).collect()
}

pub(crate) fn assert_both(
    solve: impl Fn(Precision) -> Values,
    state: usize,
    truth: Option<Rational>,
) {
    assert_eq!(
        solve(Precision::Exact).at(state).to_string(),
        truth.as_ref().map_or("inf".into(), Rational::to_string)
    );
    match (solve(Precision::Enclosed).at(state), truth) {
        (Value::Finite(found), Some(truth)) => {
            assert!(
                found.contains(&truth) && (found.upper - found.lower) * number("1000000") <= truth
            );
        }
        (found, truth) => assert!(found == Value::Infinite && truth.is_none()),
    }
}

fn tables() -> impl Strategy<Value = Table> {
    let choice = |size| (prop_oneof![Just(0u32), 0..3u32], vec((0..size, 1..4u32), 1..=3));
    (2..7usize).prop_flat_map(move |size| {
        vec(prop_oneof![1 => vec(choice(size), 0..1), 9 => vec(choice(size), 1..=3)], size)
    })
}

#[test]
fn optima_are_those_of_the_best_and_worst_policy() {
    let inputs = tables();
    property(300, inputs, |table, counts| {
        let ((mdp, rewards), last) = (built(&table), table.len() - 1);
        let target: Vec<_> = (0..=last).map(|state| state == 0).collect();
        let (chances, expected): (Vec<_>, Vec<_>) =
            under_every_policy(&mdp, &rewards).into_iter().unzip();
        let greatest = expected
            .iter()
            .cloned()
            .collect::<Option<Vec<_>>>()
            .and_then(|all| all.into_iter().max());
        let least = expected.into_iter().flatten().min();
        for (direction, chance, reward) in [
            (Direction::Min, chances.iter().min(), least),
            (Direction::Max, chances.iter().max(), greatest),
        ] {
            assert_both(
                |precision| mdp.reach(direction, &target, precision).unwrap(),
                last,
                chance.cloned(),
            );
            assert_both(
                |precision| mdp.expected_reward(direction, &target, &rewards, precision).unwrap(),
                last,
                reward,
            );
        }
        counts.note("the policy matters", chances.iter().min() != chances.iter().max());
        counts
            .note("fractional", chances.iter().any(|chance| !chance.is_zero() && !chance.is_one()));
    })
    .assert_at_least(&[("the policy matters", 50), ("fractional", 50)]);
}

#[test]
fn a_bound_on_reward_is_reachability_with_a_counter() {
    let inputs = (tables(), 0..5usize);
    property(300, inputs, |(table, bound), counts| {
        let ((mdp, rewards), size) = (built(&table), table.len());
        let spent_more = |spent: usize, (reward, outcomes): &(u32, Vec<(usize, u32)>)| {
            (
                0,
                outcomes
                    .iter()
                    .map(|&(next, weight)| {
                        ((spent + *reward as usize).min(bound + 1) * size + next, weight)
                    })
                    .collect(),
            )
        };
        let unfolded: Table = (0..(bound + 2) * size)
            .map(|pair| {
                table[pair % size].iter().map(|choice| spent_more(pair / size, choice)).collect()
            })
            .collect();
        let in_time: Vec<_> =
            (0..unfolded.len()).map(|pair| pair % size == 0 && pair / size <= bound).collect();
        // Thirds make the solver find the common unit.
        let thirds: Vec<_> = rewards.iter().map(|reward| reward / number("3")).collect();
        let limit = (Rational::from(bound) + number("1/2")) / number("3");
        for direction in [Direction::Min, Direction::Max] {
            let truth = built(&unfolded)
                .0
                .reach(direction, &in_time, Precision::Exact)
                .unwrap()
                .at(size - 1);
            counts.note(
                "fractional",
                truth.finite().is_some_and(|p| !p.lower.denominator().is_one()),
            );
            // So small a change leaves the same sums under the limit, and no useful common unit.
            let nudged: Vec<_> = thirds
                .iter()
                .map(|reward| reward + reward * reward * number("1/999999937"))
                .collect();
            let solve = |precision| {
                mdp.reach_within(direction, &in_time[..size], &nudged, &limit, precision).unwrap()
            };
            assert_both(solve, size - 1, truth.finite().map(|truth| truth.lower.clone()));
            let solve = |precision| {
                mdp.reach_within(direction, &in_time[..size], &thirds, &limit, precision).unwrap()
            };
            assert_both(solve, size - 1, truth.finite().map(|truth| truth.lower.clone()));
        }
    })
    .assert_at_least(&[("fractional", 50)]);
}

/// Two ladders from a centre. Each rung is climbed with probability 1/2 and otherwise falls to the
/// centre, so a sweep changes every value by about `2^-rungs` while the truth is 7/10.
#[test]
fn a_chain_on_which_small_changes_mean_nothing() {
    for rungs in [20, 100] {
        let mut table: Table = vec![vec![], vec![], vec![(1, vec![(3, 7), (4, 3)])]];
        table.extend((3..3 + 2 * rungs).map(|rung| {
            vec![(1, vec![(if rung > 2 * rungs { 1 - rung % 2 } else { rung + 2 }, 1), (2, 1)])]
        }));
        let ((mdp, _), target): (_, Vec<_>) =
            (built(&table), (0..table.len()).map(|state| state == 0).collect());
        assert_both(
            |precision| mdp.reach(Direction::Max, &target, precision).unwrap(),
            2,
            Some(number("7/10")),
        );
    }
}

#[test]
fn too_many_sums_of_rewards_are_refused_by_name() {
    let (mdp, _) = built(&vec![vec![], vec![(0, vec![(0, 1), (1, 1)]); 3]]);
    let rewards = ["1/1009", "1/1013", "1/1019"].map(number);
    let refusal =
        mdp.reach_within(Direction::Max, &[true, false], &rewards, &number("1"), Precision::Exact);
    assert!(refusal.unwrap_err().to_string().contains("at most a million"));
}

#[test]
fn absorbing_states_turn_reaching_into_until() {
    let (mut mdp, _) =
        built(&vec![vec![], vec![(1, vec![(0, 1)])], vec![(1, vec![(0, 1), (1, 2)])]]);
    mdp.make_absorbing(|state| state == 1);
    let solve = |precision| mdp.reach(Direction::Max, &[true, false, false], precision).unwrap();
    assert_both(solve, 2, Some(number("1/3")));
}

#[test]
fn ill_formed_models_and_questions_are_errors() {
    let mut builder = MdpBuilder::new();
    let one = builder.weight(Rational::ONE);
    builder.state();
    builder.choice([(1, one)]);
    assert!(builder.clone().finish().is_err());
    builder.state();
    let mdp = builder.finish().unwrap();
    assert!(mdp.reach(Direction::Min, &[true], Precision::Exact).is_err());
    assert!(
        mdp.expected_reward(Direction::Min, &[false, true], &[number("-1")], Precision::Exact)
            .is_err()
    );
}
