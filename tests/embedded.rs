//! Certificates of format 2: the checker agrees with the engine on any algorithm, graph and clock.

use std::io::Cursor;

use lr_algorithm::{Algorithm, Claim};
use lr_certify::{Certified, Rejection, certify_any};
use lr_engine::{Clock, Error, Options, Scope, Verifier};
use lr_mdp::Enclosure;
use lr_network::parse_graph;
use lr_testkit::algorithms::{Case, Graphs, case};
use lr_testkit::certificates::with_header;
use lr_testkit::{Counts, property};
use proptest::sample::select;

/// The checker lists every configuration, so larger cases would take most of the time.
const LARGEST: u64 = 2000;

fn verifier(case: &Case, clock: Clock, window: usize) -> Verifier {
    let mut options = Options::default();
    (options.clock, options.window, options.threads) = (clock, window, 1);
    Verifier::new(Algorithm::parse(&case.algorithm).unwrap(), options).unwrap()
}

fn is_small(verifier: &Verifier, graph: &str) -> bool {
    let census = verifier.census(&parse_graph(graph).unwrap());
    census.is_ok_and(|census| census.configurations <= LARGEST)
}

/// The same certificate with a probability that is a little higher, and a valid checksum.
fn overstated(certificate: &[u8]) -> Vec<u8> {
    with_header(certificate, 0, |header| {
        let [above, below] = [0, 1].map(|part| header["probability"][part].as_f64().unwrap());
        header["probability"] = serde_json::json!([(above / below * 1e5) as u64 + 2, 100_000]);
    })
}

/// Finds the best probability, and has the checker confirm it. Returns the certificate too.
fn confirmed(
    verifier: &Verifier,
    scope: Scope,
    text: &str,
    counts: &Counts,
) -> Option<(Certified, Vec<u8>)> {
    let read = |text: &str| -> Claim { verifier.algorithm().vocabulary().claim(text).unwrap() };
    let answer = verifier.check(&scope, &read(text)).unwrap();
    let (arrow, mut bytes) = (answer.settled(&read(text))?, Vec::new());
    let written = verifier.write_certificate(&[(scope.clone(), arrow.clone())], &mut bytes);
    if let Err(Error::Limit(_) | Error::Invalid(_)) = written {
        // A certificate's windows use fewer reductions, and so may prove less.
        assert_eq!(scope, Scope::AllRings, "{arrow}: {written:?}");
        counts.note("refused", true);
        return None;
    }
    written.unwrap();
    let mut all = certify_any(Cursor::new(&bytes)).unwrap_or_else(|error| panic!("{error}"));
    let certified = all.remove(0);

    // What the checker prints is the same claim, so it has the same value.
    assert_eq!(read(&certified.arrow.claim).bound, arrow.bound);
    let Enclosure { lower, upper } = answer.value.as_ref()?.finite()?;
    if scope != Scope::AllRings {
        let again = verifier.check(&scope, &read(&certified.arrow.claim)).unwrap().value.unwrap();
        assert!(again.finite().is_some_and(|value| value.lower <= *upper && *lower <= value.upper));
    }
    counts.note("confirmed", true);
    (!lower.is_zero() && !lower.is_one()).then_some((certified, bytes))
}

#[test]
fn the_best_probability_on_a_graph_is_confirmed_and_no_higher_one() {
    property(600, (case(Graphs::Any), select(Clock::NAMED)), |(case, (name, clock)), counts| {
        let (verifier, graph) = (verifier(&case, clock, 2), parse_graph(case.graph).unwrap());
        if !is_small(&verifier, case.graph) {
            return;
        }
        let text = format!("{} -[{}, ?]-> {}", case.source, case.time + 3, case.target);
        let Some((certified, bytes)) =
            confirmed(&verifier, Scope::One(graph.clone()), &text, counts)
        else {
            return;
        };
        assert!(verifier.has_fingerprint(&graph, certified.fingerprint.as_ref().unwrap()).unwrap());
        assert_eq!(
            (certified.counts_steps, certified.graph.is_none()),
            (clock == Clock::Steps, graph.is_ring())
        );
        assert!(matches!(certify_any(Cursor::new(overstated(&bytes))), Err(Rejection::Unsound(_))));
        counts.note(name, true);
        counts.note(if graph.is_ring() { "ring" } else { "graph" }, true);
    })
    .assert_at_least(&[
        ("confirmed", 150),
        ("unit-time", 15),
        ("steps", 5),
        ("ring", 10),
        ("graph", 10),
    ]);
}

#[test]
fn the_best_probability_for_all_rings_is_confirmed() {
    property(160, (case(Graphs::Rings), 2..=3usize), |(case, window), counts| {
        let verifier = verifier(&case, Clock::UnitTime, window);
        let text = format!("{} -[{}, ?]-> {}", case.source, case.time + 5, case.target);
        let claim = verifier.algorithm().vocabulary().claim(&text).unwrap();
        if !verifier
            .estimate(&Scope::AllRings, &claim)
            .is_ok_and(|estimate| estimate.seconds < 0.03)
        {
            return;
        }
        if let Some((certified, _)) = confirmed(&verifier, Scope::AllRings, &text, counts) {
            assert_eq!(certified.arrow.from, Some(2));
            counts.note("a fraction", true);
        }
    })
    .assert_at_least(&[("confirmed", 40), ("a fraction", 4)]);
}
