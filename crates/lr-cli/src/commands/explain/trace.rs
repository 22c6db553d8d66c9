//! A shortest execution to a fault.

use lr_automaton::ProcessSet;
use lr_engine::{Answer, Clock, Trace, Verdict, is_invariant};
use lr_mdp::{Enclosure, Rational, Value};
use serde_json::json;

use super::lines::{self, Lines};
use crate::claims::Named;
use crate::failure::Failure;
use crate::output::Output;
use crate::table::Field;
use crate::workshop::Workshop;
use crate::{records, stakes, text};

/// For an invariant or an `avoids`.
pub(super) fn against(
    named: &Named,
    workshop: &Workshop,
    lines: &Lines,
    out: &mut Output,
) -> Result<(), Failure> {
    let Named { name, claim } = named;
    let Lines { site, place, .. } = lines;
    let verifier = &workshop.verifier;
    out.credit("search", workshop.threads);
    let trace = workshop.meter.during(site.tag(), || verifier.trace(lines.graph, claim)).0?;
    let answer = match &trace {
        Some(trace) => {
            let mut answer = Answer::new(Verdict::Refuted);
            answer.worst = Some(trace.end().to_string());
            answer.worst_is_a_hazard = !is_invariant(claim);
            answer.value =
                is_invariant(claim).then_some(Value::Finite(Enclosure::exact(Rational::ZERO)));
            answer
        }
        // It may also be vacuous.
        None => workshop.meter.during(site.tag(), || verifier.check(&site.scope, claim)).0?,
    };
    out.count(answer.verdict);
    let (title, fault) = match (is_invariant(claim), name) {
        (true, Some(name)) => (name.clone(), "breaks it"),
        (true, None) => (claim.to_string(), "breaks it"),
        (false, _) => (claim.to_string(), "is in the hazard"),
    };
    let record = records::answer(site, name.as_deref(), claim, &answer);
    out.either(record, &format!("{title} on {place}: {}.", answer.verdict))?;
    print(trace.as_ref(), fault, answer.verdict, lines, out)
}

pub(super) fn to_a_deadlock(
    workshop: &Workshop,
    lines: &Lines,
    out: &mut Output,
) -> Result<(), Failure> {
    let Lines { site, place, .. } = lines;
    out.credit("search", workshop.threads);
    let trace =
        workshop.meter.during(site.tag(), || workshop.verifier.trace_to_deadlock(lines.graph)).0?;
    let (verdict, finding) = match trace {
        Some(_) => (Verdict::Refuted, "a deadlock"),
        None => (Verdict::Holds, "no deadlock"),
    };
    out.count(verdict);
    out.either(
        records::deadlock(site, trace.as_ref()),
        &format!("There is {finding} on {place}."),
    )?;
    print(trace.as_ref(), "has no step", verdict, lines, out)
}

/// `fault` says what is wrong with the last configuration.
fn print(
    trace: Option<&Trace>,
    fault: &str,
    verdict: Verdict,
    lines: &Lines,
    out: &mut Output,
) -> Result<(), Failure> {
    let place = &lines.place;
    let Some(trace) = trace else {
        out.prose(&format!("No execution comes to a configuration that {fault}."))?;
        return out.sum_up(&format!("On {place}: {verdict}"));
    };
    let unit = if lines.clock == Clock::Rounds { "round" } else { "step" };
    let length = text::counted(trace.steps.len(), unit);
    out.prose(&format!(
        "This execution takes {length}, and none that is shorter comes to the fault.\n"
    ))?;
    let later = trace
        .steps
        .iter()
        .map(|step| (stakes::step_name(&step.movers), &step.scene, &*step.outcome));
    let rows: Vec<_> = [("start".to_owned(), &trace.start, "")].into_iter().chain(later).collect();
    let width = lines.width(rows.iter().map(|row| row.1));
    let marked = |scene| lines::marked(scene, ProcessSet::EMPTY, width);
    let mut columns = lines::columns(rows.iter().map(|row| &*row.0), &marked(&trace.start));
    columns.push(Field::new("coin", 20).at_least(10));
    out.table(&columns);
    for (count, (step, scene, outcome)) in rows.into_iter().enumerate() {
        // Under Unit-Time steps take no time, and nothing makes it pass.
        let time = if lines.clock == Clock::UnitTime { 0 } else { count };
        let has_drawn = !outcome.is_empty();
        let record = json!({
            "time": time, "step": step, "configuration": scene.to_string(), "owing": [],
            "outcome": has_drawn.then_some(outcome), "graph": lines.site.graph_name(),
        });
        let coin = if has_drawn { format!("fell {outcome}") } else { String::new() };
        out.row(record, &[time.to_string(), step, marked(scene), coin])?;
    }
    out.prose(&format!("\nThe last configuration {fault}."))?;
    out.sum_up(&format!("On {place}: {verdict}, after {length}"))
}
