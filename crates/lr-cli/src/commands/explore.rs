//! `lr explore`.

use clap::Args;
use lr_verify::Rings;
use serde_json::json;

use crate::args::{Common, RingList, Solving};
use crate::failure::{Failure, Status};
use crate::numbers;
use crate::output::Output;
use crate::summary::Tally;
use crate::table::Column;
use crate::workshop::{Job, Workshop};

#[derive(Args)]
pub(crate) struct Explore {
    /// Ring sizes: 5, 2..7 or 2,3,5; all shows Lemma 6.1 by induction
    #[arg(short = 'n', value_name = "N", default_value = "2..6")]
    rings: RingList,
    #[command(flatten)]
    common: Common,
}

pub(crate) fn run(args: Explore, out: &mut Output) -> Result<(), Failure> {
    let sizes: Vec<usize> = args.rings.0.iter().filter_map(|rings| rings.size()).collect();
    let mut tally = Tally::default();
    out.about(args.common.algorithm());
    if !sizes.is_empty() {
        search(&sizes, &args.common, &mut tally, out)?;
    }
    if args.rings.0.contains(&Rings::All) {
        let is_inductive = args.common.algorithm().neighbouring_pairs().is_some();
        out.count(if is_inductive { Status::Holds } else { Status::Undecided });
        let (verdict, text) = if is_inductive {
            ("holds", "holds on every ring, by induction")
        } else {
            ("undecided", "is not inductive")
        };
        out.either(json!({ "n": "all", "invariant": verdict }), &format!("Lemma 6.1 {text}"))?;
        tally.add(verdict, "n = all".into());
    }
    out.sum_up(&format!("Lemma 6.1, {}", tally.line("check")))
}

fn search(
    sizes: &[usize],
    common: &Common,
    tally: &mut Tally,
    out: &mut Output,
) -> Result<(), Failure> {
    let workshop = Workshop::open(common, &Solving::default(), false)?;
    let cost = |rings: Rings| workshop.verifier.estimate_census(rings.size().unwrap_or_default());
    let job = |&size: &usize| (Rings::One(size), "the search".into(), Box::new(cost) as _);
    workshop.admit(&sizes.iter().map(job).collect::<Vec<Job>>())?;

    out.table(&[
        Column::new("n", 2),
        Column::new("configurations", 0),
        Column::new("orbits", 11),
        Column::new("Lemma 6.1", 0),
        Column::new("time", 8).optional(),
    ]);
    for &size in sizes {
        let (census, seconds) =
            workshop.meter.during(format!("n={size}"), || workshop.verifier.census(size));
        let census = census?;
        let (invariant, status) = if census.violation.is_none() {
            ("holds", Status::Holds)
        } else {
            ("refuted", Status::Refuted)
        };
        out.count(status);
        tally.add(invariant, format!("n = {size}"));
        let record = json!({ "n": size, "configurations": census.configurations, "orbits": census.orbits, "invariant": invariant, "worst": census.violation });
        out.row(
            record,
            &[
                size.to_string(),
                census.configurations.to_string(),
                census.orbits.to_string(),
                invariant.into(),
                numbers::duration(seconds),
            ],
        )?;
        census.violation.iter().try_for_each(|config| {
            out.prose(&format!("      a fork has two holders in {config}"))
        })?;
    }
    Ok(())
}
