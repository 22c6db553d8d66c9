//! `--engine symbolic`, and the ways in which users are led to it.

use tempfile::tempdir;

use crate::{Run, run};

#[test]
fn the_papers_arrows_hold_and_main_says_how() {
    let records = run("verify -n 7 --engine symbolic --json", &[]).ending(0).records();
    let lower_ends: Vec<_> =
        records.iter().map(|record| record["lower"].as_str().unwrap()).collect();
    assert_eq!(lower_ends, ["1", "1", "1/2", "1/4", "1", "1/8"]);
    assert_eq!(records[5]["reason"], "by composition of A.3, A.15, A.14, A.11 and A.1");
}

#[test]
fn a_ring_that_no_rows_hold_is_verified_and_certified_with_no_option() {
    let folder = tempdir().unwrap();
    let run = |arguments| Run::of(folder.path(), arguments, &[]);
    let done = run("verify -n 17 --json --certificate ring.cert")
        .ending(0)
        .saying("-n all is much quicker");
    let records = done.records();
    assert_eq!(records.len(), 6);
    for record in records {
        assert!(record["reason"].as_str().unwrap().contains("diagram"), "{record}");
    }
    run("certify ring.cert").ending(0).saying("T -[13, 1/8]-> C on a ring of 17");
}

#[test]
fn false_neighbours_of_the_arrows_are_refuted_on_large_rings() {
    let claims = [
        "G -[3, 1/4]-> P",
        "G -[4, 1/2]-> P",
        "F -[1, 1/2]-> G | P",
        "T -[4, 1/8]-> C",
        "RT -[2]-> F | G | P",
    ];
    for record in run("check -n 20,33 --json", &claims).ending(1).records() {
        assert_eq!(record["verdict"], "refuted", "{record}");
        assert_eq!(record["n"], record["worst"].as_str().unwrap().split(' ').count());
    }
}

#[test]
fn beyond_64_only_the_bound_for_all_rings_speaks() {
    let folder = tempdir().unwrap();
    let run = |arguments| Run::of(folder.path(), arguments, &[]);
    run("check -n 1000 A.11 --certificate large.cert").ending(0).saying("bound for all rings");
    run("certify large.cert").ending(0).saying("on a ring of 5 or more");
    // This is false on small rings too, but that says nothing of this one.
    run("check -n 65 G-[3,1/4]->P").ending(3).saying("undecided").saying("too weak");
    run("check -n 65 G-[5,?]->P").ending(2).saying("-n all");
}

#[test]
fn a_tight_budget_sends_only_verdicts_to_the_diagram() {
    let tight = "check -n 8 --threads 2 --memory 48MiB --json --stats";
    let records = run(tight, &["A.1", "A.11"]).ending(0).records();
    assert_eq!([&records[0]["engine"], &records[1]["engine"]], ["rows", "symbolic"]);
    for more in [
        &["G -[5, ?]-> P"][..],
        &["A.11", "--exact"],
        &["A.11", "--curve"],
        &["A.11", "--engine", "rows"],
    ] {
        assert_eq!(run(tight, more).ending(3).saying("needs about").out, "");
    }
}

#[test]
fn the_lemmas_hold_on_a_ring_that_no_word_can_hold() {
    let records = run("prove -n 17 --engine symbolic --json lemmas", &[]).ending(0).records();
    assert!(records.len() == 18 && records.iter().all(|record| record["verdict"] == "holds"));
}

#[test]
fn a_proof_says_which_engine_checked_its_steps() {
    run("prove -n 17", &[]).ending(0).saying("on the symbolic engine's diagram");
    run("prove -n 70", &[]).ending(0).saying("by the bound for all rings");
}

#[test]
fn too_few_bits_leave_a_claim_undecided_and_more_refute_it() {
    let claim = ["G -[4, 15/32]-> P"];
    run("check -n 5 --engine symbolic --bits 1", &claim).ending(3).saying("rounded to 1 bit");
    run("check -n 5 --engine symbolic", &claim).ending(1);
}

#[test]
fn what_does_not_fit_says_what_to_try() {
    run("verify -n 12 --engine rows", &[]).ending(3).saying("--engine symbolic").saying("-n all");
    run("verify -n 20 --engine rows", &[]).ending(2).saying("--engine symbolic");
    run("expected -n 12 T C", &[]).ending(3).saying("-n all");
    run("verify -n 65 --engine symbolic", &[]).ending(2).saying("at most 64");
    run("verify --bits 2", &[]).ending(2).saying("only for --engine symbolic");
    run("expected T C --engine symbolic", &[]).ending(2).saying("an expected time");
    run("verify --graph path:3 --engine symbolic", &[]).ending(2).saying("no ring");
    run("check A.11 -n 14 --engine symbolic --bits 2 --memory 24MiB", &[])
        .ending(3)
        .saying("does not fit");
}
