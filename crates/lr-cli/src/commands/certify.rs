//! `lr certify`.

use std::fs::File;
use std::io::Cursor;
use std::path::PathBuf;

use clap::Args;
use lr_certify::{Rejection, certify};
use lr_model::Algorithm;
use serde_json::json;

use crate::args::Budget;
use crate::failure::{Failure, Status};
use crate::output::Output;
use crate::progress::Meter;
use crate::{files, text};

/// The checker's own limit.
const MAX_FILE: u64 = 4 << 30;

#[derive(Args)]
pub(crate) struct Certify {
    /// A file written with --certificate
    file: PathBuf,
    #[command(flatten)]
    budget: Budget,
}

pub(crate) fn run(args: Certify, out: &mut Output) -> Result<(), Failure> {
    args.budget.enforce();
    let path = &args.file;
    // The checker reads twice, which a pipe does not allow.
    let check = || -> Result<_, Failure> {
        Ok(match path.is_file() {
            true => certify(File::open(path).map_err(files::unreadable(path))?),
            false => certify(Cursor::new(files::read(path, MAX_FILE)?)),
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
    // The checker knows no other.
    out.about(Algorithm::LehmannRabin);
    for established in &all {
        let open_ended = established
            .from
            .map(|from| if from == 2 { json!("all") } else { json!(format!("{from}..")) });
        for rings in established.rings.iter().map(|size| json!(size)).chain(open_ended) {
            out.only_json(json!({ "n": rings, "claim": established.claim, "verdict": "holds" }))?;
        }
        out.prose(&format!("established: {established}"))?;
    }
    out.sum_up(&format!(
        "The certificate is sound: {} established",
        text::counted(all.len(), "arrow")
    ))
}
