//! The ranks that this process works with. Unless a launcher started it, it has only itself.

use std::sync::OnceLock;

use lr_mpi::Launch;
use lr_team::Team;

static LAUNCH: OnceLock<Launch> = OnceLock::new();
static SHARING: OnceLock<Sharing> = OnceLock::new();

/// A command that the ranks do together.
pub(crate) struct Sharing {
    pub(crate) team: Team,
    /// This rank's share of the cores that it may use.
    pub(crate) cores: usize,
    /// The cgroup memberships of each rank on this machine, this one included.
    pub(crate) memberships: Vec<String>,
}

pub(crate) fn set_launch(launch: Launch) {
    _ = LAUNCH.set(launch);
}

/// Where this process stands, if a launcher started it.
pub(crate) fn launch() -> Option<Launch> {
    LAUNCH.get().copied()
}

/// Whether another rank does the printing.
pub(crate) fn is_silent() -> bool {
    launch().is_some_and(|launch| launch.rank > 0)
}

#[cfg(feature = "mpi")]
pub(crate) fn set_sharing(sharing: Sharing) {
    _ = SHARING.set(sharing);
}

pub(crate) fn sharing() -> Option<&'static Sharing> {
    SHARING.get()
}

/// The ranks that share the command.
pub(crate) fn get() -> Team {
    sharing().map(|sharing| sharing.team.clone()).unwrap_or_default()
}
