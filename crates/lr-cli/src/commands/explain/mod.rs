//! `lr explain`.

mod lines;
mod play;
mod trace;

use clap::Args;
use lr_engine::is_invariant;
use lr_proof::Bound;

use self::lines::Lines;
use crate::args::{Common, Solving};
use crate::claims;
use crate::failure::Failure;
use crate::output::Output;
use crate::sites::{OneSite, ring_size};
use crate::subject::Subject;
use crate::workshop::Workshop;

#[derive(Args)]
pub(crate) struct Explain {
    /// A claim such as 'G -[5, 3/4]-> P', 'G -[?, 1/2]-> P' or 'T -[expected 9]-> C', the name of a claim or an invariant, or deadlock
    claim: String,
    /// The ring's size
    #[arg(short = 'n', value_name = "N", default_value = "3", value_parser = ring_size)]
    size: usize,
    #[command(flatten)]
    site: OneSite,
    /// How the first coins land, such as left,right [default: as the adversary hopes]
    #[arg(long, value_name = "OUTCOMES", value_delimiter = ',')]
    coins: Vec<String>,
    #[command(flatten)]
    common: Common,
}

pub(crate) fn run(args: Explain, out: &mut Output) -> Result<(), Failure> {
    args.common.for_each_subject(out, |subject, out| run_for(&args, subject, out))
}

fn run_for(args: &Explain, subject: &Subject, out: &mut Output) -> Result<(), Failure> {
    let algorithm = &subject.algorithm;
    let (site, graph) = args.site.load(args.size, algorithm)?;
    subject.require_steps_for(std::slice::from_ref(&site))?;
    let is_deadlock = claims::is_deadlock(algorithm, &args.claim);
    let named =
        (!is_deadlock).then(|| claims::claim(algorithm, &args.claim)?.at(&site)).transpose()?;
    let workshop = Workshop::open(subject, &args.common, &Solving::default(), false)?;
    let lines = Lines::new(subject, &site, &graph);
    let has_a_trace = named.as_ref().is_none_or(|named| {
        is_invariant(&named.claim) || matches!(named.claim.bound, Bound::Avoiding(_))
    });
    if has_a_trace && !args.coins.is_empty() {
        return Err(Failure::bad_input(
            "a shortest execution lands its own coins, so it takes no --coins",
        ));
    }
    match named {
        None => trace::to_a_deadlock(&workshop, &lines, out),
        Some(named) if has_a_trace => trace::against(&named, &workshop, &lines, out),
        Some(named) => play::against(&named, &args.coins, &workshop, &lines, out),
    }
}
