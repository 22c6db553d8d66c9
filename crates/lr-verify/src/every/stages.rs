//! Upper bounds on the miss, round by round, with a graph for each alphabet.
//!
//! On windows this is the proof for all rings. On one ring it is the evidence for a certificate.
//! Either way it uses only the reductions that the certificate checker can follow.

use std::cell::OnceCell;

use ahash::AHashMap;
use lr_mdp::rows::{Fixed, Graph, Round, Size, Table};
use lr_model::{Config, Group, Local, Orbits, Ring};
use lr_proof::Bound;
use lr_sets::{Class, Diagram, Knowledge, Set};

use super::refocus::refocus;
use crate::alphabets::{Alphabets, can_fold};
use crate::events::Doomed;
use crate::game::Philosophers;
use crate::ring::sampled_size;
use crate::{Claim, Error, Estimate, Progress, Verifier, listing};

/// Seconds for each edge of a stage, to build it and to play a round on it.
const BUILD_EDGE: f64 = 120e-9;
const ROUND_EDGE: f64 = 100e-9;
/// Rounds to expect when the claim names no time.
const OPEN_ENDED: usize = 160;

/// What a state stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    /// The ring of this size.
    Ring(usize),
    /// This many neighbours, on any ring that is at least as large.
    Window(usize),
}

/// The states that can occur in some round.
struct Stage {
    game: Philosophers,
    states: Diagram,
    graph: OnceCell<Graph<Config>>,
}

/// Receives each round from the last to the first: its rows, if it has any that are not zero, and
/// the order that justifies its refocusing.
pub(crate) type Evidence<'a> =
    dyn FnMut(Option<(&Graph<Config>, &Table<Config, u64>)>, &[Config]) -> Result<(), Error> + 'a;

/// A test of a ring's or a window's letters.
type Test<'a> = dyn Fn(&[u8]) -> bool + 'a;

/// A value for each node of a stage. It is empty if they are all zero.
#[derive(Clone, Default)]
pub(super) struct Column {
    pub(super) stage: usize,
    pub(super) values: Vec<u64>,
}

pub(crate) struct Stages<'a> {
    verifier: &'a Verifier,
    pub(super) source: &'a Set,
    shape: Shape,
    ring: Ring,
    orbits: Orbits,
    pub(super) alphabets: Alphabets,
    stages: Vec<Stage>,
    /// The number of rounds played on the last stage, and the column that they gave.
    lasting: Option<(usize, Column)>,
}

impl<'a> Stages<'a> {
    /// Fails with [`Error::Invalid`] if the method does not apply to the claim.
    pub(crate) fn new(
        verifier: &'a Verifier,
        claim: &'a Claim,
        shape: Shape,
    ) -> Result<Self, Error> {
        let (source, target) = (claim.source.set(), claim.target.set());
        let (Shape::Ring(size) | Shape::Window(size)) = shape;
        let (ring, window) = (verifier.ring(size)?, shape == Shape::Window(size));
        let is_anchored = source.is_anchored() || target.is_anchored();
        if !claim.given.is_empty() || window && is_anchored {
            return Err(Error::Invalid(
                "windows and certificates cannot express `given`, nor windows `at`".into(),
            ));
        }
        let pairs = ring
            .algorithm()
            .neighbouring_pairs()
            .ok_or(Error::Invalid("Lemma 6.1 is not inductive for this algorithm".into()))?;
        let misfits = Local::ALL.map(|left| {
            let fitting: Class =
                pairs.iter().filter(|pair| pair[0] == left).map(|pair| pair[1].letter()).collect();
            Set::some([Local::class(&[left]), !fitting])
        });
        let fold = can_fold(source, target);
        let alphabets = Alphabets::new(ring.algorithm(), source, target, fold);
        let stage = |round| {
            let alphabet = Set::all(alphabets.in_round(round));
            let (mut misfit, mut target) = (Set::Or(misfits.to_vec()), target.clone());
            if window {
                // A step out of the alphabet is a step into the target.
                target =
                    target.shown_by_lines(alphabets.knowledge(round), size) | !alphabet.clone();
                misfit = misfit.shown_by_lines(Knowledge::over(Local::ANY), size);
            }
            let states = Diagram::new(&(alphabet & !misfit & !target.clone()), size)?;
            let game = Philosophers {
                ring,
                window,
                target: Diagram::new(&target, size)?,
                events: Vec::new(),
                doomed: Doomed::default(),
                alphabets: alphabets.clone(),
                fold,
                drain: false,
                blocked: true,
                flip_first: false,
                retry: true,
            };
            Ok::<_, Error>(Stage { game, states, graph: OnceCell::new() })
        };
        let stages = (0..=alphabets.lasting_round()).map(stage).collect::<Result<_, _>>()?;
        let orbits =
            ring.orbits(if window || is_anchored { Group::Trivial } else { Group::Rotation });
        Ok(Self { verifier, source, shape, ring, orbits, alphabets, stages, lasting: None })
    }

    pub(crate) fn estimate<S>(&self, bound: &Bound<S>) -> Estimate {
        let (sizes, last) = (self.sizes(), self.alphabets.lasting_round());
        // The rounds of the last stage are shared by all times, and the earlier ones are not.
        let (times, rounds) = match *bound {
            Bound::Within { time, .. } | Bound::BestProbability(time) => {
                (if self.verifier.options.curve { time } else { 1 }, time.min(2 * OPEN_ENDED))
            }
            _ => (1, OPEN_ENDED),
        };
        let plays = |stage| if stage == last { rounds.saturating_sub(last) } else { times };
        let seconds = |(stage, size): (usize, &Size)| {
            size.edges as f64 * (BUILD_EDGE + plays(stage) as f64 * ROUND_EDGE)
        };
        Estimate {
            bytes: self.verifier.footprint(Self::bytes(&sizes)),
            seconds: sizes.iter().enumerate().map(seconds).sum(),
        }
    }

    fn sizes(&self) -> Vec<Size> {
        let size = |stage: &Stage| sampled_size(&stage.game, &stage.states, self.orbits.order());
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
        mut evidence: Option<&mut Evidence>,
    ) -> Result<u64, Error> {
        let own_rounds = time.min(self.alphabets.lasting_round().max(1));
        let mut column = self.lasting_column(time - own_rounds, time, evidence.as_deref_mut())?;
        for round in (0..own_rounds).rev() {
            column = self.play(column, round, round == 0, 0, evidence.as_deref_mut())?;
        }
        self.worst(&column, self.source)
    }

    /// The column after `rounds` rounds that all lie in the last stage, on the way to `time`.
    pub(super) fn lasting_column(
        &mut self,
        rounds: usize,
        time: usize,
        mut evidence: Option<&mut Evidence>,
    ) -> Result<Column, Error> {
        let last = self.alphabets.lasting_round();
        let is_shared = time >= last.max(1) && evidence.is_none();
        let (played, mut column) =
            match self.lasting.take().filter(|(played, _)| is_shared && *played <= rounds) {
                Some(known) => known,
                None => {
                    let stage = time.min(last);
                    let mut column =
                        Column { stage, values: vec![u64::ONE; self.nodes_in(stage)?] };
                    let order = self.refocus(&mut column, time == 0)?;
                    evidence.as_deref_mut().map_or(Ok(()), |evidence| evidence(None, &order))?;
                    (0, column)
                }
            };
        for played in played..rounds {
            let round = Some((played + 1, None));
            self.verifier.tell(Progress::Working {
                phase: "windows",
                round,
                states: column.values.len(),
                fraction: None,
            });
            let next = self.play(column.clone(), last, false, 0, evidence.as_deref_mut())?;
            if std::mem::replace(&mut column, next).values == column.values && evidence.is_none() {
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
        evidence: Option<&mut Evidence>,
    ) -> Result<Column, Error> {
        let stage = round.min(self.alphabets.lasting_round());
        if tick == 0 && after.values.iter().all(|&value| value == 0) {
            evidence.map_or(Ok(()), |evidence| evidence(None, &[]))?;
            return Ok(Column { stage, values: Vec::new() });
        }
        let graph = self.graph(stage)?;
        // The cap speaks of rings over the later alphabet. While exit states may linger beyond the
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
        let mut table = Table::new(graph, self.verifier.options.kernel)?;
        table.play(&mut values, rules, &|_| {});
        values.iter_mut().for_each(|value| *value += tick);
        let mut column = Column { stage, values };
        let order = self.refocus(&mut column, at_source)?;
        evidence.map_or(Ok(()), |evidence| evidence(Some((graph, &table)), &order))?;
        Ok(column)
    }

    /// At the source, only rings that may be sources matter, so windows that rule that out go first.
    fn refocus(&self, column: &mut Column, at_source: bool) -> Result<Vec<Config>, Error> {
        let Shape::Window(width) = self.shape else { return Ok(Vec::new()) };
        let windows = self.states_of(column)?;
        if at_source {
            let excluded = Diagram::new(
                &(!self.source.clone()).shown_by_lines(self.alphabets.knowledge(0), width),
                width,
            )?;
            let outside = windows
                .iter()
                .zip(&mut column.values)
                .filter(|(window, _)| excluded.contains(|i| window.letter(i)));
            outside.for_each(|(_, value)| *value = 0);
        }
        Ok(refocus(windows, width, &mut column.values))
    }

    /// An upper bound on the value of every ring in `set`.
    pub(super) fn worst(&self, column: &Column, set: &Set) -> Result<u64, Error> {
        let states = self.states_of(column)?;
        let largest = |accept: &Test| {
            let beats = |best, (&state, &value)| {
                if value > best && accept(&self.ring.letters(state)) { value } else { best }
            };
            states.iter().zip(&column.values).fold(0, beats)
        };
        Ok(match self.shape {
            Shape::Ring(_) => largest(&|ring| set.contains(ring)),
            Shape::Window(_) => worst_by_windows(set, true, &largest),
        })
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
        self.verifier.afford(Self::bytes(&self.sizes()))?;
        let listed = listing::representatives(self.ring, states, &self.orbits);
        let built = Graph::build(game, &self.orbits, listed, |state| game.is_target(state))?;
        Ok(graph.get_or_init(|| built))
    }
}

/// Each window of a ring bounds it. A ring that has a run has a window that begins with it, or with
/// as much of it as fits. A union is as bad as its worst part, and an intersection as its best.
fn worst_by_windows(set: &Set, member: bool, largest: &dyn Fn(&Test) -> u64) -> u64 {
    let each = |parts: &[Set]| {
        parts.iter().map(|part| worst_by_windows(part, member, largest)).collect::<Vec<_>>()
    };
    match set {
        Set::Has(run) if member => {
            largest(&|window| run.classes.iter().zip(window).all(|(class, &l)| class.contains(l)))
        }
        Set::Has(_) => largest(&|_| true),
        Set::Not(set) => worst_by_windows(set, !member, largest),
        Set::And(parts) | Set::Or(parts) if matches!(set, Set::Or(_)) == member => {
            each(parts).into_iter().max().unwrap_or(0)
        }
        Set::And(parts) | Set::Or(parts) => {
            each(parts).into_iter().min().unwrap_or_else(|| largest(&|_| true))
        }
    }
}
