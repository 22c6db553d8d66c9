//! The memory that the rounds of an arrow need, and how a budget is divided among its uses.
//!
//! Nodes and edges can be counted beforehand. How many rows are equal cannot, so the rows get all
//! that is left, and the run stops if they outgrow it.

use lr_game::plan::Plan;
use lr_game::sample::Sample;
use lr_mdp::rows::{Allowance, Game as _, Size};
use lr_network::Config;
use lr_query::resources::Resources;
use lr_query::{Error, Progress};

use crate::driver::goal::Goal;

/// The nodes for each distinct row that an estimate assumes. Figure 1 has about as many on rings of 9 and 10.
const USUAL_SHARING: f64 = 16.0;
/// On K ranks that falls by K to this power, as measured on Figure 1.
const SHARING_LOSS: f64 = 0.4;
/// So many bytes of edges are kept for later rounds even if few of those use them.
const FEW_EDGES: u64 = 32 << 20;

pub(super) struct Needs {
    /// What one rank owns.
    size: Size,
    /// Its ghosts in the stratum that has most.
    ghosts: Size,
    /// The nodes for each distinct row that it can be expected to have.
    sharing: f64,
    value_bytes: usize,
    /// The bytes of its edges. Here and below, that includes what leads on to other ranks.
    all_edges: u64,
    /// The bytes of the edges of the largest stratum, which must all be held at once.
    stratum_edges: u64,
    /// The bytes of the edges that most rounds use, which are worth keeping.
    reused_edges: u64,
}

/// A sample is good to within a few per cent.
fn with_margin(bytes: u64) -> u64 {
    bytes.saturating_add(bytes / 8)
}

/// The bytes that each of so many `ranks` needs for the edges of a stratum.
fn edge_bytes(stratum: Size, ranks: usize) -> u64 {
    stratum.share(ranks).edge_bytes().saturating_add(stratum.ghosts(ranks).halo_bytes())
}

impl Needs {
    /// The needs of each of so many `ranks`.
    pub(super) fn new(
        sample: &Sample,
        plan: &Plan,
        goal: &Goal,
        value_bytes: usize,
        ranks: usize,
    ) -> Self {
        let is_reused = |state: &Config| goal.every_time || plan.game.last_round(state).is_none();
        let strata: Vec<_> =
            sample.strata(|_| true).map(|stratum| edge_bytes(stratum, ranks)).collect();
        let reused = sample.strata(is_reused).map(|stratum| edge_bytes(stratum, ranks));
        Self {
            size: sample.size().share(ranks),
            ghosts: sample.most_ghosts(ranks),
            // The fewer of the nodes a rank has, the fewer of them have a twin there.
            sharing: USUAL_SHARING / (ranks as f64).powf(SHARING_LOSS),
            value_bytes,
            all_edges: strata.iter().copied().fold(0, u64::saturating_add),
            stratum_edges: with_margin(strata.into_iter().max().unwrap_or(0)),
            reused_edges: with_margin(reused.fold(0, u64::saturating_add))
                .max(FEW_EDGES / ranks as u64),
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

    /// The error for rows that have outgrown their allowance.
    pub(super) fn outgrown(&self, resources: &Resources) -> Error {
        resources.over_budget(with_margin(resources.room()).max(self.bytes_keeping(0)))
    }

    pub(super) fn tell_what_is_enough(&self, resources: &Resources) {
        let unshared = self.size.plus(self.ghosts).row_bytes(self.value_bytes, 1.0);
        let enough =
            resources.footprint(self.bytes_keeping(self.reused_edges).saturating_add(unshared));
        resources.tell(Progress::Notice(&format!(
            "the rows compress less than was estimated; with {} MiB they would fit uncompressed",
            enough.div_ceil(1 << 20)
        )));
    }

    /// Kept edges save only time, so they get at most half of what is to spare.
    fn kept_edges(&self, resources: &Resources) -> u64 {
        self.reused_edges.min(resources.room().saturating_sub(self.bytes_keeping(0)) / 2)
    }

    fn bytes_keeping(&self, kept_edges: u64) -> u64 {
        let all_edges = with_margin(self.all_edges);
        let edges = self.stratum_edges.saturating_add(kept_edges).min(all_edges);
        let nodes = self.size.node_bytes(size_of::<Config>(), self.value_bytes);
        nodes
            .saturating_add(edges)
            .saturating_add(self.ghosts.ghost_bytes())
            .saturating_add(self.usual_rows())
    }

    fn usual_rows(&self) -> u64 {
        self.size.plus(self.ghosts).row_bytes(self.value_bytes, self.sharing)
    }
}
