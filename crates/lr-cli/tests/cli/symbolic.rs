//! `--engine symbolic`, and the ways in which users are led to it.

use crate::run;

#[test]
fn the_papers_arrows_hold_and_main_says_how() {
    let records = run("verify -n 7 --engine symbolic --json", &[]).ending(0).records();
    let lower_ends: Vec<_> = records.iter().map(|own| own["lower"].as_str().unwrap()).collect();
    assert_eq!(lower_ends, ["1", "1", "1/2", "1/4", "1", "1/4"]);
    assert!(records[5]["reason"].as_str().unwrap().contains("by composition"));
}

#[test]
fn the_lemmas_hold_on_a_ring_that_no_word_can_hold() {
    let records = run("prove -n 17 --engine symbolic --json lemmas", &[]).ending(0).records();
    assert!(records.len() == 18 && records.iter().all(|own| own["verdict"] == "holds"));
}

#[test]
fn too_few_bits_leave_a_claim_undecided_and_more_refute_it() {
    let claim = ["G -[4, 15/32]-> P"];
    run("check -n 5 --engine symbolic --bits 1", &claim).ending(3).saying("rounded to 1 bit");
    run("check -n 5 --engine symbolic", &claim).ending(1);
}

#[test]
fn what_does_not_fit_says_what_to_try() {
    run("verify -n 12", &[]).ending(3).saying("--engine symbolic").saying("-n all");
    run("verify -n 20", &[]).ending(2).saying("--engine symbolic");
    run("verify -n 65 --engine symbolic", &[]).ending(2).saying("up to 64");
    run("verify --bits 2", &[]).ending(2).saying("only for --engine symbolic");
    run("expected T C --engine symbolic", &[]).ending(2).saying("an expected time");
    run("verify --graph path:3 --engine symbolic", &[]).ending(2).saying("no ring");
    run("check A.11 -n 14 --engine symbolic --bits 2 --memory 24MiB", &[])
        .ending(3)
        .saying("does not fit");
}
