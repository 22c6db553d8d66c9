//! `lr prove`.

use std::path::PathBuf;

use clap::Args;
use lr_algorithm::{Claim, Set};
use lr_engine::{Answer, Method};
use lr_proof::language::Step;
use lr_proof::{Comparison, Failure as Unproved, Relation};

use super::check::Scope;
use crate::certificate::{Certificate, Need};
use crate::failure::{Failure, Status};
use crate::output::Output;
use crate::sites::{self, Site};
use crate::subject::Subject;
use crate::summary::Tally;
use crate::table::Field;
use crate::{dry_run, numbers, records, scripts};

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
    args.scope.common.for_each_subject(out, |subject, out| run_for(&args, subject, out))
}

fn run_for(args: &Prove, subject: &Subject, out: &mut Output) -> Result<(), Failure> {
    let file = args.file.clone().or(subject.philosophers.map(|_| "paper".into()));
    if args.print {
        let of_algorithm = || Ok(subject.algorithm.text().to_owned());
        return out.file(&file.as_deref().map_or_else(of_algorithm, scripts::text_at)?);
    }
    let script = match &file {
        Some(file) => scripts::load(subject, file)?,
        None => subject.algorithm.script().clone(),
    };
    let checks = scripts::checks(subject, &script)?;
    let (workshop, sites) = args.scope.prepare(subject, &checks, false)?;
    let jobs = sites.iter().flat_map(|site| {
        checks.iter().map(|check| workshop.job(site, &check.title(), &check.claim))
    });
    let jobs: Vec<_> = jobs.collect();
    if args.scope.trial.dry_run {
        return dry_run::print(&workshop, &jobs, out);
    }
    let path = args.scope.certificate.as_deref();
    let required = checks.iter().map(|check| &check.claim);
    let mut certificate = Certificate::new(&workshop, path, &sites, required)?;
    workshop.admit(&jobs)?;

    let (title, site_width) = sites::heading(&sites);
    let name_width = script.steps().iter().map(|step| step.name.len()).max().unwrap_or(0);
    out.table(&[
        Field::new(title, site_width.max(3)).at_least(11),
        Field::new("step", name_width).at_least(12),
        Field::new("verdict", 9),
        Field::new("claim", CLAIM_WIDTH).at_least(28),
        Field::new("by", 32).at_least(16),
    ]);
    out.expect_keys(&[records::ANSWER_KEYS, records::STEP_KEYS].concat());
    out.begin_work();
    let mut tally = Tally::default();
    for site in &sites {
        let checker = workshop.verifier.checker(site.scope.clone());
        let mut printer = Printer { out, tally: &mut tally, site, has_rounded: false };
        let print_all = || {
            script.run(&checker, |step, result| {
                checker.require_no_fault()?;
                let answer = checker.take_answer().filter(|_| step.is_check());
                // The checker knows none of a script's rules, so a derived claim gets tables of its own.
                match (&step.stated, &answer, result) {
                    (Some(asked), Some(answer), _) => {
                        certificate.add_answer(site, asked, answer, Need::Required)
                    }
                    (Some(_), None, Ok(derived)) => {
                        certificate.add(site, derived.clone(), Need::Optional)
                    }
                    _ => {}
                }
                let asked = step.stated.as_ref().filter(|_| answer.is_some());
                let method = asked.map(|asked| workshop.verifier.method(&site.scope, asked));
                match method {
                    Some(method) => printer.out.credit(method, workshop.threads),
                    None => printer.out.credit("rules", 1),
                }
                let has_left_the_rows = args.scope.solving.engine.is_none()
                    && site.size().is_some()
                    && method.is_some_and(|method| method != Method::Rows);
                let how = answer.as_ref().and_then(|answer| answer.reason.clone());
                printer.print(step, result, answer)?;
                let how = how.filter(|_| has_left_the_rows);
                how.map_or(Ok(()), |how| printer.out.prose(&format!("       {how}")))
            })
        };
        workshop.meter.during(site.tag(), print_all).0?;
    }
    certificate.write()?;
    out.sum_up(&tally.line("step"))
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
        let Some(Comparison { number: Some(number), relation, .. }) = &claim.bound.comparison()
        else {
            return claim.to_string();
        };
        let up = *relation == Relation::AtMost;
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
        let verdict = records::step_verdict(result, answer.as_ref());
        let is_invalid = matches!(result, Err(Unproved::Invalid(_)));
        let record = records::step(site, step, result, answer.as_ref());
        // The proof is wrong, though its claim may be true.
        self.out.count(if is_invalid { Status::Refuted } else { verdict.into() });
        let found = answer.as_ref().map(records::finding).filter(|found| !found.is_empty());
        let by = found.map_or(step.reason.clone(), |found| format!("check: {found}"));
        let verdict = if is_invalid { "invalid".into() } else { verdict.to_string() };
        self.tally.add(&verdict, format!("{} {}", step.name, site.phrase()));
        let shown = claim.map(|claim| self.shown(claim, step, answer.as_ref())).unwrap_or_default();
        self.out.row(record, &[site.cell(), step.name.clone(), verdict, shown, by])?;
        let explain = |reason| self.out.prose(&format!("       line {}: {reason}", step.line));
        result.err().map_or(Ok(()), explain)
    }
}
