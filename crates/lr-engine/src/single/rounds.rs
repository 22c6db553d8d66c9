//! Running the row solver round by round, with a checkpoint after each.
//!
//! The rounds run backwards in time, from the last tick. Before the first, every node has missed.

use std::time::Instant;

use lr_automaton::Word;
use lr_mdp::rows::{Fixed, Game as _, RowsError, Stream};
use lr_mdp::sparse::Precision;
use lr_network::{Config, Orbits};
use rayon::prelude::*;

use super::curve::{Goal, Point};
use super::needs::Needs;
use super::nodes;
use super::plan::Plan;
use super::problem::Problem;
use crate::checkpoint::file::{Checkpoint, Query};
use crate::checkpoint::query::Subject;
use crate::checkpoint::rows::{self, Saved, SavedPoint};
use crate::error::Error;
use crate::game::Game;
use crate::options::{Progress, Reduction};
use crate::sample::Sample;

/// Finding and ordering the nodes takes about so much of the time of a round on them all.
const LISTING: f64 = 0.2;

/// The rounds of one goal.
pub(super) struct Rounds<'a> {
    problem: &'a Problem<'a>,
    plan: &'a Plan,
    goal: &'a Goal<'a>,
}

type Misses<'a, V> = Stream<'a, Game, Orbits, &'a (dyn Fn(&Config) -> bool + Sync), V>;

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
        Self { problem, plan, goal }
    }

    /// The points in numbers of type `V`, or `None` if they must be exact and those are too narrow.
    pub(super) fn play<V: Fixed>(&self) -> Result<Option<Played>, Error> {
        let (problem, plan, goal) = (self.problem, self.plan, self.goal);
        let checkpoint = (problem.context.checkpoints.as_ref()).map(|folder| {
            folder.file(query(problem, plan, goal, size_of::<V>()), &problem.context.resources)
        });
        let mut saved: Saved =
            checkpoint.as_ref().map(Checkpoint::load).transpose()?.flatten().unwrap_or_default();
        if !saved.finished {
            let is_target = |state: &Config| plan.game.is_target(state);
            saved = self.begin::<V>(&is_target)?.finish(saved, checkpoint.as_ref())?;
        }
        let points = saved.points.iter().map(point::<V>).collect();
        Ok((!is_too_narrow(problem, &saved)).then_some(Played { points, is_final: saved.is_final }))
    }

    /// The least probability of ever reaching the target.
    pub(super) fn limit(&self) -> Result<Option<Point>, Error> {
        let (plan, graph) = (self.plan, nodes::graph(self.problem, self.plan, size_of::<u64>())?);
        let found = graph.worst_source_ever(|state| plan.is_source(state))?;
        Ok(found.and_then(|(value, node)| {
            Some(Point { value, worst: plan.source_in(graph.states()[node])? })
        }))
    }

    /// Finds the nodes, if the rounds can be expected to fit.
    fn begin<V: Fixed>(
        &self,
        is_target: &'a (dyn Fn(&Config) -> bool + Sync),
    ) -> Result<Run<'a, V>, Error> {
        let Self { problem, plan, goal } = *self;
        let (resources, total) = (&problem.context.resources, goal.last_time() - plan.shift);
        let needs_of = |sample: Sample| Needs::new(&sample, plan, goal, size_of::<V>());
        needs_of(nodes::sample(problem, plan)?).allowance(resources)?;
        let states = nodes::states(problem, plan, LISTING / (LISTING + total.min(3) as f64))?;
        let needs = needs_of(Sample::of_list(&plan.game, &states));
        let (kernel, allowance) = (problem.context.options.kernel, needs.allowance(resources)?);
        resources.begin("ordering", None);
        let stream = Stream::new(&plan.game, &*plan.orbits, states, is_target, kernel, allowance)?;
        Ok(Run { problem, plan, goal, stream, needs, total })
    }
}

fn is_too_narrow(problem: &Problem, saved: &Saved) -> bool {
    problem.precision == Precision::Exact && saved.slack > 0
}

/// The rounds that are still to be played.
struct Run<'a, V> {
    problem: &'a Problem<'a>,
    plan: &'a Plan,
    goal: &'a Goal<'a>,
    stream: Misses<'a, V>,
    needs: Needs,
    /// The rounds of the whole goal.
    total: usize,
}

impl<V: Fixed> Run<'_, V> {
    fn finish(mut self, saved: Saved, checkpoint: Option<&Checkpoint>) -> Result<Saved, Error> {
        let mut saved = self.resume(saved, checkpoint)?;
        let mut before = Digest::of(self.stream.misses());
        // The slack of the last round, if it changed nothing. Played again on the same nodes, it
        // will change nothing again, and round just as often.
        let mut idle_slack = None;
        while !saved.finished {
            let played = saved.rounds;
            let repeats =
                idle_slack.filter(|_| self.nodes_after(played) == self.nodes_after(played - 1));
            let (slack, after) = match repeats {
                Some(slack) => (slack, before),
                None => (self.sweep(played)?, Digest::of(self.stream.misses())),
            };
            idle_slack = (after.sum == before.sum).then_some(slack);

            saved.rounds += 1;
            saved.slack = saved.slack.saturating_add(slack);
            if self.goal.every_time || saved.rounds == self.total {
                saved.points.push(self.worst(saved.slack));
            }
            self.decide_end(&mut saved, idle_slack, after.nonzero == before.nonzero);
            before = after;
            if let Some(checkpoint) = checkpoint.filter(|_| repeats.is_none() || saved.finished) {
                let states = &self.stream.states()[..self.nodes_after(played)];
                rows::save(checkpoint, &saved, states, self.stream.misses())?;
            }
        }
        Ok(saved)
    }

    /// Takes up the misses of the checkpoint if they fit, or else starts afresh.
    fn resume(&mut self, saved: Saved, checkpoint: Option<&Checkpoint>) -> Result<Saved, Error> {
        let Some(checkpoint) = checkpoint.filter(|_| saved.rounds > 0) else { return Ok(saved) };
        let (game, round) = (&self.plan.game, self.round_after(saved.rounds - 1));
        let was_played = |state: &Config| game.last_round(state).is_none_or(|last| round <= last);
        let (states, misses) = self.stream.misses_mut();
        if rows::load_column(checkpoint, states, was_played, misses)? {
            return Ok(saved);
        }
        misses.fill(V::ONE);
        Ok(Saved::default())
    }

    /// The round in time that comes after so many have been `played`. Any round may be the first
    /// when every time is wanted, so then each is played as round 0.
    fn round_after(&self, played: usize) -> usize {
        if self.goal.every_time { 0 } else { self.total - 1 - played }
    }

    fn nodes_after(&self, played: usize) -> usize {
        self.stream.nodes_in_round(self.round_after(played))
    }

    /// Plays one round, and returns its slack.
    fn sweep(&mut self, played: usize) -> Result<u64, Error> {
        let resources = &self.problem.context.resources;
        let listing = self.stream.states().len() as f64 * LISTING;
        let work = |rounds: usize| {
            listing + (0..rounds).map(|own| self.nodes_after(own)).sum::<usize>() as f64
        };
        let done_and_all = self.goal.time.map(|_| (work(played), work(self.total)));
        let round = Some((played + 1, self.goal.time.map(|_| self.total)));
        let progress = |states: usize| {
            let fraction = done_and_all.map(|(done, all)| (done + states as f64) / all);
            resources.tell(Progress::Working { phase: "sweeping", round, states, fraction });
        };
        let start = Instant::now();
        let result = match self.stream.play(self.round_after(played), &progress) {
            Err(RowsError::OutOfRoom) => return Err(self.needs.outgrown(resources)),
            result => result?,
        };
        resources.tell(Progress::Swept {
            bytes: result.traffic,
            seconds: start.elapsed().as_secs_f64(),
        });
        Ok(result.slack)
    }

    /// Marks `saved` as finished if no further round is needed, or none could help.
    fn decide_end(&self, saved: &mut Saved, idle_slack: Option<u64>, has_same_zeros: bool) {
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

    fn worst(&self, slack: u64) -> SavedPoint {
        let node =
            self.stream.worst(|state| self.plan.is_source(state)).expect("the seeds are sources");
        let worst =
            self.plan.source_in(self.stream.states()[node]).expect("it was chosen for having one");
        SavedPoint { miss: self.stream.misses()[node].into(), slack, worst: worst.to_word() }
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
