//! Format 3: stored samples still open, and forged ones are rejected.

use std::io::Cursor;

use lr_certify::{Rejection, certify, certify_any};
use lr_testkit::certificates::{headers, with_body, with_header};
use serde_json::json;

/// Each of these has a section for a ring of 2, and then one for windows of 3, for each claim.
const EXPECTED: &[u8] = include_bytes!("samples/v3-expected.cert");
/// Lemmas A.5 and A.6.
const LEMMAS: &[u8] = include_bytes!("samples/v3-lemmas.cert");
/// An arrow that needs a core.
const CORE: &[u8] = include_bytes!("samples/v3-core.cert");
/// An embedded algorithm, with time counted in steps.
const STEPS: &[u8] = include_bytes!("samples/v3-steps.cert");

fn established(bytes: &[u8]) -> Result<Vec<String>, Rejection> {
    Ok(certify_any(Cursor::new(bytes))?.iter().map(ToString::to_string).collect())
}

#[test]
fn stored_samples_open_whole() {
    assert_eq!(established(EXPECTED).unwrap(), ["T -[expected 63]-> C on every ring"]);
    assert_eq!(
        established(STEPS).unwrap(),
        ["Tokens -[expected 3001/1000]-> Stable on a ring of 3, counting steps"]
    );
    let lemmas = established(LEMMAS).unwrap();
    assert!(
        lemmas[0]
            .ends_with("-[4, 1]-> at(-1: P) | at(0: {S<, S>}) given first(-1, left) on every ring")
    );
    assert!(lemmas[1].ends_with(
        "until at(0: P) | at(1: P) given first(0, left), first(1, right) on every ring"
    ));
    assert_eq!(
        certify(Cursor::new(CORE)).unwrap()[0].to_string(),
        "RT -[10, 1/4]-> P on every ring"
    );
    // Callers of `certify` take every result to be an arrow with a time.
    assert!(matches!(certify(Cursor::new(EXPECTED)), Err(Rejection::Malformed(_))));
}

#[test]
fn a_header_cannot_claim_more_than_its_tables_show() {
    for (sample, section, pointer, value) in [
        (EXPECTED, 0, "/expected", json!([11, 1])),
        (EXPECTED, 1, "/expected", json!([28, 1])),
        (EXPECTED, 1, "/source", json!({ "and": [] })),
        (EXPECTED, 1, "/target", json!({ "some": [["C"], ["C"]] })),
        (CORE, 1, "/probability", json!([19, 64])),
        (STEPS, 0, "/expected", json!([2999, 1000])),
        (LEMMAS, 1, "/given/0/0/1", json!("right")),
        (LEMMAS, 1, "/given/0/0/0", json!(0)),
        (LEMMAS, 1, "/shape/pinned/0", json!(-2)),
        (LEMMAS, 1, "/target", json!({ "at": [0, [["P"]]] })),
        (LEMMAS, 3, "/given", json!([[[0, "left"]]])),
        (LEMMAS, 3, "/avoids", json!({ "at": [0, [["S<"]]] })),
        (LEMMAS, 3, "/avoids", json!({ "at": [7, [["S>"]]] })),
    ] {
        let forgery =
            with_header(sample, section, |header| *header.pointer_mut(pointer).unwrap() = value);
        assert!(matches!(established(&forgery), Err(Rejection::Unsound(_))), "{section} {pointer}");
    }
}

#[test]
fn a_condition_cannot_stand_with_a_number_or_out_of_sight() {
    for (sample, key, value) in [
        (LEMMAS, "probability", json!([1, 2])),
        (LEMMAS, "given", json!([[[5, "left"]]])),
        (LEMMAS, "shape", json!({ "window": 3 })),
        (EXPECTED, "given", json!([[[0, "left"]]])),
        (EXPECTED, "time", json!(5)),
        (LEMMAS, "core", json!(true)),
    ] {
        let forgery = with_header(sample, 1, |header| header[key] = value);
        assert!(matches!(established(&forgery), Err(Rejection::Malformed(_))), "{key}");
    }
}

#[test]
fn no_offered_time_can_be_lowered() {
    let mut forged = 0;
    for (section, width) in [(0, 2), (1, 3)] {
        for row in 0..20 {
            let forgery = with_body(EXPECTED, |body| {
                let entry = headers(body)[section].end + 4 + row * (width + 8) + width;
                let time = u64::from_le_bytes(body[entry..entry + 8].try_into().unwrap());
                body[entry..entry + 8].copy_from_slice(&(time - time / 16).to_le_bytes());
            });
            forged += usize::from(matches!(established(&forgery), Err(Rejection::Unsound(_))));
        }
    }
    assert_eq!(forged, 40);
}
