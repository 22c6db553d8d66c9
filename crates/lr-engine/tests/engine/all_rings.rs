//! What windows prove for all rings is true on rings that they were never shown.

use lr_engine::{Clock, Scope, Verdict};
use lr_mdp::Value;
use lr_testkit::algorithms::{Graphs, case};
use lr_testkit::property;

use crate::{check, claim, enclosure, graph, verifier};

#[test]
fn a_bound_for_all_rings_holds_on_each() {
    property(150, (case(Graphs::Rings), 2..=3usize), |(case, window), counts| {
        let verifier =
            verifier(&case.algorithm, |options| (options.window, options.threads) = (window, 1));
        let text = format!("{} -[{}, ?]-> {}", case.source, case.time + 5, case.target);
        let is_quick = |size: &usize| {
            let ring = Scope::One(graph(&format!("ring:{size}")));
            verifier
                .estimate(&ring, &claim(&verifier, &text))
                .is_ok_and(|estimate| estimate.seconds < 0.03)
        };
        if !is_quick(&5) {
            return;
        }
        let all = check(&verifier, "all", &text);
        counts.note("a ring of 6", is_quick(&6));
        for size in (2..=6).filter(is_quick) {
            let ring = check(&verifier, &format!("ring:{size}"), &text);
            assert!(all.verdict != Verdict::Vacuous || ring.verdict == Verdict::Vacuous, "{text}");
            if let (Some(Value::Finite(all)), Some(Value::Finite(ring))) = (&all.value, &ring.value)
            {
                assert!(all.lower <= ring.upper, "{text} on a ring of {size}");
            }
        }
        let is_proved =
            all.value.as_ref().and_then(Value::finite).is_some_and(|value| !value.lower.is_zero());
        counts.note("positive", is_proved);
        counts.note("fractional", is_proved && !enclosure(&all).lower.is_one());
    })
    .assert_at_least(&[("positive", 20), ("fractional", 5), ("a ring of 6", 10)]);
}

#[test]
fn windows_follow_stored_forks_and_written_neighbours() {
    let courteous = verifier("courteous", |options| options.window = 3);
    assert_eq!(check(&courteous, "all", "P -[1]-> C").verdict, Verdict::Holds);
    assert!(courteous.is_inductive(courteous.algorithm().invariants()[0].set.set()).unwrap());

    // A neighbour can put a light out again, so only the first to be lit counts for sure.
    let lights = "algorithm lights\nring\nlocal on: bool = false\nlocal done: bool = false\n\
                  step light when not done: on := random; done := on; on[right] := false";
    let verifier = verifier(lights, |options| options.window = 2);
    assert_eq!(
        enclosure(&check(&verifier, "all", "all(no_done) -[1, ?]-> some(on)")).lower.to_string(),
        "3/4"
    );
}

#[test]
fn what_windows_cannot_see_is_undecided() {
    for (algorithm, clock, claim, reason) in [
        ("israeli-jalfon", Clock::UnitTime, "Tokens -[30, 1/2]-> Stable", "prove only 0"),
        ("colouring", Clock::UnitTime, "Any -[20, 1/2]-> Stable", "prove only 0"),
        ("colouring", Clock::Steps, "Any -[99, 1/2]-> Stable", "cannot count the steps"),
        ("priorities", Clock::UnitTime, "P -[1]-> C", "depend on the ring's size"),
    ] {
        let answer = check(&verifier(algorithm, |options| options.clock = clock), "all", claim);
        assert!(
            answer.verdict == Verdict::Undecided
                && answer.reason.as_ref().unwrap().contains(reason),
            "{answer:?}"
        );
    }
    assert_eq!(
        check(&verifier("israeli-jalfon", |_| {}), "all", "Tokens -[1]-> Stable").verdict,
        Verdict::Refuted
    );
}

#[test]
fn the_words_of_a_claim_do_not_hide_it_from_windows() {
    let colouring = verifier("colouring", |options| options.window = 3);
    let closure = "Stable avoids !Stable until !Any";
    assert_eq!(check(&colouring, "all", closure).verdict, Verdict::Holds);

    // Two different neighbours exist, though no pattern of the source says so.
    let spread = "algorithm spread\nring\nlocal dark: bool\nlocal met: bool = false\n\
                  class edge = dark != dark[left]\nstep meet when edge and not met: met := random";
    let spread = verifier(spread, |options| options.window = 3);
    for text in ["some(dark) & some(!dark) -[2, ?]-> some(met)", "at(0: edge) -[2, ?]-> at(0: met)"]
    {
        assert!(enclosure(&check(&spread, "all", text)).lower >= "3/4".parse().unwrap(), "{text}");
    }
}
