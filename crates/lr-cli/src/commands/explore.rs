//! `lr explore`.

use clap::Args;
use lr_algorithm::Invariant;
use lr_engine::{Census, Estimate, Scope};
use serde_json::json;

use crate::args::{Common, Solving, Trial};
use crate::failure::{Failure, Status};
use crate::output::Output;
use crate::sites::{self, Site, Sites};
use crate::subject::Subject;
use crate::summary::Tally;
use crate::table::Field;
use crate::workshop::{Job, Workshop};
use crate::{dry_run, numbers, records, text};

#[derive(Args)]
pub(crate) struct Explore {
    #[command(flatten)]
    sites: Sites,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    trial: Trial,
}

pub(crate) fn run(args: Explore, out: &mut Output) -> Result<(), Failure> {
    args.common.for_each_subject(out, |subject, out| run_for(&args, subject, out))
}

fn run_for(args: &Explore, subject: &Subject, out: &mut Output) -> Result<(), Failure> {
    let mut sites = args.sites.load(&subject.algorithm)?;
    let invariants = subject.algorithm.invariants();
    if invariants.is_empty() && sites.contains(&Site::ALL_RINGS) {
        return Err(Failure::bad_input(format!(
            "{} has no invariant to show for all rings",
            subject.title
        )));
    }
    let workshop =
        Workshop::open_for(&args.trial, subject, &args.common, &Solving::default(), false)?;
    out.credit("search", workshop.threads);
    let cost = |scope: &Scope, ranks| {
        scope.graph().map_or(Ok(Estimate::default()), |graph| {
            workshop.verifier.estimate_census_on(ranks, graph)
        })
    };
    let job = |site: &Site| Job {
        site: site.clone(),
        name: "the search".into(),
        cost: Box::new(cost),
        claim: None,
    };
    if args.sites.is_default() && subject.philosophers.is_none() {
        workshop.keep_quick(&mut sites, |site| vec![job(site)]);
    }
    subject.require_steps_for(&sites)?;
    let jobs: Vec<_> = sites.iter().map(job).collect();
    if args.trial.dry_run {
        return dry_run::print(&workshop, &jobs, out);
    }
    workshop.admit(&jobs)?;

    let title = if let [only] = invariants { &only.name } else { "invariants" };
    let singles: Vec<_> = sites.iter().filter(|site| site.size().is_some()).cloned().collect();
    let (site_title, site_width) = sites::heading(&singles);
    out.table(&[
        Field::new(site_title, site_width.max(2)).at_least(11),
        Field::new("configurations", 0),
        Field::new("orbits", 11),
        Field::new(title, 7),
        Field::new("time", 8).optional(),
    ]);
    let mut tally = Tally::default();
    for (site, graph) in sites.iter().filter_map(|site| Some((site, site.scope.graph()?))) {
        let (census, seconds) =
            workshop.meter.during(site.tag(), || workshop.verifier.census(graph));
        tally.add(print_census(site, &census?, seconds, invariants, out)?, place(site));
    }
    for invariant in invariants.iter().filter(|_| sites.contains(&Site::ALL_RINGS)) {
        let (verdict, status, text) = match workshop.verifier.is_inductive(invariant.set.set())? {
            true => ("holds", Status::Holds, "holds on every ring, by induction"),
            false => ("undecided", Status::Undecided, "is not inductive"),
        };
        out.count(status);
        let record =
            Site::ALL_RINGS.record(json!({ "name": invariant.name, "invariant": verdict }));
        out.either(record, &format!("{} {text}", invariant.name))?;
        tally.add(verdict, place(&Site::ALL_RINGS));
    }
    match invariants {
        [] => out.sum_up("The algorithm states no invariant"),
        _ => out.sum_up(&format!("{title}, {}", tally.line("check"))),
    }
}

/// Such as `n = 3`.
fn place(site: &Site) -> String {
    site.tag().replacen("n=", "n = ", usize::from(!site.is_named()))
}

/// Returns the verdict on the invariants.
fn print_census(
    site: &Site,
    census: &Census,
    seconds: f64,
    invariants: &[Invariant],
    out: &mut Output,
) -> Result<&'static str, Failure> {
    let violations: Vec<_> = invariants
        .iter()
        .zip(&census.violations)
        .filter_map(|(invariant, config)| Some((invariant, config.as_ref()?)))
        .collect();
    let (verdict, status) = match (invariants, &violations[..]) {
        ([], _) => ("none", Status::Holds),
        (_, []) => ("holds", Status::Holds),
        _ => ("refuted", Status::Refuted),
    };
    out.count(status);
    let violation = |(invariant, config): &(&Invariant, &String)| json!({ "name": invariant.name, "worst": config });
    let record = site.record(json!({
        "configurations": records::count(census.all_configurations), "orbits": census.orbits,
        "invariant": (!invariants.is_empty()).then_some(verdict),
        "name": violations.first().map(|(invariant, _)| &invariant.name),
        "worst": violations.first().map(|(_, config)| config),
        "violations": (!violations.is_empty()).then(|| violations.iter().map(violation).collect::<Vec<_>>()),
        "deadlocks": records::count(census.deadlocks),
        "unused_steps": census.unused_steps, "unused_states": census.unused_states,
    }));
    let counts = [census.all_configurations, census.orbits.into()].map(|count| count.to_string());
    out.row(
        record,
        &[&[site.cell()], &counts[..], &[verdict.into(), numbers::duration(seconds)]].concat(),
    )?;
    for (Invariant { name, complaint, .. }, config) in violations {
        out.prose(&match complaint {
            Some(complaint) => format!("      {name} fails: {complaint} in {config}"),
            None => format!("      {name} fails in {config}"),
        })?;
    }
    print_what_never_occurs(census, out).map(|()| verdict)
}

fn print_what_never_occurs(census: &Census, out: &mut Output) -> Result<(), Failure> {
    let Census { deadlocks, unused_steps, unused_states, .. } = census;
    if *deadlocks > 0 {
        let have = if *deadlocks == 1 { "configuration has" } else { "configurations have" };
        out.prose(&format!(
            "      {deadlocks} {have} no step; `lr explain deadlock` shows the way to one"
        ))?;
    }
    for (names, kind, never) in
        [(unused_steps, "step", "enabled"), (unused_states, "state", "reached")]
    {
        if !names.is_empty() {
            let count = text::counted(names.len(), kind);
            out.prose(&format!("      {count} never {never}: {}", names.join(", ")))?;
        }
    }
    Ok(())
}
