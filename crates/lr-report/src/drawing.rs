//! The graph, and the adversary's play on it. `assets/play.js` fills in each position.

use crate::html::{code, escaped};
use crate::layout::{Point, distance, layout};
use crate::paper;
use crate::play::Play;

/// The distance between a process and its forks.
const SPACING: f64 = 88.0;
const MARGIN: f64 = 46.0;
const RADIUS: f64 = 24.0;
/// Larger graphs take long to lay out, and cannot be read.
const MOST_POINTS: usize = 200;
const FORK: &str = "m0 16v-32m-5 0v8q0 5 5 5t5-5v-8";

/// The section for `play`, if there is anything to draw.
pub(crate) fn section(play: &Play, is_philosophers: bool) -> Option<String> {
    let size = play.positions.first().map_or(play.graph.len(), |first| first.states.len()) as u32;
    let ring: Vec<_> = (0..size).map(|process| [process, (process + 1) % size]).collect();
    let graph = if play.graph.is_empty() { &ring } else { &play.graph };
    let forks = graph.iter().flatten().max().map_or(0, |&last| last as usize + 1);
    if graph.is_empty() && play.positions.is_empty() || graph.len() + forks > MOST_POINTS {
        return None;
    }
    let (picture, aim) = (picture(play, graph, is_philosophers), escaped(&play.aim));
    let key = match is_philosophers {
        true => {
            "Each philosopher is tied to two forks, with an arrow to its right one, and a thick line to any that it holds."
        }
        false => {
            "Each process is tied to two forks, with an arrow to its right one. A fork is a square, and shows what it stores."
        }
    };
    let legend = legend(play, is_philosophers);
    if play.positions.is_empty() {
        return Some(format!(
            r#"<section id="play"><h2>The graph</h2>{picture}<p class="note">{key} {aim}</p>{legend}</section>"#
        ));
    }
    let owes = match play.positions.iter().any(|position| !position.owing.is_empty()) {
        true => " A dot marks who owes a step before time can pass.",
        false => "",
    };
    let measure =
        if play.measure.is_empty() { "chance of the target in time" } else { &play.measure };
    // In a script element, only `<` could end the data early.
    let data = serde_json::to_string(&play.positions).unwrap_or_default().replace('<', "\\u003c");
    Some(format!(
        r#"<section id="play" data-philosophers="{is_philosophers}"><h2>The worst adversary at work</h2><div class="pair">
<div>{picture}<p class="note">{key} The next to move has a thick rim.{owes}</p></div>
<div><p>It plays against {}, and sees every coin. {aim}</p>
<dl class="status"><dt>time</dt><dd id="clock"></dd><dt>{}</dt><dd id="chance"></dd></dl>
<p id="story" aria-live="polite"></p>
<p class="controls"><button id="back">← Back</button><button id="next">Next →</button>
<button id="other">Other coin</button><button id="restart">Restart</button></p>
<p class="note">Keys: ← and → step, O takes another outcome of the coin, Home restarts.</p></div></div>
{legend}<script id="positions" type="application/json">{data}</script></section>"#,
        code(&play.claim),
        escaped(measure),
    ))
}

fn legend(play: &Play, is_philosophers: bool) -> String {
    let entry = |state: &str, meaning: &str| {
        format!("<div><dt>{}</dt><dd>{}</dd></div>", code(state), escaped(meaning))
    };
    let entries: String = match is_philosophers {
        true => paper::STATES.iter().map(|(state, meaning)| entry(state, meaning)).collect(),
        false => play.legend.iter().map(|(state, meaning)| entry(state, meaning)).collect(),
    };
    match entries.is_empty() {
        true => entries,
        false => format!(r#"<h3>Local states</h3><dl id="states">{entries}</dl>"#),
    }
}

fn picture(play: &Play, graph: &[[u32; 2]], is_philosophers: bool) -> String {
    let names = play.positions.iter().flat_map(|position| &position.states);
    let longest = names.map(|name| name.chars().count()).max().unwrap_or(0);
    // A long name stretches the circle of a process sideways, and the whole picture with it.
    let extra = (5.8 * longest as f64 + 5.0 - RADIUS).max(0.0);
    let stretched = |[x, y]: Point| [(SPACING + 1.4 * extra) * x, SPACING * y];
    let points: Vec<_> = layout(graph).into_iter().map(stretched).collect();
    let (seats, forks) = points.split_at(graph.len());

    let mut svg = String::new();
    for (&seat, own) in seats.iter().zip(graph) {
        for (side, fork) in ["left", "right"].into_iter().zip(*own) {
            let ([x, y], to) = (seat, forks[fork as usize]);
            let share = 1.0 - 21.0 / distance(seat, to).max(21.0);
            let (across, down) = (share * (to[0] - x), share * (to[1] - y));
            svg += &format!(
                r#"<path class="tie {side}" data-fork="{fork}" d="M{x:.1} {y:.1}l{across:.1} {down:.1}"/>"#
            );
        }
    }
    for [x, y] in forks {
        svg += &match is_philosophers {
            true => format!(r#"<path class="fork" d="M{x:.1} {y:.1}{FORK}"/>"#),
            false => format!(
                r#"<path class="fork" d="M{x:.1} {y:.1}m-13-13h26v26h-26z"/><text class="stored" x="{x:.1}" y="{y:.1}"/>"#
            ),
        };
    }
    for (process, [x, y]) in seats.iter().enumerate() {
        let (half, corner) = (RADIUS + extra, 0.76 * RADIUS);
        svg += &format!(
            r#"<g transform="translate({x:.1} {y:.1})"><rect class="seat" x="-{half:.1}" y="-{RADIUS}" width="{:.1}" height="{}" rx="{RADIUS}"/>
<text class="state" y="1"/><text class="number" x="-{half:.1}" y="-{}">{process}</text><circle class="debt" cx="{:.1}" cy="-{corner:.1}" r="6"/></g>"#,
            2.0 * half,
            2.0 * RADIUS,
            RADIUS + 4.0,
            corner + extra,
        );
    }
    let [(left, width), (top, height)] =
        [(0, MARGIN + extra), (1, MARGIN)].map(|(axis, margin)| {
            let along = || points.iter().map(|point| point[axis]);
            let least = along().reduce(f64::min).unwrap_or(0.0);
            (least - margin, along().fold(least, f64::max) - least + 2.0 * margin)
        });
    format!(
        r#"<svg id="table" viewBox="{left:.0} {top:.0} {width:.0} {height:.0}" style="max-width:{:.0}px" role="img" aria-label="The graph">
<marker id="tip" viewBox="0 0 8 8" refX="6" refY="4" markerWidth="11" markerHeight="11" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0 8 4 0 8z"/></marker>
{svg}</svg>"#,
        1.3 * width
    )
}
