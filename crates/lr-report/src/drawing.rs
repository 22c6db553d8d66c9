//! The section with the graph, and the adversary's play on it. `assets/play.js` fills in each position.

use crate::html::{code, embedded, escaped};
use crate::paper;
use crate::picture::{Forks, of_processes, picture};
use crate::play::{Play, Seating};

/// Larger graphs take long to lay out, and cannot be read.
const MOST_POINTS: usize = 200;

/// The section for `play`, if there is anything to draw.
pub(crate) fn section(play: &Play, is_philosophers: bool) -> Option<String> {
    let size = play.positions.first().map_or(play.graph.len(), |first| first.states.len()) as u32;
    let ring: Vec<_> = (0..size).map(|process| [process, (process + 1) % size]).collect();
    let graph = if play.graph.is_empty() { &ring } else { &play.graph };
    let forks = graph.iter().flatten().max().map_or(0, |&last| last as usize + 1);
    if graph.is_empty() && play.positions.is_empty() || graph.len() + forks > MOST_POINTS {
        return None;
    }
    let forks = Forks::of(play, is_philosophers);
    let key = match forks {
        _ if play.seating == Seating::Nodes => "Lines join neighbours.",
        _ if play.seating == Seating::Apart => "No graph joins the processes.",
        Forks::Cutlery => {
            "Each philosopher is tied to two forks, with an arrow to its right one, and a thick line to any that it holds."
        }
        Forks::Boxes => {
            "Each process is tied to two forks, with an arrow to its right one, and a thick line to any that it holds. A fork is a box with its variables."
        }
        Forks::Bare => "Lines join neighbours, and an arrow leaves each process on its right.",
    };
    let picture = match play.seating {
        Seating::Edges => picture(play, graph, forks),
        _ => of_processes(play, graph),
    };
    let aim = escaped(&play.aim);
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
    let data = embedded(serde_json::to_value(&play.positions).unwrap_or_default());
    let claim = code(&play.claim);
    let (heading, opening) = match play.is_a_trace {
        true => ("The way to the fault", format!("No shorter execution refutes {claim}.")),
        false => (
            "The worst adversary at work",
            format!("It plays against {claim}, and sees every coin."),
        ),
    };
    let globals = match play.positions.iter().any(|position| !position.globals.is_empty()) {
        true => r#"<dt>global</dt><dd id="globals"></dd>"#,
        false => "",
    };
    // Nothing above the buttons changes its size, so they stay under the finger.
    Some(format!(
        r#"<section id="play" data-philosophers="{is_philosophers}"><h2>{heading}</h2>
<p>{opening} {aim}</p><div class="pair">{picture}
<div><p class="controls"><button id="back">← Back</button><button id="next">Next →</button>
<button id="other">Other coin</button><button id="restart">Restart</button></p>
<dl class="status"><dt>time</dt><dd id="clock"></dd><dt>{}</dt><dd id="chance"></dd>{globals}</dl>
<p id="story" aria-live="polite"></p>
<p class="note">{key} The next to move has a thick rim.{owes}</p>
<p class="note keys">Keys: ← and → step, O takes another outcome of the coin, Home restarts.</p></div></div>
{legend}<script id="positions" type="application/json">{data}</script></section>"#,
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
        false => format!(r#"<h3>Local states</h3><dl id="states" class="terms">{entries}</dl>"#),
    }
}
