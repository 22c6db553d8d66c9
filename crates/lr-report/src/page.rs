//! The page, from its sections.

use crate::answer::{headline, sentence};
use crate::claim::Parts;
use crate::html::{code, escaped};
use crate::paper::{self, FIGURE_1};
use crate::play::{Play, Seating};
use crate::record::Record;
use crate::table::table;
use crate::{curves, drawing, glossary, sweeps, traces};

/// The page for `records`. Where two answer the same question, the later one counts.
///
/// A page is about one algorithm: that of the last record to name one, or else that of the play.
/// It has the clock and the adversary of the last record. A record or a play about anything else is left out.
/// Results for several values of a constant are drawn as curves.
pub fn render(records: &[Record], play: Option<&Play>) -> String {
    let played = play.map(|play| play.algorithm.as_str()).filter(|name| !name.is_empty());
    let algorithm = records.iter().rev().find_map(Record::algorithm).or(played).unwrap_or(FIGURE_1);
    let clock = records.last().map_or("unit-time", Record::clock);
    // A record that names no algorithm is about the one that the caller plays.
    let played = played.unwrap_or(FIGURE_1);
    let adversary = records.last().map_or("worst", Record::adversary);
    let is_about_it = |record: &&Record| {
        record.algorithm().unwrap_or(played) == algorithm
            && record.clock() == clock
            && record.adversary() == adversary
    };
    let records = &records.iter().filter(is_about_it).cloned().collect::<Vec<_>>();
    let play = play.filter(|_| played == algorithm);

    let is_philosophers = paper::is_philosophers(algorithm);
    let proof = paper::proof(records).filter(|_| is_philosophers);
    let title = match algorithm {
        _ if proof.is_some() => "How soon does a philosopher eat?".into(),
        FIGURE_1 => "Lehmann and Rabin's dining philosophers".into(),
        other => escaped(other),
    };
    let has_graphs = play.is_none_or(|play| play.seating != Seating::Apart);
    let answer = match is_philosophers {
        true => sentence(records, has_graphs, paper::outcome),
        false => sentence(records, has_graphs, |target| format!("{} is reached", code(target))),
    };
    let charts = charts(records, proof.is_some());
    let sets = play.and_then(|play| glossary::section(records, play));
    let traces = play.and_then(|play| traces::section(&play.traces));
    let play = play.and_then(|play| drawing::section(play, is_philosophers));
    let sections: String =
        [proof, charts, play, traces, Some(table(records)), sets].into_iter().flatten().collect();
    let style = include_str!("assets/page.css");
    let script = include_str!("assets/play.js");
    format!(
        r#"<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title><style>{style}</style></head>
<body><main><h1>{title}</h1><p id="answer">{answer}</p><p class="lead">{}</p>
{sections}</main><script>{script}</script></body></html>
"#,
        setting(algorithm, records, clock, adversary)
    )
}

fn setting(algorithm: &str, records: &[Record], clock: &str, adversary: &str) -> String {
    let subject = match algorithm {
        FIGURE_1 => "Lehmann and Rabin's".to_owned(),
        other => format!("<b>{}</b>", escaped(other)),
    };
    let is_shared = |constant: &(&str, &str)| {
        records.iter().all(|record| record.constants().any(|other| other == *constant))
    };
    let constants = records.first().into_iter().flat_map(Record::constants).filter(is_shared);
    let constants: Vec<_> =
        constants.map(|(name, value)| code(&format!("{name} = {value}"))).collect();
    let with = if constants.is_empty() {
        String::new()
    } else {
        format!(", with {}", constants.join(", "))
    };
    let time = match clock {
        _ if adversary == "uniform" => {
            "Each enabled step is equally likely to be the next, and time counts the steps."
        }
        "rounds" => {
            "All processes step at once, and time counts those rounds. An adversary settles any choice."
        }
        "steps" => "An adversary orders the steps, and time counts them.",
        _ => "An adversary orders the steps, but a ready process gets one within time&nbsp;1.",
    };
    format!("The algorithm is {subject}{with}. {time}")
}

/// The curve of the headline, or of another arrow that has one, and an expected time by ring size. These two
/// are for the headline's constants. Then come the sweeps.
fn charts(all: &[Record], is_the_paper: bool) -> Option<String> {
    let setting = headline(all).map(Record::setting);
    let records =
        &all.iter().filter(|record| Some(record.setting()) == setting).cloned().collect::<Vec<_>>();
    let has_one_setting = records.len() == all.len();
    let claims = || headline(records).into_iter().chain(records).map(Record::claim);
    let of_the_paper = |claim| is_the_paper.then_some((claim, "the paper")).into_iter();
    let titled = |claim| (claim, "the claim");
    let has_curve = records.iter().find(|record| record.curve.is_some()).map(Record::claim);
    let by_time = (of_the_paper(paper::MAIN).chain(claims().take(1).chain(has_curve).map(titled)))
        .find_map(|(claim, claimant)| curves::by_time(records, claim, claimant));
    let expected = claims()
        .find(|claim| Parts::of(claim).is_some_and(Parts::is_worst_time))
        .filter(|_| has_one_setting);
    let by_size = (of_the_paper(paper::EXPECTED).chain(expected.map(titled)))
        .find_map(|(claim, claimant)| curves::by_size(records, claim, claimant));
    let is_drawn =
        |record: &Record| is_the_paper || expected.is_some_and(|claim| record.is_about(claim));
    let charts: String =
        by_time.into_iter().chain(by_size).chain(sweeps::sections(all, is_drawn)).collect();
    (!charts.is_empty()).then(|| format!(r#"<div class="charts">{charts}</div>"#))
}
