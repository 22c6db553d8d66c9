//! The game of a claim on a shape, with a graph for each alphabet, and one round of it.
//!
//! On windows, the rounds are the proof for all rings. On any shape they can be the evidence for a
//! certificate. In a team, columns and states are each rank's own, and all that does work is collective.

use std::sync::Arc;

use lr_algorithm::{Claim, Letters, Set};
use lr_automaton::ProcessSet;
use lr_checkpoint::columns::ColumnsFile;
use lr_checkpoint::query::{Flags, Subject};
use lr_game::context::Context;
use lr_game::events::Events;
use lr_game::game::TableGame;
use lr_game::sample::Sample;
use lr_mdp::rows::{Game as _, Graph, Round};
use lr_mdp::sparse::Precision;
use lr_network::{Config, Group, Network, Orbits, closure, members, share_of_representatives};
use lr_proof::Bound;
use lr_query::{Clock, Error, Reduction, Working};
use lr_reductions::alphabets::Alphabets;
use lr_reductions::setting::Setting;
use lr_sets::words::Words;
use lr_team::{Stopped, Team};
use rayon::prelude::*;

use crate::lens::{Lens, Sets};
use crate::look_up::look_up;
use crate::overlaps::Overlaps;
use crate::purpose::{Purpose, planner};
use crate::shape::{Shape, Universe};
use crate::stage::Stage;
use crate::worst::Test;
use crate::{needs, refocus, sweep, worst};

/// Nodes and operations for the diagram of a stage.
const MAX_WORK: usize = 1 << 22;
/// A proof on more windows is played in 31 bits, unless it is to be exact.
const MOST_WIDE_WINDOWS: u128 = 1 << 20;

/// One round, as a certificate needs it.
pub struct Evidence<'a> {
    /// Those that are left out have only zeros.
    pub states: &'a [Config],
    /// The entry for a place in `states` when some processes owe.
    pub entry: &'a dyn Fn(usize, ProcessSet) -> u64,
    /// The order that justifies the round's refocusing.
    pub order: &'a [Config],
}

impl<'a> Evidence<'a> {
    pub(crate) fn without_rows(order: &'a [Config]) -> Self {
        Self { states: &[], entry: &|_, _| 0, order }
    }
}

/// Receives each round, from the last to the first.
pub type Recorder<'a> = dyn FnMut(Evidence) -> Result<(), Error> + 'a;

/// A value for each node of a stage, just after a tick. It may be empty if all ranks have only zeros.
#[derive(Clone, Default, PartialEq)]
pub struct StageColumn {
    pub stage: usize,
    pub values: Vec<u64>,
}

/// A round to play.
#[derive(Clone, Copy)]
pub struct NextRound {
    pub stage: usize,
    /// Whether it follows the first tick, so that only sources matter.
    pub is_first: bool,
    /// What that tick adds to each value.
    pub(crate) tick: u64,
    /// For the progress line: its number from 1, and how many there are if that is known.
    pub count: (usize, Option<usize>),
}

/// The graphs on which the rounds of one claim are played.
pub struct Stages<'a> {
    pub context: &'a Context,
    purpose: Purpose,
    pub shape: Shape,
    pub network: Arc<Network>,
    pub sets: Sets,
    pub events: Events,
    alphabets: Alphabets,
    orbits: Orbits,
    /// One for each alphabet, and then one for any core.
    stages: Vec<Stage>,
    /// Only sliding windows gain from one.
    core: Option<Letters>,
    /// The states of the first stage that may be sources.
    sources: Words,
    /// Whether the nodes are only what the sources lead to. Otherwise they are all of a stage's states.
    is_searched: bool,
    /// Whether rows have 31 bits, and not 63.
    pub is_narrow: bool,
}

impl<'a> Stages<'a> {
    /// Works out the alphabets and the states of each stage. No graph is linked until a round needs it.
    pub fn new(
        context: &'a Context,
        claim: &Claim,
        shape: Shape,
        purpose: Purpose,
    ) -> Result<Self, Error> {
        let Universe { network, configs, can_be_mirrored } = shape.universe(context)?;
        let sets = Sets::of(claim, &network);
        let clock = context.options.clock;
        let events = Events::of_claim(&renumbered(claim, shape.first().unwrap_or(0)), &network)?;
        let setting = Setting {
            has_events: !events.is_empty(),
            ..Setting::new(network.table(), &sets.source, &sets.target, clock)
        };
        let planner = planner(context, purpose, &sets, setting)?;
        let (mut savings, alphabets) = planner.savings(false);
        let lens = Lens { network: &network, shape: &shape, alphabets: &alphabets };
        let rounds = 0..=alphabets.lasting_round();
        let mut in_play: Vec<_> = rounds.map(|round| lens.in_play(round, &sets.target)).collect();
        let core = alphabets.core().filter(|_| shape.slides());
        in_play
            .extend(core.map(|core| in_play[alphabets.lasting_round()].clone() & Set::all(core)));
        let sources = in_play[0].clone() & lens.possibly(0, &sets.source);

        let rotates = network.graph().is_ring() && !sets.are_anchored() && events.is_empty();
        let mut orbits =
            Orbits::new(&network, if rotates { Group::Oriented } else { Group::Trivial });
        // If the mirror keeps every set, it keeps each round and each refocusing, and so all values.
        if can_be_mirrored && purpose != Purpose::Evidence {
            let mirror = Orbits::new(&network, context.options.symmetry);
            let mirrored = planner.savings(true);
            let is_kept = |set| match (closure(&network, set, &mirror), members(&network, set)) {
                (Ok(with_images), Ok(alone)) => with_images == alone,
                _ => false,
            };
            if mirrored.1 == alphabets && in_play.iter().chain([&sources]).all(is_kept) {
                (orbits, savings) = (mirror, mirrored.0);
            }
        }

        let covered =
            |set: &Set| Ok::<_, Error>(members(&network, set)?.intersection(&configs, MAX_WORK)?);
        let stage = |in_play: &Set| {
            // A step out of the alphabet is a step into the target.
            let game = TableGame::plain(&network, &!in_play.clone(), clock)?;
            let game = TableGame { savings: savings.clone(), events: events.clone(), ..game };
            Ok(Stage::new(game, covered(in_play)?))
        };
        let stages = in_play.iter().map(stage).collect::<Result<Vec<_>, Error>>()?;
        let is_plain_arrow = events.is_empty() && matches!(claim.bound, Bound::Within { .. });
        Ok(Self {
            sources: covered(&sources)?,
            is_searched: shape.first().is_some() || !network.is_window() && !is_plain_arrow,
            is_narrow: purpose != Purpose::Evidence
                && context.options.precision != Precision::Exact
                && stages[0].states.count() > MOST_WIDE_WINDOWS,
            context,
            purpose,
            shape,
            network,
            sets,
            events,
            alphabets,
            orbits,
            stages,
            core,
        })
    }

    /// The same with a single column, as the first two formats of certificates have it.
    pub fn without_core(mut self) -> Self {
        self.stages.truncate(self.lasting_round() + 1);
        Self { core: None, ..self }
    }

    /// The ranks that share the work.
    pub fn team(&self) -> &'a Team {
        &self.context.resources.team
    }

    /// The game of the first stage. It puts the nodes of any stage in order.
    pub fn game(&self) -> &TableGame {
        &self.stages[0].game
    }

    /// The stage of the rings that lie wholly in the core.
    pub fn core_stage(&self) -> Option<usize> {
        self.core.map(|_| self.lasting_round() + 1)
    }

    /// The first round of the last alphabet, which lasts for ever.
    pub fn lasting_round(&self) -> usize {
        self.alphabets.lasting_round()
    }

    /// The rings that can occur from then on.
    pub(crate) fn lasting_class(&self) -> Set {
        self.alphabets.knowledge(self.network.table(), self.lasting_round()).to_set()
    }

    /// The number of states in the first stage, which is the largest.
    pub(crate) fn state_count(&self) -> u128 {
        self.stages[0].states.count()
    }

    /// A sample of each stage, from the first, which is the largest.
    pub fn samples(&self) -> Vec<Sample<'_>> {
        let order = self.orbits.order();
        self.stages
            .iter()
            .map(|stage| Sample::of_diagram(&stage.game, &stage.states, order))
            .collect()
    }

    /// What each of so many `ranks` needs.
    pub fn bytes(&self, ranks: usize) -> u64 {
        let value_bytes = if self.is_narrow { size_of::<u32>() } else { size_of::<u64>() };
        needs::bytes(&self.samples(), self.orbits.order(), value_bytes, ranks)
    }

    /// The file for the lasting stage's `values`, if checkpoints are kept.
    pub fn checkpoint(&self, values: &str) -> Option<ColumnsFile<'_>> {
        self.context.options.checkpoint.as_ref()?;
        let draws_first = !self.game().savings.paid_first.is_empty();
        let uses = |reduction| self.context.allows(reduction);
        let subject = Subject {
            table: self.network.table(),
            graph: self.network.graph(),
            clock: self.context.options.clock,
            source: &self.sets.source,
            target: &self.sets.target,
            corridor: None,
            landings: &self.events.landings,
            has_doomed_states: false,
            until: format!("{values} of windows at {:?}", self.shape.first()),
            group_order: self.orbits.order(),
            flags: Flags {
                fold: uses(Reduction::Fold),
                blocked: uses(Reduction::Blocked),
                flip: draws_first,
                retry: uses(Reduction::Retry),
                ..Flags::default()
            },
        };
        let query = subject.query(if self.is_narrow { 32 } else { 64 });
        let folder = self.context.checkpoints.as_ref();
        let file = folder.map(|folder| folder.file(query, &self.context.resources));
        Some(ColumnsFile {
            file,
            team: self.team(),
            rank: Box::new(|state| self.game().rank(state)),
        })
    }

    /// Plays a round on the column of the round after it, and refocuses.
    pub fn play(
        &self,
        after: StageColumn,
        turn: NextRound,
        recorder: Option<&mut Recorder>,
    ) -> Result<StageColumn, Error> {
        let NextRound { stage, is_first, tick, count } = turn;
        if tick == 0 && !self.team().any(after.values.iter().any(|&value| value > 0))? {
            recorder.map_or(Ok(()), |record| record(Evidence::without_rows(&[])))?;
            return Ok(StageColumn { stage, values: Vec::new() });
        }
        let graph = self.graph(stage)?;
        let options = &self.context.options;
        // The cap speaks of rings over the later alphabet. While other states may linger beyond the
        // window it does not apply, and a state that still shows one cannot tick.
        let (mut values, rules) = if after.stage == stage {
            (after.values, Round::at(0))
        } else {
            (self.look_up(&after, graph.states())?, Round::at(0).uncapped())
        };
        let progress = |states| {
            let round = Some(count);
            let news = Working { phase: "windows", round, states, fraction: None }.into();
            self.context.resources.tell(news);
        };
        let table = if self.is_narrow {
            sweep::narrow(self.team(), graph, options.kernel, &mut values, rules, &progress)?;
            None
        } else {
            let table = sweep::wide(graph, options.kernel, &mut values, rules, &progress)?;
            recorder.is_some().then_some(table)
        };
        values.iter_mut().for_each(|value| *value += tick);
        let mut column = StageColumn { stage, values };
        let order = self.refocus(&mut column, is_first)?;
        if let Some((record, table)) = recorder.zip(table) {
            let entry = |node: usize, owing| match options.clock {
                Clock::UnitTime => table.value(node, owing),
                _ => column.values[node] - tick,
            };
            record(Evidence { states: graph.states(), entry: &entry, order: &order })?;
        }
        Ok(column)
    }

    /// Refocuses sliding windows, and returns the order that shows it to be right if that is evidence. In the first round
    /// only rings that may be sources matter, so windows that rule that out go beforehand.
    pub(crate) fn refocus(
        &self,
        column: &mut StageColumn,
        is_first: bool,
    ) -> Result<Vec<Config>, Error> {
        if !self.shape.slides() || self.all_ranks_are_empty(column)? {
            return Ok(Vec::new());
        }
        let network = &self.network;
        let windows = self.states_of(column)?;
        if is_first {
            let all = windows.iter().zip(&mut column.values);
            all.filter(|(window, _)| !network.is_in(**window, &self.sources))
                .for_each(|pair| *pair.1 = 0);
        }
        let with_order = self.purpose == Purpose::Evidence;
        Ok(refocus::refocus(self.overlaps(column.stage)?, &mut column.values, with_order)?)
    }

    /// Lowers the column for `any` ring with the help of the one for rings in the `core`.
    pub(crate) fn lower_in_core(
        &self,
        any: &mut StageColumn,
        core: &StageColumn,
    ) -> Result<(), Error> {
        let Some(letters) = self.core else { return Ok(()) };
        if self.all_ranks_are_empty(any)? {
            return Ok(());
        }
        let network = &*self.network;
        let windows = self.states_of(any)?;
        let is_in_core =
            |window: &Config| network.letters(*window).all(|letter| letters.contains(letter));
        let inner: Vec<_> = windows.par_iter().copied().filter(is_in_core).collect();
        let mut bounds = self.look_up(core, &inner)?.into_iter();
        let bound = |window| if is_in_core(window) { bounds.next() } else { None };
        let in_core: Vec<_> = windows.iter().map(bound).collect();
        Ok(self.overlaps(any.stage)?.lower_in_core(&mut any.values, &in_core)?)
    }

    fn overlaps(&self, stage: usize) -> Result<&Overlaps, Error> {
        self.stages[stage].overlaps(self.team(), &self.orbits, self.states(stage)?)
    }

    /// The values of `column` for some `states` of any stage. Those that it lacks have 0.
    fn look_up(&self, column: &StageColumn, states: &[Config]) -> Result<Vec<u64>, Error> {
        Ok(look_up(self.team(), self.states_of(column)?, &column.values, states)?)
    }

    /// An upper bound on the value of every source, given the column of the first round.
    pub fn worst_source(&self, column: &StageColumn) -> Result<u64, Error> {
        if self.shape.slides() {
            return self.worst_ring(column, &self.sets.source);
        }
        let network = &self.network;
        let events = &self.events;
        let sources = &self.sources;
        let is_source =
            |state| events.split(state).1 == events.all_open() && network.is_in(state, sources);
        Ok(self.largest(self.states_of(column)?, &column.values, &is_source)?)
    }

    /// An upper bound on the value of every ring in `set`, given a column of sliding windows.
    pub(crate) fn worst_ring(&self, column: &StageColumn, set: &Set) -> Result<u64, Error> {
        let windows = self.states_of(column)?;
        let orbits = &self.orbits;
        Ok(worst::by_patterns(&self.network, set, true, &|accept| {
            self.largest(windows, &column.values, &|window| orbits.images(window).any(accept))
        })?)
    }

    /// The largest of all ranks' `values` whose state passes a test.
    fn largest(&self, states: &[Config], values: &[u64], accept: &Test) -> Result<u64, Stopped> {
        let better =
            |best, (&state, &value)| if value > best && accept(state) { value } else { best };
        self.team().max(states.par_iter().zip(values).fold(|| 0, better).max().unwrap_or(0))
    }

    /// Whether no state that the sources lead to may be in `hazard`.
    pub fn avoids(&self, hazard: &Set) -> Result<bool, Error> {
        let lens = Lens { network: &self.network, shape: &self.shape, alphabets: &self.alphabets };
        let hazards = members(&self.network, &lens.possibly(0, hazard))?;
        let is_met = self.search()?.into_iter().any(|state| self.network.is_in(state, &hazards));
        Ok(!self.team().any(is_met)?)
    }

    /// The state of each node of a stage.
    pub fn states(&self, stage: usize) -> Result<&[Config], Error> {
        Ok(if self.stages[stage].states.is_empty() { &[] } else { self.graph(stage)?.states() })
    }

    /// Whether no rank has a value in `column`. It waits for them all.
    fn all_ranks_are_empty(&self, column: &StageColumn) -> Result<bool, Stopped> {
        Ok(!self.team().any(!column.values.is_empty())?)
    }

    fn states_of(&self, column: &StageColumn) -> Result<&[Config], Error> {
        if column.values.is_empty() { Ok(&[]) } else { self.states(column.stage) }
    }

    fn graph(&self, stage: usize) -> Result<&Graph<Config>, Error> {
        let stage = &self.stages[stage];
        let resources = &self.context.resources;
        stage.graph(self.team(), &self.orbits, || {
            resources.afford(self.bytes(self.team().size()))?;
            resources.begin("linking", None);
            if self.is_searched { self.search() } else { Ok(self.share_of(&stage.states)) }
        })
    }

    /// This rank's share of the orbits in `states`.
    fn share_of(&self, states: &Words) -> Vec<Config> {
        let team = self.team();
        share_of_representatives(&self.network, states, &self.orbits, team.rank(), team.size())
    }

    /// This rank's part of the states that the sources lead to before the target.
    fn search(&self) -> Result<Vec<Config>, Error> {
        let game = self.game();
        let resources = &self.context.resources;
        let count =
            u64::try_from(self.sources.count() / self.team().size() as u128).unwrap_or(u64::MAX);
        resources.afford(count.saturating_mul(2 * size_of::<Config>() as u64))?;
        let sources = self.share_of(&self.sources);
        let search = game.search(&self.orbits, sources, resources);
        let reached =
            search.run_among(self.team()).map_err(|halt| resources.halted(halt, |_| 0))?;
        Ok(reached.iter().collect())
    }
}

/// `claim`, with the processes in its events counted from `first`.
fn renumbered(claim: &Claim, first: i32) -> Claim {
    let mut claim = claim.clone();
    claim
        .given
        .iter_mut()
        .flat_map(|schema| &mut schema.draws)
        .for_each(|draw| draw.process -= first);
    claim
}
