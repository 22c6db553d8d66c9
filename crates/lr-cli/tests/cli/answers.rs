//! What stands beside a verdict is true too: starts, reasons, notes and advice.

use crate::{Run, folder, run};

/// Runs a command on the algorithm with this `text`.
fn run_on(text: &str, arguments: &str, more: &[&str]) -> Run {
    let folder = folder(&[("my.lra", &format!("algorithm mine\n{text}"))]);
    Run::of(folder.path(), &format!("{arguments} --algorithm my.lra"), more)
}

#[test]
fn a_hazard_is_not_called_a_start() {
    let claim = ["F avoids some(S) until C"];
    for (engine, is_a_hazard) in [("rows", true), ("symbolic", false)] {
        let table = run(&format!("check -n 3 --engine {engine}"), &claim).ending(1).out;
        assert_eq!(table.contains("worst start"), !is_a_hazard, "{table}");
        let record =
            run(&format!("check -n 3 --json --engine {engine}"), &claim).records().remove(0);
        assert_eq!(record["hazard"] == true, is_a_hazard);
        assert_eq!(record["worst"].as_str().unwrap().contains('S'), is_a_hazard);
    }
}

#[test]
fn no_time_for_all_rings_comes_with_the_limit() {
    run("check -n all --algorithm israeli-jalfon", &["Tokens -[?, 1]-> Stable"])
        .ending(1)
        .saying("false on a ring of 3")
        .saying("the limit is 1");
}

#[test]
fn verify_mentions_a_false_invariant_of_the_paper() {
    let broken = run("verify -n 3 --algorithm takes-held-fork", &[]);
    assert!(broken.err.contains("Lemma 6.1 is false") && !broken.out.contains("Lemma"));
    assert_eq!(run("verify -n 3", &[]).ending(0).err, "");
}

#[test]
fn only_what_takes_the_claim_is_advised() {
    let advice = |command: &str, more: &[&str]| {
        let refusal = run(&format!("{command} --algorithm israeli-jalfon -n 17"), more).ending(2);
        ["--engine symbolic", "-n all"].map(|option| refusal.err.contains(option))
    };
    assert_eq!(advice("check", &["Tokens -[3, ?]-> Stable"]), [true, true]);
    assert_eq!(advice("expected Tokens Stable", &[]), [false, true]);
    assert_eq!(advice("expected Tokens", &["at(0: token) & at(8: token)"]), [false, false]);
}

#[test]
fn a_comment_that_looks_like_a_division_gets_a_warning() {
    let shrink = |division| {
        let text = format!("local k: 0..6 = 6\nstep shrink when k > 0: k := k {division} 3");
        run_on(&text, "check -n 2", &["all(_) -[2]-> all(k0)"])
    };
    shrink("//").ending(1).saying("line 3").saying("write `div`");
    assert_eq!(shrink("div").ending(0).err, "");
}

#[test]
fn a_rare_success_keeps_its_digits() {
    let text = "states Try, Won, Lost\n\
                step bet when Try: random case 1/20000: goto Won case 19999/20000: goto Lost end";
    let tally = run_on(text, "simulate -n 2 --runs 100000", &["all(Try) -[1, ?]-> some(Won)"]).out;
    let interval = tally.split(['[', ']']).nth(3).unwrap();
    let ends: Vec<f64> = interval.split(", ").map(|end| end.parse().unwrap()).collect();
    assert!(0.0 < ends[0] && ends[0] < 1e-4 && 1e-4 < ends[1] && ends[1] < 1e-3, "{tally}");
}

#[test]
fn a_simulation_starts_from_a_configuration_as_it_is_printed() {
    let text = "shared wet: bool\nclass dry = not wet[left] and not wet[right]\n\
                step splash: wet[left] := true";
    let simulate = |more: &[&str]| {
        let arguments = "simulate -n 3 --runs 9 --adversary random some(dry)-[1,?]->!some(dry)";
        run_on(text, arguments, more).ending(0).out
    };
    for forks in ["[true false false]", "[false false true]"] {
        let start = format!("process process process {forks}");
        assert!(simulate(&["--from", &start]).contains(&format!("start      {start}\n")));
    }
}

#[test]
fn an_export_has_only_what_prism_can_load() {
    let text = "local on: bool = false\n\
                step flip when not on: random case 1/4000000000: on := true \
                case 3999999999/4000000000: skip end\n\
                check none: at least 3 on -[1, ?]-> all(on)\ncheck some_day: all(_) -[1, ?]-> all(on)";
    let source = run_on(text, "export -n 2 --format prism -o /dev/stdout", &[]).ending(0).out;
    assert!(source.contains("1.0/4000000000.0") && source.contains("is vacuous"), "{source}");
    assert_eq!(source.matches("filter(").count(), 1, "{source}");
}
