//! Values from another tool, reproduced under every setting.

use lr_mdp::rows::Kernel;
use lr_mdp::sparse::Precision;
use lr_model::Group;
use lr_verify::{Engine, Options, Reduction, Rings, Verdict, Verifier, paper};
use serde_json::Value;

use crate::{check, claim, enclosure, exact, number, verifier};

fn ring(size: usize) -> Value {
    serde_json::from_str::<Value>(include_str!("reference.json")).unwrap()["rings"]
        [size.to_string()]
    .take()
}

fn assert_arrows(verifier: &Verifier, size: usize) {
    for (name, claim) in paper::arrows() {
        let answer = verifier.check(Rings::One(size), &claim).unwrap();
        let (found, truth) =
            (enclosure(&answer), number(ring(size)["min_probability"][name].as_str().unwrap()));
        assert!(
            found.contains(&truth) && found.is_narrow(),
            "{name} at {size}: {found}, not {truth}"
        );
        assert_eq!(answer.verdict, Verdict::Holds);
    }
}

#[test]
fn counts_under_each_group_and_thread_count() {
    for (size, threads) in (2..=5).flat_map(|size| [1, 2, 8].map(|threads| (size, threads))) {
        for (symmetry, key) in [
            (Group::Trivial, "configurations"),
            (Group::Rotation, "rotation_orbits"),
            (Group::Dihedral, "dihedral_orbits"),
        ] {
            let census =
                verifier(|options| (options.symmetry, options.threads) = (symmetry, threads))
                    .census(size)
                    .unwrap();
            assert_eq!(
                (census.orbits.into(), census.configurations.into()),
                (ring(size)[key].clone(), ring(size)["configurations"].clone())
            );
            assert_eq!(census.violation, None);
        }
    }
}

#[test]
fn arrows_are_enclosed_and_exact() {
    for size in 2..=5 {
        assert_arrows(&verifier(|_| {}), size);
        for (name, claim) in paper::arrows() {
            let value = exact().check(Rings::One(size), &claim).unwrap().value.unwrap();
            assert_eq!(value.to_string(), ring(size)["min_probability"][name]);
        }
    }
}

#[test]
fn curves_are_exact_in_both_engines() {
    let claims = paper::arrows()
        .into_iter()
        .chain([("RT to P", claim("RT -[10, ?]-> P"))])
        .collect::<Vec<_>>();
    for (engine, largest) in [(Engine::Rows, 5), (Engine::Reference, 3)] {
        let verifier =
            verifier(|o| (o.engine, o.curve, o.precision) = (engine, true, Precision::Exact));
        for size in 2..=largest {
            for (name, truth) in ring(size)["by_time"].as_object().unwrap() {
                let answer = verifier
                    .check(
                        Rings::One(size),
                        &claims.iter().find(|claim| claim.0 == name).unwrap().1,
                    )
                    .unwrap();
                assert_eq!(
                    answer.curve.iter().map(ToString::to_string).collect::<Value>(),
                    *truth,
                    "{name} at {size}"
                );
            }
        }
    }
}

#[test]
fn expected_times_are_enclosed_and_exact() {
    for size in 2..=4 {
        for (name, truth) in ring(size)["max_expected_time"].as_object().unwrap() {
            let (text, truth) =
                (name.replace("to", "-[expected ?]->"), number(truth.as_str().unwrap()));
            assert_eq!(enclosure(&check(&exact(), size, &text)).to_string(), truth.to_string());
            for engine in [Engine::Rows, Engine::Reference] {
                let found =
                    enclosure(&check(&verifier(|options| options.engine = engine), size, &text));
                assert!(
                    found.contains(&truth) && (found.is_narrow() || engine == Engine::Reference),
                    "{name} at {size}: {found}"
                );
            }
        }
    }
}

#[test]
fn the_reference_engine_agrees_under_each_group() {
    for (symmetry, size) in [(Group::Trivial, 3), (Group::Rotation, 3), (Group::Dihedral, 4)] {
        assert_arrows(
            &verifier(|options| (options.engine, options.symmetry) = (Engine::Reference, symmetry)),
            size,
        );
    }
}

#[test]
fn every_group_and_every_reduction_left_out_agrees() {
    for symmetry in [Group::Trivial, Group::Rotation] {
        (2..=5)
            .for_each(|size| assert_arrows(&verifier(|options| options.symmetry = symmetry), size));
    }
    let all: Vec<_> = Reduction::NAMED.iter().map(|named| named.1).collect();
    for without in all.iter().map(|&one| vec![one]).chain([all.clone()]) {
        (2..=4).for_each(|size| {
            assert_arrows(&verifier(|options| options.without = without.clone()), size)
        });
    }
}

#[test]
fn kernels_and_threads_give_identical_bits() {
    // Rows of six processes span several lines, which the gathers and wide permutations need.
    let answer = |change: &dyn Fn(&mut Options)| check(&verifier(change), 6, "T -[13, ?]-> C");
    let first = answer(&|_| {});
    Kernel::available()
        .into_iter()
        .for_each(|kernel| assert_eq!(answer(&|options| options.kernel = kernel), first));
    [1, 2, 8]
        .into_iter()
        .for_each(|threads| assert_eq!(answer(&|options| options.threads = threads), first));
    assert!(enclosure(&first).contains(&enclosure(&check(&exact(), 6, "T -[13, ?]-> C")).lower));
}

#[test]
fn a_claim_at_the_true_value_holds_and_one_a_hair_above_fails() {
    let verdict = |text| check(&verifier(|_| {}), 5, text).verdict;
    assert_eq!(verdict("T -[13, 6243/8192]-> C"), Verdict::Holds);
    assert_eq!(verdict("T -[13, 0.76208496093750000000000000000001]-> C"), Verdict::Refuted);
    let verdict = |text| check(&verifier(|_| {}), 3, text).verdict;
    assert_eq!(verdict("T -[expected 144/13]-> C"), Verdict::Holds);
    assert_eq!(verdict("T -[expected 11.076923076923]-> C"), Verdict::Refuted);
}

#[test]
fn questions_and_empty_sources() {
    let answer = |text: &str| check(&verifier(|_| {}), 3, text);
    assert_eq!(
        [
            answer("T -[?, 1/2]-> C").time,
            answer("T -[?, 0]-> C").time,
            answer("P -[?, 1]-> C").time
        ],
        [Some(10), Some(0), Some(1)]
    );
    assert_eq!(answer("T -[?, 1]-> C").verdict, Verdict::Refuted);
    assert_eq!(answer("all(R) -[?, 1/2]-> C").verdict, Verdict::Refuted);
    // One flip decides: on the left the target is reached, and on the right it can be avoided for ever.
    let gamble = |p| answer(&format!("at(0: F R R) -[?, {p}]-> at(0: W<)"));
    assert_eq!((gamble("1/2").time, gamble("0.51").verdict), (Some(1), Verdict::Refuted));
    assert_eq!(answer("some(D< D>) -[1, 1]-> P").verdict, Verdict::Vacuous);
    assert_eq!(answer("T -[expected ?]-> all(R)").value.unwrap().to_string(), "inf");
    assert_eq!(answer("T -[10000, 1]-> C").verdict, Verdict::Refuted);
    assert!(enclosure(&answer("T -[10000, ?]-> C")).is_narrow());
}
