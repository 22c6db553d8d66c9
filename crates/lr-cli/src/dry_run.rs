//! `--dry-run`: what some work would cost, on any number of ranks.

use bytesize::ByteSize;
use lr_engine::Estimate;
use serde_json::json;

use crate::failure::Failure;
use crate::output::Output;
use crate::table::Field;
use crate::workshop::{Job, Workshop};
use crate::{numbers, progress, sites};

/// Prints the estimate of each job. Then it refuses them, if a real run would.
pub(crate) fn print(workshop: &Workshop, jobs: &[Job], out: &mut Output) -> Result<(), Failure> {
    let (title, site_width) =
        sites::heading(&jobs.iter().map(|job| job.site.clone()).collect::<Vec<_>>());
    let name_width = jobs.iter().map(|job| job.name.len()).max().unwrap_or(0);
    out.table(&[
        Field::new(title, site_width.max(2)).at_least(11),
        Field::new("work", name_width).at_least(12),
        Field::new("ranks", 5),
        Field::new("memory of each", 14),
        Field::new("time", 8),
    ]);
    let ranks = workshop.ranks;
    for job in jobs {
        let estimate = shown_estimate(workshop, job)?;
        let known = (!estimate.is_unknown).then_some(estimate);
        // Even the least that it takes may be too much.
        let fits = Some(estimate.bytes <= workshop.budget).filter(|&fits| !fits || known.is_some());
        let record = job.site.record(json!({
            "name": job.name, "ranks": ranks, "bytes": known.map(|cost| cost.bytes),
            "seconds": known.map(|cost| cost.seconds), "fits": fits,
        }));
        let [memory, time] = known.map_or(["unknown"; 2].map(String::from), |cost| {
            [ByteSize(cost.bytes).to_string(), numbers::duration(cost.seconds)]
        });
        out.row(record, &[job.site.cell(), job.name.clone(), ranks.to_string(), memory, time])?;
    }
    workshop.cost(jobs)?;
    if jobs.iter().any(|job| workshop.has_left_the_rows(job)) {
        let enough = workshop.enough_ranks(jobs).map_or(String::new(), |ranks| {
            format!(". For rows with that budget each, {ranks} MPI ranks would do")
        });
        progress::note(&format!(
            "note: what does not fit in {} goes to the symbolic engine, whose cost cannot be known yet{enough}",
            ByteSize(workshop.budget)
        ));
    }
    Ok(())
}

/// Where rows do not fit, their estimate still says more than the diagram's.
fn shown_estimate(workshop: &Workshop, job: &Job) -> Result<Estimate, Failure> {
    let asked = job.site.scope.graph().zip(job.claim).filter(|_| workshop.has_left_the_rows(job));
    let of_rows =
        asked.and_then(|(graph, claim)| workshop.verifier.estimate_rows_on(1, graph, claim).ok());
    of_rows.map_or_else(|| workshop.estimate(job), Ok)
}
