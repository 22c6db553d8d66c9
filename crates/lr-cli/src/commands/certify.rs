//! `lr certify`.

use std::fs::File;
use std::io::Cursor;
use std::path::PathBuf;

use clap::Args;
use lr_algorithm::{Algorithm, library};
use lr_certify::{Certified, Rejection, certify_any};
use lr_engine::{Clock, Options, Reduction, Verifier};
use lr_network::{Graph, parse_graph};
use serde_json::json;

use crate::args::{Budget, Overrides};
use crate::failure::{Failure, Status};
use crate::output::Output;
use crate::progress::Meter;
use crate::subject::Subject;
use crate::{files, text};

/// The checker's own limit.
const MAX_FILE: u64 = 4 << 30;

#[derive(Args)]
pub(crate) struct Certify {
    /// A file written with --certificate
    file: PathBuf,
    /// Reject it unless it is about exactly this algorithm
    #[arg(long, value_name = "NAME|FILE")]
    algorithm: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    budget: Budget,
}

pub(crate) fn run(args: Certify, out: &mut Output) -> Result<(), Failure> {
    args.budget.enforce();
    let path = &args.file;
    let load = |path| args.overrides.applied_to(&Subject::load(Some(path), None)?);
    let wanted = args.algorithm.as_deref().map(load).transpose()?;
    // The checker reads twice, which a pipe does not allow.
    let check = || -> Result<_, Failure> {
        Ok(match path.is_file() {
            true => certify_any(File::open(path).map_err(files::unreadable(path))?),
            false => certify_any(Cursor::new(files::read(path, MAX_FILE)?)),
        })
    };
    let all = Meter::start().during("checking".into(), check).0?.map_err(|rejection| {
        let (status, fate) = match rejection {
            Rejection::Unsound(_) => (Status::Refuted, "is rejected"),
            Rejection::OutOfMemory => (Status::Undecided, "cannot be checked"),
            _ => (Status::BadInput, "is rejected"),
        };
        Failure::new(status, format!("{} {fate}: {rejection}", path.display()))
    })?;
    if let Some(wanted) = &wanted
        && !all.iter().all(|certified| is_about(certified, &wanted.algorithm))
    {
        let complaint = format!(
            "{} is rejected: it has other steps or sets than {}",
            path.display(),
            wanted.title
        );
        return Err(Failure::new(Status::Refuted, complaint));
    }
    out.credit("checker", std::thread::available_parallelism().map_or(1, usize::from));
    let mut last_heading = String::new();
    for certified in &all {
        let (title, heading) = identified(certified, wanted.is_some());
        if heading != last_heading {
            out.prose(&heading)?;
            last_heading = heading;
        }
        out.about_title(
            &title,
            if certified.counts_steps { Clock::Steps } else { Clock::UnitTime },
        );
        print(certified, out)?;
    }
    let are_arrows = all.iter().all(|certified| certified.arrow.claim.contains("]->"));
    let count = text::counted(all.len(), if are_arrows { "arrow" } else { "claim" });
    out.sum_up(&format!("The certificate is sound: {count} established"))
}

/// The algorithm's title, and a line that says what was checked. A name proves nothing by itself.
fn identified(certified: &Certified, is_as_wanted: bool) -> (String, String) {
    let name = &certified.algorithm;
    let Some(fingerprint) = &certified.fingerprint else {
        return (name.clone(), format!("algorithm: {name}, in the checker's own copy"));
    };
    let (title, standing) =
        match library::algorithm(name).map(|namesake| is_about(certified, &namesake)) {
            Some(true) => (name.clone(), "as in the library"),
            Some(false) => (format!("{name} (modified)"), "which is not the library's"),
            None if is_as_wanted => (name.clone(), "as in the file given"),
            None => (name.clone(), "as embedded; --algorithm compares it with a file"),
        };
    let heading =
        format!("algorithm: {title}, with fingerprint {}, {standing}", &fingerprint[..16]);
    (title, heading)
}

/// Whether the certificate has the steps and sets that `algorithm` has on each of its graphs.
fn is_about(certified: &Certified, algorithm: &Algorithm) -> bool {
    let Some(fingerprint) = &certified.fingerprint else {
        return algorithm.has_the_code_of(&library::default());
    };
    let sizes = certified.arrow.rings.iter().copied().chain(certified.arrow.from);
    let graphs: Vec<_> = sizes
        .map(|size| Graph::ring(size).ok())
        .chain(certified.graph.iter().map(|text| parse_graph(text).ok()))
        .collect();
    let matches = |without: Vec<Reduction>| {
        let mut options = Options::default();
        (options.threads, options.without) = (1, without);
        Verifier::new(algorithm.clone(), options).is_ok_and(|verifier| {
            let is_fit = |graph: &&Graph| graph.is_ring() || !algorithm.needs_a_ring();
            let has_it =
                |graph: &Graph| verifier.has_fingerprint(graph, fingerprint).unwrap_or(false);
            graphs.iter().all(|graph| graph.as_ref().filter(is_fit).is_some_and(has_it))
        })
    };
    let has_one_table = certified.arrow.from.is_none() || !algorithm.depends_on_size();
    has_one_table && [vec![], vec![Reduction::Infer]].into_iter().any(matches)
}

fn print(certified: &Certified, out: &mut Output) -> Result<(), Failure> {
    let Certified { arrow, graph, fingerprint, .. } = certified;
    let open_ended =
        arrow.from.map(|from| if from == 2 { "all".to_owned() } else { format!("{from}..") });
    let rings = arrow.rings.iter().map(|size| (json!(size), format!("ring:{size}")));
    let places = rings
        .chain(open_ended.map(|sizes| (json!(sizes), format!("ring:{sizes}"))))
        .chain(graph.iter().map(|edges| (json!(edges.split(' ').count()), edges.clone())));
    for (size, graph) in places {
        out.only_json(json!({ "n": size, "graph": graph, "claim": arrow.claim, "verdict": "holds", "fingerprint": fingerprint }))?;
    }
    out.prose(&format!("established: {certified}"))
}
