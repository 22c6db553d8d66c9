//! Which reductions a claim allows, and the graph that is left.

use lr_mdp::rows::{Graph, Size};
use lr_model::{Config, Group, Local, Orbits, sets};
use lr_sets::{Diagram, Set};

use super::Problem;
use super::cost::SAMPLE;
use crate::alphabets::{Alphabets, can_fold};
use crate::game::{Philosophers, can_flip_first};
use crate::{Error, Progress, Reduction};

/// A game whose values are the claim's, `shift` ticks early.
pub(super) struct Plan {
    pub(super) game: Philosophers,
    pub(super) orbits: Orbits,
    pub(super) target: Set,
    pub(super) shift: usize,
    /// The reachable sources outside the target.
    pub(super) source: Diagram,
    /// The orbits that meet `source`.
    pub(super) seeds: Diagram,
    /// Whether there is such a source. The two diagrams may also hold what a search has ruled out.
    pub(super) has_source: bool,
}

impl Plan {
    /// A source in the orbit of `state`, if there is one and every event is still open.
    ///
    /// The source need not be symmetric: values are the same throughout an orbit.
    pub(super) fn source_in(&self, state: Config) -> Option<Config> {
        let config = self.game.config(state);
        let has = |diagram: &Diagram, config: Config| diagram.contains(|i| config.letter(i));
        let is_seed = has(&self.seeds, config) && self.game.start(config) == state;
        is_seed
            .then(|| self.orbits.images(config).find(|&image| has(&self.source, image)))
            .flatten()
    }
}

impl Problem<'_> {
    /// The plan with every reduction that is allowed and sound.
    pub(super) fn plan(&self) -> Result<Plan, Error> {
        // Whoever is in `P` is in `C` one tick later, and an adversary that gives each process one
        // step in the last round lets nobody else get there. So `C` is `P | C`, a tick late.
        let shifts = self.verifier.uses(Reduction::Shift)
            && self.events.is_empty()
            && self.are_equal(self.target, &sets::critical())?;
        let target =
            if shifts { sets::precritical() | sets::critical() } else { self.target.clone() };
        let mut plan = Plan { shift: shifts.into(), ..self.folded_plan(&target)? };
        plan.game.drain = self.verifier.uses(Reduction::Drain);
        // An event can depend on the order of flips.
        plan.game.flip_first = self.verifier.uses(Reduction::Flip)
            && self.events.is_empty()
            && can_flip_first(&target);
        Ok(plan)
    }

    /// A plan for `target` whose rows still have a value for every real situation.
    pub(super) fn folded_plan(&self, target: &Set) -> Result<Plan, Error> {
        let mut plan = self.plan_for(
            &[target],
            self.verifier.uses(Reduction::Fold) && can_fold(self.source, target),
        )?;
        plan.game.blocked = self.verifier.uses(Reduction::Blocked);
        plan.game.retry = self.verifier.uses(Reduction::Retry) && self.events.is_empty();
        Ok(plan)
    }

    /// A plan for the first of `sets`, reduced only by the symmetries of them all.
    pub(super) fn plain_plan(&self, sets: &[&Set]) -> Result<Plan, Error> {
        self.plan_for(sets, false)
    }

    fn plan_for(&self, sets: &[&Set], fold: bool) -> Result<Plan, Error> {
        let (ring, target) = (self.ring, sets[0]);
        let groups =
            sets.iter().map(|set| self.symmetries_of(set)).collect::<Result<Vec<_>, _>>()?;
        let orbits =
            ring.orbits(groups.into_iter().fold(self.verifier.options.symmetry, Group::min));
        let alphabets = Alphabets::new(ring.algorithm(), self.source, target, fold);
        let source = self.beyond(target) & Set::all(alphabets.in_round(0));
        let turns = if orbits.group() >= Group::Rotation && source.is_anchored() {
            ring.size() as i32
        } else {
            1
        };
        let turned = Set::Or((0..turns).map(|turn| source.rotated(turn)).collect());
        let seeds = if orbits.group() == Group::Dihedral {
            sets::mirrored(&turned) | turned
        } else {
            turned
        };
        let game = Philosophers {
            ring,
            window: false,
            target: Diagram::new(target, ring.size())?,
            events: self.events.clone(),
            doomed: self.doomed.clone(),
            alphabets,
            fold,
            drain: false,
            blocked: false,
            flip_first: false,
            retry: false,
        };
        let has_source = self.starts().member(&source)?.is_some();
        let (source, seeds) = (self.universe.diagram(&source)?, self.universe.diagram(&seeds)?);
        Ok(Plan { game, orbits, target: target.clone(), shift: 0, source, seeds, has_source })
    }

    /// A group that maps `set` and the events to themselves. It then maps adversaries to
    /// adversaries with the same chance of avoiding `set`.
    fn symmetries_of(&self, set: &Set) -> Result<Group, Error> {
        Ok(if set.is_anchored() || !self.events.is_empty() {
            Group::Trivial
        } else if self.are_equal(set, &sets::mirrored(set))? {
            Group::Dihedral
        } else {
            Group::Rotation
        })
    }

    fn are_equal(&self, a: &Set, b: &Set) -> Result<bool, Error> {
        let difference = a.clone() & !b.clone() | b.clone() & !a.clone();
        Ok(Diagram::new(&(difference & Set::all(Local::ANY)), self.ring.size())?.is_empty())
    }

    /// The reachable configurations outside the target that the alphabet of `round` allows.
    pub(super) fn possible_in_round(&self, plan: &Plan, round: usize) -> Result<Diagram, Error> {
        self.universe
            .diagram(&(Set::all(plan.game.alphabets.in_round(round)) & !plan.target.clone()))
    }

    /// One configuration from each orbit that holds a source outside the target.
    pub(super) fn seeds(&self, plan: &Plan) -> Vec<Config> {
        self.starts().representatives(&plan.seeds, &plan.orbits)
    }

    /// The states that the sources reach before the target. The search is `share` of all the work.
    pub(super) fn explore(&self, plan: &Plan, share: f64) -> Result<Vec<Config>, Error> {
        let verifier = self.verifier;
        let expected = self.size_in_round(plan, 0)?.nodes;
        verifier.afford(expected.saturating_mul(32))?;
        let progress = |states: usize| {
            let fraction =
                (share > 0.0).then(|| share * (states as f64 / expected.max(1) as f64).min(1.0));
            verifier.tell(Progress::Working { phase: "exploring", round: None, states, fraction });
        };
        progress(0);
        let mut seeds = self.seeds(plan);
        seeds.iter_mut().for_each(|seed| *seed = plan.game.start(*seed));
        let search =
            verifier.search(&plan.game, &plan.orbits).avoiding(|state| plan.game.is_target(state));
        let search =
            search.sources(seeds).expecting(expected as usize).memory(verifier.room() / 3 * 2);
        let reached = search
            .progress(&progress)
            .run()
            .map_err(|error| verifier.over_budget(error.needed / 2 * 3))?;
        let mut states = Vec::with_capacity(reached.len());
        states.extend(reached.iter());
        Ok(states)
    }

    /// The graph of `plan`, if it fits with rows of `value_bytes`. Building it is `share` of all the work.
    pub(super) fn graph(
        &self,
        plan: &Plan,
        value_bytes: usize,
        share: f64,
    ) -> Result<Graph<Config>, Error> {
        let bytes = |size: Size| size.bytes(size_of::<Config>(), value_bytes);
        self.verifier.afford(bytes(self.size_in_round(plan, 0)?))?;
        let is_target = |state: &Config| plan.game.is_target(state);
        let possible = self.possible_in_round(plan, 0)?;
        // When most of what is possible is a source, listing it all is cheaper than a search.
        let states = if self.events.is_empty() && 8 * plan.seeds.count() >= 7 * possible.count() {
            self.verifier.tell(Progress::Working {
                phase: "listing",
                round: None,
                states: 0,
                fraction: None,
            });
            self.universe.representatives(&possible, &plan.orbits)
        } else {
            self.explore(plan, share / 4.0)?
        };
        let sample: Vec<_> =
            states.iter().copied().step_by((states.len() / SAMPLE).max(64) + 1).collect();
        self.verifier.afford(bytes(Size::estimate(
            &plan.game,
            is_target,
            &sample,
            states.len() as u64,
        )))?;
        let fraction = (share > 0.0).then_some(share / 4.0);
        self.verifier.tell(Progress::Working {
            phase: "linking",
            round: None,
            states: 0,
            fraction,
        });
        Ok(Graph::build(&plan.game, &plan.orbits, states, is_target)?)
    }
}
