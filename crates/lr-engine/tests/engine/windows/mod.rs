//! The windows alone, against rings. An answer for all rings also rests on small ones that were
//! solved, which would hide a wrong bound here.

mod reasoning;

use std::sync::LazyLock;

use lr_algorithm::{Algorithm, Claim, library};
use lr_engine::{Scope, Verifier};
use lr_game::context::Context;
use lr_mdp::Rational;
use lr_mdp::rows::Fixed;
use lr_network::Graph;
use lr_query::{Answer, Options, Verdict};
use lr_testkit::claims::{arrow, local_claim};
use lr_testkit::property;
use lr_windows::expected::expected_time;
use lr_windows::late::late_form;
use lr_windows::misses::Misses;
use lr_windows::prove::{Proof, prove};
use lr_windows::purpose::Purpose;
use lr_windows::shape::Shape;
use lr_windows::stages::Stages;

fn context(window: usize) -> Context {
    let mut options = Options::default();
    options.window = window;
    options.threads = 1;
    Context::new(library::default(), options).unwrap()
}

fn on_one_thread(algorithm: Algorithm) -> Verifier {
    let mut options = Options::default();
    options.threads = 1;
    Verifier::new(algorithm, options).unwrap()
}

fn read(context: &Context, text: &str) -> Claim {
    context.algorithm.vocabulary().claim(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// The answers on the smallest rings that the windows cover, where they are not vacuous.
fn on_rings(context: &Context, claim: &Claim) -> Vec<Answer> {
    static RINGS: LazyLock<Verifier> = LazyLock::new(|| on_one_thread(library::default()));
    let solve = |size| RINGS.check(&Scope::One(Graph::ring(size).unwrap()), claim).unwrap();
    let answers = (context.options.window..=5).map(solve);
    answers.filter(|answer| answer.verdict != Verdict::Vacuous).collect()
}

fn sliding<'a>(context: &'a Context, claim: &Claim, purpose: Purpose) -> Stages<'a> {
    Stages::new(context, claim, Shape::Sliding(context.options.window), purpose).unwrap()
}

fn probability(stages: &Stages, time: usize) -> Rational {
    Rational::ONE - Misses::new(stages).unwrap().within(time).unwrap().to_rational()
}

fn is_at_most(bound: &Rational, ring: &Answer) -> bool {
    ring.value.as_ref().and_then(|value| value.finite()).is_some_and(|value| *bound <= value.upper)
}

#[test]
fn what_a_pinned_window_proves_is_true_on_every_ring() {
    let contexts = [3, 4].map(context);
    property(400, (local_claim(), 0..2usize), |(text, choice), counts| {
        let context = &contexts[choice];
        let claim = read(context, &text);
        let kind = if claim.given.is_empty() { "at" } else { "given" };
        let rings = || on_rings(context, &claim);
        match prove(context, &claim, 0).unwrap() {
            Proof::Probability(bounds) if !bounds[0].is_zero() => {
                assert!(rings().iter().all(|ring| is_at_most(&bounds[0], ring)), "{text}");
                counts.note("a fraction", !bounds[0].is_one());
            }
            Proof::Time(time) => {
                let times: Vec<_> = rings().iter().map(|ring| ring.time.unwrap()).collect();
                assert!(times.iter().all(|&least| least <= time), "{text}");
                counts
                    .note(&format!("a tight time with {kind}"), time > 0 && times.contains(&time));
            }
            Proof::Expected(time) => {
                let lower =
                    |ring: &Answer| ring.value.clone().unwrap().finite().unwrap().lower.clone();
                assert!(rings().iter().all(|ring| lower(ring) <= time), "{text}");
                counts.note("an expected time", !time.is_zero());
            }
            Proof::Safety => {
                let rings = rings();
                assert!(rings.iter().all(|ring| ring.verdict == Verdict::Holds), "{text}");
                counts.note("safety", !rings.is_empty());
            }
            _ => counts.note("nothing", true),
        }
    })
    .assert_at_least(&[
        ("a fraction", 3),
        ("a tight time with at", 10),
        ("a tight time with given", 10),
        ("an expected time", 5),
        ("safety", 10),
        ("nothing", 50),
    ]);
}

#[test]
fn a_core_gives_a_bound_that_is_true_and_no_worse() {
    let context = context(3);
    property(80, arrow(false), |(source, time, target), counts| {
        let claim = read(&context, &format!("{source} -[{time}, ?]-> {target}"));
        let stages = sliding(&context, &claim, Purpose::Bound);
        let split = probability(&stages, time);
        let plain = probability(&stages.without_core(), time);
        assert!(plain <= split);
        if plain < split {
            assert!(on_rings(&context, &claim).iter().all(|ring| is_at_most(&split, ring)));
        }
        counts.note("better", plain < split);
    })
    .assert_at_least(&[("better", 8)]);
}

#[test]
fn the_late_form_implies_its_claim() {
    let context = context(3);
    property(60, arrow(false), |(source, time, target), counts| {
        let (time, claim) =
            (time + 3, read(&context, &format!("{source} -[{}, ?]-> {target}", time + 3)));
        let whole = sliding(&context, &claim, Purpose::BestBound);
        let Some(late) = late_form(&claim, &whole).filter(|late| late.given_away <= time) else {
            return;
        };
        let bound = probability(
            &sliding(&context, &late.claim, Purpose::BestBound),
            time - late.given_away,
        );
        counts.note("positive", !bound.is_zero());
        counts.note("through a door", !bound.is_zero() && late.claim.target != claim.target);
        assert!(
            bound.is_zero()
                || on_rings(&context, &claim).iter().all(|ring| is_at_most(&bound, ring))
        );
    })
    .assert_at_least(&[("positive", 8), ("through a door", 2)]);
}

#[test]
fn the_late_form_of_the_main_claim_loses_nothing() {
    let context = context(4);
    let claim = read(&context, "T -[13, ?]-> C");
    let whole = sliding(&context, &claim, Purpose::BestBound);
    let late = late_form(&claim, &whole).unwrap();
    let stages = sliding(&context, &late.claim, Purpose::BestBound);
    assert_eq!(probability(&stages, 13 - late.given_away), probability(&whole, 13));
    let time = expected_time(&stages).unwrap().unwrap() + Rational::from(late.given_away);
    let excess = time - expected_time(&whole).unwrap().unwrap();
    assert!(Rational::ZERO <= excess && excess < Rational::ONE / Rational::from(100), "{excess}");
}

/// A certificate's rounds have no mirror, and all 63 bits.
#[test]
fn the_mirror_keeps_the_bound_and_narrow_rows_only_round_it_down() {
    let context = context(3);
    property(80, arrow(false), |(source, time, target), counts| {
        let claim = read(&context, &format!("{source} -[{time}, ?]-> {target}"));
        let plain = probability(&sliding(&context, &claim, Purpose::Evidence), time);
        let mut stages = sliding(&context, &claim, Purpose::Bound);
        assert_eq!(probability(&stages, time), plain);
        stages.is_narrow = true;
        let loss = &plain - probability(&stages, time);
        assert!(Rational::ZERO <= loss && loss < Rational::ONE / Rational::from(1_000_000));
        counts.note("fractional", !plain.is_zero() && !plain.is_one());
    })
    .assert_at_least(&[("fractional", 8)]);
}

#[test]
fn drawing_first_gives_a_bound_that_is_true_and_no_worse() {
    let context = context(3);
    let bounds = |text: &str, time| {
        let claim = read(&context, text);
        let [plain, best] = [Purpose::Evidence, Purpose::BestBound]
            .map(|purpose| probability(&sliding(&context, &claim, purpose), time));
        assert!(plain <= best, "{text}");
        assert!(
            best == plain || on_rings(&context, &claim).iter().all(|ring| is_at_most(&best, ring)),
            "{text}"
        );
        (plain, best)
    };
    let (plain, best) = bounds("RT & all(S<) -[11, ?]-> P", 11);
    assert!(plain < best);
    property(80, arrow(false), |(source, time, target), counts| {
        let (_, best) = bounds(&format!("{source} -[{time}, ?]-> {target}"), time);
        counts.note("fractional", !best.is_zero() && !best.is_one());
    })
    .assert_at_least(&[("fractional", 8)]);
}

#[test]
fn narrow_rows_bound_an_expected_time_as_closely() {
    let context = context(3);
    let mut stages = sliding(&context, &read(&context, "T -[expected ?]-> C"), Purpose::BestBound);
    let wide = expected_time(&stages).unwrap().unwrap();
    stages.is_narrow = true;
    let excess = expected_time(&stages).unwrap().unwrap() - wide;
    assert!(Rational::ZERO <= excess && excess <= Rational::ONE / Rational::from(1000), "{excess}");
}
