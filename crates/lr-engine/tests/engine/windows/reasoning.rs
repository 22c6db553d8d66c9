//! Induction and restating, against single rings. In a whole check the small rings would hide a fault.

use lr_algorithm::{Algorithm, Set, Target, spelt_out};
use lr_engine::{Scope, Verdict};
use lr_network::{Graph, Outline};
use lr_query::instance::MAX_WORK;
use lr_sets::words::Words;
use lr_testkit::{counters, property};
use lr_windows::{induction, restate};
use proptest::sample::select;

/// The reachable configurations of `set` on a ring of `size`.
fn members(algorithm: &Algorithm, size: usize, set: &Set) -> Words {
    let table = algorithm.table(Target::new(size, size)).unwrap();
    let ring = Outline::new(table, Graph::ring(size).unwrap()).unwrap();
    ring.members(set).unwrap().intersection(&ring.reachable(1 << 20).unwrap(), MAX_WORK).unwrap()
}

#[test]
fn what_induction_shows_to_be_avoided_is_avoided() {
    const SIZE: usize = 5;
    let inputs = (counters::algorithm(), counters::pattern(), counters::pattern());
    property(400, inputs, |(source, hazard, other), counts| {
        let algorithm = Algorithm::parse(&source).unwrap();
        let table = algorithm.table(Target::new(SIZE, SIZE)).unwrap();
        let text = format!("!some({hazard}) & !some({other}) avoids some({hazard}) until all(k2)");
        let claim = algorithm.vocabulary().claim(&text).unwrap();
        let hazard = algorithm.vocabulary().set(&format!("some({hazard})")).unwrap();
        let sets = [&claim.source, &hazard, &claim.target].map(|set| spelt_out(set.set(), &table));
        let is_empty = |set: &Set| members(&algorithm, SIZE, set).is_empty();
        let is_proved = induction::avoids(&table, sets.each_ref(), SIZE, is_empty);

        let verifier = super::on_one_thread(algorithm);
        let ring = Scope::One(Graph::ring(SIZE).unwrap());
        let verdict = verifier.check(&ring, &claim).unwrap().verdict;
        assert!(!is_proved || verdict != Verdict::Refuted, "{text}");
        counts.note("proved", is_proved && verdict == Verdict::Holds);
        counts.note("refuted", verdict == Verdict::Refuted);
    })
    .assert_at_least(&[("proved", 80), ("refuted", 80)]);
}

#[test]
fn a_restated_set_has_the_same_rings() {
    let forms = ["some(@) & some(#)", "at(1: @) & at most 1 k1", "some(@) & !some(#) | all(same)"];
    let inputs =
        (counters::algorithm(), select(forms.to_vec()), counters::pattern(), counters::pattern());
    property(200, inputs, |(source, form, first, second), counts| {
        let algorithm = Algorithm::parse(&source).unwrap();
        let table = algorithm.table(Target::new(2, 2)).unwrap();
        let text = form.replace('@', &first).replace('#', &second);
        let stated = algorithm.vocabulary().set(&text).unwrap();
        let in_letters = spelt_out(stated.set(), &table);
        let restated = restate::with_borders(&in_letters, &table);
        for size in 2..=5 {
            let [before, after] =
                [stated.set(), &restated].map(|set| members(&algorithm, size, set));
            assert!(before == after, "{text} on a ring of {size}");
        }
        counts.note("spelt out", in_letters != *stated.set());
        counts.note("with borders", restated != in_letters);
    })
    .assert_at_least(&[("spelt out", 50), ("with borders", 20)]);
}
