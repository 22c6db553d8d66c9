//! The appendix's lemmas, and the gaps in their printed form.

use lr_proof::{Bound, Failure, Prover, Rational};
use lr_verify::{Claim, Rings, Verdict, paper};

use crate::adversary::hoped_execution;
use crate::proofs::run;
use crate::{check, claim, enclosure, exact, verifier};

fn lemma(name: &str) -> Claim {
    let script = paper::vocabulary().script(paper::SCRIPTS[1].1).unwrap();
    script.steps().iter().find(|step| step.name == name).unwrap().stated.clone().unwrap()
}

#[test]
fn every_lemma_holds_on_rings_of_2_to_6() {
    for size in 2..=6 {
        assert!(run(Rings::One(size), paper::SCRIPTS[1].1).values().all(Result::is_ok));
    }
}

#[test]
fn every_lemma_holds_on_all_rings_and_in_no_less_time() {
    let (steps, verifier) = (run(Rings::All, paper::SCRIPTS[1].1), verifier(|_| {}));
    assert_eq!(steps.values().filter(|step| step.is_ok()).count(), 18);
    let mut refuted = 0;
    for mut claim in steps.keys().filter(|name| !name.ends_with("chance")).map(|name| lemma(name)) {
        let Bound::Within { time, .. } = &mut claim.bound else { continue };
        *time -= 1;
        let answer = verifier.check(Rings::All, &claim).unwrap();
        assert!(answer.verdict == Verdict::Refuted && answer.ring.is_some(), "{claim}: {answer:?}");
        refuted += 1;
    }
    assert_eq!(refuted, 15);
}

#[test]
fn least_times_on_rings_of_2_to_5() {
    let expected = [
        ("A.2", "3333"),
        ("A.4.1", "1111"),
        ("A.4.2", "2222"),
        ("A.4.3", "1333"),
        ("A.4.4", "2444"),
        ("A.5", "2444"),
        ("A.7a", "1111"),
        ("A.7b", "1111"),
        ("A.8a", "1111"),
        ("A.8b", "1111"),
        ("A.9", "2455"),
        ("A.10", "2455"),
        ("A.12", "1111"),
        ("A.13", "-022"),
    ];
    for (name, times) in expected {
        let mut question = lemma(name);
        let Bound::Within { probability, .. } = question.bound else {
            panic!("{name} is not an arrow")
        };
        question.bound = Bound::LeastTime(probability);
        let least = |size| {
            verifier(|_| {})
                .check(Rings::One(size), &question)
                .unwrap()
                .time
                .map_or("-".into(), |time| time.to_string())
        };
        assert_eq!((2..=5).map(least).collect::<String>(), times, "{name}");
    }
}

#[test]
fn probabilities_of_a_12_and_a_13() {
    let value =
        |name, size| enclosure(&exact().check(Rings::One(size), &lemma(name)).unwrap()).to_string();
    assert_eq!([2, 3, 4, 5].map(|size| value("A.12", size)), ["1/2"; 4]);
    assert_eq!([3, 4, 5].map(|size| value("A.13", size)), ["1", "7/8", "7/8"]);
}

#[test]
fn the_printed_a_8b_is_refuted_with_a_trace() {
    let printed = "at(0: {I, D} S>) -[1, 1]-> at(0: P) | at(1: P) given first(0, left)";
    assert_eq!(check(&exact(), 3, printed).verdict, Verdict::Refuted);
    let mut adversary = exact().adversary(3, &claim(printed)).unwrap().unwrap();
    let execution = hoped_execution(&mut adversary);
    let last = execution[execution.len() - 1];
    assert!(adversary.ring().show(execution[0].config).starts_with("D> S>"));
    assert!(last.ticks == 2 && !adversary.has_lost(&last));
}

#[test]
fn a_9_is_degenerate_on_a_ring_of_2() {
    let chance = |size| {
        Prover::with(&exact().checker(Rings::One(size)), |prover| {
            prover
                .independence(&prover.check(lemma("A.9"))?)
                .map(|proved| proved.claim().bound.clone())
        })
    };
    assert!(matches!(chance(2), Err(Failure::Invalid(reason)) if reason.contains("distinct")));
    assert_eq!(
        chance(3),
        Ok(Bound::Within { time: 5, probability: Rational::ONE / Rational::from(4) })
    );
    assert_eq!(
        check(&exact(), 2, "at(0: W< {I, W>, D>}) -[?, 1]-> P given first(1, right)").time,
        Some(3)
    );
}

#[test]
fn a_6_needs_its_events() {
    let mut unconditional = lemma("A.6");
    unconditional.given.pop();
    assert_eq!(exact().check(Rings::One(3), &unconditional).unwrap().verdict, Verdict::Refuted);
}

#[test]
fn a_12_and_a_13_overlap() {
    let (ring, config) = lr_model::Ring::parse("F D< F D>").unwrap();
    assert!(
        ["A.12", "A.13"]
            .iter()
            .all(|name| lemma(name).source.set().contains(&ring.letters(config)))
    );
    assert!(ring.execution_to(config).is_some());
}

#[test]
fn the_misprinted_g_makes_a_11_false() {
    let answer =
        check(&exact(), 2, "RT & (some({W<, S<} {I, #<}) | some({I, #>} {W>, S>})) -[5, 1/4]-> P");
    assert_eq!(enclosure(&answer).to_string(), "0");
}
