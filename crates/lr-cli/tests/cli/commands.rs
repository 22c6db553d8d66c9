//! What each command prints, and how it exits.

use std::fs;
use std::path::Path;

use serde_json::json;
use tempfile::tempdir;

use crate::{Run, lr, run};

#[test]
fn a_bare_verify_does_rings_2_to_6() {
    let records = run("verify --json", &[]).ending(0).records();
    assert_eq!(
        records.iter().map(|record| record["n"].as_u64().unwrap()).collect::<Vec<_>>(),
        (12..42).map(|i| i / 6).collect::<Vec<_>>()
    );
    let main = json!({
        "n": 3, "name": "main", "claim": "T -[13, 1/8]-> C", "verdict": "holds", "lower": "361/512", "upper": "361/512", "worst": "D> W< EF",
        "algorithm": "lehmann-rabin", "graph": "ring:3", "clock": "unit-time",
    });
    assert_eq!(records[11], main);
    run("verify -n 3", &[]).ending(0).saying("true value").saying("361/512 (0.7051)");
}

#[test]
fn a_pipe_gets_plain_columns_and_no_summary() {
    let out = run("verify -n 3 --only main", &[]).ending(0).out;
    let untimed: Vec<_> = out.lines().map(|line| &line[..77]).collect();
    assert_eq!(
        untimed,
        [
            "n  claim                   verdict    true value                worst start  ",
            "3  main  T -[13, 1/8]-> C  holds      361/512 (0.7051)          D> W< EF     ",
        ]
    );
}

#[test]
fn claims_by_name_and_lists_of_rings() {
    let records = run("check --json -n 4-5,2,4 a11", &["Lemma A.7a"]).ending(0).records();
    let asked: Vec<_> =
        records.iter().map(|record| format!("{} {}", record["n"], record["name"])).collect();
    assert_eq!(asked.join(" ").replace('"', ""), "4 A.11 4 A.7a 5 A.11 5 A.7a 2 A.11 2 A.7a");
    run("explain main", &[]).ending(0).saying("T -[13, 1/8]-> C on a ring of 3: holds");
    run("simulate A.14", &[]).ending(0).saying("3/4");
    run("check --help", &[]).ending(0).saying("U avoids H until V");
}

#[test]
fn the_end_of_an_enclosure_is_shown_as_a_decimal_that_is_still_true() {
    let folder = tempdir().unwrap();
    fs::write(
        folder.path().join("my.lr"),
        "check a: T -[expected ?]-> C  derive b by union a with P",
    )
    .unwrap();
    let out = Run::of(folder.path(), "prove -n 3 my.lr", &[]).ending(0).out;
    let times = out
        .split("-[expected ")
        .skip(1)
        .map(|rest| rest.split(']').next().unwrap().parse().unwrap());
    let is_close = |time: &f64| (144.0 / 13.0..144.0 / 13.0 + 2e-6).contains(time);
    assert_eq!(times.filter(is_close).count(), 2, "{out}");
}

#[test]
fn a_page_is_about_one_algorithm() {
    let folder = tempdir().unwrap();
    let run = |arguments| Run::of(folder.path(), arguments, &[]);
    let variant = run("verify -n 2 --json --algorithm always-left").out;
    let nameless = variant.replace(",\"algorithm\":\"always-left\"", "");
    for (name, text) in
        [("variant", variant), ("nameless", nameless), ("plain", run("verify -n 2 --json").out)]
    {
        fs::write(folder.path().join(name), text).unwrap();
    }
    for arguments in
        ["report -o page --from variant", "report -o page --from nameless --algorithm always-left"]
    {
        run(arguments).ending(0);
        let page = fs::read_to_string(folder.path().join("page")).unwrap();
        assert!(
            page.contains("always-left") && !page.contains("Lehmann") && !page.contains("361/512")
        );
    }
    for arguments in [
        "report -o page --from variant --from plain",
        "report -o page --from variant --from nameless",
        "report -o page --from plain --algorithm always-left",
    ] {
        run(arguments).ending(2).saying("a page is about one algorithm");
    }
}

#[test]
fn explore_counts() {
    assert_eq!(
        run("explore -n 3 --json", &[]).ending(0).out,
        "{\"n\":3,\"graph\":\"ring:3\",\"configurations\":1512,\"orbits\":273,\"invariant\":\"holds\",\"deadlocks\":0,\"unused_steps\":[],\"unused_states\":[],\"algorithm\":\"lehmann-rabin\",\"clock\":\"unit-time\"}\n"
    );
    run("explore -n 3 --algorithm takes-held-fork", &[]).ending(1).saying("two holders");
    run("explore -n all", &[]).ending(0).saying("by induction");
}

#[test]
fn the_status_follows_the_worst_verdict() {
    run("check -n 3", &["T -[13, 3/4]-> C", "P -[1]-> C"]).ending(1).saying("refuted");
    run("check -n 3", &["some(D< D>) -[1]-> C"]).ending(0).saying("vacuous");
    run("check -n all --window 3", &["G -[5, 1/2]-> P"]).ending(3).saying("undecided");
    run("check -n all --window 3", &["G -[5, 1/2]-> P", "G -[4, 1/2]-> P"])
        .ending(1)
        .saying("ring of 5");
}

#[test]
fn questions_curves_and_expected_times() {
    let record = &run("check -n 3 --json --curve", &["G -[?, 1/2]-> P"]).ending(0).records()[0];
    assert_eq!(
        (&record["time"], &record["curve"][4]),
        (&json!(4), &json!({ "time": 4, "lower": "1/2", "upper": "1/2" }))
    );
    assert_eq!(
        run("expected -n 3 --exact --json T C", &[]).ending(0).records()[0]["upper"],
        "144/13"
    );
    assert_eq!(run("expected -n 3 --json all(R) C", &[]).ending(0).records()[0]["lower"], "inf");
}

#[test]
fn a_script_is_read_in_any_encoding() {
    let (folder, script) = (
        tempdir().unwrap(),
        run("prove --print paper", &[]).out.replace('|', "∪").replace('\n', "\r\n"),
    );
    let expected = run("prove -n 3 --json", &[]).ending(0).saying("T -[expected 63]-> C").out;
    let marked = format!("\u{feff}{script}");
    let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    for bytes in [
        marked.clone().into_bytes(),
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(&script, u16::to_le_bytes),
    ] {
        fs::write(folder.path().join("my.lr"), bytes).unwrap();
        assert_eq!(Run::of(folder.path(), "prove -n 3 --json my.lr", &[]).ending(0).out, expected);
    }
    fs::write(
        folder.path().join("my.lr"),
        "check a: G -[5, 1/4]-> P\nderive b: G -[5, 1/2]-> P by weaken a",
    )
    .unwrap();
    Run::of(folder.path(), "prove -n 3 my.lr", &[]).ending(1).saying("invalid").saying("line 2");
}

#[test]
fn explain_and_simulate() {
    run("explain -n 3", &["G -[5, 3/4]-> P"])
        .ending(1)
        .saying("tick")
        .saying("with 1/2 it is")
        .saying("Time has run out");
    for (coins, landings) in
        [("left,left", "<<"), ("left,right", "<>"), ("right,left", "><"), ("right,right", ">>")]
    {
        let steps =
            run("explain -n 2 --json --coins", &[coins, "all(F) -[4, 0]-> P"]).ending(0).records();
        let landing = |step: &serde_json::Value| {
            let process = step["step"].as_str()?.strip_prefix("flip_")?.parse().ok()?;
            step["configuration"].as_str()?.split(' ').nth(process)?.chars().last()
        };
        assert_eq!(steps.iter().filter_map(landing).take(2).collect::<String>(), landings);
    }
    let simulate = |seed: &str| {
        run("simulate -n 3 --json --runs 500 --seed", &[seed]).ending(0).records().remove(0)
    };
    assert!(simulate("1") == simulate("1") && simulate("1")["reached"] != simulate("2")["reached"]);
    run("simulate -n 3000 --adversary round-robin --runs 10", &[]).ending(0).saying("10 of 10");
}

#[test]
fn explain_covers_expected_and_least_times() {
    let explain = |options, claim| run(&format!("explain -n 2 {options}"), &[claim]);
    explain("", "T -[expected 11]-> C")
        .ending(1)
        .saying("expected time to 12")
        .saying("round again");
    let steps = explain("--json", "T -[expected ?]-> C").ending(0).records();
    assert_eq!([&steps[0]["upper"], &steps[1]["expected"]], ["12", "12"]);
    explain("", "T -[?, 1/2]-> C").ending(0).saying("is too short").saying("Time has run out");
    explain("", "T -[?, 1]-> C").ending(1).saying("no time is enough").saying("Time has run out");
    for claim in ["T -[?, 1/2]-> C", "T -[expected 99]-> C"] {
        explain("--algorithm always-left", claim)
            .ending(1)
            .saying("for ever")
            .saying("round again");
    }
}

#[test]
fn a_page_answers_ones_own_question() {
    let folder = tempdir().unwrap();
    let page = |arguments: &str, claims: &[&str]| {
        Run::of(folder.path(), &format!("report -o page {arguments}"), claims).ending(0);
        fs::read_to_string(folder.path().join("page")).unwrap()
    };
    for (arguments, claims, parts) in [
        (
            "--graph path:3",
            &["A.1", "T -[4, 1/2]-> C"][..],
            &[
                "<b>is refuted</b> on the graph path:3",
                "plays against <code>T -[4, 1/2]",
                "<td>A.1</td>",
            ][..],
        ),
        ("-n 2,3", &["G -[?, 1/2]-> P"], &["within time 4 with", "time 3 is too short", "by-time"]),
        (
            "-n 2,3",
            &["T -[expected 11]-> C"],
            &["raise the expected time to 11.999", "takes_time", "by-size"],
        ),
        (
            "-n all --window 3",
            &["G -[4, 1/2]-> P"],
            &["is refuted</b> on a ring of 5:", "This is a ring of 5"],
        ),
        ("-n 2", &["T -[500, ?]-> C"], &["would take long", "class=\"seat\""]),
        (
            "-n 3 --script paper",
            &[],
            &["<b>holds</b> on a ring of 3", "<td>A.11</td>", "id=\"positions\""],
        ),
        (
            "-n 3",
            &["A.6"],
            &[
                "<b>holds</b> on a ring of 3",
                "no adversary to play",
                "class=\"seat\"",
                "Local states",
            ],
        ),
        (
            "-n 3 --algorithm israeli-jalfon --clock steps",
            &[],
            &["time counts them", "Local states", "plays against <code>Tokens -[10"],
        ),
    ] {
        let page = page(arguments, claims);
        parts
            .iter()
            .for_each(|part| assert!(page.contains(part), "{arguments} {claims:?}: {part}"));
    }
}

#[test]
fn files_go_from_one_command_to_the_next() {
    let folder = tempdir().unwrap();
    let run = |arguments| Run::of(folder.path(), arguments, &[]);
    run("verify -n all --window 3 --certificate all.cert").ending(0);
    run("certify all.cert").ending(0).saying("T -[13, 1/8]-> C on every ring");
    for file in ["ring.drn", "ring.umb"] {
        Run::of(folder.path(), "export -n 2 --from G --until P -o", &[file]).ending(0);
        let solved = Run::of(
            folder.path(),
            "solve --max --reach P --reward time --within 0 --exact --json",
            &[file],
        )
        .ending(0);
        assert_eq!(solved.records()[0]["lower"], "1");
        Run::of(folder.path(), "solve --min --reach Pp", &[file])
            .ending(2)
            .saying("nearest are \"P\"");
    }
    // The saved value cannot be a true one, so the page shows that it was not computed again.
    fs::write(
        folder.path().join("saved.json"),
        run("verify -n 3 --json").out.replace("\"n\":3", "\"n\":14").replace("361/512", "360/511"),
    )
    .unwrap();
    run("report --from saved.json -o page.html").ending(0);
    assert!(fs::read_to_string(folder.path().join("page.html")).unwrap().contains("360/511"));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 5, "a draft was left behind");
}

#[test]
fn completions_manual_and_colour() {
    run("completions bash", &[]).ending(0).saying("--checkpoint");
    run("man", &[]).ending(0).saying(".TH").saying("LR SIMULATE");
    let coloured = |variables: &[&str]| {
        let output = lr(Path::new("/"), "verify -n 2", &[])
            .env_remove("NO_COLOR")
            .envs(variables.iter().map(|name| (name, "1")))
            .output();
        output.unwrap().stdout.contains(&0x1B)
    };
    assert_eq!(
        [coloured(&[]), coloured(&["CLICOLOR_FORCE"]), coloured(&["CLICOLOR_FORCE", "NO_COLOR"])],
        [false, true, false]
    );
}
