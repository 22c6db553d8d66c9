//! The ways to write a graph.

use lr_network::parse_graph;
use lr_testkit::property;
use proptest::prelude::*;

#[test]
fn every_form_gives_the_same_graph() {
    let tailed = parse_graph("a-b b-c c-a a-d").unwrap();
    assert_eq!(tailed.edges(), [[0, 1], [1, 2], [2, 0], [0, 3]]);
    for text in [
        "a-b-c-a, a-d",
        "a - b; b -- c; c -> a; a – d",
        "\u{feff}# forks\r\n1 2\r\n2 3\r\n\r\n3 1 {}\r\n1\t4 // the tail",
        "x,y\ny,z\nz,x\nx,w\n",
        "\"a b\"-é é-graph graph-\"a b\" \"a b\"-\"\\\"\"",
        "graph { a -- b -- c -- a; a -- d }",
        "/* c */ strict Graph \"g\" { rankdir=LR; node [shape=\"]\"]; a [label=<<b>a</b>>, x=-1]\n\
         a:n -- b [w=1][k=2] b -- c; b -- a; subgraph s { c -- a } a -- {d} }",
        "digraph { a -> b; b -> c; c -> a; a -> d; lonely }",
    ] {
        let graph = parse_graph(text).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(graph, tailed, "{text}");
        assert_eq!(parse_graph(&graph.to_string()).unwrap(), tailed, "{graph}");
    }
    for (family, edges) in [
        ("path:3", "a-b b-c c-d"),
        ("star:3", "a-b a-c a-d"),
        ("Complete: 4", "a-b a-c a-d b-c b-d c-d"),
        ("parallel:3", "a-b a-b a-b"),
        ("cycle:3", "a-b b-c c-a"),
    ] {
        assert_eq!(parse_graph(family).unwrap(), parse_graph(edges).unwrap());
    }
    let is_ring = |text| parse_graph(text).unwrap().is_ring();
    assert!(
        is_ring("x-y y-x") && !is_ring("a-b b-c a-c") && !is_ring("a-b a-b") && !is_ring("a-b")
    );
}

#[test]
fn mistakes_are_placed() {
    for (text, expected) in [
        ("", "line 1, column 1: the graph has no edge"),
        ("a-b\nb-b", "line 2, column 1: this edge is a loop"),
        ("a-b c", "line 1, column 5: an edge joins two forks"),
        ("a-b c-", "line 1, column 7: expected the name of a fork, found the end"),
        ("1 2 3", "line 1, column 5: expected the end of the line"),
        ("paht:3", "line 1, column 1: `paht` is not a family of graphs; did you mean `path`?"),
        ("ring:1", "line 1, column 6: a ring has at least 2"),
        ("path:x", "line 1, column 6: a size is a whole number"),
        ("complete:4000000000", "line 1, column 10: a graph has 1 to 1000000 edges"),
        ("graph { a -- b", "line 1, column 15: expected a node or `}`"),
        ("graph { a -- b [x=1 }", "line 1, column 16: this `[` is not closed"),
        (&format!("graph {}", "{".repeat(100_000)), "line 1, column 72: subgraphs nest at most 64"),
    ] {
        let found = parse_graph(text).unwrap_err().to_string();
        assert!(found.starts_with(expected), "{found}");
    }
}

#[test]
fn no_text_panics() {
    const PIECES: &[&str] = &[
        "a", "b", "c ", "-", "--", " ", "\n", ",", ";", "{", "}", "[", "]", "\"", "<", ">", ":",
        "=", "é", "/*", "\\", "a-b ", "b-c ",
    ];
    let text = (
        prop::sample::select(&["", "graph {", "path:"][..]),
        prop::collection::vec(prop::sample::select(PIECES), 0..7),
    );
    property(20_000, text, |(start, pieces), counts| {
        let text = start.to_owned() + &pieces.concat() + if start.contains('{') { "}" } else { "" };
        let graph = parse_graph(&text);
        graph.iter().for_each(|graph| {
            assert_eq!(&parse_graph(&graph.to_string()).unwrap(), graph, "{text}")
        });
        counts.note("accepted", graph.is_ok());
    })
    .assert_at_least(&[("accepted", 100)]);
}
