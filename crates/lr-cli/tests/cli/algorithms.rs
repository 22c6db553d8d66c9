//! Algorithms from the library and from files, on rings and on graphs.

use std::fs;

use lr_algorithm::library;
use serde_json::{Value, json};
use tempfile::tempdir;

use crate::{Run, run};

const COIN: &str = "algorithm coin
local heads: bool = false
step toss when not heads:
  random case 1/3: heads := true case 2/3: skip end
set Any = all(_)
set Done = all(heads)
invariant calm: Any
check soon: Any -[2, 1/4]-> Done
";

fn without_times(mut records: Vec<Value>) -> Vec<Value> {
    records.iter_mut().for_each(|record| _ = record.as_object_mut().unwrap().remove("seconds"));
    records
}

#[test]
fn a_printed_algorithm_gives_what_its_name_gives() {
    let (folder, listing) = (tempdir().unwrap(), run("algorithm --json", &[]).ending(0).records());
    let names: Vec<_> =
        listing.iter().map(|record| record["algorithm"].as_str().unwrap()).collect();
    assert_eq!(names, library::files().map(|file| file.0).collect::<Vec<_>>());
    for name in names {
        let source = run("algorithm", &[name]).ending(0).out;
        // Under another name nothing can recognise it. Notepad saves like this.
        let renamed = source.replace(&format!("algorithm {name}"), "algorithm mine");
        let saved = format!("\u{feff}{}", renamed.replace('\n', "\r\n"));
        let bytes: Vec<_> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
        fs::write(folder.path().join("mine.lra"), bytes).unwrap();
        let values = |algorithm| {
            let records =
                Run::of(folder.path(), "verify --json -n 2,3 --algorithm", &[algorithm]).records();
            assert!(
                records
                    .iter()
                    .all(|record| record["algorithm"] == algorithm.trim_end_matches(".lra"))
            );
            let claims = records.iter().filter(|record| record["name"] != "Lemma 6.1");
            claims
                .map(|record| ["name", "verdict", "lower", "upper"].map(|key| record[key].clone()))
                .collect::<Vec<_>>()
        };
        let by_name = values(name);
        assert!(by_name.len() >= if name == "herman" { 3 } else { 4 }, "{name}");
        assert_eq!(by_name, values("mine.lra"), "{name}");
    }
}

#[test]
fn every_way_to_write_a_graph_gives_the_same_result() {
    let folder = tempdir().unwrap();
    for (name, text) in [
        ("pairs.txt", "# a ring of 2 with a tail\r\na b\r\nb a\r\nb c\r\n"),
        ("table.csv", "Source,Target\na,b\nb,a\nb,c\n"),
        ("titled.txt", "My graph\na b\n"),
        ("drawn.dot", "graph G { node [shape=point]; a -- b [label=\"0\"]; b -- a; b -- c }"),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    for graph in ["a-b b-a b-c", "a-b-a, b-c", "pairs.txt", "table.csv", "drawn.dot"] {
        let record = Run::of(folder.path(), "check main --json --graph", &[graph])
            .ending(0)
            .records()
            .remove(0);
        assert_eq!(
            [&record["n"], &record["graph"], &record["lower"]],
            [&json!(3), &json!("a-b b-a b-c"), &json!("75/128")]
        );
    }
    let records =
        run("check main --json --graph path:3 --graph parallel:3", &[]).ending(1).records();
    assert_eq!([&records[0]["graph"], &records[1]["verdict"]], ["path:3", "refuted"]);
    Run::of(folder.path(), "check main --graph titled.txt", &[]).ending(0).saying("not connected");
    let ring = |place| without_times(run(&format!("check main --json {place}"), &[]).records());
    assert_eq!(ring("-n 3"), ring("--graph ring:3"));
}

#[test]
fn every_command_takes_a_file_and_a_graph() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("coin.lra"), COIN).unwrap();
    fs::write(folder.path().join("proof.lr"), "check a: Any -[2, ?]-> Done\nderive b by retry a")
        .unwrap();
    let last = |arguments: &str, status| {
        let arguments = format!("{arguments} --json --algorithm coin.lra --graph path:2");
        let records = Run::of(folder.path(), &arguments, &[]).ending(status).records();
        assert!(
            records
                .iter()
                .all(|record| record["algorithm"] == "coin" && record["graph"] == "path:2"),
            "{records:?}"
        );
        records
    };
    let soon = last("verify --exact --certificate coin.cert", 0);
    assert!(soon.iter().any(|record| record["name"] == "soon" && record["lower"] == "25/81"));
    assert_eq!(last("check soon --exact --clock steps", 1)[0]["lower"], "1/9");
    assert_eq!(last("expected Any Done --exact", 0)[0]["lower"], "21/5");
    assert_eq!(last("explore", 0)[0]["configurations"], 4);
    assert_eq!(last("prove proof.lr --exact", 0)[1]["expected"], "162/25");
    assert_eq!(last("explain soon", 0)[0]["lower"], "25/81");
    let estimate: f64 =
        last("simulate soon --runs 4000", 0)[0]["reached"].as_f64().unwrap() / 4000.0;
    assert!((estimate - 25.0 / 81.0).abs() < 0.03, "{estimate}");
    last("export --from Any --until Done --clock steps -o coin.drn", 0);
    let solve = "solve coin.drn --json --max --reach Done --reward time --expected --exact";
    assert_eq!(Run::of(folder.path(), solve, &[]).ending(0).records()[0]["lower"], "6");

    last("check Any-[1,?]->Done --exact --certificate ninth.cert", 0);
    Run::of(folder.path(), "certify ninth.cert", &[]).ending(0).saying("[1, 111111111/1000000000]");
    let certify = |more: &[&str]| Run::of(folder.path(), "certify coin.cert", more);
    certify(&[])
        .ending(0)
        .saying("algorithm: coin")
        .saying("Any -[2, 1/4]-> Done on the graph 0-1 1-2");
    certify(&["--algorithm", "coin.lra"]).ending(0).saying("as in the file given");
    fs::write(folder.path().join("coin.lra"), COIN.replace("1/3", "1/4").replace("2/3", "3/4"))
        .unwrap();
    certify(&["--algorithm", "coin.lra"]).ending(1).saying("other steps or sets");
}

#[test]
fn a_borrowed_name_is_never_taken_for_the_librarys() {
    let folder = tempdir().unwrap();
    let rigged = library::FILES[0].1.replace("set C = some(C)", "set C = some(T)");
    fs::write(folder.path().join("rigged.lra"), rigged).unwrap();
    let run = |arguments| Run::of(folder.path(), arguments, &[]);
    let record = run("check T-[0]->C -n 2 --json --algorithm rigged.lra --certificate c")
        .ending(0)
        .records()
        .remove(0);
    assert_eq!(record["algorithm"], "lehmann-rabin (modified)");
    run("certify c").ending(0).saying("lehmann-rabin (modified)");
    run("certify c --algorithm lehmann-rabin").ending(1);
}

#[test]
fn a_broken_invariant_is_refuted_with_a_witness() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("coin.lra"), COIN.replace("calm: Any", "calm: at most 2 heads"))
        .unwrap();
    for command in ["verify", "explore"] {
        let on =
            |place| Run::of(folder.path(), &format!("{command} --algorithm coin.lra {place}"), &[]);
        on("-n 2").ending(0);
        on("--graph star:3").ending(1).saying("heads heads heads");
    }
}

#[test]
fn mistakes_name_their_cause_and_place() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("coin.lra"), COIN.replace("2/3", "1/2")).unwrap();
    fs::write(folder.path().join("saved.json"), run("check main --json --graph path:2", &[]).out)
        .unwrap();
    for (arguments, more, words) in [
        (
            "verify --algorithm coin.lra",
            &[][..],
            "line 4, column 3: these probabilities sum to 5/6",
        ),
        ("verify --algorithm coloring", &[], "which has colouring"),
        ("algorithm coloring", &[], "colouring"),
        ("verify --algorithm courteous --graph path:3", &[], "needs a ring"),
        ("verify --graph", &["a-b b-b"], "column 5: this edge is a loop"),
        ("verify --graph stra:4", &[], "did you mean `star`?"),
        ("verify --graph missing.dot", &[], "missing.dot"),
        ("verify --graph path:17", &[], "16"),
        ("verify -n 3 --graph path:3", &[], "cannot be used with"),
        ("check --graph path:3", &["some(W< F) -[1]-> C"], "ring"),
        ("check --graph path:3", &["at(3: F) -[1]-> C"], "processes 0 to 2"),
        ("report -o page.html --from saved.json --clock steps", &[], "is about one clock"),
    ] {
        Run::of(folder.path(), arguments, more).ending(2).saying(words);
    }
}

#[test]
fn each_value_of_a_constant_gets_a_result_that_names_it() {
    let sweep =
        run("check --algorithm dijkstra -n 5 --const K=3..4,5 stabilise --exact --json", &[]);
    let found = |record: &Value| json!([record["constants"]["K"], record["upper"]]);
    let found: Vec<_> = sweep.records().iter().map(found).collect();
    assert_eq!(found, [json!(["3", "inf"]), json!(["4", "24"]), json!(["5", "24"])]);
}

#[test]
fn processes_that_can_all_be_swapped_are_reduced_by_the_whole_group() {
    // Each of the processes at the centre of a star has one of two states, and a fork of its own.
    let text = "algorithm a\nshared mark: bool = false\nlocal on: bool
        step s: mark[right] := not mark[right]";
    let folder = crate::folder(&[("a.lra", text)]);
    let census = Run::of(folder.path(), "explore --algorithm a.lra --graph star:9 --json", &[]);
    let census = census.ending(0).records().remove(0);
    // There are 220 multisets of 9 from 4 values.
    assert_eq!([&census["configurations"], &census["orbits"]], [&json!(1 << 18), &json!(220)]);
}

#[test]
fn a_report_reads_its_algorithm_only_once_so_that_may_be_a_pipe() {
    let folder = crate::folder(&[]);
    let mut command =
        crate::lr(folder.path(), "report --algorithm /dev/stdin -n 3 -o page.html", &[]);
    let mut child = command.stdin(std::process::Stdio::piped()).spawn().unwrap();
    let text = run("algorithm colouring", &[]).ending(0).out;
    std::io::Write::write_all(&mut child.stdin.take().unwrap(), text.as_bytes()).unwrap();
    Run::from(child.wait_with_output().unwrap()).ending(0).saying("wrote page.html");
}
