//! `lr prove`.

use std::path::{Path, PathBuf};

use clap::Args;
use lr_algorithm::{Claim, Set};
use lr_engine::{Answer, Verdict};
use lr_proof::language::{MAX_BYTES, Step};
use lr_proof::{Bound, Failure as Unproved};
use lr_verify::paper;
use serde_json::json;

use super::check::Scope;
use crate::certificate::{Certificate, Need};
use crate::claims::Named;
use crate::failure::{Failure, Status};
use crate::output::Output;
use crate::sites::{self, Site};
use crate::summary::Tally;
use crate::table::Column;
use crate::{dry_run, files, numbers, records, text};

/// Longer claims push their own row out of line, and not the whole table.
const CLAIM_WIDTH: usize = 48;
/// A fraction with more characters than this says less to a person than a decimal does.
const LONG_FRACTION: usize = 12;

#[derive(Args)]
pub(crate) struct Prove {
    /// A script, - for standard input, or one that is built in: paper, lemmas or sharp [default: paper, or
    /// the claims and derivations of another --algorithm]
    file: Option<PathBuf>,
    /// Print the script instead of checking it
    #[arg(long)]
    print: bool,
    #[command(flatten)]
    pub(crate) scope: Scope,
}

pub(crate) fn run(args: Prove, out: &mut Output) -> Result<(), Failure> {
    let subject = args.scope.common.subject()?;
    let file = args.file.or(subject.philosophers.map(|_| "paper".into()));
    let text = file.as_deref().map_or_else(
        || Ok(subject.algorithm.text().to_owned()),
        |path| files::from_leader(|| read(path)),
    )?;
    if args.print {
        return out.file(&text);
    }
    let script = match &file {
        None => subject.algorithm.script().clone(),
        Some(file) => (subject.algorithm.vocabulary().script(&text))
            .map_err(|error| Failure::syntax(&file.display().to_string(), &text, &error))?,
    };
    let checks = script.steps().iter().filter(|step| step.is_check());
    let checks: Vec<_> = checks
        .filter_map(|step| {
            Some(Named { name: Some(step.name.clone()), claim: step.stated.clone()? })
        })
        .collect();
    if checks.is_empty() {
        return Err(Failure::bad_input(format!("{} has no `check`; give a script", subject.title)));
    }
    let (workshop, sites) = args.scope.prepare(&subject, &checks, false)?;
    let jobs = sites
        .iter()
        .flat_map(|site| checks.iter().map(|own| workshop.job(site, &own.title(), &own.claim)));
    let jobs: Vec<_> = jobs.collect();
    out.about(&subject.title, subject.clock);
    if args.scope.trial.dry_run {
        return dry_run::print(&workshop, &jobs, out);
    }
    let (path, required) = (args.scope.certificate.as_deref(), checks.iter().map(|own| &own.claim));
    let mut certificate = Certificate::new(&workshop, path, &sites, required)?;
    workshop.admit(&jobs)?;

    let (title, site_width) = sites::heading(&sites);
    let name_width = script.steps().iter().map(|step| step.name.len()).max().unwrap_or(0);
    out.table(&[
        Column::new(title, site_width.max(3)).at_least(11),
        Column::new("step", name_width).at_least(12),
        Column::new("verdict", 9),
        Column::new("claim", CLAIM_WIDTH).at_least(28),
        Column::new("by", 32).at_least(16),
    ]);
    let mut tally = Tally::default();
    for site in &sites {
        let checker = workshop.verifier.checker(site.scope.clone());
        let mut printer = Printer { out, tally: &mut tally, site, has_rounded: false };
        let print_all = || {
            script.run(&checker, |step, result| {
                let answer = checker.take_answer().filter(|_| step.is_check());
                // The checker knows no rules, so a derived claim gets tables of its own.
                match (&step.stated, &answer, result) {
                    (Some(asked), Some(answer), _) => {
                        certificate.add_answer(site, asked, answer, Need::Required)
                    }
                    (Some(_), None, Ok(derived)) => {
                        certificate.add(site, derived.clone(), Need::Optional)
                    }
                    _ => {}
                }
                printer.print(step, result, answer)
            })
        };
        workshop.meter.during(site.tag(), print_all).0?;
    }
    certificate.write()?;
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
    site: &'a Site,
    /// Whether a `?` has taken the end of an enclosure.
    has_rounded: bool,
}

impl Printer<'_> {
    /// `claim` for people. The end of an enclosure, and whatever is derived from it, is a long fraction
    /// of no meaning, so it is shown as a decimal on the weaker side.
    fn shown(&mut self, claim: &Claim, step: &Step<Set>, answer: Option<&Answer>) -> String {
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
        step: &Step<Set>,
        result: Result<&Claim, &Unproved>,
        answer: Option<Answer>,
    ) -> Result<(), Failure> {
        let site = self.site;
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
            Some((claim, answer)) => records::answer(site, Some(&step.name), claim, answer),
            None => site.record(json!({ "name": step.name, "claim": claim.map(Claim::to_string) })),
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
        let found = answer.as_ref().map(records::finding).filter(|found| !found.is_empty());
        let by = found.map_or(step.reason.clone(), |found| format!("check: {found}"));
        let verdict = if is_invalid { "invalid".into() } else { verdict.to_string() };
        self.tally.add(&verdict, format!("{} {}", step.name, site.phrase()));
        let shown = claim.map(|claim| self.shown(claim, step, answer.as_ref())).unwrap_or_default();
        self.out.count(status);
        self.out.row(record, &[site.cell(), step.name.clone(), verdict, shown, by])?;
        let explain = |reason| self.out.prose(&format!("       line {}: {reason}", step.line));
        result.err().map_or(Ok(()), explain)
    }
}
