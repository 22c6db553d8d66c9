//! The page's sections.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::chart::{Axis, Series, chart};
use crate::record::{Number, Size, parts};
use crate::{Play, Record, escaped};

/// What the paper claims, in the order of its proof.
const CHAIN: [(&str, &str, &str); 5] = [
    ("A.3", "T -[2, 1]-> RT | C", "someone is trying"),
    ("A.15", "RT -[3, 1]-> F | G | P", "leavers hold no fork"),
    ("A.14", "F -[2, 1/2]-> G | P", "someone will flip"),
    ("A.11", "G -[5, 1/4]-> P", "someone has no rival"),
    ("A.1", "P -[1, 1]-> C", "someone has both forks"),
];
const MAIN: &str = "T -[13, 1/8]-> C";
const EXPECTED: &str = "T -[expected 63]-> C";
const FIGURE_1: &str = "lehmann-rabin";

/// The page for `records`. Where two answer the same question, the later one counts.
///
/// A page is about one algorithm: that of the last record to name one, or else that of the play.
/// A record or a play that is about another is left out.
pub fn render(records: &[Record], play: Option<&Play>) -> String {
    let played = play.map(|play| play.algorithm.as_str()).filter(|name| !name.is_empty());
    let algorithm = records.iter().rev().find_map(Record::algorithm).or(played).unwrap_or(FIGURE_1);
    // A record that names no algorithm is about the one that the caller plays.
    let played = played.unwrap_or(FIGURE_1);
    let is_about_it = |record: &&Record| record.algorithm().unwrap_or(played) == algorithm;
    let records = &records.iter().filter(is_about_it).cloned().collect::<Vec<_>>();
    let play = play.filter(|_| played == algorithm);
    let subject = match algorithm {
        FIGURE_1 => "Lehmann and Rabin's dining philosophers".to_owned(),
        other => format!("Dining philosophers who run the variant <b>{}</b>,", escaped(other)),
    };
    let sections = [
        proof(records),
        format!(r#"<div class="pair">{}{}</div>"#, by_time(records), by_size(records)),
        ring(play),
        table(records),
    ];
    let (style, script) = (include_str!("assets/page.css"), include_str!("assets/play.js"));
    format!(
        r#"<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>How soon does a philosopher eat?</title><style>{style}</style></head>
<body><main><h1>How soon does a philosopher eat?</h1>
<p class="lead">{subject} against every Unit-Time adversary. The claims are those of Lynch, Saias
and Segala, <cite>Proving Time Bounds for Randomized Distributed Algorithms</cite>.</p>
{}</main><script>{script}</script></body></html>
"#,
        sections.join("\n")
    )
}

/// The latest record of each ring about `claim`, preferring one with a curve.
fn by_ring<'r>(records: &'r [Record], claim: &str) -> BTreeMap<Size, &'r Record> {
    let mut about: Vec<_> =
        records.iter().filter(|record| record.is_about(claim) && record.lower.is_some()).collect();
    about.sort_by_key(|record| record.curve.is_some());
    about.into_iter().map(|record| (record.n, record)).collect()
}

fn stated(claim: &str) -> (f64, f64) {
    let number = |text: &str| Number::try_from(text.to_owned()).map_or(0.0, |number| number.value);
    parts(claim).map_or((0.0, 0.0), |parts| (number(parts.time), number(parts.bound)))
}

/// The claimed probability, the least over the rings solved, and what is proved for all.
fn values(records: &[Record], claim: &str) -> String {
    let mut rings = by_ring(records, claim);
    let every = rings.remove(&Size::All).and_then(|record| record.lower.as_ref());
    let least = rings
        .values()
        .filter_map(|record| record.lower.as_ref())
        .min_by(|a, b| a.value.total_cmp(&b.value));
    let claimed = parts(claim).map_or("", |parts| parts.bound);
    let mut list = format!(r#"<dl><dt>claimed</dt><dd class="paper">{claimed}</dd>"#);
    list.extend(every.map(|bound| format!(r#"<dt>every n</dt><dd class="all">≥ {bound}</dd>"#)));
    list.extend(least.map(|value| format!(r#"<dt>true</dt><dd class="ring">{value}</dd>"#)));
    list + "</dl>"
}

fn proof(records: &[Record]) -> String {
    let set = |name: &str, meaning: &str| {
        format!(r#"<li class="set"><b>{name}</b><span>{meaning}</span></li>"#)
    };
    let arrow = |name: &str, claim: &str| {
        let title = escaped(claim);
        format!(
            r#"<li class="arrow" title="{title}"><p><b>{name}</b> time {}</p>{}</li>"#,
            stated(claim).0,
            values(records, claim)
        )
    };
    let links = CHAIN.map(|(name, claim, meaning)| {
        set(parts(claim).map_or("", |parts| parts.source), meaning) + &arrow(name, claim)
    });
    let (start, end) = (set("T", CHAIN[0].2), set("C", "someone eats"));
    format!(
        r#"<section id="proof"><h2>The proof, arrow by arrow</h2><ol class="chain">{}{end}</ol>
<ol class="chain whole">{start}{}{end}</ol>
<p class="note">An arrow reaches the next set, or a later one, within its time and with at least its probability.
The true value is the least over the rings in the table below.</p></section>"#,
        links.concat(),
        arrow("main", MAIN),
    )
}

fn by_time(records: &[Record]) -> String {
    let rings = by_ring(records, MAIN);
    let (time, probability) = stated(MAIN);
    let singles = rings.keys().filter(|size| **size != Size::All).count();
    let series = |(index, (size, record)): (usize, (&Size, &&Record))| {
        let mut points: Vec<_> = record
            .curve
            .iter()
            .flatten()
            .map(|point| (point.time as f64, point.lower.value))
            .collect();
        if points.is_empty() {
            points.extend(record.lower.as_ref().map(|lower| (time, lower.value)));
        }
        let (name, kind) = if *size == Size::All {
            ("proved for every n".into(), "all")
        } else {
            (size.to_string(), "ring")
        };
        Series { name, kind, shade: index as f64 / (singles.max(2) - 1) as f64, points }
    };
    let paper = Series {
        name: "the paper".into(),
        kind: "paper",
        shade: 0.0,
        points: vec![(time, probability)],
    };
    let all: Vec<_> = rings.iter().enumerate().map(series).chain([paper]).collect();
    let (x, y) = (
        Axis { title: "time", from: 0.0, to: time },
        Axis { title: "least probability", from: 0.0, to: 1.0 },
    );
    let drawn =
        chart("The least probability that someone eats, by time, for each ring", &x, &y, &all);
    format!(r#"<section id="by-time"><h2>The chance that someone has eaten</h2>{drawn}</section>"#)
}

fn by_size(records: &[Record]) -> String {
    let mut rings = by_ring(records, EXPECTED);
    let finite = |number: &Option<Number>| {
        number.as_ref().map(|number| number.value).filter(|value| value.is_finite())
    };
    let every = rings.remove(&Size::All).and_then(|record| finite(&record.upper));
    let point = |(size, record): (&Size, &&Record)| {
        if let Size::One(size) = size { Some((*size as f64, finite(&record.upper)?)) } else { None }
    };
    let points: Vec<_> = rings.iter().filter_map(point).collect();
    if points.is_empty() && every.is_none() {
        let is_infinite =
            |record: &&Record| record.lower.as_ref().is_some_and(|lower| lower.value.is_infinite());
        let note = match rings.values().any(is_infinite) {
            true => "It is infinite: an adversary may keep everyone from eating for ever.",
            false => "These results have no expected time.",
        };
        return format!(
            r#"<section id="by-size"><h2>The worst expected time</h2><p class="note">{note}</p></section>"#
        );
    }
    let (last, claimed) =
        (points.iter().map(|point| point.0).fold(3.0, f64::max), stated(EXPECTED).1);
    let level = |name: String, kind, value: f64| Series {
        name,
        kind,
        shade: 0.0,
        points: vec![(1.5, value), (last + 0.5, value)],
    };
    let top = points.iter().map(|point| point.1).chain(every).fold(claimed, f64::max);
    let mut all = vec![Series { name: "true value".into(), kind: "ring", shade: 1.0, points }];
    all.extend(every.map(|bound| level(format!("proved for every n: {bound}"), "all", bound)));
    all.push(level(format!("the paper: {claimed}"), "paper", claimed));
    let (x, y) = (
        Axis { title: "philosophers", from: 1.5, to: last + 0.5 },
        Axis { title: "expected time", from: 0.0, to: 1.12 * top },
    );
    let drawn = chart("The worst expected time until someone eats, by ring size", &x, &y, &all);
    format!(r#"<section id="by-size"><h2>The worst expected time</h2>{drawn}</section>"#)
}

fn ring(play: Option<&Play>) -> String {
    let Some(play) = play.filter(|play| !play.positions.is_empty()) else { return String::new() };
    // In a script element, only `<` could end the data early.
    let data = serde_json::to_string(&play.positions).unwrap_or_default().replace('<', "\\u003c");
    format!(
        r#"<section id="play"><h2>The worst adversary at work</h2><div class="pair">
<svg id="table" viewBox="-150 -150 300 300" role="img" aria-labelledby="story"></svg>
<div><p>It plays against <code>{}</code>, and sees every coin. A marked philosopher owes a step before time can pass.</p>
<dl class="status"><dt>time</dt><dd id="clock"></dd><dt>chance of eating in time</dt><dd id="chance"></dd></dl>
<p id="story" aria-live="polite"></p>
<p class="controls"><button id="back">← Back</button><button id="next">Next →</button>
<button id="other">Other coin</button><button id="restart">Restart</button></p>
<p class="note">Keys: ← and → step, O takes the coin's other side, Home restarts.</p></div></div>
<script id="positions" type="application/json">{data}</script></section>"#,
        escaped(&play.claim)
    )
}

fn table(records: &[Record]) -> String {
    let sizes: BTreeSet<Size> = records.iter().map(|record| record.n).collect();
    let (mut claims, mut latest) = (Vec::new(), HashMap::<&str, BTreeMap<Size, &Record>>::new());
    for record in records {
        let of_claim = latest.entry(&record.claim).or_insert_with(|| {
            claims.push(record.claim.as_str());
            BTreeMap::new()
        });
        of_claim.insert(record.n, record);
    }
    let cell = |claim: &str, size: &Size| {
        let Some(record) = latest[claim].get(size) else { return "<td></td>".into() };
        let value = match (&record.lower, &record.upper) {
            (Some(lower), Some(upper)) if lower == upper => lower.to_string(),
            (Some(lower), Some(upper)) if upper.value - lower.value < 1e-5 => lower.rounded(),
            (Some(lower), Some(upper)) => format!("{lower} to {upper}"),
            _ => String::new(),
        };
        let verdict = if record.verdict == "holds" && !value.is_empty() {
            String::new()
        } else {
            format!(" <em>{}</em>", escaped(&record.verdict))
        };
        format!("<td>{value}{verdict}</td>")
    };
    let head: String = sizes.iter().map(|size| format!(r#"<th scope="col">{size}</th>"#)).collect();
    let row = |claim: &&str| {
        let cells: String = sizes.iter().map(|size| cell(claim, size)).collect();
        format!(r#"<tr><th scope="row"><code>{}</code></th>{cells}</tr>"#, escaped(claim))
    };
    format!(
        r#"<section id="values"><h2>All values</h2><div class="scroll" tabindex="0" role="region" aria-label="All values">
<table><tr><th scope="col">claim</th>{head}</tr>{}</table></div><p class="note">A claim holds unless it is marked.</p></section>"#,
        claims.iter().map(row).collect::<String>()
    )
}
