//! `lr report`.

use std::collections::{BTreeSet, HashMap};
use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use lr_model::Algorithm;
use lr_report::{Play, Position, Record};
use lr_verify::{Adversary, Claim, Estimate, Rings, paper};

use super::{check, explain};
use crate::args::{Common, RingList, Solving};
use crate::draft::Draft;
use crate::failure::Failure;
use crate::workshop::{self, Workshop};
use crate::{claims, files, progress};

const MAX_FILE: u64 = 64 << 20;
/// The table has a cell for each claim and ring, whether or not there is a result for it.
const MAX_RINGS: usize = 64;
const DEFAULT_RINGS: std::ops::RangeInclusive<usize> = 2..=6;
/// The whole strategy goes into the page, and on larger rings it takes megabytes.
const PLAYED_RING: usize = 3;

#[derive(Args)]
pub(crate) struct Report {
    /// Ring sizes to compute, besides the bounds for all rings [default: 2..6, or none with --from]
    #[arg(short = 'n', value_name = "N")]
    rings: Option<RingList>,
    /// The page to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Saved output of `lr --json`; what it holds is not computed again
    #[arg(long, value_name = "FILE")]
    from: Vec<PathBuf>,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    common: Common,
}

pub(crate) fn run(args: Report) -> Result<(), Failure> {
    let draft = Draft::new(&args.output)?;
    if let Some(input) = args.from.iter().find(|input| draft.replaces(input)) {
        return Err(Failure::bad_input(format!("the page would replace {}", input.display())));
    }
    let (mut records, algorithm) = saved(&args.from, args.common.algorithm)?;
    let common = Common { algorithm: Some(algorithm), ..args.common };
    let mut rings = args.rings.map_or_else(
        || DEFAULT_RINGS.map(Rings::One).filter(|_| args.from.is_empty()).collect(),
        |list| list.0,
    );
    if !rings.is_empty() && !rings.contains(&Rings::All) {
        rings.push(Rings::All);
    }
    let mut claims = paper::arrows();
    let main = claims.last().expect("the paper has arrows").1.clone();
    claims.push(("expected", claims::claim("T -[expected ?]-> C")?.claim));
    let is_saved = |rings: Rings, claim: &Claim| {
        records.iter().any(|record: &Record| record.answers(rings.size(), &claim.to_string()))
    };
    let all = rings
        .iter()
        .flat_map(|&rings| claims.iter().map(move |(name, claim)| (rings, *name, claim)));
    let work = all.filter(|&(rings, _, claim)| !is_saved(rings, claim));
    let (with_curve, without_curve): (Vec<_>, Vec<_>) = work.partition(|job| *job.2 == main);

    // Only `main` needs a curve, which is a setting of the verifier. One at a time can be open.
    let own = |curve: bool| if curve { &with_curve } else { &without_curve }.iter();
    let mut cost = Estimate::default();
    for curve in [false, true] {
        let workshop = Workshop::open(&common, &args.solving, curve)?;
        let jobs: Vec<_> =
            own(curve).map(|&(rings, name, claim)| workshop.job(rings, name, claim)).collect();
        cost = workshop::one_after_another(cost, workshop.cost(&jobs)?);
    }
    let plain = Workshop::open(&common, &Solving::default(), false)?;
    plain.announce(cost);
    let adversary = plain.verifier.adversary(PLAYED_RING, &main)?;
    drop(plain);
    for curve in [false, true] {
        let workshop = Workshop::open(&common, &args.solving, curve)?;
        for &(rings, name, claim) in own(curve) {
            let check = || workshop.verifier.check(rings, claim);
            let answer = workshop.meter.during(format!("n={rings} {name}"), check).0?;
            let record = check::record(rings, Some(name), claim, &answer).to_string();
            records.extend(lr_report::read(&record).map_err(Failure::bad_input)?);
        }
    }
    let mut play = adversary.map(|adversary| play(adversary, &main)).unwrap_or_default();
    play.algorithm = algorithm.name().to_owned();
    let page = lr_report::render(&records, Some(&play));
    draft.write(|file| file.write_all(page.as_bytes()))?;
    progress::note(&format!("wrote {}", args.output.display()));
    Ok(())
}

/// The results in the files at `paths`, and the one algorithm that they and the page are about.
fn saved(paths: &[PathBuf], asked: Option<Algorithm>) -> Result<(Vec<Record>, Algorithm), Failure> {
    let mut subject =
        asked.map(|algorithm| (algorithm.name().to_owned(), "--algorithm".to_owned()));
    let mut records = Vec::new();
    for path in paths {
        let file = path.display().to_string();
        let own = lr_report::read(&files::read_text(path, MAX_FILE)?)
            .map_err(|error| Failure::bad_input(format!("{file}, {error}")))?;
        if own.is_empty() {
            return Err(Failure::bad_input(format!("{file} holds no result of `lr --json`")));
        }
        for record in &own {
            let name = record.algorithm().unwrap_or(asked.unwrap_or_default().name());
            let (first, source) = subject.get_or_insert_with(|| (name.to_owned(), file.clone()));
            if first != name {
                return Err(Failure::bad_input(format!(
                    "a page is about one algorithm, but {source} says {first:?} and {file} says {name:?}"
                )));
            }
        }
        records.extend(own);
    }
    if records.iter().map(Record::size).collect::<BTreeSet<_>>().len() > MAX_RINGS {
        return Err(Failure::bad_input(format!("a page shows at most {MAX_RINGS} ring sizes")));
    }
    let Some((name, source)) = subject else { return Ok((records, Algorithm::default())) };
    match Algorithm::NAMED.iter().find(|(known, _)| *known == name) {
        Some(&(_, algorithm)) => Ok((records, algorithm)),
        None => Err(Failure::bad_input(format!(
            "{source} is about {name:?}, which is no algorithm of this lr"
        ))),
    }
}

/// Every position that the adversary's play can reach.
fn play(mut adversary: Adversary, claim: &Claim) -> Play {
    let mut play = Play::default();
    play.claim = claim.to_string();
    let mut situations = vec![adversary.start()];
    let mut numbers = HashMap::from([(adversary.start(), 0)]);
    while let Some(&here) = situations.get(play.positions.len()) {
        let mut position = Position::default();
        position.states =
            adversary.ring().show(here.config).split(' ').map(str::to_owned).collect();
        (position.owing, position.ticks) = (here.owing.iter().collect(), here.ticks);
        position.chance = explain::chance(&adversary, &here).to_string();
        if let Some(turn) = adversary.turn(&here) {
            (position.mover, position.hoped) =
                (turn.action.map(|action| action.process), turn.hoped);
            for (_, next) in turn.outcomes {
                position.next.push(*numbers.entry(next).or_insert_with(|| {
                    situations.push(next);
                    situations.len() - 1
                }));
            }
        }
        play.positions.push(position);
    }
    play
}
