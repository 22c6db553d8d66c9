//! Finding a fault: traces, deadlocks, and what never occurs.

use serde_json::json;

use crate::{Run, folder, run};

const FILES: [(&str, &str); 2] = [
    ("race.lra", include_str!("samples/race.lra")),
    ("deadlock.lra", include_str!("samples/deadlock.lra")),
];

/// The steps of the execution that `explain` prints for a fault.
fn steps(explained: Run) -> Vec<String> {
    let records = explained.ending(1).records();
    let names = records.iter().filter_map(|record| record["step"].as_str());
    names.filter(|&name| name != "start").map(str::to_owned).collect()
}

#[test]
fn a_race_is_shown_by_a_shortest_execution() {
    let folder = folder(&FILES);
    let lr = |arguments: &str| Run::of(folder.path(), arguments, &["--algorithm", "race.lra"]);
    lr("explore -n 3").ending(1).saying("agree fails in");
    let trace = steps(lr("explain -n 3 agree --json"));
    assert!(trace.len() == 9 && trace[8].starts_with("commit_"), "{trace:?}");
    assert_eq!(steps(lr("explain -n 3 agree --json --symmetry none --threads 1")).len(), 9);
    lr("explain -n 3 agree --coins left").ending(2).saying("takes no --coins");
}

#[test]
fn deadlocks_and_what_never_occurs_are_listed() {
    let folder = folder(&FILES);
    let lr = |arguments: &str| Run::of(folder.path(), arguments, &["--algorithm", "deadlock.lra"]);
    let census = lr("explore -n 3 --json").ending(0).records().remove(0);
    let found = ["deadlocks", "unused_steps", "unused_states"].map(|key| census[key].clone());
    assert_eq!(found, [json!(2), json!(["typo"]), json!(["Never"])]);
    assert_eq!(steps(lr("explain -n 3 deadlock --json")).len(), 6);
    run("explain -n 3 deadlock", &[]).ending(0).saying("no deadlock");
}

#[test]
fn a_file_may_use_the_name_deadlock_itself() {
    let text = "algorithm a\nstates A, B\nstep go when A: goto B\ninvariant deadlock: !some(B)";
    let folder = folder(&[("a.lra", text)]);
    let explained = Run::of(folder.path(), "explain --algorithm a.lra -n 3 deadlock --json", &[]);
    assert_eq!(steps(explained).len(), 1);
}

#[test]
fn a_refuted_avoids_has_a_trace_and_a_true_one_has_none() {
    // Each philosopher flips, takes a fork, and finds the other one held.
    assert_eq!(steps(run("explain -n 3 --json", &["all(F) avoids all(D) until C"])).len(), 9);
    run("explain A.6", &[]).ending(0).saying("No execution");
}

#[test]
fn a_mistake_that_only_a_search_meets_points_at_its_line() {
    let text = "algorithm a\nglobal total: 0..n = 0\nstep add: total := total + 1";
    let folder = folder(&[("a.lra", text)]);
    for command in ["explore", "explain deadlock"] {
        let failed = Run::of(folder.path(), command, &["--algorithm", "a.lra", "-n", "3"]);
        failed.ending(2).saying("line 3").saying("4 is out of range");
    }
}
