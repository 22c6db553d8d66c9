//! `lr report`.

use std::collections::{BTreeSet, HashMap};
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use lr_algorithm::Claim;
use lr_engine::{Adversary, Clock, Estimate};
use lr_model::Algorithm;
use lr_network::Graph;
use lr_report::{Play, Position, Record};

use super::explain;
use crate::args::{Common, Solving};
use crate::claims::{self, Named};
use crate::draft::Draft;
use crate::failure::Failure;
use crate::sites::{RingList, Site};
use crate::subject::Subject;
use crate::workshop::Workshop;
use crate::{files, progress, records};

const MAX_FILE: u64 = 64 << 20;
/// The table has a cell for each claim and ring, whether or not there is a result for it.
const MAX_RINGS: usize = 64;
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
    let asked = args.common.subject()?;
    let Some(philosophers) = asked.philosophers.filter(|_| asked.clock == Clock::UnitTime) else {
        let names: Vec<_> = Algorithm::NAMED.iter().map(|named| named.0).collect();
        return Err(Failure::bad_input(format!(
            "a page is about the paper's arrows under Unit-Time, for one of {}",
            names.join(", ")
        )));
    };
    let (mut records, algorithm) =
        saved(&args.from, args.common.algorithm.as_ref().map(|_| philosophers))?;
    let subject = Subject::load(Some(Path::new(algorithm.name())), Clock::UnitTime)?;
    let rings = args.rings.or_else(|| args.from.is_empty().then(RingList::default));
    let mut sites = rings.map_or(Ok(Vec::new()), |rings| rings.sites())?;
    if !sites.is_empty() && !sites.contains(&Site::ALL_RINGS) {
        sites.push(Site::ALL_RINGS);
    }
    let mut claims = claims::own(&subject.algorithm);
    let main = claims::claim(&subject.algorithm, "main")?.claim;
    claims.push(Named {
        name: Some("expected".into()),
        ..claims::claim(&subject.algorithm, "T -[expected ?]-> C")?
    });
    let is_saved = |site: &Site, claim: &Claim| {
        records.iter().any(|own: &Record| own.answers(site.size(), &claim.to_string()))
    };
    let all = sites.iter().flat_map(|site| claims.iter().map(move |named| (site, named)));
    let work = all.filter(|(site, named)| !is_saved(site, &named.claim));
    let (with_curve, without_curve): (Vec<_>, Vec<_>) =
        work.partition(|(_, named)| named.claim == main);

    // Only `main` needs a curve, which is a setting of the verifier. One at a time can be open.
    let own = |curve: bool| if curve { &with_curve } else { &without_curve }.iter();
    let open = |solving, curve| Workshop::open(&subject, &args.common, solving, curve);
    let mut cost = Estimate::default();
    for curve in [false, true] {
        let workshop = open(&args.solving, curve)?;
        let jobs: Vec<_> = own(curve)
            .map(|(site, named)| workshop.job(site, &named.title(), &named.claim))
            .collect();
        cost = cost.then(workshop.cost(&jobs)?);
    }
    let usual = Solving::default();
    let plain = open(&usual, false)?;
    plain.announce(cost);
    let adversary =
        plain.verifier.adversary(&Graph::ring(PLAYED_RING).map_err(Failure::bad_input)?, &main)?;
    drop(plain);
    for curve in [false, true] {
        let workshop = open(&args.solving, curve)?;
        for (site, named) in own(curve) {
            let check = || workshop.verifier.check(&site.scope, &named.claim);
            let answer =
                workshop.meter.during(format!("{} {}", site.tag(), named.title()), check).0?;
            let record =
                records::answer(site, named.name.as_deref(), &named.claim, &answer).to_string();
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
        if !own.iter().all(Record::is_about_rings_under_unit_time) {
            return Err(Failure::bad_input(format!(
                "a page is about rings under Unit-Time, and {file} has another graph or clock"
            )));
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
            "{source} is about {name:?}, which is no algorithm that a page can show"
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
            adversary.network().show(here.config).split(' ').map(str::to_owned).collect();
        (position.owing, position.ticks) = (here.owing.iter().collect(), here.ticks);
        position.chance = explain::chance(&adversary, &here).to_string();
        if let Some(turn) = adversary.turn(&here) {
            (position.mover, position.hoped) =
                (turn.action.map(|action| action.process), turn.hoped);
            for next in turn.branches.into_iter().map(|branch| branch.situation) {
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
