//! The symbolic engine against the rows, on random algorithms and on random claims about Figure 1.

use lr_algorithm::library;
use lr_engine::{Answer, Error, Reduction, Scope, Solver, Verdict, Verifier};
use lr_mdp::sparse::Precision;
use lr_mdp::{Enclosure, Rational, Value};
use lr_testkit::algorithms::{Graphs, case, cycling};
use lr_testkit::{Counts, claims, property};
use proptest::sample::{select, subsequence};

use crate::{check, claim, enclosure, graph, verifier};

fn symbolic(algorithm: &str, bits: Option<u32>, without: &[Reduction]) -> Verifier {
    verifier(algorithm, |options| {
        (options.solver, options.bits, options.without) = (Solver::Symbolic, bits, without.into())
    })
}

fn ring(size: usize) -> String {
    format!("ring:{size}")
}

/// The enclosure at each of `bits` contains the rows' value, and more bits never widen it.
fn compare_values(
    algorithm: &str,
    size: usize,
    text: &str,
    bits: &[u32],
    without: &[Reduction],
    counts: &Counts,
) -> Option<[Enclosure; 2]> {
    let rows = check(&verifier(algorithm, |_| {}), &ring(size), text);
    let mut widest = Enclosure { lower: Rational::ZERO, upper: Rational::ONE };
    let truth = rows.value.as_ref().and_then(Value::finite);
    let is_fractional = truth.is_some_and(|value| !value.lower.is_zero() && !value.upper.is_one());
    // Fine grids take most of the time, and say little about 0 and 1.
    for &bits in bits.iter().filter(|&&bits| is_fractional || bits < 3) {
        let found = check(&symbolic(algorithm, Some(bits), without), &ring(size), text);
        assert_eq!(found.verdict, rows.verdict, "{text}");
        let (found, truth) = (found.value?.finite()?.clone(), enclosure(&rows));
        assert!(
            found.lower <= truth.upper && truth.lower <= found.upper,
            "{text}: {found} for {truth} at {bits} bits"
        );
        assert!(
            widest.contains(&found.lower) && widest.contains(&found.upper),
            "{text}: {found} after {widest}"
        );
        widest = found;
    }
    counts.note("fractional", is_fractional);
    is_fractional.then(|| [widest, enclosure(&rows).clone()])
}

#[test]
fn any_algorithm_has_its_value_enclosed_at_any_bits() {
    let reductions: Vec<_> = Reduction::NAMED.iter().map(|named| named.1).collect();
    property(
        500,
        (case(Graphs::Any), 2..=3usize, subsequence(reductions, 0..=1)),
        |(case, size, without), counts| {
            let text = format!("{} -[{}, ?]-> {}", case.source, case.time + 2, case.target);
            let size = if case.graph == "ring:4" { 4 } else { size };
            if let Some([found, _]) =
                compare_values(&case.algorithm, size, &text, &[0, 2, 14], &without, counts)
            {
                assert!(
                    (&found.upper - &found.lower) * Rational::from(50) < Rational::ONE,
                    "{text}: {found}"
                );
                counts.note(
                    "stored forks",
                    case.algorithm.contains("\nshared x") || case.algorithm.contains("shared mark"),
                );
                counts.note("written neighbours", case.algorithm.contains("\nring"));
            }
        },
    )
    .assert_at_least(&[("fractional", 40), ("stored forks", 10), ("written neighbours", 2)]);
}

#[test]
fn figure_1_has_its_exact_value_once_the_bits_suffice() {
    property(80, (claims::arrow(true), 2..=4usize), |((source, time, target), size), counts| {
        let text = format!("{source} -[{time}, ?]-> {target}");
        if let Some([found, truth]) =
            compare_values("lehmann-rabin", size, &text, &[0, 1, 3, 30], &[], counts)
        {
            assert!(!truth.is_exact() || found == truth, "{text}: {found} for {truth}");
            counts.note("exact", truth.is_exact());
        }
    })
    .assert_at_least(&[("fractional", 25), ("exact", 25)]);
}

#[test]
fn figure_1_has_its_value_enclosed_on_larger_rings() {
    property(18, (claims::arrow(false), 5..=7usize), |((source, time, target), size), counts| {
        // Exit states, and each further bit, make a diagram several times larger.
        let text = format!("RT & {source} -[{}, ?]-> {target}", time.min(7));
        let bits: &[u32] = match size {
            5 => &[0, 1, 2, 3, 4, 6, 30],
            6 => &[0, 1, 2, 3],
            _ => &[0, 1, 2],
        };
        if let Some([found, truth]) =
            compare_values("lehmann-rabin", size, &text, bits, &[], counts)
        {
            assert!(size > 5 || !truth.is_exact() || found == truth, "{text}: {found} for {truth}");
            counts.note(&ring(size), true);
        }
    })
    .assert_at_least(&[("ring:5", 1), ("ring:6", 1), ("ring:7", 1)]);
}

/// The answer, unless the symbolic engine does not take the claim.
fn answer_if_taken(verifier: &Verifier, size: usize, text: &str) -> Option<Answer> {
    match verifier.check(&Scope::One(graph(&ring(size))), &claim(verifier, text)) {
        Err(Error::Invalid(reason)) if reason.contains("symbolic engine cannot take") => None,
        answer => Some(answer.unwrap()),
    }
}

#[test]
fn every_kind_of_claim_has_the_same_verdict() {
    let algorithm = select(&library::FILES[..5]);
    property(
        250,
        (claims::claim(), algorithm, 2..=3usize),
        |(text, (algorithm, _), size), counts| {
            let Some(found) = answer_if_taken(&symbolic(algorithm, None, &[]), size, &text) else {
                return;
            };
            let rows = check(&verifier(algorithm, |_| {}), &ring(size), &text);
            if ![found.verdict, rows.verdict].contains(&Verdict::Undecided) {
                assert_eq!((found.verdict, found.time), (rows.verdict, rows.time), "{text}");
                counts.note(&found.verdict.to_string(), true);
                counts.note("with events", text.contains("given"));
                counts.note("avoids", text.contains("avoids"));
                counts.note("least time", found.time.is_some_and(|time| time > 0));
            }
            // A refutation names a start from which the claim fails.
            if let (Verdict::Refuted, Some(worst), Some((_, rest))) =
                (found.verdict, &found.worst, text.split_once(" -["))
                && algorithm != "takes-held-fork"
            {
                let from_there = check(
                    &verifier(algorithm, |_| {}),
                    &ring(size),
                    &format!("at(0: {worst}) -[{rest}"),
                );
                assert_eq!(from_there.verdict, Verdict::Refuted, "{text} from {worst}");
            }
        },
    )
    .assert_at_least(&[
        ("holds", 30),
        ("refuted", 30),
        ("with events", 10),
        ("avoids", 5),
        ("least time", 2),
    ]);
}

#[test]
fn a_least_time_has_the_verdict_of_the_rows_and_a_start_that_needs_it() {
    let probability = select(&["1/3", "1/2", "1"][..]);
    let source = select(&["all(_)", "some(C)", "all(A)"][..]);
    let target = select(&["some(D)", "at least 2 D", "at(0: D)", "!some(A)"][..]);
    let inputs = (cycling(), source, probability, target);
    property(300, inputs, |((cycling, _), source, least, target), counts| {
        // With no way out of `D`, most cycles come to an end.
        let algorithm = cycling.replace("when D", "when false");
        let rows = verifier(&algorithm, |_| {});
        let from = |verifier: &Verifier, source: &str| {
            check(verifier, "ring:3", &format!("{source} -[?, {least}]-> {target}"))
        };
        let truth = from(&rows, source);
        let found = from(&symbolic(&algorithm, None, &[]), source);
        if [found.verdict, truth.verdict].contains(&Verdict::Undecided) {
            return;
        }
        assert_eq!((found.verdict, found.time), (truth.verdict, truth.time));
        counts.note("by the limit", found.reason.as_deref() == Some("no time is enough"));
        counts.note("takes time", found.time > Some(1));
        for worst in [&found.worst, &truth.worst].into_iter().flatten() {
            let there = from(&rows, &format!("at(0: {worst})"));
            assert_eq!((there.verdict, there.time), (truth.verdict, truth.time), "{worst}");
        }
    })
    .assert_at_least(&[("by the limit", 3), ("takes time", 15)]);
}

#[test]
fn a_curve_is_that_of_the_rows() {
    let with = |solver| {
        let verifier = verifier("lehmann-rabin", |options| {
            (options.solver, options.curve, options.precision) = (solver, true, Precision::Exact)
        });
        check(&verifier, "ring:3", "T -[13, 1/8]-> C").curve
    };
    assert_eq!(with(Solver::Symbolic), with(Solver::Rows));
}

#[test]
fn main_is_composed_and_goes_on_from_the_rounds_of_an_earlier_claim() {
    let (main, shared) = ("T -[13, 1/8]-> C", symbolic("lehmann-rabin", None, &[]));
    assert_eq!(check(&shared, "ring:6", "G -[5, 1/4]-> P").verdict, Verdict::Holds);
    let answer = check(&shared, "ring:6", main);
    assert_eq!(answer, check(&symbolic("lehmann-rabin", None, &[]), "ring:6", main));
    assert!(answer.verdict == Verdict::Holds && answer.reason.unwrap().contains("by composition"));
}

#[test]
fn rings_beyond_a_word_have_verdicts() {
    let verifier = symbolic("lehmann-rabin", None, &[]);
    assert_eq!(check(&verifier, "ring:20", "at(0: E) -[3]-> at(0: R)").verdict, Verdict::Holds);
    let refuted = check(&verifier, "ring:20", "at(0: E) -[2]-> at(0: R)");
    assert_eq!(
        (refuted.verdict, refuted.worst.unwrap().split(' ').count()),
        (Verdict::Refuted, 20)
    );

    let tokens = symbolic("israeli-jalfon", None, &[]);
    assert_eq!(check(&tokens, "ring:64", "all(token) -[1]-> !all(token)").verdict, Verdict::Holds);
}
