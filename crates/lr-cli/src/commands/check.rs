//! `lr verify`, `lr check` and `lr expected`: three ways to name some claims.

use std::path::PathBuf;

use clap::Args;
use lr_mdp::Value;
use lr_proof::Bound;
use lr_verify::{Answer, Claim, Rings, Verdict, paper};
use serde_json::json;

use crate::args::{Common, RingList, Solving};
use crate::claims::{self, Named};
use crate::draft::Draft;
use crate::failure::Failure;
use crate::output::{self, Output};
use crate::summary::Tally;
use crate::table::Column;
use crate::workshop::Workshop;
use crate::{numbers, progress};

#[derive(Args)]
pub(crate) struct Verify {
    /// Check only the arrows with these names
    #[arg(long, value_name = "NAMES", value_delimiter = ',', ignore_case = true, value_parser = ["A.3", "A.15", "A.14", "A.11", "A.1", "main"])]
    only: Vec<String>,
    #[command(flatten)]
    arrows: Arrows,
    #[command(flatten)]
    scope: Scope,
}

#[derive(Args)]
pub(crate) struct Check {
    /// Claims such as 'G -[5, 1/4]-> P', or names such as A.11
    #[arg(required = true, value_name = "CLAIM")]
    claims: Vec<String>,
    #[command(flatten)]
    arrows: Arrows,
    #[command(flatten)]
    scope: Scope,
}

#[derive(Args)]
pub(crate) struct Expected {
    /// The set to start from
    source: String,
    /// The set to reach
    target: String,
    #[command(flatten)]
    scope: Scope,
}

#[derive(Args, Default)]
struct Arrows {
    /// Also give the probability within each shorter time
    #[arg(long)]
    curve: bool,
    /// Write the evidence for the arrows that hold, for `lr certify`
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Scope {
    /// Ring sizes: 5, 2..7, 2,3,5 or all
    #[arg(short = 'n', value_name = "N", default_value = "2..6")]
    pub(crate) rings: RingList,
    #[command(flatten)]
    pub(crate) solving: Solving,
    #[command(flatten)]
    pub(crate) common: Common,
}

pub(crate) fn verify(args: Verify, out: &mut Output) -> Result<(), Failure> {
    let is_wanted = |name: &str| {
        args.only.is_empty() || args.only.iter().any(|only| only.eq_ignore_ascii_case(name))
    };
    let wanted = paper::arrows().into_iter().filter(|(name, _)| is_wanted(name));
    let claims: Vec<_> =
        wanted.map(|(name, claim)| Named { name: Some(name.into()), claim }).collect();
    run(&claims, &args.arrows, &args.scope, out)
}

pub(crate) fn check(args: Check, out: &mut Output) -> Result<(), Failure> {
    let claims = args.claims.iter().map(|text| claims::claim(text));
    run(&claims.collect::<Result<Vec<_>, _>>()?, &args.arrows, &args.scope, out)
}

pub(crate) fn expected(args: Expected, out: &mut Output) -> Result<(), Failure> {
    let (source, target) = (claims::set(&args.source)?, claims::set(&args.target)?);
    let claim = Claim::new(source, Bound::WorstExpected, target);
    run(&[Named { name: None, claim }], &Arrows::default(), &args.scope, out)
}

fn run(claims: &[Named], arrows: &Arrows, scope: &Scope, out: &mut Output) -> Result<(), Failure> {
    let workshop = Workshop::open(&scope.common, &scope.solving, arrows.curve)?;
    let sizes = &scope.rings.0;
    let work = || {
        sizes
            .iter()
            .flat_map(|&rings| (1..).zip(claims).map(move |(place, named)| (rings, place, named)))
    };
    let certificate = arrows.certificate.as_deref().map(Draft::new).transpose()?;
    if certificate.is_some() {
        work()
            .try_for_each(|(rings, _, named)| workshop.verifier.can_certify(rings, &named.claim))?;
    }
    let jobs = work().map(|(rings, _, named)| workshop.job(rings, &named.title(), &named.claim));
    workshop.admit(&jobs.collect::<Vec<_>>())?;

    let claim_width = claims.iter().map(|named| label(named).len()).max().unwrap_or(0);
    let largest = sizes.iter().map(|rings| rings.size().unwrap_or(4)).max().unwrap_or(0);
    let size_width = sizes.iter().map(|rings| rings.to_string().len()).max().unwrap_or(0);
    out.about(scope.common.algorithm());
    out.table(&[
        Column::new("n", size_width),
        Column::new("claim", claim_width).at_least(28),
        Column::new("verdict", 9),
        Column::new("true value", if scope.solving.exact { 30 } else { 24 }).at_least(22),
        Column::new("worst start", 3 * largest).at_least(0),
        Column::new("time", 8).optional(),
    ]);

    let (mut established, mut tally) = (Vec::new(), Tally::default());
    for (rings, place, named) in work() {
        let Named { name, claim } = named;
        let task = format!("n={rings} {}", named.title());
        let (answer, seconds) =
            workshop.meter.during(task, || workshop.verifier.check(rings, claim));
        let answer = answer?;
        let cells = [
            rings.to_string(),
            label(named),
            answer.verdict.to_string(),
            finding(&answer),
            answer.worst.clone().unwrap_or_default(),
            numbers::duration(seconds),
        ];
        out.count(answer.verdict);
        out.row(record(rings, name.as_deref(), claim, &answer), &cells)?;
        print_details(&answer, &" ".repeat(size_width + 4), out)?;
        let short_name = name.clone().unwrap_or_else(|| format!("claim {place}"));
        tally.add(&answer.verdict.to_string(), format!("{short_name} at n = {rings}"));
        established.extend(answer.settled(claim).map(|claim| (rings, claim)));
    }
    if sizes.contains(&Rings::All) {
        out.prose("\nA range runs between what is proved for every ring and the worst ring that was solved.")?;
    }
    match certificate {
        Some(_) if established.is_empty() => {
            progress::note("no claim holds, so no certificate is written")
        }
        Some(draft) => {
            workshop
                .meter
                .during("certificate".into(), || {
                    draft.write(|file| workshop.verifier.write_certificate(&established, file))
                })
                .0?
        }
        None => {}
    }
    out.sum_up(&tally.line("check"))
}

fn label(Named { name, claim }: &Named) -> String {
    name.as_ref().map_or(String::new(), |name| format!("{name:<5} ")) + &claim.to_string()
}

/// The reason and the curve, under a row.
fn print_details(answer: &Answer, indent: &str, out: &mut Output) -> Result<(), Failure> {
    answer.reason.iter().try_for_each(|reason| out.prose(&format!("{indent}{reason}")))?;
    for (time, value) in answer.curve.iter().enumerate() {
        let bar = "#".repeat((30.0 * value.lower.to_f64().value()).round() as usize);
        out.prose(&format!("{indent}within {time:>2}  {bar:<30}  {}", numbers::enclosure(value)))?;
    }
    Ok(())
}

/// The value or the time that was found.
pub(crate) fn finding(answer: &Answer) -> String {
    match (answer.time, &answer.value, &answer.at_least) {
        (Some(time), ..) if answer.verdict == Verdict::Holds => format!("time {time}"),
        (_, Some(value), _) => numbers::value(value),
        (.., Some(least)) => format!("at least {}", numbers::exact(least)),
        _ => String::new(),
    }
}

pub(crate) fn record(
    rings: Rings,
    name: Option<&str>,
    claim: &Claim,
    answer: &Answer,
) -> serde_json::Value {
    let open_ended = || answer.at_least.as_ref().map(|least| [least.to_string(), "inf".into()]);
    let (lower, upper) =
        answer.value.as_ref().map(output::ends).or_else(open_ended).map(<(_, _)>::from).unzip();
    let point = |(time, value): (usize, &lr_mdp::Enclosure)| {
        let [lower, upper] = output::ends(&Value::Finite(value.clone()));
        json!({ "time": time, "lower": lower, "upper": upper })
    };
    json!({
        "n": output::rings_json(rings),
        "name": name,
        "claim": claim.to_string(),
        "verdict": answer.verdict.to_string(),
        "lower": lower,
        "upper": upper,
        "worst": answer.worst,
        "ring": answer.ring,
        "time": answer.time,
        "reason": answer.reason,
        "curve": (!answer.curve.is_empty()).then(|| answer.curve.iter().enumerate().map(point).collect::<Vec<_>>()),
    })
}
