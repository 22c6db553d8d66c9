//! Joining the other ranks before a command, and agreeing with them on its status.

use std::num::NonZeroUsize;
use std::time::Duration;

use bytesize::ByteSize;
use lr_mpi::{Job, Launch};
use lr_team::Team;

use super::joining::{LIMIT_REACHED, with_job};
use super::machine;
use crate::failure::{Failure, Status};
use crate::progress;
use crate::system::{memory, stop, team};

/// The most bytes in one message, for a network that needs short ones.
const CHUNK: &str = "LR_MPI_CHUNK";

/// The seconds after which a silent rank counts as dead.
const PATIENCE: &str = "LR_MPI_PATIENCE";
const USUAL_PATIENCE: usize = 20;
/// Ranks get at least so many seconds to join, and one more for each ten of them.
const LEAST_TO_JOIN: usize = 10;

/// Runs `command` on every rank if it `is_shared`, and otherwise on the first.
pub(crate) fn run(launch: Launch, is_shared: bool, command: impl FnOnce() -> Status) -> Status {
    let agreed = || {
        let chunk = setting(CHUNK, "bytes")?;
        let patience = setting(PATIENCE, "seconds")?.map(NonZeroUsize::get);
        // A launcher may not be able to start MPI for one rank, or not twice.
        if launch.is_alone() {
            return Ok(command());
        }
        let join = || chunk.map_or_else(Job::join, Job::join_with_limit);
        let to_join =
            patience.unwrap_or(USUAL_PATIENCE).max(LEAST_TO_JOIN).saturating_add(launch.ranks / 10);
        with_job(join, Duration::from_secs(to_join as u64), |job| {
            let agreed = require_one_command(job.team()).and_then(|()| {
                watch(job, launch, patience);
                let status = if is_shared {
                    together(job, command)?
                } else {
                    on_leader(job.team(), command)
                };
                Ok(Status::ALL[job.team().max(status as u64)? as usize])
            });
            // This is said before the job ends, for the launcher may then end this rank at once.
            agreed.unwrap_or_else(|failure| failure.tell(Status::Holds))
        })
    };
    agreed().unwrap_or_else(|failure| failure.tell(Status::Holds))
}

/// The number of `things` that the variable `name` gives, if it is set.
fn setting(name: &str, things: &str) -> Result<Option<NonZeroUsize>, Failure> {
    let number = std::env::var(name).ok().map(|text| text.parse()).transpose();
    number.map_err(|_| Failure::bad_input(format!("{name} must be a number of {things} from 1")))
}

/// Has the ranks look out for each other, unless their launcher does.
fn watch(job: &mut Job, launch: Launch, patience: Option<usize>) {
    let Some(seconds) = patience.or((!launch.is_guarded).then_some(USUAL_PATIENCE)) else { return };
    let on_silence = move |rank| {
        // Whichever rank notices must say it, for the first may be the one that is gone.
        stop::last_words(format_args!(
            "error: rank {rank} has given no sign of life for {seconds} s, so it has probably been killed \
             or has lost its machine; {PATIENCE} sets that time"
        ));
        LIMIT_REACHED
    };
    if let Err(error) = job.watch(Duration::from_secs(seconds as u64), on_silence) {
        // The others are watching already, so an orderly end is out of reach.
        stop::last_words(format_args!(
            "error: rank {} cannot start a thread: {error}",
            launch.rank
        ));
        lr_mpi::abort(LIMIT_REACHED);
    }
}

/// Ranks that differ in any of this could take each other's messages for something else.
fn require_one_command(team: &Team) -> Result<(), Failure> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let settings = [CHUNK, PATIENCE].map(std::env::var_os);
    let description = format!("{} {arguments:?} {settings:?}", env!("CARGO_PKG_VERSION"));
    // Each rank's hash goes in a header, which no limit on chunks applies to.
    let hash =
        blake3::hash(description.as_bytes()).as_bytes().first_chunk().copied().unwrap_or_default();
    let hashes = team.each(u64::from_le_bytes(hash))?;
    match hashes.iter().position(|&other| other != hashes[0]) {
        None => Ok(()),
        Some(rank) => Err(Failure::bad_input(format!(
            "rank {rank} has other arguments, another version of lr or another {CHUNK} or {PATIENCE} than rank 0"
        ))),
    }
}

fn together(job: &Job, command: impl FnOnce() -> Status) -> Result<Status, Failure> {
    team::set_sharing(machine::share(job)?);
    let status = command();
    let team = job.team();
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
