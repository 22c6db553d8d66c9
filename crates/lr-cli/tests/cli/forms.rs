//! Claims beyond plain arrows, in each command that takes them or has to refuse them.

use serde_json::json;

use crate::{Run, folder, run};

#[test]
fn numbers_may_depend_on_the_size_and_the_constants() {
    let claim = ["Any -[n div 2, 1 - bias]-> Stable"];
    let swept = run("check --algorithm herman -n 3,7 --const bias=1/2,9/10 --json", &claim);
    let found: Vec<_> = (swept.ending(1).records().iter())
        .map(|record| json!([record["n"], record["instance"], record["verdict"]]))
        .collect();
    assert_eq!(
        found[..2],
        [
            json!([3, "Any -[1, 1/2]-> Stable", "holds"]),
            json!([7, "Any -[3, 1/2]-> Stable", "refuted"])
        ]
    );
    assert_eq!(found[2][1], "Any -[1, 1/10]-> Stable");
    run("check -n 3", &["T -[n / 2, 1]-> C"]).ending(2).saying("is 3/2 at n = 3");
    run("check -n all", &["T -[4 * n, 1/8]-> C"]).ending(2).saying("needs a single one");
}

#[test]
fn a_class_may_be_a_condition_in_place() {
    let claim = ["all(x = 0) -[1, ?]-> Stable"];
    let records = run("check --algorithm herman -n 3 --exact --json", &claim).ending(0).records();
    assert_eq!(records[0]["lower"], "3/4");
}

#[test]
fn the_uniform_adversary_needs_steps_and_is_named_in_the_result() {
    let command = "check --algorithm graph-colouring -n 4 --adversary uniform convergence";
    run(command, &[]).ending(2).saying("needs the clock `steps`");
    let record =
        run(command, &["--clock=steps", "--exact", "--json"]).ending(0).records().remove(0);
    assert_eq!([&record["adversary"], &record["upper"]], ["uniform", "57/10"]);
}

#[test]
fn a_script_declares_a_cost_and_composes_it() {
    let script = "cost coins = flip
        check taken: T -[expected coins ?]-> P | C
        check eaten: P | C -[expected coins ?]-> C
        derive whole by compose taken, eaten
        check fewest: all(F) -[expected coins at least 1]-> P
        derive wrong by union fewest with C";
    let folder = folder(&[("coins.lr", script)]);
    let records =
        Run::of(folder.path(), "prove -n 2 --exact --json coins.lr", &[]).ending(1).records();
    assert_eq!([&records[2]["verdict"], &records[3]["verdict"]], ["holds"; 2]);
    assert!(records[2]["claim"].as_str().unwrap().starts_with("T -[expected coins "));
    assert_eq!(records[4]["invalid"], true);
}

#[test]
fn explain_says_what_each_adversary_plays_for() {
    for (claim, words) in [
        ("T -[expected flip ?]-> C", "raises the expected cost in flip to 7"),
        ("T -[expected wait ?]-> C", "for ever, while no time passes"),
        ("all(F) -[expected flip at least ?]-> C", "lowers the expected cost in flip to 1"),
        (
            "all(F) -[eventually, at most ?]-> all(S) while !some({D, P})",
            "raises the probability to 1/2",
        ),
    ] {
        run("explain -n 2", &[claim]).ending(0).saying(words);
    }
}

#[test]
fn what_cannot_take_a_form_says_why() {
    let folder = folder(&[]);
    for (claim, feature) in [
        ("T -[eventually, 1]-> C", "`eventually`"),
        ("T -[3, at most 1/2]-> C", "an adversary that helps"),
        ("T -[expected flip 9]-> C", "a cost"),
        ("T -[13, 1/8]-> C while RT", "`while`"),
    ] {
        for options in ["-n all", "-n 3 --engine symbolic", "-n 3 --certificate c.cert"] {
            let refused = Run::of(folder.path(), &format!("check {options}"), &[claim]);
            refused.ending(2).saying(&format!("cannot take {feature}"));
        }
    }
    assert!(!folder.path().join("c.cert").exists());
}
