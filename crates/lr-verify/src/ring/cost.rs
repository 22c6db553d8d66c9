//! Estimating memory and time before any work.

use lr_mdp::rows::Size;
use lr_mdp::sparse::Precision;
use lr_model::Config;
use lr_proof::Bound;
use lr_sets::Diagram;

use super::Problem;
use super::plan::Plan;
use crate::game::Philosophers;
use crate::{Engine, Error, Estimate};

/// States in a sample. The mean length of their rows is then within about 2 per cent.
pub(super) const SAMPLE: usize = 4096;
/// Seconds of one thread for each edge, measured on the machine of `docs/performance.md`.
pub(super) const BUILD_EDGE: f64 = 200e-9;
pub(super) const ROUND_EDGE: f64 = 130e-9;
/// The sparse solver's memory for each state of a product, and its time for each state and tick.
pub(super) const PRODUCT_STATE: u64 = 1200;
const PRODUCT_ROUND: f64 = 2e-6;
/// Rounds to expect when the claim does not say.
const OPEN_ENDED: usize = 100;

/// The size of the graph of `game` on one member of `diagram` in `order`, from an even sample.
pub(crate) fn sampled_size(game: &Philosophers, diagram: &Diagram, order: usize) -> Size {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let count = diagram.count();
    let rank = |index: usize| ((index as f64 * GOLDEN).fract() * count as f64) as u128;
    let members = (0..(count / 512).clamp(16, SAMPLE as u128) as usize)
        .filter_map(|index| diagram.member(rank(index)));
    let sample: Vec<_> =
        members.map(|letters| game.start(Config::from_letters(&letters))).collect();
    let nodes = u64::try_from(count.div_ceil(order as u128)).unwrap_or(u64::MAX);
    Size::estimate(game, |state| game.is_target(state), &sample, nodes)
}

impl Problem<'_> {
    /// The size of what can occur in `round`: all that its alphabet allows. A claim that names a
    /// process usually reaches far less, so there only the sources count until the search is done.
    pub(super) fn size_in_round(&self, plan: &Plan, round: usize) -> Result<Size, Error> {
        if !plan.has_source || plan.target.is_anchored() || !self.events.is_empty() {
            return Ok(sampled_size(&plan.game, &plan.seeds, plan.orbits.order()));
        }
        Ok(sampled_size(&plan.game, &self.possible_in_round(plan, round)?, plan.orbits.order()))
    }

    /// The number of states in the product of `plan`, roughly.
    pub(super) fn product_states(&self, plan: &Plan) -> Result<u64, Error> {
        Ok(self.size_in_round(plan, 0)?.entries)
    }

    pub(crate) fn estimate(&self) -> Result<Estimate, Error> {
        let options = &self.verifier.options;
        let goal = self.goal(options.curve);
        let plan = self.plan()?;
        let time = goal.as_ref().and_then(|goal| goal.time);
        let is_at_once = goal.as_ref().is_some_and(|goal| self.needs_no_rounds(&plan, goal));
        if is_at_once || matches!(self.claim.bound, Bound::Avoiding(_)) {
            return Ok(Estimate { bytes: self.verifier.footprint(0), seconds: 0.0 });
        }
        let rounds =
            time.map_or(OPEN_ENDED, |time| time.saturating_sub(plan.shift).min(3 * OPEN_ENDED));
        let is_exact = self.precision == Precision::Exact;
        if options.engine == Engine::Reference || goal.is_none() && is_exact {
            let states = self.product_states(&self.product_plan()?)?;
            let bytes = self.verifier.footprint(states.saturating_mul(PRODUCT_STATE));
            return Ok(Estimate { bytes, seconds: states as f64 * rounds as f64 * PRODUCT_ROUND });
        }
        let value_bytes =
            if is_exact || goal.is_none() { size_of::<u64>() } else { size_of::<u32>() };
        let all = self.size_in_round(&plan, 0)?;
        let mut seconds = all.edges as f64 * BUILD_EDGE;
        let shrinking = if plan.game.drain && goal.is_none_or(|goal| !goal.every_time) {
            plan.game.alphabets.lasting_round()
        } else {
            0
        };
        for round in 0..rounds.min(shrinking + 1) {
            let repeats = if round == shrinking { rounds - round } else { 1 };
            seconds += self.size_in_round(&plan, round)?.edges as f64
                * ROUND_EDGE
                * (repeats * value_bytes / 4) as f64;
        }
        let cores =
            std::thread::available_parallelism().map_or(1, usize::from).min(options.threads);
        Ok(Estimate {
            bytes: self.verifier.footprint(all.bytes(size_of::<Config>(), value_bytes)),
            seconds: seconds / cores as f64,
        })
    }
}
