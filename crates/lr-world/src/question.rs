//! A claim's sources and target, set in a world.

use lr_algorithm::Claim;
use lr_game::context::Context;
use lr_mdp::rows::{Graph as Rows, Partition};
use lr_mdp::sparse::Precision;
use lr_mdp::{Pace, Rational};
use lr_network::Region;
use lr_query::claims::prices_in_system;
use lr_query::resources::SPARSE_STATE_BYTES;
use lr_query::{Error, Progress, Solver};
use rayon::prelude::*;

use crate::explicit::{Draws, Explicit, Order};
use crate::space::Space;
use crate::world::World;

/// The states from which the size of the rows is estimated.
const SAMPLE: usize = 1024;

/// A claim whose sources have been listed.
pub struct Question<'a> {
    pub context: &'a Context,
    /// It has the claim's corridor.
    pub world: World,
    pub target: Region,
    /// The representatives of the sources outside the target, in order.
    pub sources: Vec<u128>,
    /// That of some source inside it. One of the two kinds exists.
    pub source_in_target: Option<u128>,
    /// If a cost is counted, the price of each of the program's steps.
    pub prices: Option<Vec<Rational>>,
}

/// Fails if `claim` has events, which are made of a table's labels.
pub(crate) fn require_no_events(claim: &Claim) -> Result<(), Error> {
    let refusal = "a search cannot take `given`; rows and the symbolic engine can, for an algorithm with a table and a clock other than rounds";
    if claim.given.is_empty() { Ok(()) } else { Err(Error::Invalid(refusal.into())) }
}

impl<'a> Question<'a> {
    /// There is none if the claim is vacuous. The world's symmetries must keep the claim's sets.
    pub fn new(context: &'a Context, world: &World, claim: &Claim) -> Result<Option<Self>, Error> {
        require_no_events(claim)?;
        let system = &world.system;
        let target = system.region(claim.target.set())?;
        let all = Space { context, world }.members(&system.region(claim.source.set())?)?;
        let sources: Vec<_> =
            all.par_iter().copied().filter(|&state| !system.is_in(state, &target)).collect();
        let source_in_target =
            all.par_iter().copied().find_first(|&state| system.is_in(state, &target));
        let prices = claim.bound.cost().map(|cost| prices_in_system(cost, system)).transpose()?;
        let mut confined = world.clone();
        confined.corridor =
            claim.bound.corridor().map(|set| system.region(set.set())).transpose()?;
        let question = Self { context, world: confined, target, sources, source_in_target, prices };
        world.unless_failed(Ok((!all.is_empty()).then_some(question)))
    }

    /// Whether the game ends in `state`.
    pub fn is_target(&self, &state: &u128) -> bool {
        self.world.system.is_in(state, &self.target)
    }

    fn space(&self) -> Space<'_> {
        Space { context: self.context, world: &self.world }
    }

    /// An MDP whose first states are the sources, with at most so many `situations`.
    pub fn explicit(
        &self,
        pace: Pace,
        precision: Precision,
        situations: usize,
    ) -> Result<Explicit, Error> {
        let resources = &self.context.resources;
        resources.begin("unfolding the model", None);
        resources.tell(Progress::Unsaved("the sparse solver"));
        let draws = match self.context.options.solver {
            Solver::Reference => Draws::AllAtOnce,
            _ => Draws::OneAtATime,
        };
        let order = Order { pace, draws, prices: self.prices.as_deref(), situations };
        let explicit = Explicit::new(self.space(), &self.sources, &self.target, order)?;
        if precision == Precision::Exact {
            resources.afford(explicit.states.len() as u64 * SPARSE_STATE_BYTES)?;
        }
        resources.begin("solving the model", None);
        Ok(explicit)
    }

    /// The graph of all that the sources lead to before the target, if it should fit.
    pub fn linked(&self) -> Result<Rows<u128>, Error> {
        let Self { context, world, .. } = self;
        let states = self.space().reached(self.sources.clone(), &self.target)?;
        let is_target = |state: &u128| self.is_target(state);
        let sample: Vec<_> =
            states.iter().copied().step_by(states.len().div_ceil(SAMPLE).max(1)).collect();
        let size = lr_mdp::rows::Size::estimate(world, is_target, &sample, states.len() as u64);
        context.resources.afford(size.bytes(size_of::<u128>(), size_of::<u64>()))?;
        context.resources.begin("linking", None);
        world.unless_failed(
            Rows::build_among(&Partition::alone(), world, &world.symmetries, states, is_target)
                .map_err(Error::from),
        )
    }
}
