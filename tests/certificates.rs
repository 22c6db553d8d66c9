//! What the verifier writes, the checker accepts, and prints as the same claim.

use std::io::Cursor;

use lr_certify::{Rejection, certify, certify_any};
use lr_sets::{Diagram, Set};
use lr_testkit::claims::arrow;
use lr_testkit::property;
use lr_verify::{Claim, Error, Options, Rings, Verifier, paper};
use proptest::prelude::*;

fn claim(text: &str) -> Claim {
    paper::vocabulary().claim(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn verifier(window: usize) -> Verifier {
    let mut options = Options::default();
    options.window = window;
    Verifier::new(options).unwrap()
}

fn written(window: usize, arrows: &[(Rings, Claim)]) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    verifier(window).write_certificate(arrows, &mut bytes).map(|()| bytes)
}

fn established(bytes: &[u8]) -> Result<Vec<String>, Rejection> {
    Ok(certify(Cursor::new(bytes))?.iter().map(ToString::to_string).collect())
}

#[test]
fn the_papers_arrows_are_established_for_all_rings_and_for_one() {
    for (rings, scope) in [(Rings::All, "every ring"), (Rings::One(4), "a ring of 4")] {
        let arrows: Vec<_> = paper::arrows().into_iter().map(|(_, claim)| (rings, claim)).collect();
        let expected: Vec<_> =
            arrows.iter().map(|(_, claim)| format!("{claim} on {scope}")).collect();
        assert_eq!(established(&written(4, &arrows).unwrap()).unwrap(), expected);
    }
}

#[test]
fn only_an_arrow_that_needs_a_core_leaves_format_1() {
    for (text, version) in [("T -[13, 1/8]-> C", 1), ("T -[13, 9/32]-> C", 3)] {
        let bytes = written(3, &[(Rings::All, claim(text))]).unwrap();
        assert_eq!(bytes[8], version);
        assert_eq!(established(&bytes).unwrap(), [format!("{text} on every ring")]);
    }
}

#[test]
fn a_false_claim_gets_no_certificate() {
    assert!(written(3, &[(Rings::One(3), claim("G -[5, 3/4]-> P"))]).is_err());
}

/// Whether the two sets have the same members on a ring of 3.
fn agree(a: &Set, b: &Set) -> bool {
    let difference = a.clone() & !b.clone() | b.clone() & !a.clone();
    let anything = claim("all({R, T, C, E}) -[0]-> P").source.set().clone();
    Diagram::new(&(difference & anything), 3).unwrap().is_empty()
}

#[test]
fn the_checker_confirms_the_best_probability_of_any_arrow() {
    property(120, (arrow(true), any::<bool>()), |((source, time, target), all), counts| {
        let rings = if all { Rings::All } else { Rings::One(3) };
        let question = claim(&format!("{source} -[{time}, ?]-> {target}"));
        let answer = verifier(3).check(rings, &question).unwrap();
        let Some(arrow) = answer.settled(&question) else { return };
        let bytes = match written(3, &[(rings, arrow.clone())]) {
            Ok(bytes) => bytes,
            // The processes that it names may be too far apart for a window.
            Err(Error::Invalid(_)) if all && arrow.to_string().contains("at(") => return,
            // The checker's tables also cover a few rings that are not reachable.
            Err(Error::Limit(_)) => return counts.note("refused", true),
            Err(error) => panic!("{arrow}: {error}"),
        };
        let confirmed = certify_any(Cursor::new(bytes)).unwrap().remove(0).arrow;
        let printed = claim(&confirmed.claim);
        assert_eq!((&printed.bound, confirmed.from), (&arrow.bound, all.then_some(2)));
        assert!(
            agree(printed.source.set(), arrow.source.set())
                && agree(printed.target.set(), arrow.target.set())
        );

        let value = answer.value.as_ref().and_then(|value| value.finite());
        let is_fractional =
            value.is_some_and(|value| !value.lower.is_zero() && !value.lower.is_one());
        counts.note("confirmed", true);
        counts.note(
            if all { "a fraction by windows" } else { "a fraction on a ring" },
            is_fractional,
        );
    })
    .assert_at_least(&[
        ("confirmed", 80),
        ("a fraction by windows", 3),
        ("a fraction on a ring", 5),
    ]);
}
