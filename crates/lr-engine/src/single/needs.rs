//! The memory that the rounds of an arrow need, and how a budget is divided among its uses.
//!
//! Nodes and edges can be counted beforehand. How many rows are equal cannot, so the rows get all
//! that is left, and the run stops if they outgrow it.

use lr_mdp::rows::{Allowance, Game as _, Size};
use lr_network::Config;

use super::curve::Goal;
use super::plan::Plan;
use crate::error::Error;
use crate::options::Progress;
use crate::resources::Resources;
use crate::sample::Sample;

/// The nodes for each distinct row that an estimate assumes. Figure 1 has about as many on rings of 9 and 10.
const USUAL_SHARING: u64 = 16;
/// So many bytes of edges are kept for later rounds even if few of those use them.
const FEW_EDGES: u64 = 32 << 20;

pub(super) struct Needs {
    size: Size,
    value_bytes: usize,
    /// The bytes of the edges of the largest stratum, which must all be held at once.
    stratum_edges: u64,
    /// The bytes of the edges that most rounds use, which are worth keeping.
    reused_edges: u64,
}

/// A sample is good to within a few per cent.
fn with_margin(bytes: u64) -> u64 {
    bytes.saturating_add(bytes / 8)
}

impl Needs {
    pub(super) fn new(sample: &Sample, plan: &Plan, goal: &Goal, value_bytes: usize) -> Self {
        let is_reused = |state: &Config| goal.every_time || plan.game.last_round(state).is_none();
        Self {
            size: sample.size(),
            value_bytes,
            stratum_edges: with_margin(
                sample.strata().map(|own| own.edge_bytes()).max().unwrap_or(0),
            ),
            reused_edges: with_margin(sample.size_where(is_reused).edge_bytes()).max(FEW_EDGES),
        }
    }

    /// The bytes that the run will probably take within the budget, or the least if it cannot fit.
    pub(super) fn likely_bytes(&self, resources: &Resources) -> u64 {
        self.bytes_keeping(self.kept_edges(resources))
    }

    /// Fails if the run cannot be expected to fit.
    pub(super) fn allowance(&self, resources: &Resources) -> Result<Allowance, Error> {
        resources.afford(self.bytes_keeping(0))?;
        let mut allowance = Allowance::default();
        allowance.edges = self.kept_edges(resources);
        let spare = resources.room().saturating_sub(self.bytes_keeping(allowance.edges));
        allowance.rows = self.usual_rows() + spare;
        Ok(allowance)
    }

    /// The error for rows that have outgrown their allowance, after a notice of what would be enough.
    pub(super) fn outgrown(&self, resources: &Resources) -> Error {
        let unshared = self.size.row_bytes(self.value_bytes, 1);
        let enough =
            resources.footprint(self.bytes_keeping(self.reused_edges).saturating_add(unshared));
        resources.tell(Progress::Notice(&format!(
            "the rows compress less than was estimated; with {} MiB they would fit uncompressed",
            enough.div_ceil(1 << 20)
        )));
        resources.over_budget(with_margin(resources.room()).max(self.bytes_keeping(0)))
    }

    /// Kept edges save only time, so they get at most half of what is to spare.
    fn kept_edges(&self, resources: &Resources) -> u64 {
        self.reused_edges.min(resources.room().saturating_sub(self.bytes_keeping(0)) / 2)
    }

    fn bytes_keeping(&self, kept_edges: u64) -> u64 {
        let all_edges = with_margin(self.size.edge_bytes());
        let edges = self.stratum_edges.saturating_add(kept_edges).min(all_edges);
        let nodes = self.size.node_bytes(size_of::<Config>(), self.value_bytes);
        nodes.saturating_add(edges).saturating_add(self.usual_rows())
    }

    fn usual_rows(&self) -> u64 {
        self.size.row_bytes(self.value_bytes, USUAL_SHARING)
    }
}
