//! `lr verify`, `lr check` and `lr expected`: three ways to name some claims.

use std::path::PathBuf;

use clap::Args;
use lr_algorithm::Claim;
use lr_engine::{Answer, Solver};
use lr_proof::{Bound, Rational};

use crate::args::{Common, Solving, Trial};
use crate::claims::{self, Named};
use crate::draft::Draft;
use crate::failure::Failure;
use crate::output::Output;
use crate::sites::{self, Site, Sites};
use crate::subject::Subject;
use crate::summary::Tally;
use crate::table::Column;
use crate::workshop::Workshop;
use crate::{dry_run, numbers, progress, records};

#[derive(Args)]
pub(crate) struct Verify {
    /// Check only the claims with these names
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    only: Vec<String>,
    #[command(flatten)]
    pub(crate) arrows: Arrows,
    #[command(flatten)]
    pub(crate) scope: Scope,
}

#[derive(Args)]
pub(crate) struct Check {
    /// Claims such as 'G -[5, 1/4]-> P', or names such as A.11
    #[arg(required = true, value_name = "CLAIM")]
    claims: Vec<String>,
    #[command(flatten)]
    pub(crate) arrows: Arrows,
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

#[derive(Args, Default)]
pub(crate) struct Arrows {
    /// Also give the probability within each shorter time
    #[arg(long)]
    curve: bool,
    /// Write the evidence for the arrows that hold, for `lr certify`
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Whether a claim that no certificate can hold is left out of it, and not refused.
    #[arg(skip)]
    skips_others: bool,
}

impl Arrows {
    /// A certificate holds every state, and one process writes it.
    pub(crate) fn is_shared(&self) -> bool {
        self.certificate.is_none()
    }
}

#[derive(Args)]
pub(crate) struct Scope {
    #[command(flatten)]
    sites: Sites,
    #[command(flatten)]
    pub(crate) solving: Solving,
    #[command(flatten)]
    pub(crate) common: Common,
    #[command(flatten)]
    pub(crate) trial: Trial,
}

impl Scope {
    /// Only rows on single graphs are distributed.
    pub(crate) fn is_shared(&self) -> bool {
        !self.sites.has_all_rings() && self.solving.engine.unwrap_or_default() == Solver::Rows
    }

    /// Opens the workshop, and gives the sites on which `claims` are to be checked.
    pub(crate) fn prepare(
        &self,
        subject: &Subject,
        claims: &[Named],
        curve: bool,
    ) -> Result<(Workshop, Vec<Site>), Failure> {
        let mut sites = self.sites.load()?;
        let workshop =
            Workshop::open_for(&self.trial, subject, &self.common, &self.solving, curve)?;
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
    let subject = args.scope.common.subject()?;
    let mut claims = claims::own(&subject.algorithm);
    // For the philosophers, `lr verify` is the paper's arrows and `lr explore` its invariant.
    if subject.philosophers.is_none() {
        claims.extend(claims::invariants(&subject.algorithm));
    }
    let names: Vec<_> = claims.iter().map(Named::title).collect();
    if names.is_empty() {
        let advice = "add a line such as `check NAME: U -[5, 1/2]-> V`, or use `lr check`";
        return Err(Failure::bad_input(format!(
            "{} has no claim to verify; {advice}",
            subject.title
        )));
    }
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
    let arrows = Arrows { skips_others: subject.philosophers.is_none(), ..args.arrows };
    run(&subject, &claims, &arrows, &args.scope, out)
}

pub(crate) fn check(args: Check, out: &mut Output) -> Result<(), Failure> {
    let subject = args.scope.common.subject()?;
    let claims = args.claims.iter().map(|text| claims::claim(&subject.algorithm, text));
    run(&subject, &claims.collect::<Result<Vec<_>, _>>()?, &args.arrows, &args.scope, out)
}

pub(crate) fn expected(args: Expected, out: &mut Output) -> Result<(), Failure> {
    let subject = args.scope.common.subject()?;
    let set = |text| claims::set(&subject.algorithm, text);
    let claim = Claim::new(set(&args.source)?, Bound::WorstExpected, set(&args.target)?);
    run(&subject, &[Named { name: None, claim }], &Arrows::default(), &args.scope, out)
}

fn run(
    subject: &Subject,
    claims: &[Named],
    arrows: &Arrows,
    scope: &Scope,
    out: &mut Output,
) -> Result<(), Failure> {
    let (workshop, sites) = scope.prepare(subject, claims, arrows.curve)?;
    let work = || {
        sites
            .iter()
            .flat_map(|site| (1..).zip(claims).map(move |(place, named)| (site, place, named)))
    };
    let jobs: Vec<_> =
        work().map(|(site, _, named)| workshop.job(site, &named.title(), &named.claim)).collect();
    out.about(&subject.title, subject.clock);
    if scope.trial.dry_run {
        return dry_run::print(&workshop, &jobs, out);
    }
    let certificate = arrows.certificate.as_deref().map(Draft::new).transpose()?;
    let is_for_certificate =
        |claim: &Claim| certificate.is_some() && (!arrows.skips_others || is_plain_arrow(claim));
    for (site, _, named) in work().filter(|(.., named)| is_for_certificate(&named.claim)) {
        workshop.verifier.can_certify(&site.scope, &named.claim)?;
    }
    workshop.admit(&jobs)?;

    let labels = labels(claims);
    let indent = begin_table(&sites, &labels, scope.solving.exact, out);
    let (mut established, mut tally) = (Vec::new(), Tally::default());
    for (site, place, named) in work() {
        let Named { name, claim } = named;
        let task = format!("{} {}", site.tag(), named.title());
        let (answer, seconds) =
            workshop.meter.during(task, || workshop.verifier.check(&site.scope, claim));
        let answer = answer?;
        let cells = [
            site.cell(),
            labels[place - 1].clone(),
            answer.verdict.to_string(),
            records::finding(&answer),
            answer.worst.clone().unwrap_or_default(),
            numbers::duration(seconds),
        ];
        out.count(answer.verdict);
        out.row(records::answer(site, name.as_deref(), claim, &answer), &cells)?;
        print_details(&answer, &indent, out)?;
        let short_name = name.clone().unwrap_or_else(|| format!("claim {place}"));
        tally.add(&answer.verdict.to_string(), format!("{short_name} {}", site.phrase()));
        let arrow = to_certify(claim, &answer).filter(is_for_certificate);
        established.extend(arrow.map(|arrow| (site.scope.clone(), arrow)));
    }
    if sites.contains(&Site::ALL_RINGS) {
        out.prose("\nA range runs between what is proved for every ring and the worst ring that was solved.")?;
    }
    match certificate {
        Some(_) if established.is_empty() => {
            progress::note("no claim holds, so no certificate is written")
        }
        Some(draft) => {
            if !claims.iter().all(|named| is_plain_arrow(&named.claim)) {
                progress::note("note: the certificate holds only the unconditional arrows");
            }
            let write =
                || draft.write(|file| workshop.verifier.write_certificate(&established, file));
            workshop.meter.during("certificate".into(), write).0?;
        }
        None => {}
    }
    out.sum_up(&tally.line("check"))
}

/// The true claim that `answer` gives. A certificate's numbers are binary and rounded, so they cannot
/// meet a best probability such as 1/3. That becomes the nearest billionth below.
fn to_certify(claim: &Claim, answer: &Answer) -> Option<Claim> {
    let mut arrow = answer.settled(claim)?;
    if let (Bound::BestProbability(_), Bound::Within { probability, .. }) =
        (&claim.bound, &mut arrow.bound)
        && probability.denominator().count_ones() > 1
    {
        let billion = Rational::from(1_000_000_000);
        *probability =
            (Rational::from((&*probability * &billion).ceil()) - Rational::ONE) / billion;
    }
    Some(arrow)
}

fn is_plain_arrow(claim: &Claim) -> bool {
    claim.given.is_empty()
        && matches!(
            claim.bound,
            Bound::Within { .. } | Bound::BestProbability(_) | Bound::LeastTime(_)
        )
}

/// Returns the indentation for the lines under a row.
fn begin_table(sites: &[Site], labels: &[String], is_exact: bool, out: &mut Output) -> String {
    let claim_width = labels.iter().map(String::len).max().unwrap_or(0);
    let largest = sites.iter().map(|site| site.size().unwrap_or(4)).max().unwrap_or(0);
    let (title, site_width) = sites::heading(sites);
    out.table(&[
        Column::new(title, site_width).at_least(11),
        Column::new("claim", claim_width).at_least(28),
        Column::new("verdict", 9),
        Column::new("true value", if is_exact { 30 } else { 24 }).at_least(22),
        Column::new("worst start", 3 * largest).at_least(0),
        Column::new("time", 8).optional(),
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
