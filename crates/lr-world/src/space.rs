//! The searches of a world. Each gives one representative for an orbit, in order.

use std::sync::Arc;

use lr_explore::{OutOfMemory, Path, Search};
use lr_game::context::Context;
use lr_network::{Action, Region};
use lr_query::{Error, Working};
use rayon::prelude::*;

use crate::world::World;

/// The memory for a state that a search begins with: its list, the queue and the table.
const SOURCE_BYTES: u64 = 56;

/// A world, with the threads and the budget to search it.
#[derive(Clone, Copy)]
pub struct Space<'a> {
    pub context: &'a Context,
    pub world: &'a World,
}

impl Space<'_> {
    /// The start states in `region`.
    pub fn starts(self, region: &Region) -> Result<Vec<u128>, Error> {
        let resources = &self.context.resources;
        resources.begin("listing the starts", None);
        // No machine holds more, and listing them would take hours.
        let limit = (resources.room() / SOURCE_BYTES).min(1 << 34);
        let starts = self.world.system.starts_in(region, &self.world.symmetries, limit as usize);
        let too_many = || {
            format!(
                "there are over {limit} start configurations to begin with, which do not fit in memory"
            )
        };
        self.world.unless_failed(starts.ok_or_else(|| Error::Limit(too_many())))
    }

    /// All that some execution reaches.
    pub fn reachable(self) -> Result<Arc<Vec<u128>>, Error> {
        let World { system, symmetries, .. } = self.world;
        if let Some(known) = self.context.searched.reachable(system, symmetries) {
            return Ok(known);
        }
        let states = Arc::new(self.reached(self.starts(&Region::EVERYTHING)?, &Region::NOTHING)?);
        self.context.searched.keep(system, symmetries, &states);
        Ok(states)
    }

    /// The reachable members of `region`. If only starts can be in it, that takes no search.
    pub fn members(self, region: &Region) -> Result<Vec<u128>, Error> {
        let system = &self.world.system;
        if system.has_only_starts(region) {
            return self.starts(region);
        }
        let reachable = self.reachable()?;
        let members = reachable.par_iter().copied().filter(|&state| system.is_in(state, region));
        self.world.unless_failed(Ok(members.collect()))
    }

    /// The states that the `sources` lead to before `target`.
    pub fn reached(self, sources: Vec<u128>, target: &Region) -> Result<Vec<u128>, Error> {
        let world = self.world;
        let progress = |states| self.tell(states);
        // After a mistake nothing more is entered, so the search soon ends.
        let is_left_out = |&state: &u128| world.has_failed() || world.system.is_in(state, target);
        let search = self.search(sources).avoiding(is_left_out).progress(&progress);
        world.unless_failed(search.run_sorted().map_err(|error| self.out_of_memory(error)))
    }

    /// A shortest execution from the `sources` that keeps out of `avoided` and ends where `is_goal` holds.
    pub fn shortest_path(
        self,
        sources: Vec<u128>,
        avoided: &Region,
        is_goal: &(dyn Fn(u128) -> bool + Sync),
    ) -> Result<Option<Path<u128, Action>>, Error> {
        let world = self.world;
        let progress = |states| self.tell(states);
        let is_avoided = |&state: &u128| world.system.is_in(state, avoided);
        let search = self.search(sources).avoiding(is_avoided).progress(&progress);
        // After a mistake any state will do as the end, for the path is not used.
        let path = search.shortest_path(|&state| is_goal(state) || world.has_failed());
        world.unless_failed(path.map_err(|error| self.out_of_memory(error)))
    }

    fn search(&self, sources: Vec<u128>) -> Search<'_, World, lr_model::Symmetries> {
        let resources = &self.context.resources;
        let search = Search::new(self.world, &self.world.symmetries).expecting(sources.len());
        search
            .sources(sources)
            .threads(resources.threads)
            .memory(resources.room())
            .trusting_symmetry()
    }

    fn tell(self, states: usize) {
        let news = Working { phase: "exploring", round: None, states, fraction: None }.into();
        self.context.resources.tell(news);
    }

    fn out_of_memory(self, error: OutOfMemory) -> Error {
        self.context.resources.over_budget(error.needed)
    }
}
