//! The fast engine, which picks its own reductions, against the textbook one with none.

use lr_mdp::sparse::Precision;
use lr_model::{Group, Ring};
use lr_testkit::claims::{arrow, ends, events};
use lr_testkit::property;
use lr_verify::{Engine, Verifier};

use crate::{check, claim, enclosure, exact, is_fractional, verifier};

fn unreduced() -> Verifier {
    verifier(|o| {
        (o.engine, o.symmetry, o.precision) = (Engine::Reference, Group::Trivial, Precision::Exact)
    })
}

#[test]
fn any_arrow_has_the_same_value() {
    let inputs = (arrow(true), 2..=3usize);
    property(120, inputs, |((source, time, target), size), counts| {
        let text = format!("{source} -[{time}, ?]-> {target}");
        let (truth, fast) =
            (check(&unreduced(), size, &text), check(&verifier(|_| {}), size, &text));
        assert_eq!(&check(&exact(), size, &text).value, &truth.value);
        assert_eq!(fast.verdict, truth.verdict);
        if let Some(worst) = &fast.worst {
            assert!(
                enclosure(&fast).contains(&enclosure(&truth).lower) && enclosure(&fast).is_narrow()
            );
            let (ring, config) = Ring::parse(worst).unwrap();
            assert!(claim(&text).source.set().contains(&ring.letters(config)));
            let alone = enclosure(&check(
                &unreduced(),
                size,
                &format!("at(0: {worst}) -[{time}, ?]-> {target}"),
            ));
            assert!(enclosure(&fast).contains(&alone.lower), "{worst} is not the worst");
        }
        counts.note("fractional", is_fractional(&truth));
    })
    .assert_at_least(&[("fractional", 20)]);
}

#[test]
fn any_expected_time_is_the_same() {
    let inputs = (ends(true), 2..=3usize);
    property(120, inputs, |((source, target), size), counts| {
        let text = format!("{source} -[expected ?]-> {target}");
        let (truth, fast) =
            (check(&unreduced(), size, &text).value, check(&verifier(|_| {}), size, &text).value);
        assert_eq!(&check(&exact(), size, &text).value, &truth);
        match (
            truth.as_ref().and_then(|value| value.finite()),
            fast.as_ref().and_then(|value| value.finite()),
        ) {
            (Some(truth), Some(fast)) => assert!(fast.contains(&truth.lower) && fast.is_narrow()),
            _ => assert_eq!(&truth, &fast),
        }
        let finite = truth.as_ref().map(|value| value.finite());
        counts.note("positive", finite.flatten().is_some_and(|value| !value.lower.is_zero()));
        counts.note("infinite", finite == Some(None));
    })
    .assert_at_least(&[("positive", 20), ("infinite", 10)]);
}

#[test]
fn any_conditional_arrow_has_the_same_verdict() {
    let inputs = (ends(true), 0..7usize, events());
    property(120, inputs, |((source, target), time, events), counts| {
        let text = format!("{source} -[{time}, 1]-> {target} given {events}");
        let verdict = check(&verifier(|_| {}), 3, &text).verdict;
        assert_eq!(verdict, check(&unreduced(), 3, &text).verdict);
        counts.note(&verdict.to_string(), true);
    })
    .assert_at_least(&[("holds", 10), ("refuted", 20), ("vacuous", 5)]);
}

#[test]
fn a_ring_of_four_agrees_too() {
    let inputs = (ends(false), 2..8usize);
    property(24, inputs, |((source, target), time), counts| {
        let text = format!("{source} -[{time}, ?]-> {target}");
        let slow = check(
            &verifier(|o| (o.engine, o.symmetry) = (Engine::Reference, Group::Trivial)),
            4,
            &text,
        );
        let fast = check(&verifier(|_| {}), 4, &text);
        assert_eq!(fast.verdict, slow.verdict);
        if fast.value.is_some() {
            let (fast, slow) = (enclosure(&fast), enclosure(&slow));
            assert!(fast.lower <= slow.upper && slow.lower <= fast.upper);
        }
        counts.note("fractional", is_fractional(&fast));
    })
    .assert_at_least(&[("fractional", 2)]);
}
