//! Certificates of format 3: expected times, hazards, and claims that name processes and coins.

use std::io::Cursor;

use lr_algorithm::{Algorithm, Claim, library};
use lr_certify::{Rejection, certify_any};
use lr_engine::{Error, Options, Scope, Verdict, Verifier};
use lr_network::Graph;
use lr_proof::{Bound, Rational};
use lr_testkit::certificates::with_header;
use lr_testkit::claims::{ends, local_claim};
use lr_testkit::{Counts, property};
use lr_verify::paper;
use proptest::prelude::*;
use serde_json::{Value, json};

fn verifier() -> Verifier {
    let mut options = Options::default();
    (options.window, options.threads) = (3, 1);
    Verifier::new(library::default(), options).unwrap()
}

fn read(verifier: &Verifier, text: &str) -> Claim {
    verifier.algorithm().vocabulary().claim(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn ring(size: usize) -> Scope {
    Scope::One(Graph::ring(size).unwrap())
}

type Forgery = fn(&mut Value);

/// Changes that make a header claim more, or something else, where it has the key.
const FORGERIES: [(&str, Forgery); 8] = [
    ("/expected/1", |below| *below = json!(below.as_u64().unwrap() * 2)),
    ("/probability", |fraction| *fraction = json!([1, 1])),
    ("/given", |events| *events = json!([])),
    ("/given/0/0/0", |process| *process = json!(process.as_i64().unwrap() - 1)),
    ("/given/0/0/1", |way| *way = json!(if way == "left" { "right" } else { "left" })),
    ("/avoids", |hazard| *hazard = json!({ "at": [0, [["W<", "W>", "S<", "S>"]]] })),
    ("/source", |source| *source = json!({ "named": "T" })),
    ("/target", |target| *target = json!({ "at": [0, [["C"]]] })),
];

/// Whatever the checker accepts must be true on the rings that it names.
fn assert_true_or_rejected(verifier: &Verifier, certificate: &[u8], counts: &Counts) -> bool {
    let all = match certify_any(Cursor::new(certificate)) {
        Ok(all) => all,
        Err(rejection) => {
            counts.note("rejected", matches!(rejection, Rejection::Unsound(_)));
            return false;
        }
    };
    for established in all.into_iter().map(|certified| certified.arrow) {
        let claim = read(verifier, &established.claim);
        for size in established.rings.iter().copied().chain(established.from.unwrap_or(5)..=4) {
            let verdict = verifier.check(&ring(size), &claim).unwrap().verdict;
            assert_ne!(verdict, Verdict::Refuted, "{claim} on a ring of {size}");
        }
    }
    true
}

/// Certifies `text` with its `?` answered, if it holds, and then forges the last section.
fn certify_and_forge(verifier: &Verifier, scope: Scope, text: &str, counts: &Counts) {
    let asked = read(verifier, text);
    let answer = verifier.check(&scope, &asked).unwrap();
    let Some(mut claim) = answer.settled(&asked).filter(|_| answer.verdict == Verdict::Holds)
    else {
        return;
    };
    let kind = match &mut claim.bound {
        Bound::Expected(time) => {
            *time += Rational::ONE / Rational::from(100);
            "expected"
        }
        Bound::Avoiding(_) => "avoids",
        _ if claim.given.is_empty() => "at",
        _ => "given",
    };
    let (place, mut bytes) =
        (if scope == Scope::AllRings { "all rings" } else { "a ring" }, Vec::new());
    match verifier.write_certificate(&[(scope, claim.clone())], &mut bytes) {
        Err(Error::Limit(_) | Error::Invalid(_)) => return counts.note("refused", true),
        written => written.unwrap(),
    }
    assert!(assert_true_or_rejected(verifier, &bytes, counts), "{claim}");
    counts.note(&format!("{kind} on {place}"), true);
    for (pointer, forge) in FORGERIES {
        let mut is_forged = false;
        let forgery = with_header(&bytes, usize::MAX, |header| {
            is_forged = header.pointer_mut(pointer).map(forge).is_some();
        });
        if is_forged {
            assert_true_or_rejected(verifier, &forgery, counts);
        }
    }
}

#[test]
fn local_claims_are_confirmed_and_no_forgery_establishes_a_false_one() {
    let verifier = verifier();
    property(180, (local_claim(), any::<bool>()), |(text, all), counts| {
        certify_and_forge(&verifier, if all { Scope::AllRings } else { ring(3) }, &text, counts);
    })
    .assert_at_least(&[
        ("at on all rings", 8),
        ("given on all rings", 5),
        ("avoids on all rings", 3),
        ("given on a ring", 5),
        ("avoids on a ring", 3),
        ("rejected", 100),
    ]);
}

#[test]
fn expected_times_are_confirmed_and_no_forgery_establishes_a_false_one() {
    let verifier = verifier();
    property(30, (ends(false), any::<bool>()), |((source, target), all), counts| {
        let text = format!("{source} -[expected ?]-> {target}");
        certify_and_forge(&verifier, if all { Scope::AllRings } else { ring(3) }, &text, counts);
    })
    .assert_at_least(&[
        ("expected on all rings", 3),
        ("expected on a ring", 3),
        ("rejected", 10),
    ]);
}

/// Two who ask away from each other show that two others face each other, unless somebody is idle.
#[test]
fn what_holds_in_the_core_is_not_claimed_for_a_ring_outside_it() {
    let idle = "algorithm idle\nlocal u: side\nstates Idle, Ask(u), Paired\n\
                optional ask when Idle: u := random; goto Ask\n\
                step accept when Ask and rival(u, Ask and u = here): goto Paired";
    let mut options = Options::default();
    options.window = 2;
    let verifier = Verifier::new(Algorithm::parse(idle).unwrap(), options).unwrap();
    let claim = |text: &str| (Scope::AllRings, read(&verifier, text));
    let in_core = claim("all(Ask) & some(Ask< Ask>) -[1]-> some(Paired)");
    let in_format_3 = claim("at(0: Ask> Ask<) -[1]-> some(Paired)");
    let anywhere = |chance| claim(&format!("some(Ask< Ask>) -[1, {chance}]-> some(Paired)"));

    let overstated = [in_format_3.clone(), anywhere("1/2")];
    assert!(matches!(verifier.write_certificate(&overstated, Vec::new()), Err(Error::Limit(_))));
    let mut bytes = Vec::new();
    verifier.write_certificate(&[in_core, in_format_3, anywhere("0")], &mut bytes).unwrap();
    assert_eq!(certify_any(Cursor::new(&bytes)).unwrap().len(), 3);
    let forgery = with_header(&bytes, usize::MAX, |header| {
        assert_eq!(header["core"], true);
        header["probability"] = json!([1, 2]);
    });
    assert!(matches!(certify_any(Cursor::new(forgery)), Err(Rejection::Unsound(_))));
}

#[test]
fn the_papers_63_and_every_lemma_are_established_for_all_rings() {
    let mut options = Options::default();
    options.window = 4;
    let verifier = Verifier::new(library::default(), options).unwrap();
    let script = verifier.algorithm().vocabulary().script(paper::SCRIPTS[1].1).unwrap();
    let lemmas = script.steps().iter().filter_map(|step| step.stated.clone());
    let claims = lemmas.chain([read(&verifier, "T -[expected 63]-> C")]);
    let claims: Vec<_> = claims.map(|claim| (Scope::AllRings, claim)).collect();
    let mut bytes = Vec::new();
    verifier.write_certificate(&claims, &mut bytes).unwrap();
    let all = certify_any(Cursor::new(bytes)).unwrap();
    assert_eq!((all.len(), all[16].to_string()), (17, "T -[expected 63]-> C on every ring".into()));
    assert!(
        all.iter()
            .all(|certified| certified.arrow.from == Some(2) && certified.fingerprint.is_none())
    );
}
