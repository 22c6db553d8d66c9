//! Upper bounds on the miss, round by round, with a graph for each alphabet.
//!
//! On windows this is the proof for all rings. On one graph it is the evidence for a certificate.
//! Either way it uses only the reductions that the certificate checker can follow.

use std::cell::OnceCell;
use std::sync::Arc;

use ahash::AHashMap;
use lr_algorithm::{Claim, Letters, Set, on_a_ring};
use lr_automaton::ProcessSet;
use lr_mdp::rows::{Fixed, Graph, Round, Size, Table};
use lr_network::{Config, Group, Network, Orbits, members, representatives};
use lr_proof::Bound;
use lr_sets::words::Words;

use super::neighbours::Neighbours;
use super::refocus::refocus;
use crate::context::Context;
use crate::error::Error;
use crate::game::Game;
use crate::knowledge::Knowledge;
use crate::options::{Clock, Estimate, Progress, Reduction};
use crate::reductions::alphabets::Alphabets;
use crate::reductions::savings::Savings;
use crate::reductions::setting::Setting;
use crate::sample::Sample;

/// The reductions that the certificate checker can follow.
const CHECKABLE: &[Reduction] = &[Reduction::Fold, Reduction::Blocked, Reduction::Retry];
/// Nodes and operations for the diagram of a stage.
const MAX_WORK: usize = 1 << 22;
/// Seconds for each edge of a stage, to build it and to play a round on it.
const BUILD_EDGE: f64 = 120e-9;
const ROUND_EDGE: f64 = 100e-9;
/// Rounds to expect when the claim names no time.
const OPEN_ENDED: usize = 160;

/// What a state stands for.
#[derive(Clone)]
pub(crate) enum Shape {
    /// A reachable configuration of this graph.
    Whole(lr_network::Graph),
    /// A ring of this size in which all neighbours fit together, reachable or not.
    FittingRing(usize),
    /// This many neighbours, on any ring from [`smallest_covered_ring`] on.
    Window(usize),
}

/// The size from which the windows speak for every ring, unless they cannot be used at all.
///
/// A step that changes both neighbours is one step of a window only if at most one of them can be
/// in it from the outside, so such an algorithm needs two more processes.
pub(crate) fn smallest_covered_ring(context: &Context) -> Result<Option<usize>, Error> {
    if context.algorithm.depends_on_size() || context.options.clock == Clock::Steps {
        return Ok(None);
    }
    let writes_neighbours = context.table(&lr_network::Graph::ring(2)?)?.writes_neighbours();
    Ok(Some(context.options.window + 2 * usize::from(writes_neighbours)))
}

/// The states that can occur in some round.
struct Stage {
    game: Game,
    states: Words,
    graph: OnceCell<Graph<Config>>,
}

/// One round, as a certificate needs it.
pub(crate) struct Evidence<'a> {
    /// Those that are left out have only zeros.
    pub(crate) states: &'a [Config],
    /// The entry for a place in `states` when some processes owe.
    pub(crate) entry: &'a dyn Fn(usize, ProcessSet) -> u64,
    /// The order that justifies the round's refocusing.
    pub(crate) order: &'a [Config],
}

impl<'a> Evidence<'a> {
    fn without_rows(order: &'a [Config]) -> Self {
        Self { states: &[], entry: &|_, _| 0, order }
    }
}

/// Receives each round, from the last to the first.
pub(crate) type Recorder<'a> = dyn FnMut(Evidence) -> Result<(), Error> + 'a;

/// A test of a configuration.
type Test<'a> = dyn Fn(Config) -> bool + 'a;

/// A value for each node of a stage. It is empty if they are all zero.
#[derive(Clone, Default)]
pub(super) struct Column {
    pub(super) stage: usize,
    pub(super) values: Vec<u64>,
}

pub(crate) struct Stages<'a> {
    context: &'a Context,
    pub(crate) network: Arc<Network>,
    pub(crate) source: Set,
    pub(crate) target: Set,
    orbits: Orbits,
    pub(super) alphabets: Alphabets,
    stages: Vec<Stage>,
    /// The number of rounds played on the last stage, and the column that they gave.
    lasting: Option<(usize, Column)>,
}

/// The network of a shape, and those of its configurations that have to be covered.
fn universe(context: &Context, shape: &Shape) -> Result<(Arc<Network>, Words), Error> {
    let any_ring = || {
        let table = context.table(&lr_network::Graph::ring(2)?)?;
        Ok::<_, Error>((Neighbours::new(&table, &context.resources)?, table))
    };
    Ok(match shape {
        Shape::Whole(graph) => {
            let instance = context.instance(graph)?;
            (Arc::clone(&instance.network), instance.reachable.clone())
        }
        Shape::FittingRing(size) => {
            let ring = context.network(&lr_network::Graph::ring(*size)?)?;
            let fitting = members(&ring, &any_ring()?.0.fitting_rings())?;
            (Arc::new(ring), fitting)
        }
        Shape::Window(width) => {
            let (neighbours, table) = any_ring()?;
            let window = Network::window(table, *width)?;
            let fitting = neighbours.fitting(&window)?;
            (Arc::new(window), fitting)
        }
    })
}

/// Fails with [`Error::Invalid`] unless the method applies to the claim.
pub(crate) fn require_applicable(
    context: &Context,
    claim: &Claim,
    shape: &Shape,
) -> Result<(), Error> {
    let is_window = matches!(shape, Shape::Window(_));
    let is_anchored = claim.source.set().is_anchored() || claim.target.set().is_anchored();
    Err(Error::Invalid(
        if !claim.given.is_empty() || is_window && is_anchored {
            "windows and certificates cannot express `given`, nor windows `at`"
        } else if is_window && context.algorithm.depends_on_size() {
            "windows cannot follow steps that depend on the ring's size"
        } else if is_window && context.options.clock == Clock::Steps {
            "windows cannot count the steps of a whole ring"
        } else {
            return Ok(());
        }
        .into(),
    ))
}

impl<'a> Stages<'a> {
    pub(crate) fn new(context: &'a Context, claim: &Claim, shape: &Shape) -> Result<Self, Error> {
        require_applicable(context, claim, shape)?;
        let (network, universe) = universe(context, shape)?;
        let (table, is_ring, clock) =
            (network.table(), network.graph().is_ring(), context.options.clock);
        let [source, target] = [claim.source.set(), claim.target.set()].map(|set| {
            match is_ring || network.is_window() {
                true => on_a_ring(set, table),
                false => set.clone(),
            }
        });
        let setting = Setting {
            table,
            source: &source,
            target: &target,
            clock,
            has_events: false,
            is_mirrored: false,
        };
        let (savings, alphabets) = Savings::new(&setting, CHECKABLE);
        let stage = |round| {
            let alphabet = Set::all(alphabets.in_round(round));
            let target = match network.is_window() {
                // A step out of the alphabet is a step into the target.
                true => {
                    alphabets.knowledge(table, round).windows_that_show(&target, network.size())
                        | !alphabet.clone()
                }
                false => target.clone(),
            };
            let states = members(&network, &(alphabet & !target.clone()))?
                .intersection(&universe, MAX_WORK)?;
            let game = Game { savings: savings.clone(), ..Game::plain(&network, &target, clock)? };
            Ok::<_, Error>(Stage { game, states, graph: OnceCell::new() })
        };
        let stages = (0..=alphabets.lasting_round()).map(stage).collect::<Result<_, _>>()?;
        let rotates = is_ring && !source.is_anchored() && !target.is_anchored();
        let orbits = Orbits::new(&network, if rotates { Group::Oriented } else { Group::Trivial });
        Ok(Self { context, network, source, target, orbits, alphabets, stages, lasting: None })
    }

    pub(super) fn knowledge(&self, round: usize) -> Knowledge<'_> {
        self.alphabets.knowledge(self.network.table(), round)
    }

    pub(crate) fn estimate<S>(&self, bound: &Bound<S>) -> Estimate {
        let (sizes, last) = (self.sizes(), self.alphabets.lasting_round());
        // The rounds of the last stage are shared by all times, and the earlier ones are not.
        let (times, rounds) = match *bound {
            Bound::Within { time, .. } | Bound::BestProbability(time) => {
                (if self.context.options.curve { time } else { 1 }, time.min(2 * OPEN_ENDED))
            }
            _ => (1, OPEN_ENDED),
        };
        let plays = |stage| if stage == last { rounds.saturating_sub(last) } else { times };
        let seconds = |(stage, size): (usize, &Size)| {
            size.edges as f64 * (BUILD_EDGE + plays(stage) as f64 * ROUND_EDGE)
        };
        Estimate {
            bytes: self.context.resources.footprint(Self::bytes(&sizes)),
            seconds: sizes.iter().enumerate().map(seconds).sum(),
            is_rough: true,
        }
    }

    fn sizes(&self) -> Vec<Size> {
        let size = |stage: &Stage| {
            Sample::of_diagram(&stage.game, &stage.states, self.orbits.order()).size()
        };
        self.stages.iter().map(size).collect()
    }

    /// The bytes of every graph and the largest table.
    fn bytes(sizes: &[Size]) -> u64 {
        let kept = sizes[1..].iter().map(|size| size.bytes(size_of::<Config>(), 0)).sum::<u64>();
        // Refocusing takes about this much for each window.
        sizes[0].bytes(size_of::<Config>(), size_of::<u64>()) + kept + 100 * sizes[0].nodes
    }

    /// An upper bound on the miss within `time`, from any source.
    pub(crate) fn miss(
        &mut self,
        time: usize,
        mut recorder: Option<&mut Recorder>,
    ) -> Result<u64, Error> {
        let own_rounds = time.min(self.alphabets.lasting_round().max(1));
        let mut column = self.lasting_column(time - own_rounds, time, recorder.as_deref_mut())?;
        for round in (0..own_rounds).rev() {
            column = self.play(column, round, round == 0, 0, recorder.as_deref_mut())?;
        }
        self.worst(&column, &self.source)
    }

    /// The column after `rounds` rounds that all lie in the last stage, on the way to `time`.
    pub(super) fn lasting_column(
        &mut self,
        rounds: usize,
        time: usize,
        mut recorder: Option<&mut Recorder>,
    ) -> Result<Column, Error> {
        let last = self.alphabets.lasting_round();
        let is_shared = time >= last.max(1) && recorder.is_none();
        let (played, mut column) =
            match self.lasting.take().filter(|(played, _)| is_shared && *played <= rounds) {
                Some(known) => known,
                None => {
                    let stage = time.min(last);
                    let mut column =
                        Column { stage, values: vec![u64::ONE; self.nodes_in(stage)?] };
                    let order = self.refocus(&mut column, time == 0)?;
                    recorder
                        .as_deref_mut()
                        .map_or(Ok(()), |record| record(Evidence::without_rows(&order)))?;
                    (0, column)
                }
            };
        for played in played..rounds {
            let round = Some((played + 1, None));
            self.context.resources.tell(Progress::Working {
                phase: "windows",
                round,
                states: column.values.len(),
                fraction: None,
            });
            let next = self.play(column.clone(), last, false, 0, recorder.as_deref_mut())?;
            if std::mem::replace(&mut column, next).values == column.values && recorder.is_none() {
                break;
            }
        }
        self.lasting = is_shared.then(|| (rounds, column.clone()));
        Ok(column)
    }

    /// Plays `round` on the column of the round after it, adds `tick` to each value, and refocuses.
    pub(super) fn play(
        &self,
        after: Column,
        round: usize,
        at_source: bool,
        tick: u64,
        recorder: Option<&mut Recorder>,
    ) -> Result<Column, Error> {
        let stage = round.min(self.alphabets.lasting_round());
        if tick == 0 && after.values.iter().all(|&value| value == 0) {
            recorder.map_or(Ok(()), |record| record(Evidence::without_rows(&[])))?;
            return Ok(Column { stage, values: Vec::new() });
        }
        let graph = self.graph(stage)?;
        // The cap speaks of rings over the later alphabet. While other states may linger beyond the
        // window it does not apply, and a state that still shows one cannot tick.
        let (mut values, rules) = if after.stage == stage {
            (after.values, Round::at(0))
        } else {
            let known: AHashMap<_, _> =
                self.graph(after.stage)?.states().iter().copied().zip(after.values).collect();
            (
                graph.states().iter().map(|state| known.get(state).copied().unwrap_or(0)).collect(),
                Round::at(0).uncapped(),
            )
        };
        let mut table = Table::new(graph, self.context.options.kernel)?;
        table.play(&mut values, rules, &|_| {});
        values.iter_mut().for_each(|value| *value += tick);
        let mut column = Column { stage, values };
        let order = self.refocus(&mut column, at_source)?;
        let entry = |node: usize, owing| match self.context.options.clock {
            Clock::UnitTime => table.value(node, owing),
            Clock::Steps => column.values[node],
        };
        recorder.map_or(Ok(()), |record| {
            record(Evidence { states: graph.states(), entry: &entry, order: &order })
        })?;
        Ok(column)
    }

    /// At the source, only rings that may be sources matter, so windows that rule that out go first.
    fn refocus(&self, column: &mut Column, at_source: bool) -> Result<Vec<Config>, Error> {
        let network = &self.network;
        if !network.is_window() {
            return Ok(Vec::new());
        }
        let windows = self.states_of(column)?;
        if at_source {
            let excluded =
                self.knowledge(0).windows_that_show(&!self.source.clone(), network.size());
            let excluded = members(network, &excluded)?;
            let outside = windows
                .iter()
                .zip(&mut column.values)
                .filter(|(own, _)| network.is_in(**own, &excluded));
            outside.for_each(|(_, value)| *value = 0);
        }
        Ok(refocus(windows, |window| network.ends(window), &mut column.values))
    }

    /// An upper bound on the value of everything in `set`.
    pub(super) fn worst(&self, column: &Column, set: &Set) -> Result<u64, Error> {
        let states = self.states_of(column)?;
        let largest = |accept: &Test| {
            let beats =
                |best, (&state, &value)| if value > best && accept(state) { value } else { best };
            states.iter().zip(&column.values).fold(0, beats)
        };
        if self.network.is_window() {
            return Ok(worst_by_windows(&self.network, set, true, &largest));
        }
        let members = members(&self.network, set)?;
        Ok(largest(&|config| self.network.is_in(config, &members)))
    }

    pub(super) fn nodes_in(&self, stage: usize) -> Result<usize, Error> {
        Ok(if self.stages[stage].states.is_empty() { 0 } else { self.graph(stage)?.states().len() })
    }

    fn states_of(&self, column: &Column) -> Result<&[Config], Error> {
        Ok(if column.values.is_empty() { &[] } else { self.graph(column.stage)?.states() })
    }

    fn graph(&self, stage: usize) -> Result<&Graph<Config>, Error> {
        let Stage { game, states, graph } = &self.stages[stage];
        if let Some(graph) = graph.get() {
            return Ok(graph);
        }
        self.context.resources.afford(Self::bytes(&self.sizes()))?;
        let listed = representatives(&self.network, states, &self.orbits);
        let built = Graph::build(game, &self.orbits, listed, |state| game.is_target(state))?;
        Ok(graph.get_or_init(|| built))
    }
}

/// Each window of a ring bounds it. A ring that has a pattern has a window that begins with it, or
/// with as much of it as fits. A union is as bad as its worst part, and an intersection as its best.
fn worst_by_windows(
    window: &Network,
    set: &Set,
    inside: bool,
    largest: &dyn Fn(&Test) -> u64,
) -> u64 {
    let each = |parts: &[Set]| {
        parts.iter().map(|part| worst_by_windows(window, part, inside, largest)).collect::<Vec<_>>()
    };
    match set {
        Set::Has(pattern) if inside && pattern.starts(1).1 > 0 => {
            let classes: Vec<Letters> =
                pattern.classes.iter().map(|own| window.table().possibly(own)).collect();
            largest(&|config| {
                classes.iter().zip(window.letters(config)).all(|(class, own)| class.contains(own))
            })
        }
        Set::Has(_) => largest(&|_| true),
        Set::Not(set) => worst_by_windows(window, set, !inside, largest),
        Set::And(parts) | Set::Or(parts) if matches!(set, Set::Or(_)) == inside => {
            each(parts).into_iter().max().unwrap_or(0)
        }
        Set::And(parts) | Set::Or(parts) => {
            each(parts).into_iter().min().unwrap_or_else(|| largest(&|_| true))
        }
    }
}
