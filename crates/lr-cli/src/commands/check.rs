//! `lr verify`, `lr check` and `lr expected`: three ways to name some claims.

use std::path::PathBuf;

use clap::Args;
use lr_algorithm::Claim;
use lr_engine::{Answer, Solver};
use lr_proof::Bound;

use crate::args::{Common, Solving, Trial};
use crate::certificate::{Certificate, Need};
use crate::claims::{self, Named};
use crate::failure::Failure;
use crate::output::Output;
use crate::sites::{self, Site, Sites};
use crate::subject::Subject;
use crate::summary::Tally;
use crate::table::Field;
use crate::workshop::Workshop;
use crate::{dry_run, numbers, progress, records};

const HAZARD: &str = "hazard";
/// The column of configurations is no wider than for so many processes.
const MOST_PROCESSES_IN_A_COLUMN: usize = 64;

#[derive(Args)]
pub(crate) struct Verify {
    /// Check only the claims with these names
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    only: Vec<String>,
    #[command(flatten)]
    curve: Curve,
    #[command(flatten)]
    pub(crate) scope: Scope,
}

#[derive(Args)]
pub(crate) struct Check {
    /// Claims such as 'G -[5, 1/4]-> P', or names such as A.11
    #[arg(required = true, value_name = "CLAIM")]
    claims: Vec<String>,
    #[command(flatten)]
    curve: Curve,
    #[command(flatten)]
    pub(crate) scope: Scope,
}

#[derive(Args)]
pub(crate) struct Expected {
    /// The set to start from
    source: String,
    /// The set to reach
    target: String,
    #[command(flatten)]
    pub(crate) scope: Scope,
}

#[derive(Args)]
pub(crate) struct Curve {
    /// Also give the probability within each shorter time
    #[arg(long)]
    curve: bool,
}

#[derive(Args)]
pub(crate) struct Scope {
    #[command(flatten)]
    sites: Sites,
    /// Write the evidence for the claims that hold, for `lr certify`
    #[arg(long, value_name = "FILE")]
    pub(crate) certificate: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) solving: Solving,
    #[command(flatten)]
    pub(crate) common: Common,
    #[command(flatten)]
    pub(crate) trial: Trial,
}

impl Scope {
    /// Opens the workshop, and gives the sites on which `claims` are to be checked.
    pub(crate) fn prepare(
        &self,
        subject: &Subject,
        claims: &[Named],
        curve: bool,
    ) -> Result<(Workshop, Vec<Site>), Failure> {
        if self.certificate.is_some() && self.common.overrides.is_a_sweep() {
            return Err(Failure::bad_input("a certificate is for one value of each constant"));
        }
        let mut sites = self.sites.load(&subject.algorithm)?;
        let engine = self.solving.engine.or(Some(Solver::Automatic));
        let solving = Solving { engine, ..self.solving.clone() };
        let workshop = Workshop::open_for(&self.trial, subject, &self.common, &solving, curve)?;
        let jobs = |site: &Site| {
            claims
                .iter()
                .map(|named| workshop.job(site, &named.title(), &named.claim))
                .collect::<Vec<_>>()
        };
        if self.sites.is_default() && subject.philosophers.is_none() {
            workshop.keep_quick(&mut sites, jobs);
        }
        subject.require_steps_for(&sites)?;
        Ok((workshop, sites))
    }
}

pub(crate) fn verify(args: Verify, out: &mut Output) -> Result<(), Failure> {
    args.scope.common.for_each_subject(out, |subject, out| verify_subject(&args, subject, out))
}

fn verify_subject(args: &Verify, subject: &Subject, out: &mut Output) -> Result<(), Failure> {
    let mut claims = claims::to_verify(subject)?;
    let names: Vec<_> = claims.iter().map(Named::title).collect();
    if let Some(unknown) =
        args.only.iter().find(|only| !names.iter().any(|name| name.eq_ignore_ascii_case(only)))
    {
        return Err(Failure::bad_input(format!(
            "no claim is called {unknown:?}; there are {}",
            names.join(", ")
        )));
    }
    claims.retain(|named| {
        args.only.is_empty()
            || args.only.iter().any(|only| only.eq_ignore_ascii_case(&named.title()))
    });
    // Nobody chose these claims for the certificate, so it takes those that it can.
    let need = |claim: &Claim| if is_plain_arrow(claim) { Need::Required } else { Need::Optional };
    let unlisted = if subject.philosophers.is_some() {
        claims::invariants(&subject.algorithm)
    } else {
        Vec::new()
    };
    run(subject, &Work { claims, unlisted, curve: args.curve.curve, need }, &args.scope, out)
}

pub(crate) fn check(args: Check, out: &mut Output) -> Result<(), Failure> {
    args.scope.common.for_each_subject(out, |subject, out| {
        let claims = args.claims.iter().map(|text| claims::claim(&subject.algorithm, text));
        let claims = claims.collect::<Result<Vec<_>, _>>()?;
        run(subject, &Work::required(claims, args.curve.curve), &args.scope, out)
    })
}

pub(crate) fn expected(args: Expected, out: &mut Output) -> Result<(), Failure> {
    args.scope.common.for_each_subject(out, |subject, out| {
        let set = |text| claims::set(&subject.algorithm, text);
        let claim = Claim::new(set(&args.source)?, Bound::WorstExpected, set(&args.target)?);
        run(subject, &Work::required(vec![Named { name: None, claim }], false), &args.scope, out)
    })
}

/// What one of the three commands asks.
struct Work {
    claims: Vec<Named>,
    /// Invariants that get no row, and a note if one is false.
    unlisted: Vec<Named>,
    curve: bool,
    need: fn(&Claim) -> Need,
}

impl Work {
    fn required(claims: Vec<Named>, curve: bool) -> Self {
        Self { claims, unlisted: Vec::new(), curve, need: |_| Need::Required }
    }
}

fn run(subject: &Subject, work: &Work, scope: &Scope, out: &mut Output) -> Result<(), Failure> {
    let Work { claims, unlisted, need, .. } = work;
    let (workshop, sites) = scope.prepare(subject, claims, work.curve)?;
    let work = || {
        sites
            .iter()
            .flat_map(|site| (1..).zip(claims).map(move |(place, named)| (site, place, named)))
    };
    let jobs: Vec<_> =
        work().map(|(site, _, named)| workshop.job(site, &named.title(), &named.claim)).collect();
    if scope.trial.dry_run {
        return dry_run::print(&workshop, &jobs, out);
    }
    let required =
        claims.iter().map(|named| &named.claim).filter(|claim| need(claim) == Need::Required);
    let mut certificate =
        Certificate::new(&workshop, scope.certificate.as_deref(), &sites, required)?;
    workshop.admit(&jobs)?;

    let labels = labels(claims);
    let title = title_of_worst(claims, jobs.iter().any(|job| workshop.uses_the_diagram(job)));
    let has_names = claims.iter().any(|named| matches!(named.claim.bound, Bound::Template(_)));
    out.expect_keys(&[records::ANSWER_KEYS, has_names.then_some("instance").as_slice()].concat());
    let indent = begin_table(&sites, &labels, title, scope.solving.exact, out);
    let mut tally = Tally::default();
    for (site, place, named) in work() {
        let Named { name, claim } = named;
        let task = format!("{} {}", site.tag(), named.title());
        out.begin_work();
        let (answer, seconds) =
            workshop.meter.during(task, || workshop.verifier.check(&site.scope, claim));
        let answer = answer?;
        out.credit(workshop.verifier.method(&site.scope, claim), workshop.threads);
        let remark = match (answer.worst_is_a_hazard, title == HAZARD) {
            (true, false) => "hazard ",
            (false, true) => "start ",
            _ => "",
        };
        let cells = [
            site.cell(),
            labels[place - 1].clone(),
            answer.verdict.to_string(),
            records::finding(&answer),
            answer.worst.iter().map(|worst| format!("{remark}{worst}")).collect(),
            numbers::duration(seconds),
        ];
        out.count(answer.verdict);
        out.row(records::answer(site, name.as_deref(), claim, &answer), &cells)?;
        if let Some(instance) = records::instance(site, claim) {
            out.prose(&format!("{indent}here that is {instance}"))?;
        }
        print_details(&answer, &indent, out)?;
        let short_name = name.clone().unwrap_or_else(|| format!("claim {place}"));
        tally.add(&answer.verdict.to_string(), format!("{short_name} {}", site.phrase()));
        certificate.add_answer(site, &named.at(site)?.claim, &answer, need(claim));
    }
    if sites.contains(&Site::ALL_RINGS) {
        out.prose("\nA range runs between what is proved for every ring and the worst ring that was solved.")?;
    }
    certificate.write()?;
    let mut summary = tally.line("check");
    for invariant in unlisted {
        if let Some((site, worst)) = workshop.first_violation(&sites, &invariant.claim)? {
            let name = invariant.title();
            let place = site.phrase();
            progress::note(&format!(
                "note: {name} is false {place}, for {worst} is reachable; `lr explore` checks it"
            ));
            summary += &format!(", but {name} is false");
        }
    }
    out.sum_up(&summary)
}

fn is_plain_arrow(claim: &Claim) -> bool {
    claim.given.is_empty()
        && matches!(
            claim.bound,
            Bound::Within { .. } | Bound::BestProbability(_) | Bound::LeastTime(_)
        )
}

/// For a refuted `avoids`, the diagram shows a start, and the other engines the hazard itself.
fn title_of_worst(claims: &[Named], uses_the_diagram: bool) -> &'static str {
    let is_avoids = |named: &Named| matches!(named.claim.bound, Bound::Avoiding(_));
    match uses_the_diagram {
        false if claims.iter().all(is_avoids) => HAZARD,
        _ => "worst start",
    }
}

/// Returns the indentation for the lines under a row.
fn begin_table(
    sites: &[Site],
    labels: &[String],
    title_of_worst: &str,
    is_exact: bool,
    out: &mut Output,
) -> String {
    let claim_width = labels.iter().map(String::len).max().unwrap_or(0);
    let largest = sites.iter().map(|site| site.size().unwrap_or(4)).max().unwrap_or(0);
    let largest = largest.min(MOST_PROCESSES_IN_A_COLUMN);
    let (title, site_width) = sites::heading(sites);
    out.table(&[
        Field::new(title, site_width).at_least(11),
        Field::new("claim", claim_width).at_least(28),
        Field::new("verdict", 9),
        Field::new("true value", if is_exact { 30 } else { 24 }).at_least(22),
        Field::new(title_of_worst, 3 * largest).at_least(0),
        Field::new("time", 8).optional(),
    ]);
    " ".repeat(site_width.min(11) + 4)
}

fn labels(claims: &[Named]) -> Vec<String> {
    let width =
        claims.iter().filter_map(|named| Some(named.name.as_ref()?.len())).fold(5, usize::max);
    let label = |Named { name, claim }: &Named| {
        name.as_ref().map_or(String::new(), |name| format!("{name:<width$} ")) + &claim.to_string()
    };
    claims.iter().map(label).collect()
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
