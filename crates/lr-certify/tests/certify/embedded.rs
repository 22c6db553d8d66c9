//! Format 2: stored samples still open, and no forged algorithm or graph gets through.

use std::io::Cursor;

use lr_certify::{Certified, Rejection, certify, certify_any};
use lr_testkit::certificates::with_header;
use serde_json::{Value, json};

/// A maximal matching on a triangle with a tail.
const GRAPH: &[u8] = include_bytes!("samples/v2-graph.cert");
/// Tokens that are passed to a neighbour, counting steps.
const STEPS: &[u8] = include_bytes!("samples/v2-steps.cert");
/// Philosophers with stored forks, by windows of 2.
const WINDOWS: &[u8] = include_bytes!("samples/v2-windows.cert");

fn checked(bytes: &[u8]) -> Result<Certified, Rejection> {
    Ok(certify_any(Cursor::new(bytes))?.remove(0))
}

/// The JSON pointer of every number in `value`.
fn numbers(value: &Value, pointer: String) -> Vec<String> {
    let within = |(key, part): (String, &Value)| numbers(part, format!("{pointer}/{key}"));
    match value {
        Value::Number(_) => vec![pointer],
        Value::Array(parts) => {
            (0..).map(|place: usize| place.to_string()).zip(parts).flat_map(within).collect()
        }
        Value::Object(parts) => {
            parts.keys().cloned().zip(parts.values()).flat_map(within).collect()
        }
        _ => Vec::new(),
    }
}

#[test]
fn stored_samples_open_whole() {
    for (sample, algorithm, claim) in [
        (GRAPH, "matching", "Any -[3, 49/100]-> Matched on the graph 0-1 1-2 2-0 0-3"),
        (STEPS, "israeli-jalfon", "Tokens -[6, 5/8]-> Stable on a ring of 4, counting steps"),
        (WINDOWS, "courteous", "P -[1, 1]-> C on every ring"),
    ] {
        let certified = checked(sample).unwrap();
        assert_eq!((&*certified.algorithm, &*certified.to_string()), (algorithm, claim));
        assert_eq!(checked(&with_header(sample, 0, |_| {})).unwrap(), certified);
        // Callers of `certify` take every result to be about the philosophers.
        assert!(matches!(certify(Cursor::new(sample)), Err(Rejection::Malformed(_))));
    }
}

#[test]
fn the_tables_must_fit_the_embedded_steps_and_graph() {
    let steps = "/algorithm/steps";
    for (sample, pointer, value) in [
        (GRAPH, "/probability".to_owned(), json!([1, 2])),
        (GRAPH, "/shape/graph".to_owned(), json!([[0, 1], [0, 2], [0, 3], [0, 4]])),
        (GRAPH, format!("{steps}/moves/5/0/0"), json!(false)),
        (GRAPH, format!("{steps}/moves/7/0/1/1/0"), json!(3)),
        (GRAPH, format!("{steps}/tests/1/passes/1"), json!(true)),
        (STEPS, format!("{steps}/moves/1/0/1/0/0"), json!(2)),
        (STEPS, "/source".to_owned(), json!({ "and": [] })),
        (WINDOWS, "/target".to_owned(), json!({ "some": [["EF"]] })),
    ] {
        let forgery =
            with_header(sample, 0, |header| *header.pointer_mut(&pointer).unwrap() = value);
        assert!(matches!(checked(&forgery), Err(Rejection::Unsound(_))), "{pointer}");
    }
}

#[test]
fn no_number_in_a_header_panics_or_keeps_the_fingerprint() {
    let (mut accepted, mut rejected) = (0, 0);
    for sample in [GRAPH, STEPS] {
        let (honest, mut pointers) = (checked(sample).unwrap(), Vec::new());
        with_header(sample, 0, |header| pointers = numbers(header, String::new()));
        for (pointer, number) in
            pointers.iter().flat_map(|pointer| [0, 1, 2, 255, 1u64 << 40].map(|n| (pointer, n)))
        {
            let mut is_changed = false;
            let forgery = with_header(sample, 0, |header| {
                is_changed = std::mem::replace(header.pointer_mut(pointer).unwrap(), json!(number))
                    != number;
            });
            match checked(&forgery) {
                Ok(certified) if is_changed => {
                    assert_ne!(certified, honest, "{pointer} = {number}");
                    accepted += 1;
                }
                Ok(_) => {}
                Err(_) => rejected += 1,
            }
        }
    }
    assert!(accepted > 20 && rejected > 200, "{accepted} and {rejected}");
}
