//! Answers as several commands print them.

use lr_algorithm::{Claim, Set};
use lr_engine::{Answer, Trace, Verdict};
use lr_mdp::{Enclosure, Value};
use lr_proof::language::Step;
use lr_proof::{Bound, Deadline, Failure as Unproved};
use serde_json::json;

use crate::constants::Setting;
use crate::numbers;
use crate::sites::Site;

/// The columns of a sheet of [answers](answer).
pub(crate) const ANSWER_KEYS: &[&str] = &[
    "n", "graph", "name", "claim", "verdict", "lower", "upper", "exact", "time", "worst", "hazard",
    "ring", "reason",
];
/// Those that a sheet of [steps](step) has besides.
pub(crate) const STEP_KEYS: &[&str] = &["by", "line", "invalid", "probability", "expected"];

/// The value or the time that was found.
pub(crate) fn finding(answer: &Answer) -> String {
    match (answer.time, &answer.value, &answer.at_least) {
        (Some(time), ..) if answer.verdict == Verdict::Holds => format!("time {time}"),
        (_, Some(value), _) => numbers::value(value),
        (.., Some(least)) => format!("at least {}", numbers::exact(least)),
        _ => String::new(),
    }
}

/// `claim` with its numbers worked out for `site`, if it has names in them.
pub(crate) fn instance(site: &Site, claim: &Claim) -> Option<String> {
    let has_names = matches!(claim.bound, Bound::Template(_));
    has_names.then(|| claim.at_size(site.size()).ok()).flatten().map(|claim| claim.to_string())
}

pub(crate) fn answer(
    site: &Site,
    name: Option<&str>,
    claim: &Claim,
    answer: &Answer,
) -> serde_json::Value {
    let open_ended = || answer.at_least.as_ref().map(|least| [least.to_string(), "inf".into()]);
    let (lower, upper) =
        answer.value.as_ref().map(ends).or_else(open_ended).map(<(_, _)>::from).unzip();
    let point = |(time, value): (usize, &Enclosure)| {
        let [lower, upper] = ends(&Value::Finite(value.clone()));
        json!({ "time": time, "lower": lower, "upper": upper })
    };
    site.record(json!({
        "name": name,
        "claim": claim.to_string(),
        "instance": instance(site, claim),
        "verdict": answer.verdict.to_string(),
        "lower": lower,
        "upper": upper,
        "worst": answer.worst,
        "hazard": answer.worst_is_a_hazard.then_some(true),
        "ring": answer.ring,
        "time": answer.time,
        "reason": answer.reason,
        "curve": (!answer.curve.is_empty()).then(|| answer.curve.iter().enumerate().map(point).collect::<Vec<_>>()),
    }))
}

/// A step of a script, with what was `found` if it is a check.
pub(crate) fn step(
    site: &Site,
    step: &Step<Set>,
    result: Result<&Claim, &Unproved>,
    found: Option<&Answer>,
) -> serde_json::Value {
    let claim = result.ok().or(step.stated.as_ref());
    let mut record = match claim.zip(found) {
        Some((claim, found)) => answer(site, Some(&step.name), claim, found),
        None => site.record(json!({ "name": step.name, "claim": claim.map(Claim::to_string) })),
    };
    record["verdict"] = json!(step_verdict(result, found).to_string());
    (record["by"], record["line"]) = (json!(step.reason), json!(step.line));
    record["invalid"] = json!(matches!(result, Err(Unproved::Invalid(_))).then_some(true));
    match result.map(|claim| claim.bound.comparison()) {
        Ok(Some(bound)) => {
            let key = if bound.deadline().is_some() { "probability" } else { "expected" };
            if let Some(Deadline::Time(time)) = bound.deadline() {
                record["time"] = json!(time);
            }
            record[key] = json!(bound.number.map(|number| number.to_string()));
        }
        Ok(None) => {}
        Err(reason) => record["reason"] = json!(reason.to_string()),
    }
    record
}

pub(crate) fn step_verdict(result: Result<&Claim, &Unproved>, found: Option<&Answer>) -> Verdict {
    match result {
        Ok(_) => found.map_or(Verdict::Holds, |found| found.verdict),
        Err(Unproved::Refuted(_)) => Verdict::Refuted,
        Err(_) => Verdict::Undecided,
    }
}

/// The value of the key `constants`, which a record has only if some were set.
pub(crate) fn constants(setting: &Setting) -> serde_json::Value {
    let values = setting.iter().map(|(name, value)| (name.clone(), json!(value)));
    if setting.is_empty() { json!(null) } else { serde_json::Value::Object(values.collect()) }
}

/// What is claimed when a deadlock is asked for.
pub(crate) const NO_DEADLOCK: &str = "no deadlock";

/// The result of a search for a deadlock, which has found this `trace` or none.
pub(crate) fn deadlock(site: &Site, trace: Option<&Trace>) -> serde_json::Value {
    let verdict = if trace.is_some() { Verdict::Refuted } else { Verdict::Holds };
    site.record(json!({
        "name": "deadlock", "claim": NO_DEADLOCK, "verdict": verdict.to_string(),
        "worst": trace.map(|trace| trace.end().to_string()), "hazard": trace.map(|_| true),
    }))
}

/// A count as a number, or as text if JSON has no number for it.
pub(crate) fn count(count: u128) -> serde_json::Value {
    u64::try_from(count).map_or_else(|_| json!(count.to_string()), |count| json!(count))
}

/// The keys `lower` and `upper`.
pub(crate) fn ends(value: &Value) -> [String; 2] {
    value.finite().map_or(["inf".into(), "inf".into()], |Enclosure { lower, upper }| {
        [lower.to_string(), upper.to_string()]
    })
}
