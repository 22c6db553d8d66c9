//! UMB, the unified Markov binary format, version 1: a tar archive of arrays with a JSON index.

mod archive;
mod numbers;
mod read;
mod write;

pub use read::read_umb;
pub use write::write_umb;

const INDEX: &str = crate::packing::UMB_INDEX;
const INITIAL: &str = "state-is-initial.bin";
const CHOICES: &str = "state-to-choices.bin";
const BRANCHES: &str = "choice-to-branches.bin";
const TARGETS: &str = "branch-to-target.bin";
const PROBABILITIES: &str = "branch-to-probability.bin";

fn annotation_path(group: &str, identifier: &str, entities: &str) -> String {
    format!("annotations/{group}/{identifier}/{entities}/values.bin")
}
