//! `lr simulate`.

use clap::builder::PossibleValuesParser;
use clap::{Arg, Args};
use lr_engine::{Scheduler, Simulation};
use lr_proof::Bound;
use lr_verify::paper;
use serde_json::json;

use crate::args::{Common, Solving};
use crate::claims::{self, Named};
use crate::failure::Failure;
use crate::numbers;
use crate::output::Output;
use crate::sites::OneSite;
use crate::subject::{Subject, UNIFORM};
use crate::workshop::Workshop;

const ADVERSARIES: &[(&str, Scheduler)] = &[
    ("worst", Scheduler::Worst),
    ("random", Scheduler::Random),
    ("round-robin", Scheduler::RoundRobin),
    // Chance leaves the worst adversary nothing to pick but the start.
    (UNIFORM, Scheduler::Worst),
];
/// The processes of a start that are shown to people.
const SHOWN: usize = 16;
const MILLION: f64 = 1e6;

/// A simulation has more adversaries than the other commands.
fn with_all_adversaries(adversary: Arg) -> Arg {
    let names = PossibleValuesParser::new(ADVERSARIES.iter().map(|(name, _)| *name));
    adversary.value_parser(names).help("Who picks the steps [default: worst]").help_heading(None)
}

#[derive(Args)]
#[command(mut_arg("adversary", with_all_adversaries))]
pub(crate) struct Simulate {
    /// An arrow with a time, or a name such as main [default: 'T -[13, ?]-> C', or the first such
    /// claim of another --algorithm]
    claim: Option<String>,
    /// The ring's size, up to a million unless the adversary is the worst
    #[arg(short = 'n', value_name = "N", default_value = "3")]
    size: usize,
    #[command(flatten)]
    site: OneSite,
    /// The number of executions
    #[arg(long, default_value = "10000")]
    runs: u64,
    /// The seed of all random choices
    #[arg(long, default_value = "0")]
    seed: u64,
    /// Local states to repeat over the processes as the start, such as 'W> W> F', and then perhaps
    /// values to repeat over the forks, as in 'R F [0 1]'
    #[arg(long, value_name = "STATES")]
    from: Option<String>,
    #[command(flatten)]
    common: Common,
}

pub(crate) fn run(args: Simulate, out: &mut Output) -> Result<(), Failure> {
    args.common.for_each_subject(out, |subject, out| run_for(&args, subject, out))
}

fn run_for(args: &Simulate, subject: &Subject, out: &mut Output) -> Result<(), Failure> {
    let (site, graph) = args.site.load(args.size, &subject.algorithm)?;
    subject.require_steps_for(std::slice::from_ref(&site))?;
    let Named { name, claim } = chosen_claim(subject, args.claim.as_deref(), site.size())?;
    let mut simulation = Simulation::default();
    let asked =
        ADVERSARIES.iter().find(|(name, _)| Some(*name) == args.common.adversary.as_deref());
    let (adversary, scheduler) = *asked.unwrap_or(&ADVERSARIES[0]);
    simulation.scheduler = scheduler;
    simulation.runs = args.runs;
    simulation.seed = args.seed;
    if let Some(text) = &args.from {
        [simulation.start, simulation.forks] = states_and_forks(text)?;
    }
    simulation.reaches = subject.philosophers.and_then(paper::reachability);
    let workshop = Workshop::open(subject, &args.common, &Solving::default(), false)?;
    out.credit("simulation", workshop.threads);
    let tally = workshop
        .meter
        .during(site.tag(), || workshop.verifier.simulate(&graph, &claim, &simulation))
        .0?;

    let start = &tally.start;
    let (low, high) = tally.interval();
    let in_millionths = [(low * MILLION).floor(), (high * MILLION).ceil()];
    let globals = tally.globals.iter().map(|(name, value)| format!("{name}={value}"));
    let globals = globals.collect::<Vec<_>>().join(" ");
    let record = site.record(json!({
        "name": name, "claim": claim.to_string(), "adversary": adversary, "seed": args.seed, "start": start.join(" "),
        "runs": tally.runs, "reached": tally.reached, "estimate": format!("{}/{}", tally.reached, tally.runs),
        "confidence": "95/100", "interval": in_millionths.map(|end| format!("{end}/{MILLION}")),
        "exact": tally.exact.as_ref().map(ToString::to_string),
        "forks": (!tally.forks.is_empty()).then(|| tally.forks.join(" ")),
        "globals": (!globals.is_empty()).then_some(&globals),
    }));
    let mut text = format!(
        "{claim} on {}, under the {adversary} adversary\n",
        graph.in_words_for(&subject.algorithm)
    );
    let forks = if tally.forks.is_empty() {
        String::new()
    } else {
        format!(" [{}]", first_few(&tally.forks))
    };
    let globals = if globals.is_empty() { globals } else { format!(" {{{globals}}}") };
    text += &format!("start      {}{forks}{globals}\n", first_few(start));
    text +=
        &format!("in time    {} of {} runs, with seed {}\n", tally.reached, tally.runs, args.seed);
    let [estimate, low, high] =
        numbers::estimate(tally.reached as f64 / tally.runs as f64, low, high);
    text += &format!("estimate   {estimate}, 95% interval [{low}, {high}]");
    text.extend(tally.exact.iter().map(|exact| format!("\nexact      {}", numbers::exact(exact))));
    out.either(record, &text)?;
    out.sum_up(&format!(
        "Evidence, not a verdict: {} of {} runs were in time",
        tally.reached, tally.runs
    ))
}

/// The two parts of a configuration as `lr` prints one. A star, which marks a debt, means nothing here.
fn states_and_forks(text: &str) -> Result<[Vec<String>; 2], Failure> {
    let names = |part: &str| -> Vec<_> {
        let words = part.split(|c: char| c.is_whitespace() || c == ',' || c == '*');
        words.filter(|name| !name.is_empty()).map(str::to_owned).collect()
    };
    let Some((states, rest)) = text.split_once('[') else { return Ok([names(text), Vec::new()]) };
    match rest.trim_end().strip_suffix(']').filter(|_| !names(states).is_empty()) {
        Some(forks) => Ok([states, forks].map(names)),
        None => Err(Failure::bad_input(
            "in --from, the forks come last and in brackets, as in 'R F [0 1]'",
        )),
    }
}

fn first_few(names: &[String]) -> String {
    names[..names.len().min(SHOWN)].join(" ") + if names.len() > SHOWN { " ..." } else { "" }
}

fn chosen_claim(
    subject: &Subject,
    text: Option<&str>,
    size: Option<usize>,
) -> Result<Named, Failure> {
    if let Some(text) = text.or(subject.philosophers.map(|_| "T -[13, ?]-> C")) {
        return claims::claim(&subject.algorithm, text);
    }
    let is_timed = |named: &Named| {
        named.claim.at_size(size).is_ok_and(|claim| {
            claim.given.is_empty()
                && matches!(claim.bound, Bound::Within { .. } | Bound::BestProbability(_))
        })
    };
    let first = claims::listed_in(&subject.algorithm).into_iter().find(is_timed);
    first.ok_or_else(|| {
        Failure::bad_input(format!("{} has no arrow with a time; give one", subject.title))
    })
}
