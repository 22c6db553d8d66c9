//! Running the row solver round by round, with a checkpoint after each.
//!
//! The rounds run backwards in time, from the last tick. Before the first, every node has missed.

use std::time::Instant;

use lr_automaton::Word;
use lr_mdp::rows::{Fixed, Graph, Round, Table};
use lr_mdp::sparse::Precision;
use lr_network::Config;
use rayon::prelude::*;

use super::curve::{Goal, Point};
use super::nodes;
use super::plan::Plan;
use super::problem::Problem;
use crate::checkpoint::file::{Checkpoint, Query};
use crate::checkpoint::query::Subject;
use crate::checkpoint::rows::{self, Saved, SavedPoint};
use crate::error::Error;
use crate::options::{Progress, Reduction};

/// Seconds of one thread for each edge, measured on the machine of `docs/performance.md`.
pub(super) const BUILD_EDGE: f64 = 200e-9;
pub(super) const ROUND_EDGE: f64 = 130e-9;

/// The rounds of one goal. The graph is built when first needed, and serves every width of number.
pub(super) struct Rounds<'a> {
    problem: &'a Problem<'a>,
    plan: &'a Plan,
    goal: &'a Goal<'a>,
    graph: Option<Graph<Config>>,
}

/// What the rounds found.
pub(super) struct Played {
    /// One for each round, or for the last alone.
    pub(super) points: Vec<Point>,
    /// The last point also holds for every later time, as far as the goal is concerned.
    pub(super) is_final: bool,
}

/// What a checkpoint of these rounds is about.
pub(super) fn query(problem: &Problem, plan: &Plan, goal: &Goal, value_bytes: usize) -> Query {
    use Reduction::{Blocked, Drain, Flip, Fold, Retry, Shift};
    let [shift, fold, drain, blocked, flip, retry] =
        [Shift, Fold, Drain, Blocked, Flip, Retry].map(|own| plan.uses(own));
    let is_exact = problem.precision == Precision::Exact;
    let subject = Subject {
        table: problem.network().table(),
        graph: problem.network().graph(),
        clock: plan.game.clock,
        source: &problem.source,
        target: &problem.target,
        landings: &problem.events.landings,
        has_doomed_states: !problem.events.doomed.is_empty(),
        until: match goal.time {
            Some(time) => format!("t={time}"),
            None => format!("p={}", goal.probability.cloned().unwrap_or_default()),
        },
        group_order: plan.orbits.order(),
        flags: [goal.every_time, is_exact, shift, fold, drain, blocked, flip, retry],
    };
    subject.query(8 * value_bytes)
}

impl<'a> Rounds<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, plan: &'a Plan, goal: &'a Goal<'a>) -> Self {
        Self { problem, plan, goal, graph: None }
    }

    /// Frees the graph.
    pub(super) fn release(&mut self) {
        self.graph = None;
    }

    /// The points in numbers of type `V`, or `None` if they must be exact and those are too narrow.
    pub(super) fn play<V: Fixed>(&mut self) -> Result<Option<Played>, Error> {
        let (problem, plan, goal) = (self.problem, self.plan, self.goal);
        let checkpoint = (problem.context.checkpoints.as_ref()).map(|folder| {
            folder.file(query(problem, plan, goal, size_of::<V>()), &problem.context.resources)
        });
        let mut saved: Saved =
            checkpoint.as_ref().map(Checkpoint::load).transpose()?.flatten().unwrap_or_default();
        if !saved.finished {
            let total = goal.last_time() - plan.shift;
            let run = Run { problem, plan, goal, graph: self.graph::<V>(total)?, total };
            saved = run.finish::<V>(saved, checkpoint.as_ref())?;
        }
        let points = saved.points.iter().map(point::<V>).collect();
        Ok((!is_too_narrow(problem, &saved)).then_some(Played { points, is_final: saved.is_final }))
    }

    /// The least probability of ever reaching the target.
    pub(super) fn limit(&mut self) -> Result<Option<Point>, Error> {
        let (plan, graph) = (self.plan, self.graph::<u64>(1)?);
        let found = graph.worst_source_ever(|state| plan.is_source(state))?;
        Ok(found.and_then(|(value, node)| {
            Some(Point { value, worst: plan.source_in(graph.states()[node])? })
        }))
    }

    fn graph<V>(&mut self, rounds: usize) -> Result<&Graph<Config>, Error> {
        let share = BUILD_EDGE / (BUILD_EDGE + ROUND_EDGE * rounds.min(3) as f64);
        let graph = match self.graph.take() {
            Some(graph) => graph,
            None => nodes::graph(self.problem, self.plan, size_of::<V>(), share)?,
        };
        let bytes = graph.size().bytes(size_of::<Config>(), size_of::<V>());
        let graph = self.graph.insert(graph);
        self.problem.context.resources.afford(bytes).map(|()| &*graph)
    }
}

fn is_too_narrow(problem: &Problem, saved: &Saved) -> bool {
    problem.precision == Precision::Exact && saved.slack > 0
}

/// The rounds that are still to be played, on a graph.
struct Run<'a> {
    problem: &'a Problem<'a>,
    plan: &'a Plan,
    goal: &'a Goal<'a>,
    graph: &'a Graph<Config>,
    /// The rounds of the whole goal.
    total: usize,
}

impl Run<'_> {
    fn finish<V: Fixed>(
        &self,
        saved: Saved,
        checkpoint: Option<&Checkpoint>,
    ) -> Result<Saved, Error> {
        let (mut saved, mut column) = self.resume::<V>(saved, checkpoint)?;
        let mut table = Table::new(self.graph, self.problem.context.options.kernel)?;
        let mut before = Digest::of(&column);
        // The slack of the last round, if it changed nothing. Played again on the same nodes, it
        // will change nothing again, and round just as often.
        let mut idle_slack = None;
        while !saved.finished {
            let played = saved.rounds;
            let repeats =
                idle_slack.filter(|_| self.nodes_after(played) == self.nodes_after(played - 1));
            let slack = repeats.unwrap_or_else(|| self.sweep(&mut table, &mut column, played));
            let after = if repeats.is_some() { before } else { Digest::of(&column) };
            idle_slack = (after.sum == before.sum).then_some(slack);

            saved.rounds += 1;
            saved.slack = saved.slack.saturating_add(slack);
            if self.goal.every_time || saved.rounds == self.total {
                saved.points.push(self.worst(&column, saved.slack));
            }
            self.decide_end::<V>(&mut saved, idle_slack, after.nonzero == before.nonzero);
            before = after;
            if let Some(checkpoint) = checkpoint.filter(|_| repeats.is_none() || saved.finished) {
                rows::save(checkpoint, &saved, self.graph.states(), &column)?;
            }
        }
        Ok(saved)
    }

    /// The column to go on from: that of the checkpoint if it fits, or else the first.
    fn resume<V: Fixed>(
        &self,
        saved: Saved,
        checkpoint: Option<&Checkpoint>,
    ) -> Result<(Saved, Vec<V>), Error> {
        let mut column = vec![V::ONE; self.graph.states().len()];
        if let Some(checkpoint) = checkpoint.filter(|_| saved.rounds > 0)
            && !rows::load_column(checkpoint, self.graph.states(), &mut column)?
        {
            column.fill(V::ONE);
            return Ok((Saved::default(), column));
        }
        Ok((saved, column))
    }

    /// The round in time that comes after so many have been `played`. Any round may be the first
    /// when every time is wanted, so then each is played as round 0.
    fn round_after(&self, played: usize) -> usize {
        if self.goal.every_time { 0 } else { self.total - 1 - played }
    }

    fn nodes_after(&self, played: usize) -> usize {
        self.graph.nodes_in_round(self.round_after(played))
    }

    /// Plays one round, and returns its slack.
    fn sweep<V: Fixed>(
        &self,
        table: &mut Table<Config, V>,
        column: &mut [V],
        played: usize,
    ) -> u64 {
        let resources = &self.problem.context.resources;
        let building = self.graph.states().len() as f64 * BUILD_EDGE / ROUND_EDGE;
        let work = |rounds: usize| {
            building + (0..rounds).map(|own| self.nodes_after(own)).sum::<usize>() as f64
        };
        let done_and_all = self.goal.time.map(|_| (work(played), work(self.total)));
        let progress = |states: usize| {
            let round = Some((played + 1, self.goal.time.map(|_| self.total)));
            let fraction = done_and_all.map(|(done, all)| (done + states as f64) / all);
            resources.tell(Progress::Working { phase: "sweeping", round, states, fraction });
        };
        let start = Instant::now();
        let result = table.play(column, Round::at(self.round_after(played)), &progress);
        resources.tell(Progress::Swept {
            bytes: result.traffic,
            seconds: start.elapsed().as_secs_f64(),
        });
        result.slack
    }

    /// Marks `saved` as finished if no further round is needed, or none could help.
    fn decide_end<V: Fixed>(
        &self,
        saved: &mut Saved,
        idle_slack: Option<u64>,
        has_same_zeros: bool,
    ) {
        if self.goal.time.is_none() {
            // Which values are zero depends only on which were zero a round before.
            let asks_for_one = self.goal.probability.is_some_and(|p| p.is_one());
            saved.is_final = idle_slack == Some(0) || asks_for_one && has_same_zeros;
            let is_reached =
                saved.points.last().is_some_and(|last| self.goal.ends_at(&point::<V>(last)));
            saved.finished = is_reached || saved.is_final || idle_slack.is_some();
        }
        saved.finished |= saved.rounds == self.total || is_too_narrow(self.problem, saved);
    }

    fn worst<V: Fixed>(&self, column: &[V], slack: u64) -> SavedPoint {
        let node = self
            .graph
            .worst(column, |state| self.plan.is_source(state))
            .expect("the seeds are sources");
        let worst =
            self.plan.source_in(self.graph.states()[node]).expect("it was chosen for having one");
        SavedPoint { miss: column[node].into(), slack, worst: worst.to_word() }
    }
}

fn point<V: Fixed>(saved: &SavedPoint) -> Point {
    let miss: V = V::try_from(saved.miss).unwrap_or(V::ONE);
    Point { value: miss.enclosure(saved.slack).complement(), worst: Config::from_word(saved.worst) }
}

/// A round never raises a value, so equal sums mean equal columns.
#[derive(Clone, Copy, Default)]
struct Digest {
    /// The sums of the high and of the low halves, which cannot overflow.
    sum: (u128, u128),
    nonzero: usize,
}

impl Digest {
    fn of<V: Fixed>(column: &[V]) -> Self {
        let of = |wide: u128| Self {
            sum: (wide >> 64, wide & u128::from(u64::MAX)),
            nonzero: (wide != 0).into(),
        };
        let add = |a: Self, b: Self| Self {
            sum: (a.sum.0 + b.sum.0, a.sum.1 + b.sum.1),
            nonzero: a.nonzero + b.nonzero,
        };
        column
            .par_iter()
            .with_min_len(1 << 16)
            .map(|&value| of(value.into()))
            .reduce(Self::default, add)
    }
}
