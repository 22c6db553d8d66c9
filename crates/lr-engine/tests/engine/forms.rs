//! Every form of claim, on algorithms that are made for the reductions, and on every engine that takes it.

use lr_engine::{Clock, Options, Reduction, Solver, Verdict, Verifier};
use lr_mdp::sparse::Precision;
use lr_mdp::{Rational, Value};
use lr_network::Group;
use lr_testkit::forms::question;
use lr_testkit::property;
use proptest::sample::select;

use crate::oracle::agree;
use crate::{check, claim, graph, strategies, verifier};

fn reductions() -> Vec<Reduction> {
    Reduction::NAMED.iter().chain(Reduction::FOR_OTHER_FORMS).map(|named| named.1).collect()
}

/// The textbook product.
fn unreduced(options: &mut Options) {
    options.solver = Solver::Reference;
    options.symmetry = Group::Trivial;
    options.without = reductions();
}

fn size(verifier: &Verifier, on: &str) -> u64 {
    verifier.census(&graph(on)).unwrap().configurations
}

fn is_open(value: &Value) -> bool {
    value.finite().is_some_and(|value| !value.lower.is_zero() && !value.contains(&Rational::ONE))
}

#[test]
fn each_form_has_the_value_of_the_unreduced_product_with_any_reduction_on_or_off() {
    property(800, (question(), select(reductions())), |(case, reduction), counts| {
        let text = &case.claim;
        let truth = check(&verifier(&case.algorithm, unreduced), case.graph, text).value;
        let (one, others): (Vec<_>, _) = reductions().into_iter().partition(|r| *r == reduction);
        for without in [Vec::new(), one, others] {
            let verifier = verifier(&case.algorithm, |options| options.without = without.clone());
            let found = check(&verifier, case.graph, text).value;
            assert!(
                agree(found.as_ref(), truth.as_ref()),
                "{text}, without {without:?}: {found:?} for {truth:?}"
            );
        }
        let is_open = truth.as_ref().is_some_and(is_open);
        counts.note(case.kind, is_open);
    })
    .assert_at_least(&[
        ("arrow", 20),
        ("eventually", 3),
        ("at most", 3),
        ("cost", 5),
        ("least cost", 2),
    ]);
}

#[test]
fn the_adversary_of_each_form_attains_its_value() {
    property(400, (question(), select(Clock::NAMED)), |(case, (_, clock)), counts| {
        let verifier = verifier(&case.algorithm, |options| options.clock = clock);
        if size(&verifier, case.graph) > 300 {
            return;
        }
        let text = &case.claim;
        let claim = claim(&verifier, text);
        let strategy = verifier.strategy(&graph(case.graph), &claim, usize::MAX).unwrap();
        let Some(mut strategy) = strategy else { return };
        let value = check(&verifier, case.graph, text).value.unwrap();
        let cost = claim.bound.cost().map_or("", |cost| cost.name());
        strategies::assert_attains(&mut strategy, &value, cost, text);
        let stake = format!("{:?}", strategy.stake());
        let moves = strategy.turn(&strategy.start()).is_some();
        counts.note(stake.split('(').next().unwrap(), moves);
    })
    .assert_at_least(&[
        ("Deadline", 5),
        ("Never", 5),
        ("ReachWithin", 2),
        ("Reach", 5),
        ("Spend", 3),
        ("Thrift", 5),
        ("Waste", 1),
    ]);
}

/// The claimed numbers include the true value itself, which no enclosure can settle.
#[test]
fn every_engine_gives_the_same_verdict_and_the_same_least_time() {
    let engines: [fn(&mut Options); 4] = [
        unreduced,
        |options| options.solver = Solver::Rows,
        |options| options.solver = Solver::Symbolic,
        |options| options.solver = Solver::Automatic,
    ];
    property(60, (question(), 3..10), |(case, time), counts| {
        let ring = "ring:2";
        let exact = verifier(&case.algorithm, |options| options.precision = Precision::Exact);
        let text = |arrow: &str| format!("{} -[{arrow}]-> {}", case.ends[0], case.ends[1]);
        let Some(value) = check(&exact, ring, &text(&format!("{time}, ?"))).value else { return };
        let truth = &value.finite().unwrap().lower;
        let above = Rational::ONE.min(truth + Rational::ONE / Rational::from(1u64 << 50));
        let arrows = [
            format!("{time}, {truth}"),
            format!("{time}, {above}"),
            format!("?, {truth}"),
            "?, 1".into(),
        ];
        let verifiers = engines.map(|engine| verifier(&case.algorithm, engine));
        for text in arrows.map(|arrow| text(&arrow)) {
            let expected = check(&exact, ring, &text);
            assert_ne!(expected.verdict, Verdict::Undecided, "{text}");
            for (engine, verifier) in verifiers.iter().enumerate() {
                let found = check(verifier, ring, &text);
                assert_eq!(
                    (found.verdict, found.time),
                    (expected.verdict, expected.time),
                    "{text}, by engine {engine}"
                );
            }
            counts.note(&expected.verdict.to_string(), is_open(&value));
        }
    })
    .assert_at_least(&[("holds", 10), ("refuted", 8)]);
}

#[test]
fn a_loop_that_takes_no_time_avoids_nothing_but_runs_up_a_cost() {
    let text = "algorithm fidget\nlocal done: bool = false\nlocal up: bool = false
        optional fidget when done: up := not up
        step finish when not done: done := true";
    for clock in [Clock::UnitTime, Clock::Steps] {
        let verifier = verifier(text, |options| options.clock = clock);
        let value = |arrow| {
            let text = format!("Init -[{arrow}]-> all(done)");
            check(&verifier, "ring:2", &text).value.unwrap().to_string()
        };
        assert_eq!(value("eventually, ?"), if clock == Clock::UnitTime { "1" } else { "0" });
        assert_eq!(value("expected fidget ?"), "inf");
        assert_eq!(value("expected fidget at least ?"), "0");
    }
}
