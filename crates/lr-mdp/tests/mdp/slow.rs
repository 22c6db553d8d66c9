//! Models that mix so slowly that policy iteration takes over. State 0 is always the target.

use lr_mdp::sparse::{Direction, Mdp, Precision, Values};
use lr_mdp::{Enclosure, Rational};
use lr_testkit::property;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::sparse::{Table, assert_both, built};

fn first_state(mdp: &Mdp) -> Vec<bool> {
    (0..mdp.state_count()).map(|state| state == 0).collect()
}

fn assert_tight(found: &Enclosure, truth: &Rational) {
    assert!(found.contains(truth), "{found} lacks {truth}");
    assert!((&found.upper - &found.lower) * Rational::from(1_000_000) <= *truth, "{found}");
}

/// Walks with random steps of up to two places, with many ties, idle loops and rare leaks.
fn walks() -> impl Strategy<Value = Table> {
    let weight = || prop_oneof![4 => Just(1000u32), 2 => 900..1100u32, 1 => Just(1u32)];
    let step = (0..3u32, 1..=2usize, weight(), weight());
    let state = (vec(step, 1..=2), prop::bool::weighted(0.2));
    (vec(state, 20..60), any::<bool>()).prop_map(|(states, has_trap)| {
        let last = states.len() + 1;
        let mut table: Table = vec![vec![]];
        for (at, (steps, waits)) in (1usize..).zip(states) {
            let choice = |(reward, far, down, up)| {
                (reward, vec![(at.saturating_sub(far), down), ((at + far).min(last), up)])
            };
            let wait = (waits && has_trap).then(|| (1, vec![(at, 1)]));
            table.push(steps.into_iter().map(choice).chain(wait).collect());
        }
        table.push(if has_trap { vec![] } else { vec![(1, vec![(last - 1, 1)])] });
        table
    })
}

#[test]
fn every_enclosure_holds_the_exact_value() {
    property(100, walks(), |table, counts| {
        let (mdp, rewards) = built(&table);
        let target = first_state(&mdp);
        for direction in [Direction::Min, Direction::Max] {
            let chance = |precision| mdp.reach(direction, &target, precision).unwrap();
            let reward =
                |precision| mdp.expected_reward(direction, &target, &rewards, precision).unwrap();
            for (kind, solve) in
                [("chances", &chance as &dyn Fn(_) -> Values), ("rewards", &reward)]
            {
                let (enclosed, exact) = (solve(Precision::Enclosed), solve(Precision::Exact));
                for state in 0..table.len() {
                    match (enclosed.at(state).finite(), exact.at(state).finite()) {
                        (Some(found), Some(truth)) => assert_tight(found, &truth.lower),
                        (found, truth) => assert_eq!(found, truth),
                    }
                }
                // An exact answer means that the enclosure was given up.
                counts.note(
                    kind,
                    enclosed.at(table.len() / 2).finite().is_some_and(|value| !value.is_exact()),
                );
            }
        }
    })
    .assert_at_least(&[("chances", 40), ("rewards", 60)]);
}

/// Each state of a fair walk can wait for ever, alone or by going to a twin and back. The search for
/// end components meets them one at a time, and a path has billions of steps.
#[test]
fn a_long_walk_whose_states_can_wait() {
    const LAST: usize = 100_000;
    for twin in [0, LAST + 1] {
        let walk = |at: usize| vec![(0, vec![(at + twin, 1)]), (1, vec![(at - 1, 1), (at + 1, 1)])];
        let mut table: Table =
            (0..=LAST).map(|at| if at % LAST == 0 { vec![] } else { walk(at) }).collect();
        table.extend((0..twin).map(|at| vec![(0, vec![(at, 1)])]));
        let (mdp, rewards) = built(&table);
        let mut ends = first_state(&mdp);
        let chances = mdp.reach(Direction::Max, &ends, Precision::Enclosed).unwrap();
        ends[LAST] = true;
        let steps =
            mdp.expected_reward(Direction::Min, &ends, &rewards, Precision::Enclosed).unwrap();
        for at in [1, LAST / 3, LAST - 1] {
            let (chance, steps) = (chances.at(at), steps.at(at));
            assert_tight(
                chance.finite().unwrap(),
                &(Rational::from(LAST - at) / Rational::from(LAST)),
            );
            assert_tight(steps.finite().unwrap(), &Rational::from(at * (LAST - at)));
            assert!(!chance.finite().unwrap().is_exact() && !steps.finite().unwrap().is_exact());
        }
    }
}

/// A cube fills in too much to be eliminated. However the scheduler shares out the steps among its
/// three directions, the height is a fair walk.
#[test]
fn a_walk_in_a_cube() {
    const SIDE: usize = 24;
    let cell = |[x, y, height]: [usize; 3]| match height {
        0 => 0,
        SIDE => 1,
        _ => 2 + ((height - 1) * SIDE + y % SIDE) * SIDE + x % SIDE,
    };
    let mut table: Table = vec![vec![]; cell([SIDE - 1; 3]) + 1];
    for [x, y, height] in
        (SIDE * SIDE..SIDE.pow(3)).map(|i| [i % SIDE, i / SIDE % SIDE, i / SIDE / SIDE])
    {
        let choice = |climbing| {
            let level = [[x + 1, y], [x + SIDE - 1, y], [x, y + 1], [x, y + SIDE - 1]];
            let level = level.map(|[x, y]| (cell([x, y, height]), 3));
            let vertical = [height - 1, height + 1].map(|height| (cell([x, y, height]), climbing));
            (1, level.into_iter().chain(vertical).collect())
        };
        table[cell([x, y, height])] = vec![choice(1), choice(2)];
    }
    let (mdp, rewards) = built(&table);
    let (mut ends, start) = (first_state(&mdp), cell([3, 5, 6]));
    let chances = mdp.reach(Direction::Min, &ends, Precision::Enclosed).unwrap();
    assert_tight(chances.at(start).finite().unwrap(), &(Rational::from(3) / Rational::from(4)));
    ends[1] = true;
    for (direction, steps_for_each_climb) in [(Direction::Min, 4), (Direction::Max, 7)] {
        let steps = mdp.expected_reward(direction, &ends, &rewards, Precision::Enclosed).unwrap();
        assert_tight(
            steps.at(start).finite().unwrap(),
            &Rational::from(6 * 18 * steps_for_each_climb),
        );
    }
}

#[test]
fn a_rare_way_out_of_one_state_and_a_tiny_value_keep_their_digits() {
    let (mdp, _) = built(&vec![vec![], vec![], vec![(0, vec![(0, 1), (1, 2), (2, u32::MAX)])]]);
    let solve = |precision| mdp.reach(Direction::Max, &first_state(&mdp), precision).unwrap();
    assert_both(solve, 2, Some(Rational::ONE / Rational::from(3)));

    // A walk that drifts away from the target at odds of 9 to 1.
    let away = |at: usize| vec![(0, vec![(at - 1, 1), (at + 1, 9)])];
    let (mdp, _) =
        built(&(0..=60).map(|at| if at % 60 == 0 { vec![] } else { away(at) }).collect());
    let solve = |precision| mdp.reach(Direction::Max, &first_state(&mdp), precision).unwrap();
    assert_both(solve, 59, Some(Rational::from(8) / (Rational::from(9).pow(60) - Rational::ONE)));
}

#[test]
fn a_least_reward_of_zero_is_exact_inside_a_slow_cycle() {
    let slow = vec![(1, vec![(1, 1), (2, 1000)])];
    let free_or_back = vec![(0, vec![(0, 1), (1, 1)]), (1, vec![(2, 1)])];
    let (mdp, rewards) = built(&vec![vec![], free_or_back, slow]);
    let solve = |precision| {
        mdp.expected_reward(Direction::Min, &first_state(&mdp), &rewards, precision).unwrap()
    };
    assert_both(solve, 1, Some(Rational::ZERO));
    assert_both(solve, 2, Some(Rational::from(1001)));
}

#[test]
fn a_least_expected_reward_on_a_long_walk_needs_no_fractions() {
    let last = 6_000;
    let steps = |at: usize| {
        let up = |far: usize| (at + far).min(last);
        vec![(1, vec![(at - 1, 1), (up(1), 1)]), (1, vec![(at - 1, 2), (at, 1), (up(2), 1)])]
    };
    let table: Table = [vec![]].into_iter().chain((1..=last).map(steps)).collect();
    let (mdp, rewards) = built(&table);
    let target = first_state(&mdp);
    let values =
        mdp.expected_reward(Direction::Min, &target, &rewards, Precision::Enclosed).unwrap();
    let found = values.at(last / 2).finite().unwrap().clone();
    assert!(!found.is_exact());
    assert_tight(&found, &found.lower);
}
