//! `lr simulate`.

use clap::Args;
use lr_model::Local;
use lr_verify::{Scheduler, Simulation};
use serde_json::json;

use crate::args::{Common, Solving, named};
use crate::claims::{self, Named};
use crate::failure::Failure;
use crate::numbers;
use crate::output::Output;
use crate::workshop::Workshop;

const ADVERSARIES: &[(&str, Scheduler)] = &[
    ("worst", Scheduler::Worst),
    ("random", Scheduler::Random),
    ("round-robin", Scheduler::RoundRobin),
];
/// The processes of a start that are shown to people.
const SHOWN: usize = 16;
const MILLION: f64 = 1e6;

#[derive(Args)]
pub(crate) struct Simulate {
    /// An arrow with a time, or a name such as main
    #[arg(default_value = "T -[13, ?]-> C")]
    claim: String,
    /// The ring's size, up to a million unless the adversary is the worst
    #[arg(short = 'n', value_name = "N", default_value = "3")]
    size: usize,
    /// Who picks the steps
    #[arg(long, default_value = "worst", value_parser = named(ADVERSARIES))]
    adversary: Scheduler,
    /// The number of executions
    #[arg(long, default_value = "10000")]
    runs: u64,
    /// The seed of all random choices
    #[arg(long, default_value = "0")]
    seed: u64,
    /// Local states to repeat round the ring as the start, such as 'W> W> F'
    #[arg(long, value_name = "STATES")]
    from: Option<String>,
    #[command(flatten)]
    common: Common,
}

pub(crate) fn run(args: Simulate, out: &mut Output) -> Result<(), Failure> {
    let (Named { name, claim }, size) = (claims::claim(&args.claim)?, args.size);
    let mut simulation = Simulation::default();
    (simulation.scheduler, simulation.runs, simulation.seed) =
        (args.adversary, args.runs, args.seed);
    let pattern = args.from.iter().flat_map(|text| text.split([' ', '\t', '\n', ',']));
    let pattern = pattern.filter(|name| !name.is_empty());
    simulation.start =
        pattern.map(str::parse).collect::<Result<_, _>>().map_err(Failure::bad_input)?;
    let workshop = Workshop::open(&args.common, &Solving::default(), false)?;
    let tally = workshop
        .meter
        .during(format!("n={size}"), || workshop.verifier.simulate(size, &claim, &simulation))
        .0?;

    let adversary =
        ADVERSARIES.iter().find(|entry| entry.1 == args.adversary).map_or("", |entry| entry.0);
    let start: Vec<_> = tally.start.iter().map(Local::to_string).collect();
    let (low, high) = tally.interval();
    let (low, high) = ((low * MILLION).floor(), (high * MILLION).ceil());
    let record = json!({
        "n": size, "name": name, "claim": claim.to_string(), "adversary": adversary, "seed": args.seed, "start": start.join(" "),
        "runs": tally.runs, "reached": tally.reached, "estimate": format!("{}/{}", tally.reached, tally.runs),
        "confidence": "95/100", "interval": [format!("{low}/{MILLION}"), format!("{high}/{MILLION}")],
        "exact": tally.exact.as_ref().map(ToString::to_string),
    });
    let mut text = format!("{claim} on a ring of {size}, under the {adversary} adversary\n");
    text += &format!(
        "start      {}{}\n",
        start[..size.min(SHOWN)].join(" "),
        if size > SHOWN { " ..." } else { "" }
    );
    text +=
        &format!("in time    {} of {} runs, with seed {}\n", tally.reached, tally.runs, args.seed);
    text += &format!(
        "estimate   {:.4}, 95% interval [{:.4}, {:.4}]",
        tally.reached as f64 / tally.runs as f64,
        low / MILLION,
        high / MILLION
    );
    text.extend(tally.exact.iter().map(|exact| format!("\nexact      {}", numbers::exact(exact))));
    out.about(args.common.algorithm());
    out.either(record, &text)?;
    out.sum_up(&format!(
        "Evidence, not a verdict: {} of {} runs were in time",
        tally.reached, tally.runs
    ))
}
