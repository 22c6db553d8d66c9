//! A build without MPI refuses to do the same work on many ranks.

use std::time::Duration;

use lr_mpi::Launch;

use crate::failure::Status;
use crate::progress;

/// A launcher ends all ranks when one fails, so the others leave the first time to speak.
const PATIENCE: Duration = Duration::from_secs(2);

pub(crate) fn run(launch: Launch, _is_shared: bool, command: impl FnOnce() -> Status) -> Status {
    if launch.ranks == 1 {
        return command();
    }
    progress::note(&format!(
        "error: {} ranks were started, but this lr has no MPI, so each would do all the work. \
         Build it with `--features mpi`, or set LR_MPI=off if they have different work",
        launch.ranks
    ));
    if launch.rank > 0 {
        std::thread::sleep(PATIENCE);
    }
    Status::BadInput
}
