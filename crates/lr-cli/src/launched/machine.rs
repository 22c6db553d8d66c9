//! What the ranks on one machine have between them.

use std::fs;

use lr_mpi::Job;
use lr_team::Stopped;

use crate::progress;
use crate::system::memory;
use crate::system::team::Sharing;

/// What a rank says about where it runs.
struct Place {
    machine: String,
    /// The cores that it may use, as a mask. It is empty where the system does not say.
    mask: String,
    memberships: String,
}

impl Place {
    fn to_bytes(&self) -> Vec<u8> {
        [&self.machine[..], &self.mask, &self.memberships].join("\0").into_bytes()
    }

    fn from_bytes(bytes: &[u8]) -> Self {
        let mut parts = bytes
            .split(|&byte| byte == 0)
            .map(|argument| String::from_utf8_lossy(argument).into_owned());
        let [machine, mask, memberships] =
            std::array::from_fn(|_| parts.next().unwrap_or_default());
        Self { machine, mask, memberships }
    }
}

/// The mask of the cores that a `process` may use.
fn mask_of(process: impl std::fmt::Display) -> String {
    let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    status
        .lines()
        .find_map(|line| line.strip_prefix("Cpus_allowed:"))
        .unwrap_or_default()
        .trim()
        .into()
}

fn cores_in(mask: &str) -> usize {
    mask.chars()
        .filter_map(|digit| digit.to_digit(16))
        .map(|digit| digit.count_ones() as usize)
        .sum()
}

/// Finds this rank's share, and says so if the launcher has left cores idle.
pub(super) fn share(job: &Job) -> Result<Sharing, Stopped> {
    let place = Place {
        machine: job.machine().into(),
        mask: mask_of("self"),
        memberships: memory::memberships(),
    };
    let everywhere = job.team().gather(&place.to_bytes())?;
    let mut here: Vec<_> = everywhere.iter().map(|bytes| Place::from_bytes(bytes)).collect();
    here.retain(|other| other.machine == place.machine);

    let sharers = here.iter().filter(|other| other.mask == place.mask).count();
    let cores = std::thread::available_parallelism().map_or(1, usize::from) / sharers;
    let mut masks: Vec<_> = here.iter().map(|other| &other.mask).collect();
    masks.sort_unstable();
    masks.dedup();
    let used = masks.into_iter().map(|mask| cores_in(mask)).sum::<usize>();
    let offered = launcher_cores();
    if used < offered {
        progress::note(&format!(
            "note: the ranks on this machine are bound to {used} of its {offered} cores; \
             `mpirun --bind-to none` or `srun --cpus-per-task` lets their threads use the rest"
        ));
    }
    let memberships = here.into_iter().map(|place| place.memberships).collect();
    Ok(Sharing { team: job.team().clone(), cores: cores.max(1), memberships })
}

/// The cores that the launcher itself may use, or 0 if that is not known.
fn launcher_cores() -> usize {
    #[cfg(unix)]
    return cores_in(&mask_of(std::os::unix::process::parent_id()));
    #[cfg(not(unix))]
    0
}
