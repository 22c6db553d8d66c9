//! Every mistake is named and placed, and no text panics.

use lr_algorithm::{Algorithm, Target, library};
use lr_testkit::algorithms::{Graphs, case};
use lr_testkit::property;
use proptest::prelude::*;
use proptest::sample::{Index, select};

const HEAD: &str = "algorithm a\nlocal x: 0..2 = 0\nlocal u: side\nshared s: {free, taken} = free\n\
                    states A, B(u)\nstep use when A: s[left] := free\n";

fn complaint(text: &str) -> String {
    let result = Algorithm::parse(text).and_then(|algorithm| algorithm.table(Target::new(3, 3)));
    result.err().unwrap_or_else(|| panic!("accepted: {text}")).to_string()
}

#[test]
fn mistakes_point_at_their_line() {
    for (line, expected) in [
        ("step t: random case 1/2: skip case 1/3: skip end", "9: these probabilities sum to 5/6"),
        ("step t: random case 3/2: skip case -1/2: skip end", "21: a probability is from 0 to 1"),
        (
            "step t: random case 1/forks: skip case 1/2: skip end",
            "9: these probabilities sum to 5/6",
        ),
        ("step t: x := x + 1", "9: 3 is out of range: `x` is one of 0, 1, 2"),
        ("step t: x := 1/2", "9: 1/2 is out of range"),
        ("step t: s[left] := left", "9: left is out of range"),
        ("step t: x := 1 / x", "14: this divides by 0"),
        ("step t: x := random 2..1", "21: the range 2..1 is empty"),
        ("step t: goto B", "6: this step goes to B without giving `u` a value"),
        ("step t when u = left: skip", "13: `u` has no value here, in state A"),
        ("step t when x: skip", "13: this is 0, and must be true or false"),
        ("step t when s[x] = free: skip", "15: this is 0, and must be left or right"),
        ("step t when s[left] = left: skip", "23: `s` is never left"),
        ("step t when left = s[left]: skip", "13: `s` is never left"),
        ("step t when s[left] = 0: skip", "23: `s` is never 0"),
        ("step t when 0 != s[left]: skip", "13: `s` is never 0"),
        ("step t when x = s[left]: skip", "17: `x` and `s` have different types"),
        ("step t when x in {1, true}: skip", "22: `x` is never true"),
        ("step t when A in {0, 1}: skip", "19: this is 0, and must be of the same type"),
        ("step t when x + 1 = free: skip", "21: this is free, and must be of the same type"),
        ("step t: let y := free; if y = left then skip end", "31: this is left, and must be of"),
        ("step t: x := 1 div x", "14: this divides by 0"),
        ("step t when s = free: skip", "13: `s` is on each fork"),
        ("step t when x[left] = 0: skip", "13: only on a ring"),
        (
            "step t when rival(left, s[here] = free): skip",
            "25: the condition of `rival` can use only",
        ),
        ("step t when here = left: skip", "13: `here` has a meaning only"),
        ("step t: u := random; x := any", "22: the adversary chooses before"),
        ("step t: if A then skip", "9: this `if` has no `end`"),
        ("step t: goto BB", "14: `BB` is not a state; did you mean `B`?"),
        ("step t: A := true", "9: `A` is a state"),
        ("step t: x = 1", "11: expected `:=`, found `=`"),
        ("step when A: skip", "6: expected a name for the step"),
        ("step t: x := é", "14: `é` has no meaning here; names are in ASCII"),
        ("stepp t: skip", "1: `stepp` is not a declaration or a statement; did you mean `step`?"),
        ("local x: bool", "7: `x` already has a meaning"),
        ("local if: bool", "7: `if` is a keyword"),
        ("local y: int", "10: expected `bool`, `side`, a list"),
        ("local y: 0..forks", "7: the algorithm has local variables that depend on the size"),
        ("local y: 0..x", "13: this must be a constant"),
        ("local y: 0..99", "7: in a table, a process has at most 256 local states"),
        ("local y: bool = 3", "17: 3 is out of range"),
        ("shared idle: bool", "8: no step uses `idle`"),
        ("start A and B", "7: no local state is a start"),
        ("states Z", "1: a file has only one `states`"),
        ("set U = some(Q)", "14: `Q` is not a local state"),
        ("check c: some(A) -[1, 2]-> some(B)", "23: a probability is at most 1"),
        ("invariant i some(A)", "11: an invariant is written"),
        ("invariant i: some(A) else oops", "27: after `else` comes"),
    ] {
        let found = complaint(&format!("{HEAD}{line}\n# the end\n"));
        assert!(found.starts_with(&format!("line 7, column {expected}")), "{line}: {found}");
    }
    assert_eq!(
        complaint("\n# nothing\nlocal x: bool"),
        "line 3, column 1: a file begins with `algorithm NAME`"
    );
    assert_eq!(complaint("algorithm a"), "line 1, column 1: the algorithm has no step");
}

#[test]
fn mistakes_in_what_only_a_search_takes_point_at_their_line() {
    const HEAD: &str = "algorithm a\nnodes\nlocal x: 0..n = 0\nglobal g: bool\nstates A, B\n";
    for (line, expected) in [
        ("step t when some(A): skip", "in code this is written `some(p in others: ...)`"),
        ("step t when some(v in neighbour: v.A): skip", "did you mean `neighbours`?"),
        ("step t when some(v in others: v): skip", "`v` is a process"),
        ("step t when some(v in others: v.g): skip", "that process's own local state"),
        ("step t when some(v in others: v.A) and v.A: skip", "`v` is not a name"),
        ("step t when rival(left, A): skip", "`nodes` have no forks"),
        ("shared s: bool\nstep t: s[left] := true", "`nodes` have no forks"),
        ("clock lamport\nstep t: skip", "the clocks are unit-time"),
        ("require n > 3 else \"too few\"\nstep t: skip", "too few"),
        ("start x > n\nstep t: skip", "has no start"),
        ("local y: 0..2^33 = 0\nstep t: skip", "at most 2^32 values"),
        ("local y: 0..2^30\nstep t: skip", "at most 2^20 ways"),
        ("local y: 1..2^32 = 1\nlocal z: 1..2^32 = 1\nstep t: skip", "at most 64 bits together"),
    ] {
        let parsed = Algorithm::parse(&format!("{HEAD}{line}"));
        let error = parsed.and_then(|algorithm| algorithm.program(Target::new(3, 3))).err();
        let error = error.unwrap_or_else(|| panic!("accepted: {line}"));
        assert!(error.message.contains(expected), "{line}: {error}");
    }
}

#[test]
fn each_limit_is_a_quick_error() {
    let doubling: String =
        (1..40).map(|n| format!("define d{n}(v) = d{m}(v) or d{m}(v)\n", m = n - 1)).collect();
    for (rest, expected) in [
        (format!("step t when {}A: skip", "(".repeat(100_000)), "nest at most 64"),
        (format!("step t when {}A: skip", "not ".repeat(100_000)), "nest at most 64"),
        (format!("step t: {}", "if A then ".repeat(50_000)), "nest at most 64"),
        (format!("step t when A{}: skip", " or A".repeat(100_000)), "at most 300 operators deep"),
        (format!("define d0(v) = v\n{doubling}step t when d39(false): skip"), "takes over"),
        (format!("step t: {}", "x := random;".repeat(30)), "at most 4096 ways"),
        (
            "step t: random case 0.00000000001: x := 1 case 0.99999999999: skip end".into(),
            "common denominator",
        ),
        (format!("step t: {}", "x := any;".repeat(30)), "at most 4096 ways"),
        (format!("step t when {} > 0: skip", ["99999999"; 9].join(" * ")), "at most 64 bits"),
        ("shared m: 0..199\nstep t: m[left] := 0".into(), "at most 256 values between them"),
        (
            "local y: 0..19\nshared m: 0..99\nstep t: m[left] := 0".into(),
            "situations, and the limit",
        ),
        ("#".repeat(2 << 20), "bytes, and the limit"),
    ] {
        let found = complaint(&format!("{HEAD}{rest}"));
        assert!(found.contains(expected), "{}: {found}", &rest[..30]);
    }
}

#[test]
fn no_damaged_file_panics() {
    const PIECES: &[&str] = &[
        "",
        "",
        "\n",
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        ":=",
        "..",
        "0",
        "1",
        "255",
        "-1",
        "1/3",
        "left",
        "u",
        "here",
        "any",
        "random",
        "end",
        "if",
        "not",
        "forks",
        "true",
        "\"",
        "#",
        "é",
        "\u{0}",
        "\nstart ",
        "\nring\n",
        "\nlocal ",
        "\nstates ",
        "\nclass ",
        "\ninvariant ",
        "else",
        "rival(",
        "res[",
        "W",
        "goto",
        "x",
        "right",
        "opp",
        "or",
        "and",
    ];
    let file = prop_oneof![
        select(library::FILES).prop_map(|file| file.1.to_owned()),
        case(Graphs::Any).prop_map(|drawn| drawn.algorithm)
    ];
    let edits =
        prop::collection::vec((any::<Index>(), select(PIECES), any::<Index>(), 0..3), 1..=2);
    property(4000, (file, edits), |(text, edits), counts| {
        let mut words: Vec<_> =
            text.split_inclusive([' ', '\n', '(', '[']).map(str::to_owned).collect();
        for (place, piece, other, kind) in edits {
            let (place, other) = (place.index(words.len()), other.index(words.len()));
            match kind {
                0 => words[place] = format!("{piece} "),
                1 => words.insert(place, piece.to_owned()),
                _ => words.swap(place, other),
            }
        }
        let text = words.concat();
        let result =
            Algorithm::parse(&text).and_then(|algorithm| algorithm.table(Target::new(2, 2)));
        if let Err(error) = &result {
            assert!(
                text.get(error.span.clone()).is_some() && error.line <= text.split('\n').count(),
                "{error}"
            );
        }
        counts.note(if result.is_ok() { "accepted" } else { "refused" }, true);
    })
    .assert_at_least(&[("accepted", 200), ("refused", 2000)]);
}

#[test]
fn a_rival_is_not_asked_about_what_the_step_has_written() {
    let text = |body: &str| {
        format!(
            "algorithm a\nring\nlocal b: bool\nlocal c: bool\ndefine marked = b\nstep go: {body}"
        )
    };
    for condition in ["rival(left, b)", "rival(right, c and not marked)"] {
        let found = complaint(&text(&format!("b[left] := true; c := {condition}")));
        assert!(found.contains("after it has set it"), "{found}");
    }
    for body in ["b[left] := true; c := rival(left, c)", "c := rival(left, b); b[left] := true"] {
        crate::table(&text(body));
    }
}

#[test]
fn a_name_with_two_meanings_is_refused_where_it_is_used() {
    for (declarations, name, meanings) in [
        ("local c: 0..10\nlocal c1: 0..1", "c10", ["is_c_10", "is_c1_0"]),
        ("local on: bool\nlocal no_on: bool\nstates A", "no_on", ["is_on_false", "is_no_on_true"]),
        ("local k: 0..1\nstates k1, B", "k1", ["is_k1", "is_k_1"]),
        ("local k: 0..1\nlocal p: {k1, other}", "k1", ["is_p_k1", "is_k_1"]),
    ] {
        let algorithm = crate::parsed(&format!("algorithm a\n{declarations}\nstep go: skip"));
        let set = |class: &str| algorithm.vocabulary().set(&format!("some({class})"));
        let found = set(name).unwrap_err().message;
        assert!(meanings.iter().all(|meaning| found.contains(meaning)), "{found}");
        let [first, second] = meanings.map(|meaning| set(meaning).unwrap());
        assert_ne!(first.set(), second.set());
    }
}

#[test]
fn a_comment_that_looks_like_a_division_gets_a_warning() {
    let warnings = |rest: &str| {
        let text = format!("algorithm a\nlocal k: 0..4\nconst two = 2\nstep go: k := {rest}");
        crate::parsed(&text).warnings().iter().map(|warning| warning.line).collect::<Vec<_>>()
    };
    for rest in ["k // 2", "(k + 0)//two # halve", "k // (1 + 1); skip", "4 // max(k, 1)"] {
        assert_eq!(warnings(rest), [4], "{rest}");
    }
    for rest in ["k div 2", "k // 2 would be wrong", "k // keep it", "k\n// 2", "k; skip // 2"] {
        assert_eq!(warnings(rest), [0; 0], "{rest}");
    }
}
