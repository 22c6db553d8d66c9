//! `lr prove`.

use std::path::{Path, PathBuf};

use clap::Args;
use lr_proof::language::{MAX_BYTES, Step};
use lr_proof::{Bound, Failure as Unproved};
use lr_verify::{Answer, Claim, Rings, Verdict, paper};
use serde_json::json;

use super::check::{self, Scope};
use crate::failure::{Failure, Status};
use crate::output::{self, Output};
use crate::summary::Tally;
use crate::table::Column;
use crate::workshop::Workshop;
use crate::{files, numbers, text};

/// Longer claims push their own row out of line, and not the whole table.
const CLAIM_WIDTH: usize = 48;
/// A fraction with more characters than this says less to a person than a decimal does.
const LONG_FRACTION: usize = 12;

#[derive(Args)]
pub(crate) struct Prove {
    /// A script, - for standard input, or one that is built in: paper, lemmas or sharp
    #[arg(default_value = "paper")]
    file: PathBuf,
    /// Print the script instead of checking it
    #[arg(long)]
    print: bool,
    #[command(flatten)]
    scope: Scope,
}

pub(crate) fn run(args: Prove, out: &mut Output) -> Result<(), Failure> {
    let text = read(&args.file)?;
    if args.print && out.is_terminal() {
        return out.raw(
            text.lines().map(|line| text::harmless(line) + "\n").collect::<String>().as_bytes(),
        );
    } else if args.print {
        return out.raw(text.as_bytes());
    }
    let script = paper::vocabulary()
        .script(&text)
        .map_err(|error| Failure::syntax(&args.file.display().to_string(), &text, &error))?;
    let workshop = Workshop::open(&args.scope.common, &args.scope.solving, false)?;
    let checks = || {
        script
            .steps()
            .iter()
            .filter(|step| step.is_check())
            .filter_map(|step| Some((&step.name, step.stated.as_ref()?)))
    };
    let jobs = args
        .scope
        .rings
        .0
        .iter()
        .flat_map(|&rings| checks().map(move |(name, claim)| (rings, name, claim)));
    workshop.admit(
        &jobs.map(|(rings, name, claim)| workshop.job(rings, name, claim)).collect::<Vec<_>>(),
    )?;

    let name_width = script.steps().iter().map(|step| step.name.len()).max().unwrap_or(0);
    out.about(args.scope.common.algorithm());
    out.table(&[
        Column::new("n", 3),
        Column::new("step", name_width).at_least(12),
        Column::new("verdict", 9),
        Column::new("claim", CLAIM_WIDTH).at_least(28),
        Column::new("by", 32).at_least(16),
    ]);
    let mut tally = Tally::default();
    for &rings in &args.scope.rings.0 {
        let checker = workshop.verifier.checker(rings);
        let mut printer = Printer { out, tally: &mut tally, rings, has_rounded: false };
        let print_all = || {
            script.run(&checker, |step, result| {
                printer.print(step, result, checker.take_answer().filter(|_| step.is_check()))
            })
        };
        workshop.meter.during(format!("n={rings}"), print_all).0?;
    }
    out.sum_up(&tally.line("step"))
}

/// The text of a file, or of the built-in script of that name.
fn read(path: &Path) -> Result<String, Failure> {
    if let Some((_, text)) =
        paper::SCRIPTS.iter().find(|(name, _)| path == *name && !path.is_file())
    {
        return Ok((*text).to_owned());
    }
    let name = path.to_string_lossy();
    match std::fs::metadata(path) {
        Err(error) if name != "-" => {
            let built_in = text::nearest_first(&name, paper::SCRIPTS.iter().map(|(name, _)| *name));
            let hint = if paper::vocabulary().claim(&name).is_ok() {
                "for a single claim, use `lr check`".to_owned()
            } else if strsim::osa_distance(
                &name.trim_end_matches(".lr").to_lowercase(),
                built_in[0],
            ) <= 2
            {
                format!("did you mean the built-in script `{}`?", built_in[0])
            } else {
                format!("the built-in scripts are {}", built_in.join(", "))
            };
            Err(Failure::bad_input(format!("cannot read {name}: {error}; {hint}")))
        }
        // UTF-16 takes up to twice the bytes.
        _ => files::read_text(path, 2 * MAX_BYTES as u64),
    }
}

/// Prints the steps of one run of a script.
struct Printer<'a> {
    out: &'a mut Output,
    tally: &'a mut Tally,
    rings: Rings,
    /// Whether a `?` has taken the end of an enclosure.
    has_rounded: bool,
}

impl Printer<'_> {
    /// `claim` for people. The end of an enclosure, and whatever is derived from it, is a long fraction
    /// of no meaning, so it is shown as a decimal on the weaker side.
    fn shown(&mut self, claim: &Claim, step: &Step, answer: Option<&Answer>) -> String {
        let value = answer.and_then(|answer| answer.value.as_ref()?.finite());
        let is_computed = step.stated.as_ref().is_none_or(|stated| stated.bound != claim.bound);
        self.has_rounded |= is_computed && value.is_some_and(|value| !value.is_exact());
        let is_rounded = is_computed && self.has_rounded && !value.is_some_and(|v| v.is_exact());
        let (number, up) = match &claim.bound {
            Bound::Within { probability, .. } => (probability, false),
            Bound::Expected(time) => (time, true),
            _ => return claim.to_string(),
        };
        match number.to_string() {
            fraction if is_rounded && fraction.len() > LONG_FRACTION => {
                claim.to_string().replace(&fraction, &numbers::decimal(number, up))
            }
            _ => claim.to_string(),
        }
    }

    fn print(
        &mut self,
        step: &Step,
        result: Result<&Claim, &Unproved>,
        answer: Option<Answer>,
    ) -> Result<(), Failure> {
        let rings = self.rings;
        let claim = result.ok().or(step.stated.as_ref());
        let (verdict, status) = match result {
            Ok(_) => {
                (answer.as_ref().map_or(Verdict::Holds, |answer| answer.verdict), Status::Holds)
            }
            Err(Unproved::Refuted(_)) => (Verdict::Refuted, Status::Refuted),
            // The proof is wrong, though its claim may be true.
            Err(Unproved::Invalid(_)) => (Verdict::Undecided, Status::Refuted),
            Err(_) => (Verdict::Undecided, Status::Undecided),
        };
        let is_invalid = matches!(result, Err(Unproved::Invalid(_)));
        let mut record = match claim.zip(answer.as_ref()) {
            Some((claim, answer)) => check::record(rings, Some(&step.name), claim, answer),
            None => {
                json!({ "n": output::rings_json(rings), "name": step.name, "claim": claim.map(Claim::to_string) })
            }
        };
        record["verdict"] = json!(verdict.to_string());
        (record["by"], record["line"], record["invalid"]) =
            (json!(step.reason), json!(step.line), json!(is_invalid.then_some(true)));
        match result.map(|claim| &claim.bound) {
            Ok(Bound::Within { time, probability }) => {
                (record["time"], record["probability"]) =
                    (json!(time), json!(probability.to_string()))
            }
            Ok(Bound::Expected(time)) => record["expected"] = json!(time.to_string()),
            Err(reason) => record["reason"] = json!(reason.to_string()),
            Ok(_) => {}
        }
        let found = answer.as_ref().map(check::finding).filter(|found| !found.is_empty());
        let by = found.map_or(step.reason.clone(), |found| format!("check: {found}"));
        let verdict = if is_invalid { "invalid".into() } else { verdict.to_string() };
        self.tally.add(&verdict, format!("{} at n = {rings}", step.name));
        let shown = claim.map(|claim| self.shown(claim, step, answer.as_ref())).unwrap_or_default();
        self.out.count(status);
        self.out.row(record, &[rings.to_string(), step.name.clone(), verdict, shown, by])?;
        let explain = |reason| self.out.prose(&format!("       line {}: {reason}", step.line));
        result.err().map_or(Ok(()), explain)
    }
}
