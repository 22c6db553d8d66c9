//! Exact values, against the sparse solver on the unreduced product.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use lr_engine::{Answer, Clock, Options, Progress, Solver, Verdict, Verifier};
use lr_mdp::Value;
use lr_mdp::sparse::Precision;
use lr_network::Group;
use lr_testkit::property;
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::Strategy;
use proptest::sample::select;

use crate::{check, enclosure, verifier};

/// The answer, and whether it took the last resort.
pub(crate) fn watched(verifier: Verifier, on: &str, text: &str) -> (Answer, bool) {
    let is_last_resort = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&is_last_resort);
    let verifier = verifier.observed(move |news| {
        if let Progress::Working { phase: "solving in fractions", .. } = news {
            flag.store(true, Relaxed);
        }
    });
    (check(&verifier, on, text), is_last_resort.load(Relaxed))
}

fn exactly(options: &mut Options) {
    options.precision = Precision::Exact;
}

/// An algorithm of four states, each with a step that draws. Some also have an optional one, with
/// which the adversary can go round cycles between two ticks.
fn walk() -> impl Strategy<Value = String> {
    const ODDS: [[&str; 3]; 4] =
        [["1/3"; 3], ["1/2", "1/4", "1/4"], ["1/8", "3/8", "1/2"], ["1/6", "1/3", "1/2"]];
    let draw = (select(&ODDS[..]), [0..4, 0..4, 0..4]).prop_map(|(odds, states)| {
        let cases =
            odds.iter().zip(states).map(|(odds, state)| format!("case {odds}: goto S{state} "));
        format!("random {}end", cases.collect::<String>())
    });
    vec((draw.clone(), weighted(0.8, draw)), 4).prop_map(|steps| {
        let mut text = String::from("algorithm walk\nstates S0, S1, S2, S3\n");
        for (state, (forced, optional)) in steps.into_iter().enumerate() {
            text += &format!("step must{state} when S{state}: {forced}\n");
            text.extend(
                optional.map(|draw| format!("optional may{state} when S{state}: {draw}\n")),
            );
        }
        text
    })
}

#[test]
fn rows_give_the_fractions_of_the_sparse_solver() {
    const BOUNDS: [&str; 3] = ["2, ?", "4, ?", "expected ?"];
    const TARGETS: [&str; 3] = ["some(S3)", "at(0: S3)", "some(S3) | some(S2) & some(S1)"];
    let inputs = (walk(), select(&BOUNDS[..]), select(&TARGETS[..]), select(Clock::NAMED));
    property(900, inputs, |(algorithm, bound, target, (_, clock)), counts| {
        let (on, text) = ("ring:2", format!("all(S0) -[{bound}]-> {target}"));
        let change =
            |options: &mut Options| (options.precision, options.clock) = (Precision::Exact, clock);
        let reference = verifier(&algorithm, |options| {
            change(options);
            (options.solver, options.symmetry) = (Solver::Reference, Group::Trivial);
        });
        let (answer, is_last_resort) = watched(verifier(&algorithm, change), on, &text);
        assert_eq!(answer.value, check(&reference, on, &text).value, "{text}");

        let finite = answer.value.as_ref().and_then(Value::finite).filter(|_| !is_last_resort);
        let is_not_dyadic = finite.is_some_and(|value| value.upper.denominator().count_ones() > 1);
        counts.note("a probability that is not dyadic", is_not_dyadic && bound != BOUNDS[2]);
        counts.note("a time that is not dyadic", is_not_dyadic && bound == BOUNDS[2]);
        counts.note("left to the last resort", is_last_resort);
    })
    .assert_at_least(&[
        ("a probability that is not dyadic", 100),
        ("a time that is not dyadic", 50),
        ("left to the last resort", 3),
    ]);
}

/// Process 0 may draw again and again before process 1 must ring, so a miss rises towards its limit.
#[test]
fn a_limit_of_draws_is_exact_only_if_it_is_a_fraction_of_the_unit() {
    let ask = |safe: &str, lost: &str, again: &str| {
        let gamble = format!(
            "algorithm gamble\nstates Playing, Safe, Lost, Wound, Rung\n\
             optional wind when Playing: goto Wound\nstep ring when Wound: goto Rung\n\
             optional draw when Playing:\n\
             random case {safe}: goto Safe case {lost}: goto Lost case {again}: goto Playing end"
        );
        let text = "at(0: Playing) & at(1: Wound) -[1, ?]-> at(1: Rung) & !at(0: Safe)";
        let (answer, is_last_resort) = watched(verifier(&gamble, exactly), "path:2", text);
        (enclosure(&answer).to_string(), is_last_resort)
    };
    assert_eq!(ask("1/4", "1/4", "1/2"), ("1/2".into(), false));
    assert_eq!(ask("1/6", "1/3", "1/2"), ("2/3".into(), false));
    assert_eq!(ask("1/4", "1/2", "1/4"), ("2/3".into(), true));
}

#[test]
fn a_claim_that_is_tight_and_not_dyadic_is_decided_by_rows() {
    let ask = |text: &str| watched(verifier("colouring", |_| {}), "ring:3", text);
    for (time, verdict) in [("63/26", Verdict::Holds), ("2423076923/1000000000", Verdict::Refuted)]
    {
        let (answer, is_last_resort) = ask(&format!("Any -[expected {time}]-> Stable"));
        assert_eq!((answer.verdict, is_last_resort), (verdict, false));
    }
    let (answer, is_last_resort) = ask("Any -[10, 205232103076792/205891132094649]-> Stable");
    assert_eq!((answer.verdict, is_last_resort), (Verdict::Holds, false));
}

/// The adversary lets each of the two draw once a tick, and so faces a chance of 1 - (1 - p)^2 each time.
#[test]
fn an_expected_time_that_is_too_slow_for_rows_is_still_enclosed() {
    let lottery = "algorithm lottery\nstates Hoping, Rich\nstep draw when Hoping:\n\
                   random case 1/1000000: goto Rich case 999999/1000000: goto Hoping end";
    let verifier = verifier(lottery, |options| options.threads = 1);
    let (answer, is_last_resort) =
        watched(verifier, "ring:2", "all(Hoping) -[expected ?]-> some(Rich)");
    let (found, truth) = (enclosure(&answer), "1000000000000/1999999".parse().unwrap());
    assert!(is_last_resort && found.is_narrow() && found.contains(&truth), "{found}");
}

#[test]
fn probability_one_is_exact_whatever_was_rounded() {
    let (answer, is_last_resort) =
        watched(verifier("priorities", exactly), "ring:3", "T -[13, ?]-> C");
    assert_eq!((enclosure(&answer).to_string(), is_last_resort), ("1".into(), false));
}

#[test]
fn a_checkpoint_keeps_fractions_that_are_not_dyadic() {
    let folder = tempfile::tempdir().unwrap();
    let change = |options: &mut Options| {
        exactly(options);
        options.checkpoint = Some(folder.path().into());
    };
    let text = "Any -[10, ?]-> Stable";
    let first = check(&verifier("colouring", change), "ring:3", text);
    let resumed = verifier("colouring", change).observed(|news| {
        assert!(!matches!(news, Progress::Working { phase: "sweeping", .. }), "it began again");
    });
    assert_eq!(check(&resumed, "ring:3", text), first);
}

#[test]
fn a_rare_step_has_its_expected_time() {
    let rare = "algorithm rare\nstates Wait, Go\n\
                step try when Wait: random case 1/5000000: goto Go case 4999999/5000000: skip end";
    let answer = check(&verifier(rare, |_| {}), "ring:2", "at(0: Wait) -[expected ?]-> at(0: Go)");
    assert!(enclosure(&answer).contains(&5_000_000.into()), "{answer:?}");
}

#[test]
fn only_what_the_sources_reach_has_to_fit() {
    // Any of the 8^10 rings is a start, but one baton makes few of them.
    let baton = "algorithm baton\nring\nlocal holds: bool\nlocal laps: 0..3\n\
                 step pass when holds and laps < 3: laps := laps + 1; holds := false; holds[right] := true";
    let verifier =
        verifier(baton, |options| (options.clock, options.memory) = (Clock::Steps, 256 << 20));
    let answer =
        check(&verifier, "ring:10", "exactly one holds & all(laps0) -[expected ?]-> some(laps3)");
    assert!(enclosure(&answer).contains(&21.into()), "{answer:?}");
}
