//! The result that a page leads with, and the sentence that gives it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::claim::Parts;
use crate::html::{code, escaped};
use crate::number::Number;
use crate::record::{Record, Site, Size};

/// The result that a page of `records` leads with, and whose adversary is worth playing.
///
/// A refuted claim comes first, then an invalid step, an undecided claim, and one that holds. Among equals it is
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
    let mut about: Vec<_> =
        current.iter().copied().filter(|record| record.claim == *claim).collect();
    about.sort_by_key(|record| record.site());
    match worst {
        0 => about.iter().copied().max_by(|a, b| weakness(a).cmp(&weakness(b))),
        _ => about.first().copied(),
    }
}

/// The answer in one sentence. `outcome` says in words that a target is reached. Unless the algorithm
/// `has_graphs`, a ring stands for no more than its number of processes.
pub(crate) fn sentence(
    records: &[Record],
    has_graphs: bool,
    outcome: fn(&str) -> String,
) -> String {
    let Some(record) = headline(records) else { return "There are no results.".into() };
    let current = latest(records);
    // Any other finding of the weakest result is true of the rest too.
    let is_alike = |other: &&&Record| {
        other.claim == record.claim
            && other.setting() == record.setting()
            && severity(other) == severity(record)
            && (is_infinite(other) || !is_infinite(record))
    };
    let sites = match (severity(record), record.site(), record.ring) {
        (0, ..) => in_words(current.iter().filter(is_alike).map(|record| record.site()).collect()),
        (3, _, Some(size)) => Site::Ring(Size::One(size)).in_words(),
        (_, Site::ALL_RINGS, _) => "all rings taken together".into(),
        (_, site, _) => site.in_words(),
    };
    // An invariant goes by its name, for nobody wrote it as an arrow.
    let invariant =
        record.name.as_deref().filter(|_| record.claim.starts_with("all(_) -[0, 1]-> "));
    let claim = invariant.map_or_else(|| code(&record.claim), escaped);
    let sizes = sites.strip_prefix("a ring of ").or(sites.strip_prefix("rings of "));
    let sites =
        sizes.filter(|_| !has_graphs).map_or(escaped(&sites), |sizes| format!("{sizes} processes"));
    let has_settings = records.iter().any(|other| other.setting() != record.setting());
    let sites =
        if has_settings { format!("{sites}, with {}", code(&record.setting())) } else { sites };
    let parts = Parts::of(&record.claim);
    let finding = finding(record, parts, outcome);
    let opening = match record.standing() {
        "holds" if parts.is_some_and(Parts::is_question) => format!("{claim} <b>has an answer</b>"),
        "holds" => format!("{claim} <b>holds</b>"),
        "invalid" => format!("The step to {claim} <b>is invalid</b>"),
        verdict => format!("{claim} <b>is {}</b>", escaped(verdict)),
    };
    format!("{opening} on {sites}{}.", finding.map_or(String::new(), |text| format!(": {text}")))
}

/// For each claim, site and setting the last record, in the order of the records.
fn latest(records: &[Record]) -> Vec<&Record> {
    let places = records
        .iter()
        .enumerate()
        .map(|(place, record)| ((&record.claim, record.site(), record.setting()), place));
    let kept: BTreeSet<_> = places.collect::<BTreeMap<_, _>>().into_values().collect();
    kept.into_iter().map(|place| &records[place]).collect()
}

fn severity(record: &Record) -> u8 {
    match record.standing() {
        "holds" | "vacuous" => 0,
        "invalid" => 2,
        "refuted" => 3,
        _ => 1,
    }
}

fn is_infinite(record: &Record) -> bool {
    record.lower.as_ref().is_some_and(|lower| lower.value.is_infinite())
}

/// What a result that holds says beyond its claim. The later of two says less.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Weakness<'a> {
    Vacuous,
    LeastTime(u64),
    GreatestTime(Reverse<u64>),
    LowerBound(Reverse<&'a Number>),
    UpperBound(&'a Number),
    OnlyTheClaim,
}

/// Among the results of a claim that holds, the greatest of these speaks for all.
fn weakness(record: &Record) -> Weakness<'_> {
    let parts = Parts::of(&record.claim);
    match (&record.lower, &record.upper, record.time) {
        _ if record.verdict == "vacuous" => Weakness::Vacuous,
        (.., Some(time)) if parts.is_some_and(|parts| parts.time == "?" && parts.is_reversed) => {
            Weakness::GreatestTime(Reverse(time))
        }
        (.., Some(time)) if parts.is_some_and(|parts| parts.time == "?") => {
            Weakness::LeastTime(time)
        }
        // It holds for every time, which says the most.
        _ if parts.is_some_and(|parts| parts.time == "?" && parts.is_reversed) => Weakness::Vacuous,
        (_, Some(upper), _) if parts.is_some_and(Parts::is_upper_bound) => {
            Weakness::UpperBound(upper)
        }
        (Some(lower), ..) => Weakness::LowerBound(Reverse(lower)),
        _ => Weakness::OnlyTheClaim,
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
    let Some(parts) = parts else {
        let worst = record.worst.as_deref().filter(|_| record.verdict == "refuted").map(code);
        let is_a_start =
            record.reason.as_deref().is_some_and(|reason| reason.starts_with("from this start"));
        let finding = |worst| match is_a_start {
            true => format!("an execution from {worst} reaches the hazard"),
            false => format!("an execution reaches {worst}"),
        };
        return worst.map(finding).or_else(reason);
    };
    if parts.target.contains(" given ") {
        return reason();
    }
    let (target, corridor) = parts.target_and_corridor();
    let outcome = outcome(target)
        + &corridor.map_or(String::new(), |set| format!(" by way of {}", code(set)));
    let side = if parts.is_upper_bound() { "at most" } else { "at least" };
    let promise = |time: &str, probability: &str| {
        let when = if time == "eventually" {
            "at some time".into()
        } else {
            format!("within time {}", escaped(time))
        };
        format!(
            "whatever the adversary does, {outcome} {when} with probability {side} {}",
            escaped(probability)
        )
    };
    if let ("holds", "?", Some(time)) = (record.standing(), parts.time, record.time) {
        // At the worst of the times, each graph has the claimed probability, and perhaps no better.
        return Some(promise(&time.to_string(), parts.bound));
    }
    let Some([lower, upper]) = record.ends() else { return reason() };
    let promised = if parts.is_upper_bound() { &upper } else { &lower };
    let quantity = escaped(&parts.quantity());
    Some(match (record.standing(), parts.time) {
        (_, "expected") if is_infinite(record) && parts.is_reversed => {
            format!("whatever the adversary does, the {quantity} is infinite")
        }
        (_, "expected") if is_infinite(record) => {
            format!("an adversary can make the {quantity} infinite")
        }
        ("holds", "expected") if upper != "inf" => {
            format!("whatever the adversary does, {outcome} in an {quantity} of {side} {promised}")
        }
        (_, "?") => return reason(),
        ("refuted", _) if parts.is_upper_bound() => {
            format!("an adversary can raise the {quantity} to {lower}")
        }
        ("refuted", "0") => format!("it fails at {}", code(record.worst.as_deref()?)),
        // The diagram can refute a sure claim with no upper bound below 1.
        ("refuted", _) if upper == "1" && !parts.is_expected() => return reason(),
        ("refuted", _) => format!("an adversary can hold the {quantity} down to {upper}"),
        (_, "expected") => format!("the worst {quantity} is from {lower} to {upper}"),
        ("holds", time) => promise(time, promised),
        _ => format!("the {} is from {lower} to {upper}", parts.value_in_words()),
    })
}
