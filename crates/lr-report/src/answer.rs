//! The result that a page leads with, and the sentence that gives it.

use std::collections::{BTreeMap, BTreeSet};

use crate::claim::Parts;
use crate::html::{code, escaped};
use crate::record::{Record, Site, Size};

/// The result that a page of `records` leads with, and whose adversary is worth playing.
///
/// A refuted claim comes before an undecided one, and that before one that holds. Among equals it is
/// the claim called `main`, or the conclusion of a script that holds, or the first that has an
/// adversary to play, or else the first.
pub fn headline(records: &[Record]) -> Option<&Record> {
    let mut current = latest(records);
    let worst = current.iter().map(|record| severity(record)).max()?;
    current.retain(|record| severity(record) == worst);
    let main = current.iter().find(|record| record.name.as_deref() == Some("main"));
    let conclusion = current.last().filter(|record| record.by.is_some() && worst == 0);
    let playable = current.iter().find(|record| Parts::of(&record.claim).is_some());
    let claim = &main.or(conclusion).or(playable).or(current.first())?.claim;
    let mut about: Vec<_> = current.iter().copied().filter(|own| own.claim == *claim).collect();
    about.sort_by_key(|record| record.site());
    match worst {
        0 => about.iter().copied().max_by(|a, b| weakness(a).total_cmp(&weakness(b))),
        _ => about.first().copied(),
    }
}

/// The answer in one sentence. `outcome` says in words that a target is reached.
pub(crate) fn sentence(records: &[Record], outcome: fn(&str) -> String) -> String {
    let Some(record) = headline(records) else { return "There are no results.".into() };
    let current = latest(records);
    let is_alike = |own: &&&Record| own.claim == record.claim && severity(own) == severity(record);
    let sites = match (severity(record), record.site(), record.ring) {
        (0, ..) => in_words(current.iter().filter(is_alike).map(|own| own.site()).collect()),
        (2, _, Some(size)) => Site::Ring(Size::One(size)).in_words(),
        (_, Site::ALL_RINGS, _) => "all rings taken together".into(),
        (_, site, _) => site.in_words(),
    };
    let (claim, sites, parts) = (code(&record.claim), escaped(&sites), Parts::of(&record.claim));
    let finding = finding(record, parts, outcome);
    let opening = match record.verdict.as_str() {
        "holds" if parts.is_some_and(Parts::is_question) => format!("{claim} <b>has an answer</b>"),
        "holds" => format!("{claim} <b>holds</b>"),
        verdict => format!("{claim} <b>is {}</b>", escaped(verdict)),
    };
    format!("{opening} on {sites}{}.", finding.map_or(String::new(), |text| format!(": {text}")))
}

/// For each claim and site the last record, in the order of the records.
fn latest(records: &[Record]) -> Vec<&Record> {
    let places = records.iter().enumerate().map(|(place, own)| ((&own.claim, own.site()), place));
    let kept: BTreeSet<_> = places.collect::<BTreeMap<_, _>>().into_values().collect();
    kept.into_iter().map(|place| &records[place]).collect()
}

fn severity(record: &Record) -> u8 {
    match record.verdict.as_str() {
        "holds" | "vacuous" => 0,
        "refuted" => 2,
        _ => 1,
    }
}

/// Among the results of a claim that holds, the greatest of these speaks for all.
fn weakness(record: &Record) -> f64 {
    let parts = Parts::of(&record.claim);
    match (&record.lower, &record.upper, record.time) {
        _ if record.site() == Site::ALL_RINGS => f64::INFINITY,
        _ if record.verdict == "vacuous" => f64::NEG_INFINITY,
        (.., Some(time)) if parts.is_some_and(|parts| parts.time == "?") => time as f64,
        (_, Some(upper), _) if parts.is_some_and(Parts::is_expected) => upper.value,
        (Some(lower), ..) => -lower.value,
        _ => -1.0,
    }
}

/// Such as `rings of 2 to 6`.
fn in_words(sites: BTreeSet<Site>) -> String {
    let size =
        |site: &Site| if let Site::Ring(Size::One(size)) = *site { Some(size) } else { None };
    let sizes: Option<Vec<_>> = sites.iter().map(size).collect();
    match (sizes.as_deref(), sites.first()) {
        (_, Some(only)) if sites.len() == 1 => only.in_words(),
        _ if sites.last() == Some(&Site::ALL_RINGS) => Site::ALL_RINGS.in_words(),
        (Some(&[first, second]), _) => format!("rings of {first} and {second}"),
        (Some(&[first, .., last]), _) if last - first == sites.len() as u64 - 1 => {
            format!("rings of {first} to {last}")
        }
        _ => format!("the {} graphs in the table", sites.len()),
    }
}

/// What the value of `record` means.
fn finding(record: &Record, parts: Option<Parts>, outcome: fn(&str) -> String) -> Option<String> {
    let reason = || record.reason.as_deref().map(escaped);
    let is_refuted = record.verdict == "refuted";
    let (Some(parts), Some(lower), Some(upper)) = (parts, &record.lower, &record.upper) else {
        let reached = record.worst.as_deref().filter(|_| is_refuted && parts.is_none());
        return reached
            .map(|worst| format!("an execution reaches {}", code(worst)))
            .or_else(reason);
    };
    if parts.target.contains(" given ") {
        return reason();
    }
    let (outcome, time) = (outcome(parts.target), escaped(parts.time));
    Some(match (record.verdict.as_str(), parts.time, record.time) {
        (_, "expected", _) if lower.value.is_infinite() => {
            "an adversary can make the expected time infinite".into()
        }
        ("holds", "expected", _) if upper.value.is_finite() => {
            format!("whatever the adversary does, {outcome} in an expected time of at most {upper}")
        }
        ("refuted", "expected", _) => {
            format!("an adversary can raise the expected time to {lower}")
        }
        (_, "expected", _) => format!("the worst expected time is from {lower} to {upper}"),
        ("holds", "?", Some(time)) => format!(
            "whatever the adversary does, {outcome} within time {time} with probability at least {lower}"
        ),
        (_, "?", _) => return reason(),
        ("refuted", "0", _) => format!("it fails at {}", code(record.worst.as_deref()?)),
        ("holds", ..) => format!(
            "whatever the adversary does, {outcome} within time {time} with probability at least {lower}"
        ),
        ("refuted", ..) => format!("an adversary can hold the probability down to {upper}"),
        _ => format!("the least probability is from {lower} to {upper}"),
    })
}
