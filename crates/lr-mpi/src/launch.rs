//! What a launcher says about a process in its environment. Reading that needs no MPI.

/// The variables for the rank and for the number of ranks: Open MPI's, those of MPICH and its kin,
/// and those that `srun` sets. A batch script itself has no `SLURM_STEP_NUM_TASKS`.
const VARIABLES: [[&str; 2]; 3] = [
    ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
    ["PMI_RANK", "PMI_SIZE"],
    ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"],
];

/// The place of this process among those that `mpirun` or `srun` started.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Launch {
    /// Its number, from 0.
    pub rank: usize,
    /// How many were started.
    pub ranks: usize,
    /// Whether the launcher is known to end all ranks when one dies. `srun` does so only if it is told to.
    pub is_guarded: bool,
}

impl Launch {
    /// The launch of this process, if a launcher started it.
    pub fn detect() -> Option<Self> {
        Self::from_variables(|name| std::env::var(name).ok()?.parse().ok())
    }

    /// Inside a Slurm job `mpirun` starts its daemons with `srun`, so its own variables come first.
    fn from_variables(number: impl Fn(&str) -> Option<usize>) -> Option<Self> {
        let launch = |[rank, ranks]: [&str; 2]| {
            let is_guarded = rank.starts_with("OMPI");
            Some(Self { rank: number(rank)?, ranks: number(ranks)?, is_guarded })
        };
        VARIABLES.into_iter().find_map(launch)
    }
}

#[test]
fn the_innermost_launcher_counts_and_a_batch_script_is_none() {
    let launch = |variables: &[(&str, usize)]| {
        Launch::from_variables(|name| Some(variables.iter().find(|own| own.0 == name)?.1))
    };
    let script = [("SLURM_PROCID", 1), ("SLURM_NTASKS", 8)];
    assert_eq!(launch(&script), None);
    let step = [&script[..], &[("SLURM_STEP_NUM_TASKS", 2)]].concat();
    assert_eq!(launch(&step), Some(Launch { rank: 1, ranks: 2, is_guarded: false }));
    let inside = [&step[..], &[("OMPI_COMM_WORLD_RANK", 5), ("OMPI_COMM_WORLD_SIZE", 8)]].concat();
    assert_eq!(launch(&inside), Some(Launch { rank: 5, ranks: 8, is_guarded: true }));
}
