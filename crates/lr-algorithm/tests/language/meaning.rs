//! What files compile to.

use lr_algorithm::{Target, View, library};

use crate::{parsed, table};

/// Each move of the first start state, as its outcomes with their weights.
fn first_moves(body: &str) -> Vec<String> {
    let table = table(&format!("algorithm a\nlocal x: 0..5 = 0\nstep s when x = 0:\n{body}"));
    let view = View { letter: table.start().iter().next().unwrap(), ..View::default() };
    let outcomes = |enabled: &lr_algorithm::Move| {
        let each = enabled
            .effects
            .iter()
            .map(|effect| format!("{}*{}", effect.weight, table.name(effect.letter)));
        each.collect::<Vec<_>>().join(" ")
    };
    table.moves(view).iter().map(outcomes).collect()
}

#[test]
fn draws_multiply_and_choices_come_first() {
    for (body, moves) in [
        ("x := random 1..3", &["1*x1 1*x2 1*x3"][..]),
        (
            "random case 0.25: x := 1 case 0: x := 2 case 1 - 1/4: x := random {3, 4} end",
            &["2*x1 3*x3 3*x4"],
        ),
        ("let a := any 1..2; let b := random {0, 1}; x := a + b", &["1*x1 1*x2", "1*x2 1*x3"]),
        ("let a := any bool; x := 1", &["1*x1"]),
        ("x := (x - 1) mod 6; x := min(x, 4) + if x in {5, 3} then -1 else 1", &["1*x3"]),
        ("if x = 1 then x := 1 elif x = 0 then x := 2 else x := 3 end", &["1*x2"]),
        ("skip", &["1*x0"]),
    ] {
        assert_eq!(first_moves(body), moves, "{body}");
    }
}

#[test]
fn local_states_are_named_by_their_values() {
    let table = table(
        "algorithm a\nlocal u: side\nlocal on: bool = true\nlocal c: {red, blue}\n\
         states A, B(u), C(c)\nstart not C\nstep s: goto A",
    );
    let names = |letters: Vec<u8>| {
        letters.iter().map(|&letter| table.name(letter)).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(
        names(table.letters().to_vec()),
        "A.no_on A.on B.no_on< B.on< B.no_on> B.on> C.no_on.red C.no_on.blue C.on.red C.on.blue"
    );
    assert_eq!(names(table.start().iter().collect()), "A.on B.on< B.on>");
}

#[test]
fn a_process_may_have_256_states() {
    let table =
        table("algorithm a\nlocal x: 0..127 = 0\nlocal u: side\nstep s: x := (x + 1) mod 128");
    assert_eq!((table.letters().len(), table.live().iter().count()), (256, 256));
    assert!(table.mirror().is_some());
}

#[test]
fn symmetry_and_locks_are_found_from_the_steps() {
    for (name, mirror, infers, fork_values) in [
        ("lehmann-rabin", Some(true), true, 1),
        ("always-left", None, true, 1),
        ("takes-held-fork", Some(true), false, 1),
        ("courteous", Some(false), true, 3),
        ("priorities", None, true, 4),
        ("israeli-jalfon", Some(false), false, 1),
        ("colouring", Some(false), false, 1),
    ] {
        let renamed = library::algorithm(name).unwrap().text().replace(name, "other");
        let table = table(&renamed);
        let found = (
            table.mirror().map(|mirror| mirror.is_local),
            table.infers(),
            table.sight().fork_values(),
        );
        assert_eq!(found, (mirror, infers, fork_values), "{name}");
    }
    let changed = |old, new| {
        assert!(library::FILES[0].1.contains(old));
        table(&library::FILES[0].1.replace(old, new))
    };
    assert!(changed("u := random;", "u := random {left, right, right};").mirror().is_none());
    assert!(changed("u := any;", "u := left;").mirror().is_none());
    // Whoever frees a fork without holding it, or takes one without looking, spoils the lock.
    assert!(!changed("goto R", "res[left] := free; goto R").infers());
    assert!(
        !changed("if res[u] = free then res[u] := taken; goto S end", "res[u] := taken; goto S")
            .infers()
    );
}

#[test]
fn the_library_is_what_its_names_say() {
    for (name, text) in library::FILES {
        let algorithm = parsed(text);
        assert_eq!((algorithm.name(), library::title(&algorithm).as_str()), (*name, *name));
        assert!(algorithm.claims().count() >= 2 && algorithm.table(Target::new(4, 4)).is_ok());
    }
    let title = |old, new| library::title(&parsed(&library::FILES[0].1.replace(old, new)));
    assert_eq!(title("[13, 1/8]", "[14, 1/8] # more time\n"), "lehmann-rabin");
    assert_eq!(title("optional exit", "step exit"), "lehmann-rabin (modified)");
    assert_eq!(title("set C = some(C)", "set C = some(F)"), "lehmann-rabin (modified)");
}

#[test]
fn no_editor_changes_the_meaning() {
    type Edit = fn(&str) -> String;
    let edits: [Edit; 8] = [
        |text| text.replace('\n', "\r\n"),
        |text| text.replace('\n', "\r"),
        |text| format!("\u{feff}{text}\u{1a}"),
        |text| text.trim_end().to_owned(),
        |text| text.replace("  ", "\t").replace('\n', " \t\n\n    "),
        |text| text.replace(' ', "\u{a0}"),
        |text| text.replace(" \"", " “").replace('"', "”"),
        |text| text.replace(":=", "←").replace("!=", "≠").replace(" and ", " ∧ "),
    ];
    for (name, text) in library::FILES {
        let original = parsed(text);
        for (place, edit) in edits.iter().enumerate() {
            let edited = parsed(&edit(text));
            assert!(
                edited.has_the_code_of(&original) && edited.claims().eq(original.claims()),
                "{name}, edit {place}"
            );
            assert_eq!(edited.invariants().len(), original.invariants().len());
        }
    }
}

#[test]
fn div_rounds_down_and_may_still_be_a_name() {
    let steps = |body: &str| table(&format!("algorithm a\nlocal k: -3..3\n{body}"));
    let halving = steps("step go: k := (k - k mod 2) / 2");
    assert!(steps("step go: k := k div 2").has_the_steps_of(&halving));
    assert!(steps("const div = 2\nstep go: k := (k - k mod div) / div").has_the_steps_of(&halving));
    steps("local div: bool\nstep go: k := 1\ndiv := true");
}

#[test]
fn a_type_that_mixes_sorts_compares_with_each_of_them() {
    table(
        "algorithm a
         local k: {none, 0, 1}
         local u: {none, left, right}
         define is(value) = value = none
         step go when k = 0 or left = u or k in {none, 1} or k = u or is(k): skip",
    );
}

#[test]
fn newer_keywords_still_serve_as_names() {
    let words = "nodes global role clock require n id div some all count sum others neighbours";
    for word in words.split(' ') {
        for (code, size) in [
            (format!("local {word}: 0..2 = 0\nstep s when {word} < 2:\n{word} := {word} + 1"), 3),
            (format!("const {word} = 1\nlocal x: 0..3 = 0\nstep s when x = 0: x := {word}"), 2),
            (format!("local x: 0..3 = 0\ndefine {word}(k) = k + 3\nstep s: x := {word}(0)"), 2),
            (format!("local x: 0..3 = 0\nstep s:\nlet {word} := 2\nx := {word}"), 2),
            (format!("states {word}, B\nstep s when {word}: goto B"), 2),
            (format!("states A, B\nstep {word} when A: goto B"), 2),
        ] {
            let table = table(&format!("algorithm a\n{code}"));
            assert_eq!(table.live().iter().count(), size, "{code}");
        }
    }
}
