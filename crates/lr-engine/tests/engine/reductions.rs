//! Random algorithms, graphs and claims have the same values with every reduction as with none.

use std::collections::HashMap;

use lr_engine::{Adversary, Clock, Reduction, Situation, Solver, Stake, Verifier};
use lr_mdp::sparse::{Direction, MdpBuilder, Precision};
use lr_mdp::{Enclosure, Rational, Value};
use lr_network::Group;
use lr_testkit::algorithms::{Case, Graphs, case};
use lr_testkit::{Counts, property};

use crate::oracle::{Oracle, agree};
use crate::{check, claim, enclosure, graph, verifier};

/// The oracle takes too long beyond so many configurations.
const LARGEST: usize = 5000;

fn is_fractional(value: Option<&Value>) -> bool {
    value.and_then(Value::finite).is_some_and(|ends| !ends.lower.is_zero() && !ends.upper.is_one())
}

/// Compares one arrow or expected time. Returns its true value, unless the case is too large.
fn compare(
    verifier: &Verifier,
    clock: Clock,
    case: &Case,
    time: Option<usize>,
) -> Option<(String, Option<Value>)> {
    let bound = time.map_or("expected ?".into(), |time| format!("{time}, ?"));
    let text = format!("{} -[{bound}]-> {}", case.source, case.target);
    let oracle = Oracle::new(verifier.algorithm(), &graph(case.graph), &claim(verifier, &text));
    let truth = match clock {
        _ if oracle.size() > LARGEST => return None,
        Clock::Steps => oracle.counting_steps(time),
        _ => oracle.under_unit_time(time),
    };
    let found = check(verifier, case.graph, &text).value;
    assert!(agree(found.as_ref(), truth.as_ref()), "{text}: {found:?} for {truth:?}");
    assert!(found.as_ref().and_then(Value::finite).is_none_or(Enclosure::is_narrow));
    Some((text, truth))
}

/// Counts the reductions that changed the game of a claim whose value is not trivial.
fn count_usage(verifier: &Verifier, case: &Case, text: &str, counts: &Counts) {
    let usage = verifier.usage(&graph(case.graph), &claim(verifier, text)).unwrap();
    Reduction::NAMED
        .iter()
        .for_each(|(name, reduction)| counts.note(name, usage.reductions.contains(reduction)));
    let shape = if graph(case.graph).is_ring() { "ring" } else { "graph" };
    counts.note(&format!("{:?} {shape}", usage.group), true);
}

#[test]
fn any_arrow_has_the_same_value() {
    property(700, case(Graphs::Any), |case, counts| {
        let verifier = verifier(&case.algorithm, |_| {});
        if let Some((text, truth)) = compare(&verifier, Clock::UnitTime, &case, Some(case.time + 3))
            && is_fractional(truth.as_ref())
        {
            count_usage(&verifier, &case, &text, counts);
        }
    })
    .assert_at_least(&[
        ("fold", 10),
        ("shift", 10),
        ("drain", 10),
        ("blocked", 10),
        ("flip", 10),
        ("retry", 10),
        ("infer", 10),
        ("Oriented ring", 5),
        ("Full ring", 5),
        ("Oriented graph", 5),
        ("Full graph", 5),
    ]);
}

#[test]
fn any_expected_time_is_the_same() {
    property(250, case(Graphs::Any), |case, counts| {
        let verifier = verifier(&case.algorithm, |_| {});
        match compare(&verifier, Clock::UnitTime, &case, None) {
            Some((_, Some(Value::Infinite))) => counts.note("infinite", true),
            Some((text, Some(Value::Finite(time)))) if time.lower > Rational::ONE => {
                count_usage(&verifier, &case, &text, counts)
            }
            _ => {}
        }
    })
    .assert_at_least(&[
        ("infinite", 30),
        ("fold", 2),
        ("shift", 5),
        ("drain", 5),
        ("blocked", 5),
        ("flip", 5),
        ("retry", 5),
    ]);
}

#[test]
fn counting_steps_is_the_usual_bounded_reachability() {
    property(400, case(Graphs::Any), |case, counts| {
        let verifier = verifier(&case.algorithm, |options| options.clock = Clock::Steps);
        let Some((_, truth)) = compare(&verifier, Clock::Steps, &case, Some(2 * case.time)) else {
            return;
        };
        counts.note("fractional", is_fractional(truth.as_ref()));
        let (_, time) = compare(&verifier, Clock::Steps, &case, None).unwrap();
        counts.note(
            "finite",
            time.as_ref().and_then(Value::finite).is_some_and(|ends| ends.lower > Rational::ONE),
        );
    })
    .assert_at_least(&[("fractional", 10), ("finite", 10)]);
}

#[test]
fn other_claims_have_the_same_verdict() {
    const FORMS: [&str; 5] = [
        "{U} -[?, 1/2]-> {V}",
        "{U} avoids all(W) | some(C) & some(near) until {V}",
        "{U} -[{t}]-> {V} given first(0, left)",
        "{U} -[{t}]-> {V} given first(0, left), first(0, right)",
        "{U} -[{t}, 1/3]-> {V}",
    ];
    let inputs = (
        case(Graphs::Any),
        proptest::sample::select(&FORMS[..]),
        proptest::sample::select(Clock::NAMED),
    );
    property(150, inputs, |(case, form, (_, clock)), counts| {
        let text = form
            .replace("{U}", &case.source)
            .replace("{V}", &case.target)
            .replace("{t}", &case.time.to_string());
        let fast = verifier(&case.algorithm, |options| options.clock = clock);
        if fast.census(&graph(case.graph)).unwrap().configurations > 300 && form == FORMS[0] {
            return;
        }
        let plain = verifier(&case.algorithm, |options| {
            (options.clock, options.solver, options.symmetry) =
                (clock, Solver::Reference, Group::Trivial);
            options.without = Reduction::NAMED.iter().map(|named| named.1).collect();
        });
        let (fast, plain) = (check(&fast, case.graph, &text), check(&plain, case.graph, &text));
        assert_eq!((fast.verdict, fast.time), (plain.verdict, plain.time), "{text}");
        counts.note(&fast.verdict.to_string(), true);
    })
    .assert_at_least(&[("holds", 15), ("refuted", 30), ("vacuous", 5)]);
}

/// Asserts that no turn changes the miss on average, and counts the situations of the play.
fn assert_consistent(adversary: &mut Adversary, start: Situation) -> usize {
    let (mut queue, mut seen) = (vec![start], std::collections::HashSet::from([start]));
    while let Some(here) = queue.pop() {
        let Some(turn) = adversary.turn(&here) else {
            assert_eq!(adversary.gain(&here).is_zero(), adversary.has_lost(&here));
            continue;
        };
        let mean = turn.branches.iter().fold(Rational::ZERO, |sum, branch| {
            sum + &branch.probability * adversary.gain(&branch.situation)
        });
        assert_eq!(mean, adversary.gain(&here));
        queue.extend(
            turn.branches.iter().map(|branch| branch.situation).filter(|&next| seen.insert(next)),
        );
    }
    // Following its hopes must end, or it could be circling between two ticks.
    for mut here in seen.iter().copied().take(50) {
        let mut turns = 0;
        while let Some(turn) = adversary.turn(&here) {
            (here, turns) = (turn.branches[turn.hoped].situation, turns + 1);
            assert!(turns <= seen.len());
        }
    }
    seen.len()
}

#[test]
fn the_adversary_attains_the_exact_value() {
    property(
        120,
        (case(Graphs::Any), proptest::sample::select(Clock::NAMED)),
        |(case, (name, clock)), counts| {
            let verifier = verifier(&case.algorithm, |options| {
                (options.clock, options.precision) = (clock, Precision::Exact)
            });
            if verifier.census(&graph(case.graph)).unwrap().configurations > 600 {
                return;
            }
            let text = format!("{} -[{}, ?]-> {}", case.source, case.time, case.target);
            let Some(mut adversary) =
                verifier.adversary(&graph(case.graph), &claim(&verifier, &text)).unwrap()
            else {
                return;
            };
            let start = adversary.start();
            assert_eq!(
                Rational::ONE - adversary.gain(&start),
                enclosure(&check(&verifier, case.graph, &text)).lower
            );
            counts.note(name, assert_consistent(&mut adversary, start) > 5);
        },
    )
    .assert_at_least(&[("unit-time", 10), ("steps", 10)]);
}

/// The Markov chain that the adversary's turns make, solved as any other model: the expected time
/// until the target, and the probability of the target.
fn attained(adversary: &mut Adversary) -> (Value, Value, usize) {
    let mut situations = vec![adversary.start()];
    let mut numbers = HashMap::from([(adversary.start(), 0)]);
    let (mut chain, mut target, mut durations) = (MdpBuilder::new(), Vec::new(), Vec::new());
    while let Some(&here) = situations.get(target.len()) {
        chain.state();
        target.push(adversary.has_lost(&here));
        let Some(turn) = adversary.turn(&here) else { continue };
        let mut outcomes = Vec::new();
        for branch in turn.branches {
            let number = *numbers.entry(branch.situation).or_insert_with(|| {
                situations.push(branch.situation);
                situations.len() as u32 - 1
            });
            outcomes.push((number, chain.weight(branch.probability)));
        }
        chain.choice(outcomes);
        durations.push(u8::from(turn.takes_time).into());
    }
    let chain = chain.finish().unwrap();
    let time = chain.expected_reward(Direction::Max, &target, &durations, Precision::Exact);
    let chance = chain.reach(Direction::Max, &target, Precision::Exact);
    (time.unwrap().at(0), chance.unwrap().at(0), situations.len())
}

#[test]
fn the_adversary_attains_the_worst_expected_time() {
    property(
        200,
        (case(Graphs::Any), proptest::sample::select(Clock::NAMED)),
        |(case, (name, clock)), counts| {
            let verifier = verifier(&case.algorithm, |options| {
                (options.clock, options.precision) = (clock, Precision::Exact)
            });
            if verifier.census(&graph(case.graph)).unwrap().configurations > 300 {
                return;
            }
            let text = format!("{} -[expected ?]-> {}", case.source, case.target);
            let Some(mut adversary) =
                verifier.adversary(&graph(case.graph), &claim(&verifier, &text)).unwrap()
            else {
                return;
            };
            let (time, chance, situations) = attained(&mut adversary);
            assert_eq!(Some(&time), check(&verifier, case.graph, &text).value.as_ref(), "{text}");
            let gain = adversary.gain(&adversary.start());
            match adversary.stake() {
                Stake::Delay => assert_eq!(time.finite().unwrap().lower, gain),
                _ => assert_eq!(chance.finite().unwrap().lower, Rational::ONE - gain),
            }
            counts.note(&format!("{:?} under {name}", adversary.stake()), situations > 3);
        },
    )
    .assert_at_least(&[
        ("Delay under unit-time", 5),
        ("Delay under steps", 1),
        ("Never under unit-time", 5),
        ("Never under steps", 3),
    ]);
}

#[test]
fn a_lopsided_source_does_not_make_the_alphabets_lopsided() {
    let text = "T & all({ES>, I, T}) -[8, ?]-> C";
    let with = |group| {
        check(
            &verifier("lehmann-rabin", |options| (options.symmetry, options.curve) = (group, true)),
            "ring:4",
            text,
        )
        .curve
    };
    assert_eq!(with(Group::Full), with(Group::Trivial));
}

#[test]
fn steps_with_many_outcomes_and_many_states_work() {
    let dice = "algorithm dice\nlocal x: 0..39 = 0\nstep roll when x < 39: x := random";
    let answer = check(
        &verifier(dice, |options| options.precision = Precision::Exact),
        "path:2",
        "all(x0) -[1, ?]-> some(x39)",
    );
    assert_eq!(enclosure(&answer).to_string(), "79/1600");
    let counter = "algorithm counter\nlocal x: 0..199 = 0\n\
                   step up when x < 199: let d := random 1..2; x := min(199, x + d)";
    let answer = check(&verifier(counter, |_| {}), "ring:2", "all(x196) -[2, ?]-> all(x199)");
    assert_eq!(enclosure(&answer).to_string(), "9/16");
}
