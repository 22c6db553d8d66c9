//! A team gives the very answers of one process. Threads stand in for its ranks here, and
//! `tools/mpi_test.py` has the real ones.

use std::panic::AssertUnwindSafe;
use std::path::Path;

use lr_engine::{Answer, Clock, Error, Options, Progress, Scope, Solver, Verdict, Verifier};
use lr_mdp::Value;
use lr_mdp::sparse::Precision;
use lr_network::Group;
use lr_team::on_threads;
use lr_testkit::algorithms::{Graphs, case};
use lr_testkit::forms::question;
use lr_testkit::property;
use proptest::prelude::any;
use proptest::sample::select;

use crate::exact::watched;
use crate::{check, claim, graph, verifier};

/// What `ask` gives in a team of so many `ranks`, after checking that it is the same on each.
fn in_team<T: PartialEq + Send + std::fmt::Debug>(
    ranks: usize,
    algorithm: &str,
    change: impl Fn(&mut Options) + Sync,
    ask: impl Fn(Verifier) -> T + Sync,
) -> T {
    let mut results = on_threads(ranks, |team| {
        ask(verifier(algorithm, |options| {
            (options.threads, options.team) = (1 + team.rank() % 2, team);
            change(options);
        }))
    });
    assert!(results.iter().all(|result| *result == results[0]), "{results:?}");
    results.swap_remove(0)
}

#[test]
fn a_team_takes_every_form_of_claim() {
    let inputs = (question(), select(Clock::NAMED), select(&[2, 3][..]));
    property(80, inputs, |(case, (_, clock), ranks), counts| {
        let text = case.claim.clone();
        let change = |options: &mut Options| options.clock = clock;
        let ask = |verifier: Verifier| check(&verifier, case.graph, &text);
        let answer = ask(verifier(&case.algorithm, change));
        assert_eq!(in_team(ranks, &case.algorithm, change, ask), answer, "{text}");
        let finite = answer.value.as_ref().and_then(Value::finite);
        counts.note("fractional", finite.is_some_and(|value| !value.upper.is_int()));
    })
    .assert_at_least(&[("fractional", 10)]);
}

#[test]
fn any_team_gives_the_same_bits() {
    const FORMS: [&str; 7] = [
        "{U} -[{t}, ?]-> {V}",
        "{U} -[40, ?]-> {V}",
        "{U} -[expected ?]-> {V}",
        "{U} -[?, 9/10]-> {V}",
        "{U} -[{t}]-> {V} given first(0, left)",
        "{U} -[{t}]-> {V} given first(0, left), first(0, right)",
        "{U} avoids all(W) | some(C) & some(near) until {V}",
    ];
    let inputs = (
        case(Graphs::Any),
        select(&FORMS[..]),
        select(Clock::NAMED),
        select(&[2, 3, 5, 8][..]),
        any::<bool>(),
    );
    property(300, inputs, |(case, form, (_, clock), ranks, curve), counts| {
        let text = form
            .replace("{U}", &case.source)
            .replace("{V}", &case.target)
            .replace("{t}", &(case.time + 3).to_string());
        let change = |options: &mut Options| (options.clock, options.curve) = (clock, curve);
        let ask = |verifier: Verifier| {
            (check(&verifier, case.graph, &text), verifier.census(&graph(case.graph)).unwrap())
        };
        let alone = verifier(&case.algorithm, change);
        // On larger ones, a least time can take the last resort seconds.
        if form == FORMS[3] && alone.census(&graph(case.graph)).unwrap().configurations > 300 {
            return;
        }
        let (answer, census) = ask(alone);
        assert_eq!(
            in_team(ranks, &case.algorithm, change, ask),
            (answer.clone(), census.clone()),
            "{text}"
        );

        let finite = answer.value.as_ref().and_then(Value::finite);
        counts.note("fractional", finite.is_some_and(|value| !value.upper.is_int()));
        counts.note("rounded", finite.is_some_and(|value| !value.is_exact()));
        counts.note("infinite", answer.value == Some(Value::Infinite));
        counts.note("refuted", answer.verdict == Verdict::Refuted);
        counts.note("idle ranks", census.orbits < 2 * ranks as u64);
    })
    .assert_at_least(&[
        ("fractional", 20),
        ("rounded", 10),
        ("infinite", 10),
        ("refuted", 20),
        ("idle ranks", 5),
    ]);
}

/// Without symmetry a level has several batches, and their cuts decide the lower end of the enclosure.
#[test]
fn a_level_is_cut_into_the_same_batches() {
    let change = |options: &mut Options| options.symmetry = Group::Trivial;
    let ask = |verifier: Verifier| check(&verifier, "ring:7", "RT -[10, ?]-> P");
    let alone = ask(verifier("lehmann-rabin", change));
    assert!(!crate::enclosure(&alone).is_exact());
    assert_eq!(in_team(3, "lehmann-rabin", change, ask), alone);
}

/// Process 0 may never flip, so the sources from which it must are left out.
#[test]
fn a_team_finds_the_doomed_states() {
    let events = "given first(0, left), first(0, right)";
    for (source, verdict) in [("at(0: F)", Verdict::Vacuous), ("T", Verdict::Refuted)] {
        let text = format!("{source} -[3]-> C {events}");
        let ask = |verifier: Verifier| check(&verifier, "ring:5", &text);
        let alone = ask(verifier("lehmann-rabin", |_| {}));
        assert_eq!(alone.verdict, verdict);
        assert_eq!(in_team(3, "lehmann-rabin", |_| {}, ask), alone);
    }
}

#[test]
fn a_team_gives_exact_values_also_as_a_last_resort() {
    let change = |options: &mut Options| options.precision = Precision::Exact;
    for (algorithm, text, is_last_resort) in [
        ("lehmann-rabin", "T -[expected ?]-> C", false),
        ("takes-held-fork", "T -[13, ?]-> C", false),
        ("colouring", "Any -[10, ?]-> Stable", false),
        ("lehmann-rabin", "T -[200, ?]-> C", true),
        ("priorities", "T -[expected ?]-> C", true),
    ] {
        let alone = watched(verifier(algorithm, change), "ring:3", text);
        assert_eq!(
            (crate::enclosure(&alone.0).is_exact(), alone.1),
            (true, is_last_resort),
            "{text}"
        );
        let ask = |verifier: Verifier| check(&verifier, "ring:3", text);
        assert_eq!(in_team(3, algorithm, change, ask), alone.0);
    }
}

/// The answer, and the bytes of a certificate for it if there can be one.
fn certified(verifier: &Verifier, scope: &Scope, text: &str) -> (Answer, Option<Vec<u8>>) {
    let (asked, mut bytes) = (claim(verifier, text), Vec::new());
    let answer = verifier.check(scope, &asked).unwrap();
    let write = |settled| verifier.write_certificate(&[(scope.clone(), settled)], &mut bytes).ok();
    let is_written = answer.settled(&asked).and_then(write).is_some();
    (answer, is_written.then_some(bytes))
}

#[test]
fn any_team_gives_the_same_bounds_for_all_rings_and_the_same_certificates() {
    const FORMS: [&str; 5] = [
        "{U} -[{t}, ?]-> {V}",
        "{U} -[12, ?]-> {V}",
        "{U} -[expected 1000]-> {V}",
        "{U} -[{t}]-> {V} given first(0, left)",
        "{U} avoids at(0: C) & at(1: C) until {V}",
    ];
    let inputs = (case(Graphs::Rings), select(&FORMS[..]), select(&[2, 3, 5][..]), any::<bool>());
    property(80, inputs, |(case, form, ranks, is_for_all), counts| {
        let text = form
            .replace("{U}", &case.source)
            .replace("{V}", &case.target)
            .replace("{t}", &(case.time + 3).to_string());
        let scope = if is_for_all { Scope::AllRings } else { Scope::One(graph(case.graph)) };
        let change = |options: &mut Options| options.window = 3;
        let alone = verifier(&case.algorithm, change);
        let largest = graph(if is_for_all { "ring:4" } else { case.graph });
        if alone.census(&largest).unwrap().configurations > 2_000 {
            return;
        }
        let (answer, bytes) = certified(&alone, &scope, &text);
        let each = on_threads(ranks, |team| {
            let in_team = verifier(&case.algorithm, |options| {
                change(options);
                (options.threads, options.team) = (1, team);
            });
            certified(&in_team, &scope, &text)
        });
        let of_others = (answer.clone(), bytes.as_ref().map(|_| Vec::new()));
        assert!(each[0] == (answer, bytes.clone()), "{text}");
        assert!(each[1..].iter().all(|result| *result == of_others), "{text}");
        counts.note("a certificate for all rings", bytes.is_some() && is_for_all);
        counts.note("a certificate for one", bytes.is_some() && !is_for_all);
    })
    .assert_at_least(&[("a certificate for all rings", 5), ("a certificate for one", 5)]);
}

/// Checks `main` `on` some rings with checkpoints in `folder`. If it does not end, it is cut off in the
/// `last` round of a `phase`.
fn leg(
    (on, phase): (&str, &'static str),
    folder: &Path,
    ranks: usize,
    last: usize,
) -> Option<Answer> {
    let change = |options: &mut Options| options.checkpoint = Some(folder.into());
    in_team(ranks, "lehmann-rabin", change, |verifier| {
        let verifier = verifier.observed(move |news| match news {
            Progress::Working { phase: other, .. } if other != phase => {}
            Progress::Working { round: Some((round, _)), .. } if round == last => {
                std::panic::resume_unwind(Box::new("cut off"))
            }
            Progress::Working { round: Some((round, _)), .. } => {
                assert!(round + 3 >= last, "it began again")
            }
            _ => {}
        });
        std::panic::catch_unwind(AssertUnwindSafe(move || check(&verifier, on, "T -[13, ?]-> C")))
            .ok()
    })
}

#[test]
fn each_team_resumes_the_checkpoint_of_another() {
    for run in [("ring:5", "sweeping"), ("all", "windows")] {
        let folder = tempfile::tempdir().unwrap();
        for (ranks, last) in [(3, 3), (1, 6), (2, 9), (8, 11)] {
            assert_eq!(leg(run, folder.path(), ranks, last), None);
        }
        let alone = check(&verifier("lehmann-rabin", |_| {}), run.0, "T -[13, ?]-> C");
        assert_eq!(leg(run, folder.path(), 5, 14), Some(alone));
    }
}

#[test]
fn a_team_refuses_the_engines_that_it_cannot_share() {
    for solver in [Solver::Symbolic, Solver::Reference] {
        on_threads(2, |team| {
            let mut options = Options::default();
            (options.solver, options.team) = (solver, team);
            let refusal = Verifier::new(lr_algorithm::library::default(), options).err();
            assert!(matches!(refusal, Some(Error::Invalid(text)) if text.contains("one process")));
        });
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_failure_of_one_rank_is_the_error_of_all_and_the_team_goes_on() {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink("/dev/full", folder.path().join("draft")).unwrap();
    let change = |options: &mut Options| options.checkpoint = Some(folder.path().into());
    let (failure, retried) = in_team(3, "lehmann-rabin", change, |verifier| {
        let attempt =
            || verifier.check(&Scope::One(graph("ring:4")), &claim(&verifier, "G -[5, 1/4]-> P"));
        (attempt().map_err(|error: Error| error.to_string()), attempt().unwrap().verdict)
    });
    assert!(failure.is_err_and(|text| text.contains("No space left")));
    assert_eq!(retried, Verdict::Holds);
}
