//! What goes into the page stays text. `tools/test_report.py` tests the page in a browser.

use lr_report::{Play, Position, read, render};

#[test]
fn users_text_is_escaped() {
    let records = read(
        r#"{"n":2,"claim":"<img src=x onerror=alert(1)>","verdict":"<b>","lower":"0","upper":"1"}"#,
    )
    .unwrap();
    let (mut play, mut position) = (Play::default(), Position::default());
    position.chance = "</script><i>".into();
    (play.claim, play.positions) = ("<u>".into(), vec![position]);
    let page = render(&records, Some(&play));
    assert!(
        page.contains("&lt;img src=x")
            && ["<img", "<em><b>", "<i>", "<u>"].iter().all(|tag| !page.contains(tag))
    );
}

#[test]
fn a_bad_line_is_named() {
    let good = r#"{"n":2,"claim":"G -[5, 1/4]-> P","verdict":"holds","lower":"1/2","upper":"1/2"}"#;
    assert_eq!(read(&format!("{good}\r\n\r\n{{\"n\":3,\"orbits\":273}}\n")).unwrap().len(), 1);
    assert_eq!(read(&format!("{good}\n{}\n", good.replace("1/2", "<b>"))).unwrap_err().line, 2);
    assert_eq!(read(&format!("{good}\n{good}\nn  claim")).unwrap_err().line, 3);
}

#[test]
fn a_page_never_mixes_two_algorithms() {
    let record = |size: u32, value: &str, more: &str| {
        format!(
            r#"{{"n":{size},"claim":"T -[13, 1/8]-> C","verdict":"holds","lower":"{value}","upper":"{value}"{more}}}"#
        )
    };
    let (nameless, variant) =
        (record(2, "359/512", ""), record(3, "7/11", r#","algorithm":"<never>""#));
    let mut play = Play::default();
    play.positions = vec![Position::default()];

    let page = render(&read(&nameless).unwrap(), Some(&play));
    assert!(
        page.contains("Lehmann and Rabin")
            && page.contains("359/512")
            && page.contains("id=\"play\"")
    );
    let page = render(&read(&(nameless + &variant)).unwrap(), Some(&play));
    assert!(page.contains("&lt;never&gt;") && page.contains("7/11"));
    assert!(
        ["Lehmann and Rabin", "359/512", "id=\"play\""].iter().all(|other| !page.contains(other))
    );
}

#[test]
fn an_infinite_expected_time_is_said_to_be_one() {
    let saved =
        r#"{"n":2,"claim":"T -[expected ?]-> C","verdict":"holds","lower":"inf","upper":"inf"}"#;
    assert!(render(&read(saved).unwrap(), None).contains("It is infinite"));
}

#[test]
fn a_small_value_keeps_its_digits_and_a_certificate_can_be_shown() {
    let saved = r#"{"n":2,"claim":"a","verdict":"holds","lower":"1/25000000","upper":"1/25000000"}
        {"n":"5..","claim":"a","verdict":"holds"}"#;
    let page = render(&read(saved).unwrap(), None);
    assert!(page.contains("≈4.00e-8") && page.contains("n ≥ 5"));
}
