//! Bad input ends quickly, with its cause.

use std::fs;
use std::path::Path;

use tempfile::tempdir;

use crate::{Run, lr, run};

#[test]
fn bad_arguments_name_their_cause() {
    let cases = [
        ("verify -n 0", "2 to 1000000 processes, not 0"),
        ("verify -n 1", "2 to 1000000 processes, not 1"),
        ("verify -n 99 --engine rows", "at most 16 processes, not 99"),
        ("verify -n 1000001", "2 to 1000000 processes, not 1000001"),
        ("verify -n 2..9999", "more than 4000000 processes together"),
        ("verify --csv --json", "cannot be used with"),
        ("verify -n 5..2", "5 is greater than 2"),
        ("verify -n five", "not a ring size"),
        ("verify --threads 0", "threads must be from 1"),
        ("verify --memory lots", "--memory"),
        ("verify -n all --window 40", "2 to 10 processes, not 40"),
        ("verify -n 8 --engine rows --certificate /dev/null", "up to 7"),
        ("verify --certificate /no/such/folder/file", "cannot write"),
        ("verify --checkpoint /dev/null", "cannot keep checkpoints"),
        ("check G-[5,1/4]->Pp", "line 1, column 12"),
        ("check G-[5,1/4]->𝒬", "not a set"),
        ("check G-[5,0,25]->P", "with a point"),
        ("check A.16", "the nearest names are A.1"),
        ("check paper", "use `lr prove paper`"),
        ("check ‘G -[5]-> P’", "straight quotes"),
        ("check G -[5]-", "put each claim in quotes"),
        ("verify –n 3", "plain hyphens"),
        ("verify G-[5]->P", "`lr check` takes your own"),
        ("verify -n 2, 3", "without spaces"),
        ("explain -n 2..4 main", "takes one ring"),
        ("prove papr", "the built-in script `paper`"),
        ("simulate --algorithm always-left --adversary random --from W>", "not a reachable"),
        ("expected T W", "did you mean `some(W)`"),
        ("verify --algorithm herman -n 4", "odd size"),
        ("verify --algorithm herman --const bais=1", "no constant `bais`; it has bias"),
        ("verify --algorithm herman -n 3 --const bias=2 --json", "a probability is from 0 to 1"),
        ("verify --algorithm herman -n 3 --engine symbolic", "the symbolic engine moves one"),
        ("verify --algorithm dijkstra -n all", "the proof for all rings needs a table"),
        ("verify --algorithm dijkstra --certificate /dev/null", "a certificate needs a table"),
        ("verify --algorithm luby -n 65", "at most 64 processes, not 65"),
        ("verify --algorithm pnueli-zuck -n 17", "Unit-Time takes at most 16"),
        ("verify --algorithm pnueli-zuck --graph path:3", "uses no graph"),
        ("simulate --adversary random --from R", "not a reachable member of T"),
        ("prove no-such-file", "cannot read no-such-file"),
        ("prove /dev/zero", "too large"),
        ("certify /dev/null", "ends too early"),
        ("solve /dev/null --min --reach x", "ends before @model"),
        ("solve x.drn --min --reach x --reward r", "--expected"),
    ];
    for (arguments, cause) in cases {
        assert_eq!(run(arguments, &[]).ending(2).saying(cause).out, "");
    }
}

#[test]
fn text_that_is_not_unicode_is_placed() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("old.lr"), b"check a: P -[1]-> C\n# caf\xe9\n").unwrap();
    Run::of(folder.path(), "prove old.lr", &[]).ending(2).saying("old.lr, line 2");
}

#[test]
fn a_closed_pipe_is_no_error() {
    for arguments in ["verify", "explore --json", "prove", "man", "completions zsh"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(
            Run::from(lr(Path::new("/"), arguments, &[]).stdout(writer).output().unwrap())
                .ending(0)
                .err,
            ""
        );
    }
}

#[test]
fn a_run_that_cannot_fit_is_refused_with_the_largest_ring_that_does() {
    assert_eq!(
        run("verify -n 2..9 --engine rows --threads 2 --memory 300MiB", &[])
            .ending(3)
            .saying("the largest ring that fits is n = 7")
            .out,
        ""
    );
    run("explore -n 16 --threads 2 --memory 300MiB", &[]).ending(3).saying("n = 7");
    run("verify --memory 1KiB", &[]).ending(3).saying("no ring fits");
}
