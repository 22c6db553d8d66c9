//! A claim's sources and target, set in a world.

use lr_algorithm::Claim;
use lr_mdp::Value;
use lr_mdp::rows::Graph as Rows;
use lr_mdp::sparse::Values;
use lr_network::Region;
use rayon::prelude::*;

use super::explicit::{Draws, Explicit};
use super::space::Space;
use super::world::World;
use crate::context::Context;
use crate::error::Error;
use crate::options::{Clock, Progress, Solver};

/// The states from which the size of the rows is estimated.
const SAMPLE: usize = 1024;

pub(crate) struct Question<'a> {
    pub(crate) context: &'a Context,
    pub(crate) world: &'a World,
    pub(crate) target: Region,
    /// The representatives of the sources outside the target, in order.
    pub(crate) sources: Vec<u128>,
    /// One of those, or else any source.
    pub(crate) any_source: u128,
}

/// Fails if `claim` has events, which are made of a table's labels.
pub(crate) fn require_no_events(claim: &Claim) -> Result<(), Error> {
    let refusal = "a search cannot take `given`; rows and the symbolic engine can, for an algorithm with a table and a clock other than rounds";
    if claim.given.is_empty() { Ok(()) } else { Err(Error::Invalid(refusal.into())) }
}

impl<'a> Question<'a> {
    /// There is none if the claim is vacuous. The world's symmetries must keep the claim's sets.
    pub(crate) fn new(
        context: &'a Context,
        world: &'a World,
        claim: &Claim,
    ) -> Result<Option<Self>, Error> {
        require_no_events(claim)?;
        let system = &world.system;
        let target = system.region(claim.target.set())?;
        let all = Space { context, world }.members(&system.region(claim.source.set())?)?;
        let sources: Vec<_> =
            all.par_iter().copied().filter(|&state| !system.is_in(state, &target)).collect();
        let any_source = sources.first().or(all.first()).copied();
        let question =
            any_source.map(|any_source| Self { context, world, target, sources, any_source });
        world.unless_failed(Ok(question))
    }

    pub(crate) fn is_target(&self, &state: &u128) -> bool {
        self.world.system.is_in(state, &self.target)
    }

    pub(super) fn is_source(&self, state: &u128) -> bool {
        self.sources.binary_search(state).is_ok()
    }

    /// Whether the row solver is to be tried. It has no way to draw one process of a round at a time.
    pub(super) fn suits_rows(&self) -> bool {
        self.world.clock != Clock::Rounds && self.context.options.solver != Solver::Reference
    }

    /// The graph of all that the sources lead to before the target, if it should fit with values of 64 bits.
    pub(super) fn rows(&self) -> Result<Rows<u128>, Error> {
        let Self { context, world, .. } = *self;
        let states = Space { context, world }.reached(self.sources.clone(), &self.target)?;
        let is_target = |state: &u128| self.is_target(state);
        let sample: Vec<_> =
            states.iter().copied().step_by(states.len().div_ceil(SAMPLE).max(1)).collect();
        let size = lr_mdp::rows::Size::estimate(world, is_target, &sample, states.len() as u64);
        context.resources.afford(size.bytes(size_of::<u128>(), size_of::<u64>()))?;
        context.resources.begin("linking", None);
        world.unless_failed(
            Rows::build(world, &world.symmetries, states, is_target).map_err(Error::from),
        )
    }

    /// The same as an MDP whose first states are the sources, with at most so many `situations`.
    pub(super) fn explicit(&self, situations: usize) -> Result<Explicit, Error> {
        let resources = &self.context.resources;
        resources.begin("solving the product", None);
        resources.tell(Progress::Unsaved("the sparse solver"));
        let draws = match self.context.options.solver {
            Solver::Reference => Draws::AllAtOnce,
            _ => Draws::OneAtATime,
        };
        Explicit::new(
            Space { context: self.context, world: self.world },
            &self.sources,
            &self.target,
            draws,
            situations,
        )
    }

    /// The largest of the `values` of an explicit model at any source, and one with the greatest lower end.
    pub(super) fn worst(&self, values: &Values) -> Option<(Value, u128)> {
        let each =
            self.sources.iter().enumerate().map(|(number, &source)| (values.at(number), source));
        crate::single::product::worst_of(each)
    }
}
