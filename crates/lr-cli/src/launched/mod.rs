//! Running a command in a process that `mpirun` or `srun` started.

#[cfg(feature = "mpi")]
mod joining;
#[cfg(feature = "mpi")]
mod machine;
#[cfg(feature = "mpi")]
mod with_mpi;
#[cfg(not(feature = "mpi"))]
mod without_mpi;

use lr_mpi::Launch;
#[cfg(feature = "mpi")]
pub(crate) use with_mpi::run;
#[cfg(not(feature = "mpi"))]
pub(crate) use without_mpi::run;

/// How this process was started, unless the user wants each process to work on its own.
pub(crate) fn detect() -> Option<Launch> {
    Launch::detect().filter(|_| std::env::var_os("LR_MPI").is_none_or(|value| value != "off"))
}
