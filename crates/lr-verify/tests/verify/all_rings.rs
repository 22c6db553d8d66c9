//! The bounds for every ring size.

use lr_mdp::Enclosure;
use lr_testkit::claims::{arrow, ends};
use lr_testkit::property;
use lr_verify::{Answer, Rings, Verdict, paper};

use crate::{check, claim, enclosure, number, verifier};

fn for_all(window: usize, text: &str) -> Answer {
    verifier(|options| options.window = window).check(Rings::All, &claim(text)).unwrap()
}

#[test]
fn the_papers_arrows_hold_with_better_constants() {
    for (name, claim) in paper::arrows() {
        assert_eq!(
            verifier(|_| {}).check(Rings::All, &claim).unwrap().verdict,
            Verdict::Holds,
            "{name}"
        );
    }
    assert_eq!(enclosure(&for_all(5, "T -[13, ?]-> C")).to_string(), "[131/256, 359/512]");
    let expected = enclosure(&for_all(4, "T -[expected ?]-> C"));
    assert!(expected.lower == number("12") && expected.upper < number("18"));
}

#[test]
fn only_a_concrete_ring_refutes() {
    let refuted = for_all(4, "G -[4, 1/2]-> P");
    assert_eq!((refuted.verdict, refuted.ring), (Verdict::Refuted, Some(5)));
    for (text, reason) in [
        ("G -[5, 1/2]-> P", "prove only 0.25"),
        ("at(0: P) -[1, 1]-> at(0: C) | at(6: C)", "among 7 neighbours"),
    ] {
        let answer = for_all(4, text);
        assert!(
            answer.verdict == Verdict::Undecided && answer.reason.unwrap().contains(reason),
            "{text}"
        );
    }
    // No ring below 6 has a source, so only the windows can speak, and they must not say yes.
    assert_eq!(
        for_all(3, "some(W> W> W> W> W> W<) & some(R R) -[2, 1]-> P").verdict,
        Verdict::Undecided
    );
    assert_eq!(for_all(3, "some(W> W> W> W> W> W<) & some(R R) -[0, 1]-> P").ring, Some(8));
    assert_eq!(for_all(3, "P & !T -[1, 1]-> C").verdict, Verdict::Vacuous);
}

/// The answers on the rings of 2 to `largest` that have a source.
fn on_rings(largest: usize, text: &str) -> impl Iterator<Item = Enclosure> {
    let answers = (2..=largest).map(|size| check(&verifier(|_| {}), size, text));
    answers.filter(|answer| answer.verdict != Verdict::Vacuous).map(|answer| enclosure(&answer))
}

#[test]
fn the_bound_never_exceeds_the_value_on_any_ring() {
    property(60, (arrow(true), 2..=4usize), |((source, time, target), window), counts| {
        let text = format!("{source} -[{time}, ?]-> {target}");
        let all = for_all(window, &text);
        counts.note("vacuous", all.verdict == Verdict::Vacuous);
        if all.verdict == Verdict::Vacuous {
            return assert_eq!(on_rings(6, &text).count(), 0);
        }
        // A bound of 0 is below every value, whatever the windows did.
        let bound = enclosure(&all).lower;
        counts.note("positive", !bound.is_zero());
        counts.note("fractional", !bound.is_zero() && !bound.is_one());
        assert!(bound.is_zero() || on_rings(6, &text).all(|value| bound <= value.upper));
    })
    .assert_at_least(&[("positive", 15), ("fractional", 5)]);
}

#[test]
fn the_expected_time_never_exceeds_the_bound() {
    property(24, ends(false), |(source, target), counts| {
        let text = format!("{source} -[expected ?]-> {target}");
        let all = for_all(3, &text);
        let bound = all.value.as_ref().and_then(|value| value.finite());
        counts.note("without a bound", bound.is_none());
        counts.note("positive", bound.is_some_and(|bound| !bound.upper.is_zero()));
        assert!(
            bound.is_none_or(|bound| on_rings(5, &text).all(|value| value.lower <= bound.upper))
        );
    })
    .assert_at_least(&[("positive", 4)]);
}
