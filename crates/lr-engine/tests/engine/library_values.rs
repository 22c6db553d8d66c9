//! The algorithms that need a search, against closed forms and values that Storm found for other models of them.

use lr_algorithm::{Algorithm, library};
use lr_engine::{Answer, Clock, Error, Options, Scheduling, Scope, Solver, Verdict, Verifier};
use lr_mdp::sparse::Precision;
use lr_mdp::{Rational, Value};
use lr_network::Group;

use crate::{check, enclosure, graph};

const PAW: &str = "a-b b-c c-a a-d";
const PETERSEN: &str = "a-b b-c c-d d-e e-a a-f b-g c-h d-i e-j f-h h-j j-g g-i i-f";

/// `algorithm` is a name in the library, or the text of a file. It runs under its own clock.
fn verifier(algorithm: &str, constants: &[(&str, &str)], precision: Precision) -> Verifier {
    let parsed =
        library::algorithm(algorithm).unwrap_or_else(|| Algorithm::parse(algorithm).unwrap());
    let mut options = Options::default();
    options.clock = Clock::of(&parsed);
    options.precision = precision;
    Verifier::new(parsed.with_constants(constants).unwrap(), options).unwrap()
}

fn named(verifier: &Verifier, on: &str, name: &str) -> Answer {
    let (_, claim) = verifier.algorithm().claims().find(|claim| claim.0 == name).unwrap();
    verifier.check(&Scope::One(graph(on)), claim).unwrap()
}

#[test]
fn herman_takes_four_abc_over_n() {
    let verifier = verifier("herman", &[], Precision::Enclosed);
    for size in [3, 5, 7, 9, 11, 13] {
        let product: u32 = (0..3).map(|part| (size + part) / 3).product();
        let answer = named(&verifier, &format!("ring:{size}"), "stabilise");
        let truth = Rational::from(4 * product) / Rational::from(size);
        assert!(enclosure(&answer).contains(&truth) && answer.verdict == Verdict::Holds, "{size}");
    }
    let exact = self::verifier("herman", &[], Precision::Exact);
    assert_eq!(named(&exact, "ring:7", "stabilise").value.unwrap().to_string(), "48/7");
    // An enclosure cannot settle a claim that is exactly true.
    assert_eq!(check(&verifier, "ring:7", "Any -[expected 48/7]-> Stable").verdict, Verdict::Holds);
    assert_eq!(check(&verifier, "ring:3", "Any -[?, 15/16]-> Stable").time, Some(2));
    assert_eq!(check(&verifier, "ring:5", "Any -[?, 1]-> Stable").verdict, Verdict::Refuted);
}

/// With the last bias, the weights of two draws no longer fit in one number.
#[test]
fn rounds_that_are_turned_and_played_in_parts_have_the_exact_values_of_whole_ones() {
    for bias in ["1/2", "2/7", "1/1000003"] {
        let herman =
            library::algorithm("herman").unwrap().with_constants(&[("bias", bias)]).unwrap();
        let values = [(Solver::Rows, Group::Full), (Solver::Reference, Group::Trivial)].map(
            |(solver, group)| {
                let mut options = Options::default();
                options.clock = Clock::Rounds;
                options.precision = Precision::Exact;
                options.solver = solver;
                options.symmetry = group;
                let verifier = Verifier::new(herman.clone(), options).unwrap();
                let claims = [
                    "Any -[3, ?]-> Stable",
                    "at least 5 token -[2, at most ?]-> exactly 3 token & at most 3 x1",
                ];
                claims.map(|claim| check(&verifier, "ring:7", claim).value)
            },
        );
        assert_eq!(values[0], values[1], "{bias}");
    }
}

#[test]
fn the_values_are_those_of_other_models() {
    for (name, constants, on, claim, truth) in [
        ("herman", &[("bias", "3/10")][..], "ring:5", "stabilise", 3.47584),
        ("luby", &[], "ring:5", "finish", 7.1137),
        ("luby", &[], PAW, "finish", 6.22059),
        ("luby", &[], "complete:4", "finish", 5.775),
        ("luby", &[], PETERSEN, "finish", 8.91819),
        ("graph-colouring", &[], "ring:4", "convergence", 3.10675),
        ("graph-colouring", &[], PAW, "convergence", f64::INFINITY),
        ("graph-colouring", &[("colours", "4")], PAW, "convergence", 3.12529),
        ("graph-colouring", &[("colours", "4")], "complete:4", "convergence", 3.75959),
        ("dijkstra", &[], "ring:4", "stabilise", 13.0),
        ("dijkstra", &[], "ring:5", "stabilise", 24.0),
        ("dijkstra", &[("K", "4")], "ring:6", "stabilise", f64::INFINITY),
        ("pnueli-zuck", &[], "ring:2", "wait", 23.0),
        ("pnueli-zuck", &[], "ring:3", "wait", 47.0),
        ("shared-coin", &[], "ring:2", "heads", 0.382813),
        ("shared-coin", &[], "ring:2", "disagree", 0.108333),
        ("shared-coin", &[], "ring:6", "heads", 0.29435),
        ("shared-coin", &[], "ring:6", "disagree", 0.363645),
        ("shared-coin", &[], "ring:6", "slowest", 867.0),
        ("shared-coin", &[], "ring:6", "fastest", 432.0),
        ("itai-rodeh", &[], "ring:3", "messages", 20.0),
        ("itai-rodeh", &[], "ring:4", "messages", 240.0 / 7.0),
        ("itai-rodeh-sync", &[], "ring:3", "phases", 4.0 / 3.0),
        ("itai-rodeh-sync", &[("K", "4")], "ring:5", "phases", 256.0 / 225.0),
    ] {
        let found = match named(&verifier(name, constants, Precision::Enclosed), on, claim)
            .value
            .unwrap()
        {
            Value::Finite(time) => time.upper.to_f64().value(),
            Value::Infinite => f64::INFINITY,
        };
        assert!(found == truth || (found - truth).abs() < 2e-5, "{name} on {on}: {found}");
    }
}

#[test]
fn other_forms_of_claim_have_the_values_of_other_models() {
    let philosophers = verifier("lehmann-rabin", &[], Precision::Exact);
    for (claim, value) in [
        ("T -[expected flip ?]-> C", "7"),
        ("T -[expected drop ?]-> C", "6"),
        ("T -[expected rem ?]-> C", "1"),
        ("all(F) -[expected flip at least ?]-> C", "1"),
        ("all(F) -[6, ?]-> C while !some(D>)", "1/2"),
        ("all(F) -[8, ?]-> P while !all(D)", "1/2"),
        ("all(F) -[eventually, at most ?]-> all(S) while !some({D, P})", "1/2"),
        ("T -[eventually, ?]-> C", "1"),
    ] {
        assert_eq!(enclosure(&check(&philosophers, "ring:2", claim)).to_string(), value, "{claim}");
    }
    let by_chance = crate::verifier("graph-colouring", |options| {
        options.clock = Clock::Steps;
        options.scheduling = Scheduling::Uniform;
        options.precision = Precision::Exact;
    });
    assert_eq!(enclosure(&named(&by_chance, "ring:4", "convergence")).to_string(), "57/10");
    let election = verifier("itai-rodeh", &[], Precision::Enclosed);
    assert_eq!(election.census(&graph("ring:3")).unwrap().configurations, 364);
}

#[test]
fn sorting_counts_every_configuration() {
    let verifier = verifier("pnueli-zuck", &[], Precision::Enclosed);
    for (size, configurations) in [(3, 2368), (5, 308_800), (10, 44_021_283_840)] {
        let census = verifier.census(&graph(&format!("ring:{size}"))).unwrap();
        assert_eq!((census.configurations, census.deadlocks), (configurations, 0));
        assert_eq!(census.violations, [None]);
    }
}

#[test]
fn sixty_four_processes_fill_all_the_bits() {
    let text = "algorithm coins\nclock rounds\nlocal seen: 0..3 = 0
        step toss when seen < 3: random case 1/2: seen := 3 case 1/2: seen := min(seen + 1, 1) end
        set Done = all(seen3)";
    let verifier = verifier(text, &[], Precision::Exact);
    // Each is done within 3 rounds with probability 7/8.
    let truth = (Rational::from(7) / Rational::from(8)).pow(64);
    assert_eq!(enclosure(&check(&verifier, "ring:64", "Init -[3, ?]-> Done")).lower, truth);
    assert_eq!(verifier.census(&graph("ring:64")).unwrap().all_configurations, (1 << 64) + 1);
    let refusal = |on| verifier.census(&graph(on)).unwrap_err().to_string();
    assert!(refusal("ring:65").contains("at most 64 processes"));
    let wider = self::verifier(&text.replace("0..3", "0..4"), &[], Precision::Exact);
    assert!(
        matches!(wider.census(&graph("ring:43")), Err(Error::Limit(limit)) if limit.contains("129 bits"))
    );
}

#[test]
fn work_is_sized_by_what_the_sources_lead_to() {
    // Of the 2^40 starts, these have two tokens. At a distance of d they meet in d (n - d) steps.
    let verifier = crate::verifier("israeli-jalfon", |options| options.clock = Clock::Steps);
    let answer = check(&verifier, "ring:40", "exactly 2 token -[expected ?]-> Stable");
    assert!(enclosure(&answer).contains(&Rational::from(400)));
}
