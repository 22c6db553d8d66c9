//! The rules derive what they should, and refuse what they should.

use std::collections::BTreeMap;

use lr_proof::Failure;
use lr_verify::{Rings, paper};

use crate::verifier;

/// Each step's claim, or why it failed.
pub(crate) fn run(rings: Rings, text: &str) -> BTreeMap<String, Result<String, Failure>> {
    let mut results = BTreeMap::new();
    let Ok(()) = paper::vocabulary().script(text).unwrap().run(
        &verifier(|_| {}).checker(rings),
        |step, result| {
            results
                .insert(step.name.clone(), result.map(ToString::to_string).map_err(Failure::clone));
            Ok::<_, std::convert::Infallible>(())
        },
    );
    results
}

#[test]
fn the_papers_proof_computes_its_constants() {
    for rings in [Rings::One(2), Rings::One(4), Rings::All] {
        let results = run(rings, paper::SCRIPTS[0].1);
        assert_eq!(results["main"].as_deref(), Ok("T -[13, 1/8]-> C"));
        assert_eq!(results["retries"].as_deref(), Ok("RT -[expected 60]-> P"));
        assert_eq!(results["progress"].as_deref(), Ok("T -[expected 63]-> C"));
    }
}

#[test]
fn the_sharp_script_holds() {
    for size in 2..=5 {
        let results = run(Rings::One(size), paper::SCRIPTS[2].1);
        assert!(results.values().all(Result::is_ok));
        assert_eq!(results["retried"].as_deref(), Ok("T -[expected 79/3]-> C"));
    }
}

#[test]
fn a_step_that_does_not_follow_is_invalid() {
    let premises = "check f: F -[2, 1/2]-> G | P  check g: G -[5, 1/4]-> P  check p: P -[1]-> C  check z: G -[1, 0]-> P
        check c: at(0: S< {I, D>}) -[1, 1]-> P given first(1, right)
        check n: at(0: S< S>) -[1, 1]-> P given first(0, left), next((1, left), (2, left))
        check twice: at(0: S< S>) -[1, 1]-> P given first(1, left), first(1, left)";
    let wrong = [
        ("by compose f, g", "must lie inside G"),
        (": G -[4, 1/4]-> P by weaken g", "gives only"),
        (": G -[5, 1/2]-> P by weaken g", "gives only"),
        (": T -[5, 1/4]-> P by weaken g", "T must lie inside G"),
        (": G -[5, 1/4]-> C by weaken g", "P must lie inside C"),
        (": G -[expected 100]-> P by weaken g", "neither"),
        (": at(0: S< {I, D>}) -[1, 1]-> P by weaken c", "gives only"),
        ("by compose c, p", "unconditional"),
        ("by cases c, p", "unconditional"),
        ("by retry g", "must stay in G"),
        ("by retry z", "never succeed"),
        ("by independence g", "sure arrow"),
        ("by independence n", "one NEXT"),
        ("by independence twice", "distinct"),
    ];
    let script: String = wrong
        .iter()
        .enumerate()
        .map(|(index, (step, _))| format!("\nderive x{index} {step}"))
        .collect();
    let results = run(Rings::One(3), &format!("{premises}{script}"));
    for (index, (step, reason)) in wrong.iter().enumerate() {
        let result = &results[&format!("x{index}")];
        assert!(
            matches!(result, Err(Failure::Invalid(found)) if found.contains(reason)),
            "{step}: {result:?}"
        );
    }
}

#[test]
fn nothing_follows_from_a_refuted_step() {
    let results = run(
        Rings::One(3),
        "check a: G -[5, 3/4]-> P  derive b by union a with C  check c: P -[1]-> C",
    );
    assert!(matches!(
        (&results["a"], &results["b"], &results["c"]),
        (Err(Failure::Refuted(_)), Err(Failure::Undecided(_)), Ok(_))
    ));
}

#[test]
fn next_gives_the_least_of_its_chances() {
    let script = "check a: RT & at(0: F F) -[1, 1]-> G | P given next((0, left), (1, right))  derive b by independence a";
    assert_eq!(run(Rings::One(4), script)["b"].as_deref(), Ok("RT & at(0: F F) -[1, 1/2]-> G | P"));
}
