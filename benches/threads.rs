//! The numbers of threads that a benchmark tries.

/// The powers of two below the number of cores, and then that number.
pub(crate) fn counts() -> Vec<usize> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    (0..).map(|power| 1 << power).take_while(|&threads| threads < cores).chain([cores]).collect()
}
