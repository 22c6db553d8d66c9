//! Running the row solver round by round, with a checkpoint after each.

use std::cell::{Ref, RefCell};
use std::time::Instant;

use lr_automaton::Word;
use lr_mdp::rows::{Fixed, Graph, Round, Table};
use lr_mdp::sparse::Precision;
use lr_model::Config;
use rayon::prelude::*;

use super::Problem;
use super::checkpoint::{Mark, Saved, Slot};
use super::cost::{BUILD_EDGE, ROUND_EDGE};
use super::curve::{Curve, Goal, Point};
use super::plan::Plan;
use crate::{Error, Progress};

/// The rounds of one goal. The graph is built when first needed, and serves every width of number.
pub(super) struct Rounds<'a> {
    problem: &'a Problem<'a>,
    plan: &'a Plan,
    goal: &'a Goal<'a>,
    graph: RefCell<Option<Graph<Config>>>,
}

impl<'a> Rounds<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, plan: &'a Plan, goal: &'a Goal<'a>) -> Self {
        Self { problem, plan, goal, graph: RefCell::new(None) }
    }

    /// Frees the graph.
    pub(super) fn release(&self) {
        self.graph.take();
    }

    /// The curve in numbers of type `V`, or `None` if it must be exact and they are too narrow.
    pub(super) fn curve<V: Fixed>(&self) -> Result<Option<Curve>, Error> {
        let (verifier, goal) = (self.problem.verifier, self.goal);
        let mut curve =
            Curve { points: self.problem.first_points(self.plan, goal)?, ..Curve::default() };
        if curve.points.last().is_some_and(|point| goal.ends_at(point)) {
            return Ok(Some(curve));
        }
        let slot = verifier
            .checkpoints
            .as_ref()
            .map(|folder| folder.slot(verifier, self.problem.identity::<V>(self.plan, goal)));
        let mut saved = slot.as_ref().map(Slot::load).transpose()?.flatten().unwrap_or_default();
        if !saved.finished {
            saved = self.play::<V>(saved, slot.as_ref())?;
        }
        if self.is_too_narrow(&saved) {
            return Ok(None);
        }
        if !goal.every_time {
            curve.points.clear();
        }
        curve.points.extend(saved.marks.iter().map(point::<V>));
        curve.is_final = saved.is_final;
        if let (None, Some(claimed)) = (goal.time, goal.probability)
            && !curve.points.last().is_some_and(|point| goal.ends_at(point))
        {
            curve.limit = match self.limit() {
                // The verdict stands without it.
                Err(Error::Memory { .. }) if curve.is_final => None,
                limit => limit?,
            };
            curve.is_final |= curve.limit.as_ref().is_some_and(|l| l.value.upper < *claimed);
        }
        Ok(Some(curve))
    }

    /// The least probability of ever reaching the target.
    fn limit(&self) -> Result<Option<Point>, Error> {
        let graph = self.graph::<u64>(1)?;
        let found = graph.worst_source_ever(|state| self.plan.source_in(*state).is_some())?;
        Ok(found.and_then(|(value, node)| {
            Some(Point { value, worst: self.plan.source_in(graph.states()[node])? })
        }))
    }

    /// Plays the rounds that `saved` has not. They run backwards in time, from the last tick.
    fn play<V: Fixed>(&self, mut saved: Saved, slot: Option<&Slot>) -> Result<Saved, Error> {
        let (verifier, goal) = (self.problem.verifier, self.goal);
        let total = goal.last_time() - self.plan.shift;
        let graph = self.graph::<V>(total)?;
        let mut column = vec![V::ONE; graph.states().len()];
        if let Some(slot) = slot.filter(|_| saved.rounds > 0)
            && !slot.load_column(graph.states(), &mut column)?
        {
            column.fill(V::ONE);
            saved = Saved::default();
        }
        // Any round may be the first when every time is wanted, so then all nodes are played.
        let round_after = |played: usize| if goal.every_time { 0 } else { total - 1 - played };
        let nodes_after = |played| graph.nodes_in_round(round_after(played));
        let building = graph.states().len() as f64 * BUILD_EDGE / ROUND_EDGE;
        let work = |rounds: usize| building + (0..rounds).map(nodes_after).sum::<usize>() as f64;
        let (mut done, all) = (work(saved.rounds), work(total));
        let mut table = Table::new(&graph, verifier.options.kernel)?;
        let (mut repeating, mut before) = (None, digest(&column));
        while !saved.finished {
            let played = saved.rounds;
            let progress = |states: usize| {
                let round = Some((played + 1, goal.time.map(|_| total)));
                let fraction = goal.time.map(|_| (done + states as f64) / all);
                verifier.tell(Progress::Working { phase: "sweeping", round, states, fraction });
            };
            // A round that changed nothing will change nothing again, and round just as often.
            let repeats =
                repeating.filter(|_| played > 0 && nodes_after(played) == nodes_after(played - 1));
            let slack = repeats.unwrap_or_else(|| {
                let start = Instant::now();
                let result = table.play(&mut column, Round::at(round_after(played)), &progress);
                verifier.tell(Progress::Swept {
                    bytes: result.traffic,
                    seconds: start.elapsed().as_secs_f64(),
                });
                result.slack
            });
            let after = if repeats.is_some() { before } else { digest(&column) };
            repeating = (after.sum == before.sum).then_some(slack);
            saved.rounds += 1;
            saved.slack = saved.slack.saturating_add(slack);
            if goal.every_time || saved.rounds == total {
                saved.marks.push(self.mark(&graph, &column, saved.slack));
            }
            if goal.time.is_none() {
                // Which values are zero depends only on which were zero a round before.
                let asks_for_one = goal.probability.is_some_and(|p| p.is_one());
                saved.is_final =
                    repeating == Some(0) || asks_for_one && after.nonzero == before.nonzero;
                let is_reached =
                    saved.marks.last().is_some_and(|mark| goal.ends_at(&point::<V>(mark)));
                saved.finished = is_reached || saved.is_final || repeating.is_some();
            }
            saved.finished |= saved.rounds == total || self.is_too_narrow(&saved);
            (before, done) = (after, done + nodes_after(played) as f64);
            if let Some(slot) = slot.filter(|_| repeats.is_none() || saved.finished) {
                slot.save(&saved, graph.states(), &column)?;
            }
        }
        Ok(saved)
    }

    fn is_too_narrow(&self, saved: &Saved) -> bool {
        self.problem.precision == Precision::Exact && saved.slack > 0
    }

    fn graph<V>(&self, rounds: usize) -> Result<Ref<'_, Graph<Config>>, Error> {
        if self.graph.borrow().is_none() {
            let share = BUILD_EDGE / (BUILD_EDGE + ROUND_EDGE * rounds.min(3) as f64);
            self.graph.replace(Some(self.problem.graph(self.plan, size_of::<V>(), share)?));
        }
        let graph =
            Ref::map(self.graph.borrow(), |graph| graph.as_ref().expect("it was just built"));
        self.problem.verifier.afford(graph.size().bytes(size_of::<Config>(), size_of::<V>()))?;
        Ok(graph)
    }

    fn mark<V: Fixed>(&self, graph: &Graph<Config>, column: &[V], slack: u64) -> Mark {
        let source = |state: &Config| self.plan.source_in(*state);
        let node =
            graph.worst(column, |state| source(state).is_some()).expect("the seeds are sources");
        let worst = source(&graph.states()[node]).expect("it was chosen for having one");
        Mark { miss: column[node].into(), slack, worst: worst.to_word() }
    }
}

fn point<V: Fixed>(mark: &Mark) -> Point {
    let miss: V = V::try_from(mark.miss).unwrap_or(V::ONE);
    Point { value: miss.enclosure(mark.slack).complement(), worst: Config::from_word(mark.worst) }
}

/// A round never raises a value, so equal sums mean equal columns.
#[derive(Clone, Copy, Default)]
struct Digest {
    /// The sums of the high and of the low halves, which cannot overflow.
    sum: (u128, u128),
    nonzero: usize,
}

fn digest<V: Fixed>(column: &[V]) -> Digest {
    let of = |wide: u128| Digest {
        sum: (wide >> 64, wide & u128::from(u64::MAX)),
        nonzero: (wide != 0).into(),
    };
    let add = |a: Digest, b: Digest| Digest {
        sum: (a.sum.0 + b.sum.0, a.sum.1 + b.sum.1),
        nonzero: a.nonzero + b.nonzero,
    };
    column
        .par_iter()
        .with_min_len(1 << 16)
        .map(|&value| of(value.into()))
        .reduce(Digest::default, add)
}
