//! Answers as several commands print them.

use lr_algorithm::{Claim, Set};
use lr_engine::{Answer, Trace, Verdict};
use lr_mdp::{Enclosure, Value};
use lr_proof::language::Step;
use lr_proof::{Bound, Failure as Unproved};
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
    match result.map(|claim| &claim.bound) {
        Ok(Bound::Within { time, probability }) => {
            (record["time"], record["probability"]) = (json!(time), json!(probability.to_string()))
        }
        Ok(Bound::Expected(time)) => record["expected"] = json!(time.to_string()),
        Err(reason) => record["reason"] = json!(reason.to_string()),
        Ok(_) => {}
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
