//! Claims as people write them, their mistakes, and a fuzzer.

use lr_testkit::claims::set;
use lr_testkit::property;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::{claim, vocabulary};

#[test]
fn spellings_of_one_claim_are_equal() {
    let plain = claim("RT & some(W< {R, F} _) -[5, 1/8]-> G | !P");
    for text in [
        "RT∩some(W←{R,F}_)−[5,0.125]→G∪¬P",
        "\u{feff} RT && SOME ( W < { R F } _ )\r\n - [ 5.0 , 1 / 8 ] -> G || ~P # a comment",
        "(RT) & some(W< // any neighbour\n {R, F,} _)\u{a0}-[05, .125]-> (G | (!P))",
    ] {
        assert_eq!(claim(text).to_string(), plain.to_string());
        assert_eq!(claim(text).source.set(), plain.source.set());
    }
}

#[test]
fn a_claim_can_be_copied_from_the_paper_or_typed_from_habit() {
    for text in [
        "T -[13, 12.5%]-> C",
        "T -[13, 2^-3]-> C",
        "T -[13, 1/2^3]-> C",
        "T -[13, 2^(-3)]-> C",
        "T -[1.3e1, 125E-3]-> C",
        "𝒯 -[13, ⅛]-> 𝒞",
        "T -[１３, 2⁻³]⟶ C",
        "T --13,1/8--> C",
        "T --(13, 1⁄8)--> C",
        "‘T -[13, 1/8]-> C’",
        "'T -[13, 1/8]-> C'",
        r"$\mathcal{T} \xrightarrow[1/8]{13}_{Unit-Time} \mathcal{C}$",
        r"\mathcal{T} \xrightarrow{13}_{\frac{1}{8}} \mathcal{C}",
        r"T -[13, 2^{-3}]-> C",
    ] {
        assert_eq!(claim(text), claim("T -[13, 1/8]-> C"), "{text}");
    }
    for (text, plain) in [
        (r"\mathcal{RT} \xrightarrow{3} \mathcal{F} \cup \mathcal{G}", "RT -[3]-> F | G"),
        (
            r"some(\overleftarrow{W} \{F, \overrightarrow{\#}\}) -[1]-> P",
            "some(W< {F, #>}) -[1]-> P",
        ),
        ("G -[5]-> P given FIRST(flip_0, left)", "G -[5]-> P given first(0, left)"),
        (
            r"G -[5]-> P given \text{FIRST}(\texttt{flip}_{-1}, \texttt{left})",
            "G -[5]-> P given first(-1, left)",
        ),
        ("G -[5]-> P given first(flip₂, left)", "G -[5]-> P given first(2, left)"),
    ] {
        assert_eq!(claim(text), claim(plain), "{text}");
    }
    assert_eq!(claim("some({}) -[1]-> P").source.set(), claim("some(!_) -[1]-> P").source.set());
}

#[test]
fn a_script_that_can_be_read_as_it_stands_keeps_its_meaning() {
    let script = vocabulary().script(r"set cup = P  set 𝒯 = C  check a: G \cup -[1]-> 𝒯").unwrap();
    let stated = script.steps()[0].stated.as_ref().unwrap();
    let plain = claim("G & !P -[1]-> C");
    assert_eq!(
        (stated.source.set(), stated.target.set()),
        (plain.source.set(), plain.target.set())
    );
}

#[test]
fn mistakes_are_placed_and_explained() {
    let doubling: String = (1..30).map(|i| format!("set s{i} = s{0} | s{0}\n", i - 1)).collect();
    let mistakes = [
        ("check a: G -[5, 1/4]-> RTT", "line 1, column 24", "did you mean `RT`"),
        ("check a: G -[5, 1/4]-> P\r\n\r\nchek b", "line 3, column 1", "did you mean `check`"),
        (
            "check a: G -[1]-> P\rcheck b: G∪some(Wl) -[1]-> P",
            "line 2, column 17",
            "not a local state",
        ),
        ("check a: W -[1]-> P", "column 10", "`some(W)`"),
        ("check a: G -[2.5, 1]-> P", "column 14", "whole number"),
        ("check a: G -[-1, 1]-> P", "column 14", "negative"),
        ("check a: G -[99999999999999999999999, 1]-> P", "column 14", "at most 10000"),
        ("check a: G -[1, 9/8]-> P", "column 17", "at most 1"),
        ("check a: G -[1, 1/0]-> P", "column 17", "zero"),
        ("check a: G -[1, 0,5]-> P", "column 18", "expected `]`"),
        ("check a: G -[1, 0,125]-> P", "column 18", "with a point"),
        ("check a: G -[1, 1½]-> P", "column 18", "expected `]`"),
        ("check a: G -[1, 12.5]-> P", "column 17", "100%"),
        ("check a: G -[1, 2^-99999]-> P", "column 17", "at most 1000 digits"),
        ("check a: G -[1, 0^-1]-> P", "column 17", "zero"),
        ("check a: G -> P", "column 12", "needs a time"),
        ("check a: 𝒯 -[1]-> P\ncheck b: 𝒯 -[1]-> 𝒬", "line 2, column 19", "not a set"),
        ("check a: G -[1]-> P given first(0, left) & first(1, left)", "column 21", "comma"),
        (&r"\text{".repeat(100_000), "line 1", "a statement"),
        ("check a: G -[?, ?]-> P", "column 14", "only one"),
        ("check a: G -[1, 1/2]-> P given first(0, left)", "column 26", "must be 1"),
        ("check a: G -[1]-> P given first(0, lefty)", "column 36", "did you mean `left`"),
        ("check a: G -[1]-> P given next((0, left), (0, right))", "column 27", "distinct"),
        ("check a: G -[1]-> P check a: G -[1]-> P", "column 27", "already"),
        ("check one: G -[1]-> P derive b by weaken on", "column 42", "did you mean `one`"),
        ("set G = P", "column 5", "already"),
        ("# nothing", "line 1", "at least one"),
        (&format!("check a: {}G", "(".repeat(100_000)), "line 1", "nest at most 64"),
        (&format!("check a: {}G", "!".repeat(100_000)), "line 1", "nest at most 64"),
        (&format!("check a: G{}", " | G".repeat(100_000)), "line 1", "at most 1000 patterns"),
        (&format!("set s0 = P\n{doubling}"), "line 11", "at most 1000 patterns"),
        (&format!("check a: some({})", "R ".repeat(17)), "line 1", "at most 16"),
        (&format!("check a: G -[1, 0.{}]-> P", "1".repeat(500)), "column 17", "at most 200 digits"),
        (&" ".repeat(2 << 20), "line 1", "limit"),
    ];
    for (text, place, reason) in mistakes {
        let error = vocabulary().script(text).unwrap_err().to_string();
        assert!(
            error.contains(place) && error.contains(reason),
            "{}: {error}",
            &text[..text.floor_char_boundary(60)]
        );
    }
}

const SCRIPT: &str = "
    set Good = G | P   # a comment
    check a: F & some(!#> F _) -[2, 1/2]-> Good
    check b: at(-1: {ER, R, T} W<) -[4, 1]-> P given first(-1, left), next((1, left), (2, right))
    check c: all(W>) avoids some(D) until P; check d: T -[expected 12.5]-> C
    derive e: F | P -[2, ?]-> Good by union a with P
    derive f by compose a, e   derive g by independence b";

const TOKENS: &[&str] = &[
    "(",
    ")",
    "{",
    "}",
    "[",
    "]",
    "-[",
    "]->",
    "?",
    ",",
    ":",
    "|",
    "&",
    "!",
    "\\",
    "#",
    "//",
    "\n",
    "\r",
    " ",
    "\u{feff}",
    "→",
    "←",
    "∪",
    "é",
    "𝒯",
    "\0",
    "0",
    "1/2",
    ".",
    "/",
    "-",
    "99999999999999999999",
    "some(",
    "all(",
    "at(",
    "_",
    "<",
    "given",
    "next(",
    "first(",
    "expected",
    "avoids",
    "until",
    "set",
    "check",
    "derive",
    "by",
    "with",
    "G",
    "W",
    ";",
    "'",
    "\\mathcal{",
    "\\xrightarrow[",
    "\\frac",
    "\\cup",
    "^{",
    "_{",
    "^",
    "%",
    "e",
    "⅛",
    "⁻³",
    "“",
    "$",
    "flip_",
];

#[test]
fn a_mutated_script_is_read_or_refused_at_a_real_place() {
    let inputs = (
        prop::collection::vec((any::<Index>(), 0..12usize, select(TOKENS)), 1..4),
        prop::option::weighted(0.3, any::<Index>()),
    );
    property(3000, inputs, |(edits, truncate), counts| {
        let mut text = SCRIPT.to_owned();
        for (place, length, token) in edits {
            let start = text.floor_char_boundary(place.index(text.len()));
            text.replace_range(start..text.floor_char_boundary(start + length), token);
        }
        text.truncate(
            text.floor_char_boundary(truncate.map_or(text.len(), |place| place.index(text.len()))),
        );
        let result = vocabulary().script(&text);
        counts.note(if result.is_ok() { "read" } else { "refused" }, true);
        match result {
            Ok(script) => assert!(!script.steps().is_empty()),
            Err(error) => assert!(text.get(error.span.clone()).is_some() && error.line >= 1),
        }
    })
    .assert_at_least(&[("read", 30), ("refused", 1000)]);
}

#[test]
fn any_soup_of_tokens_that_is_a_claim_prints_as_itself() {
    let inputs = (set(true), prop::collection::vec(select(TOKENS), 0..5));
    property(3000, inputs, |(source, soup), counts| {
        let result = vocabulary().claim(&format!("{source} -[3, ?]-> P {}", soup.concat()));
        counts.note("read", result.is_ok() && !soup.is_empty());
        match result {
            Ok(read) => assert_eq!(claim(&read.to_string()).to_string(), read.to_string()),
            Err(error) => assert!(error.span.start >= source.len()),
        }
    })
    .assert_at_least(&[("read", 100)]);
}
