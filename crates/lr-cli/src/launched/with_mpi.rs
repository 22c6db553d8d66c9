//! Joining the other ranks before a command, and agreeing with them on its status.

use std::num::NonZeroUsize;

use bytesize::ByteSize;
use lr_mpi::{Job, Launch};
use lr_team::Team;

use super::machine;
use crate::failure::{Failure, Status};
use crate::progress;
use crate::system::{memory, team};

/// The most bytes in one message, for a network that needs short ones.
const CHUNK: &str = "LR_MPI_CHUNK";

/// Runs `command` on every rank if it `is_shared`, and otherwise on the first.
pub(crate) fn run(_launch: Launch, is_shared: bool, command: impl FnOnce() -> Status) -> Status {
    let job = match join() {
        Ok(job) => job,
        Err(failure) => return failure.tell(Status::Holds),
    };
    let agreed = require_one_command(job.team()).and_then(|()| {
        let own = if is_shared { together(&job, command)? } else { on_leader(job.team(), command) };
        Ok(Status::ALL[job.team().max(own as u64)? as usize])
    });
    agreed.unwrap_or_else(|failure| failure.tell(Status::Holds))
}

fn join() -> Result<Job, Failure> {
    let job = match std::env::var(CHUNK).map(|text| text.parse::<NonZeroUsize>()) {
        Ok(Ok(bytes)) => Job::join_with_limit(bytes),
        Ok(Err(_)) => {
            return Err(Failure::bad_input(format!("{CHUNK} must be a number of bytes from 1")));
        }
        Err(_) => Job::join(),
    };
    job.map_err(Failure::bad_input)
}

/// Ranks that differ in any of this could take each other's messages for something else.
fn require_one_command(team: &Team) -> Result<(), Failure> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let own = format!("{} {arguments:?} {:?}", env!("CARGO_PKG_VERSION"), std::env::var_os(CHUNK));
    // Each rank's hash goes in a header, which no limit on chunks applies to.
    let hash = blake3::hash(own.as_bytes()).as_bytes().first_chunk().copied().unwrap_or_default();
    let hashes = team.each(u64::from_le_bytes(hash))?;
    match hashes.iter().position(|&other| other != hashes[0]) {
        None => Ok(()),
        Some(rank) => Err(Failure::bad_input(format!(
            "rank {rank} has other arguments, another version of lr or another {CHUNK} than rank 0"
        ))),
    }
}

fn together(job: &Job, command: impl FnOnce() -> Status) -> Result<Status, Failure> {
    team::set_sharing(machine::share(job)?);
    let (status, team) = (command(), job.team());
    if !team.is_alone() && status != Status::BadInput {
        let peak = memory::peak().unwrap_or(0);
        let [least, most, sent] =
            [team.min(peak)?, team.max(peak)?, team.sum(team.bytes_sent())?].map(ByteSize);
        progress::note(&format!(
            "note: {} ranks peaked at {least} to {most} each, and sent {sent} in all",
            team.size()
        ));
    }
    Ok(status)
}

fn on_leader(team: &Team, command: impl FnOnce() -> Status) -> Status {
    if !team.is_alone() {
        progress::note(
            "note: this work is not distributed, so the first rank does it and the others wait",
        );
    }
    if team.is_leader() { command() } else { Status::Holds }
}
