//! Claims beyond plain arrows: how they are read, and which rules take them.

use lr_proof::language::Vocabulary;
use lr_proof::{Claim, Prover};

use crate::rules::Credulous;

fn vocabulary() -> Vocabulary {
    let mut vocabulary = (crate::vocabulary().with_step("flip").with_step("drop"))
        .with_constant("K", false, |_| Ok(3.into()))
        .with_constant("half", true, |size| Ok((size / 2).into()));
    vocabulary.define("cost work = flip + K * drop / n").unwrap();
    vocabulary
}

#[test]
fn each_form_is_written_as_it_is_read() {
    for text in [
        "T -[eventually, 1/2]-> C",
        "T -[4, at most 1/8]-> C",
        "T -[?, at most 1/8]-> C",
        "T -[eventually, at most ?]-> C while !P",
        "T -[expected at least 3/2]-> C",
        "T -[expected flip ?]-> C",
        "T -[expected work at least 2 * K]-> C while RT",
        "T -[2 * n, 1/n]-> C",
    ] {
        assert_eq!(vocabulary().claim(text).unwrap().to_string(), text);
    }
    let usual = vocabulary().claim("T -[13, at least 1/8]-> C").unwrap();
    assert_eq!(usual, crate::claim("T -[13, 1/8]-> C"));
}

#[test]
fn numbers_are_worked_out_for_a_size() {
    let at = |arrow: &str, size| {
        let claim = vocabulary().claim(&format!("T -[{arrow}]-> C")).unwrap();
        claim.at_size(size).map(|claim| claim.to_string())
    };
    for (arrow, at_five) in [
        ("2 * n + 1, 1/n", "11, 1/5"),
        ("n^2 div 4, 1 - 2^-n", "6, 31/32"),
        ("(n + K) mod 3, half/K", "2, 2/3"),
        ("expected 4 * K - n/2", "expected 19/2"),
    ] {
        assert_eq!(at(arrow, Some(5)), Ok(format!("T -[{at_five}]-> C")));
    }
    assert_eq!(at("K, 1/K", None), Ok("T -[3, 1/3]-> C".into()));
    for (arrow, size, complaint) in [
        ("n/2, 1", Some(5), "whole number"),
        ("1, n/4", Some(5), "at most 1"),
        ("1, 1/(n - 5)", Some(5), "denominator is zero"),
        ("K - n, 1", Some(5), "negative"),
        ("expected n^n^n", Some(5), "4096 bits"),
        ("half, 1", None, "needs a single one"),
    ] {
        let found = at(arrow, size).unwrap_err();
        assert!(found.contains(complaint), "{arrow}: {found}");
    }
}

#[test]
fn a_cost_gives_each_step_a_price() {
    let claim = vocabulary().claim("T -[expected work ?]-> C").unwrap();
    let price = |step| claim.bound.cost().unwrap().price(step, 6).unwrap().to_string();
    assert_eq!(["flip", "drop", "wait"].map(price), ["1", "1/2", "0"]);
    for (script, complaint) in [
        ("cost twice = flip * drop", "a sum of steps"),
        ("cost more = flip + 1", "a sum of steps"),
        ("cost flip = drop", "already a step"),
        ("cost typo = flop", "did you mean `flip`"),
    ] {
        let found = vocabulary().define(script).expect_err(script).to_string();
        assert!(found.contains(complaint), "{script}: {found}");
    }
}

/// Reads a claim whose sets are numbers.
fn claim(text: &str) -> Claim<u8> {
    let (text, corridor) = text.split_once(" while ").map_or((text, None), |(a, b)| (a, Some(b)));
    let (source, rest) = text.split_once(" -[").unwrap();
    let (arrow, target) = rest.split_once("]-> ").unwrap();
    let read = vocabulary().claim(&format!("T -[{arrow}]-> C")).unwrap();
    let mut bound = read.bound.comparison().unwrap().map(|_| 0);
    bound.corridor = corridor.map(|set| set.parse().unwrap());
    Claim::new(source.parse().unwrap(), bound.into(), target.parse().unwrap())
}

#[test]
fn composition_takes_only_promises_of_progress_about_one_quantity() {
    Prover::with(&Credulous { is_closed: true }, |prover| {
        for (first, second, result) in [
            ("1 -[2, 1/2]-> 2", "2 -[eventually, 1/2]-> 4", Some("1 -[eventually, 1/4]-> 4")),
            ("1 -[2, 1]-> 2 while 1", "2 -[3, 1]-> 4 while 2", Some("1 -[5, 1]-> 4 while 3")),
            ("1 -[2, 1]-> 2 while 1", "2 -[3, 1]-> 4", Some("1 -[5, 1]-> 4")),
            (
                "1 -[expected flip 2]-> 2",
                "2 -[expected flip 3]-> 4",
                Some("1 -[expected flip 5]-> 4"),
            ),
            ("1 -[expected flip 2]-> 2", "2 -[expected drop 3]-> 4", None),
            ("1 -[expected flip 2]-> 2", "2 -[expected 3]-> 4", None),
            ("1 -[2, 1]-> 2", "2 -[expected flip 3]-> 4", None),
            ("1 -[eventually, 1]-> 2", "2 -[expected 3]-> 4", None),
            ("1 -[2, at most 1/2]-> 2", "2 -[2, at most 1/2]-> 4", None),
            ("1 -[expected at least 2]-> 2", "2 -[expected at least 2]-> 4", None),
        ] {
            let [one, other] = [first, second].map(|text| prover.check(claim(text)).unwrap());
            let found = prover.compose(&one, &other).map(|proved| proved.claim().clone());
            assert_eq!(found.ok(), result.map(claim), "{first} and {second}");
        }
    });
}

#[test]
fn the_other_rules_refuse_what_they_would_get_wrong() {
    Prover::with(&Credulous { is_closed: true }, |prover| {
        let proved = |text| prover.check(claim(text)).unwrap();
        for opposite in ["1 -[2, at most 1/2]-> 2", "1 -[expected at least 2]-> 2"].map(proved) {
            assert!(prover.union(&opposite, 4).is_err());
            assert!(prover.cases(&opposite, &opposite).is_err());
        }
        for text in ["1 -[eventually, 1/2]-> 2", "1 -[2, 1/2]-> 2 while 1", "1 -[2, at most 1]-> 2"]
        {
            assert!(prover.retry(&[&proved(text)]).is_err(), "{text}");
        }
        let joined = prover.cases(&proved("1 -[2, 1/3]-> 2"), &proved("4 -[eventually, 1]-> 8"));
        assert_eq!(*joined.unwrap().claim(), claim("5 -[eventually, 1/3]-> 10"));
    });
}

#[test]
fn weakening_runs_the_other_way_for_the_opposite_of_progress() {
    Prover::with(&Credulous { is_closed: true }, |prover| {
        let assert_gives = |known: &str, weaker: &[&str], others: &[&str]| {
            let proved = prover.check(claim(known)).unwrap();
            for text in weaker.iter().chain(others) {
                let follows = prover.weaken(&proved, claim(text)).is_ok();
                assert_eq!(follows, weaker.contains(text), "{text} from {known}");
            }
        };
        assert_gives(
            "3 -[4, 1/2]-> 12 while 3",
            &["1 -[eventually, 1/3]-> 28 while 7", "3 -[4, 1/2]-> 12"],
            &["3 -[4, 1/2]-> 12 while 1", "3 -[4, at most 1/2]-> 12", "3 -[expected 9]-> 12"],
        );
        assert_gives(
            "3 -[4, at most 1/2]-> 12 while 3",
            &["1 -[3, at most 2/3]-> 4 while 1"],
            &[
                "7 -[4, at most 1/2]-> 12 while 3",
                "3 -[5, at most 1/2]-> 12 while 3",
                "3 -[eventually, at most 1/2]-> 12 while 3",
                "3 -[4, at most 1/3]-> 12 while 3",
                "3 -[4, at most 1/2]-> 28 while 3",
                "3 -[4, at most 1/2]-> 12 while 7",
                "3 -[4, at most 1/2]-> 12",
            ],
        );
        assert_gives(
            "3 -[expected flip at least 2]-> 12",
            &["1 -[expected flip at least 1]-> 4 while 3"],
            &["3 -[expected flip at least 2]-> 28", "3 -[expected at least 2]-> 12"],
        );
        assert_gives(
            "3 -[expected flip 2]-> 12",
            &["3 -[expected flip 3]-> 28", "3 -[eventually, 1]-> 12"],
            &["3 -[expected 2]-> 12", "3 -[9, 1/9]-> 12", "3 -[expected flip 2]-> 12 while 3"],
        );
    });
}
