//! Running the row solver round by round, with a checkpoint after each.
//!
//! The rounds run backwards in time, from the last tick. Before the first, every node has missed.

use std::time::Instant;

use lr_automaton::Word;
use lr_checkpoint::file::Query;
use lr_checkpoint::rows::{RowsFile, Saved, SavedPoint};
use lr_game::game::TableGame;
use lr_game::nodes;
use lr_game::plan::Plan;
use lr_game::problem::Problem;
use lr_game::sample::Sample;
use lr_mdp::Aim;
use lr_mdp::rows::{Fixed, Game as _, Partition, RowsError, Stream, Unit};
use lr_mdp::sparse::Precision;
use lr_network::{Config, Orbits};
use lr_query::{Error, Progress, Working};
use rayon::prelude::*;

use super::digest::Digest;
use super::needs::Needs;
use super::worst;
use crate::driver::goal::{Goal, Point};
use crate::driver::rounds;
use crate::driver::rounds::{Backend, Change, Played, Stop};

/// Finding and ordering the nodes takes about so much of the time of a round on them all.
const LISTING: f64 = 0.2;

/// The rounds of one goal.
pub(super) struct Rounds<'a> {
    problem: &'a Problem<'a>,
    plan: &'a Plan,
    goal: &'a Goal,
}

type Misses<'a, V> = Stream<'a, TableGame, Orbits, &'a (dyn Fn(&Config) -> bool + Sync), V>;

/// What a checkpoint of these rounds is about.
pub(super) fn query(problem: &Problem, plan: &Plan, goal: &Goal, value_bytes: usize) -> Query {
    let until = match goal.time {
        Some(time) => format!("t={time}"),
        None => format!("p={}", goal.probability.clone().unwrap_or_default()),
    };
    let subject = plan.subject(problem, until, goal.every_time, problem.precision);
    let mut query = subject.query(8 * value_bytes);
    if value_bytes == size_of::<u128>() && unit::<u128>(problem) != Unit::BINARY {
        query.text += &format!(" base={}", problem.base());
    }
    query
}

/// The widest numbers are the last hope of an exact value from rows, so their unit suits the draws.
fn unit<V: Fixed>(problem: &Problem) -> Unit<V> {
    if is_widest::<V>() { Unit::power_of(problem.base()) } else { Unit::BINARY }
}

fn is_widest<V>() -> bool {
    size_of::<V>() == size_of::<u128>()
}

impl<'a> Rounds<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, plan: &'a Plan, goal: &'a Goal) -> Self {
        Self { problem, plan, goal }
    }

    /// The points in numbers of type `V`, or `None` if they must be exact and those are too narrow.
    pub(super) fn play<V: Fixed>(&self) -> Result<Option<Played<Config>>, Error> {
        let problem = self.problem;
        let plan = self.plan;
        let goal = self.goal;
        let context = problem.context;
        let team = &problem.team;
        let file = (context.checkpoints.as_ref()).map(|folder| {
            folder.file(query(problem, plan, goal, size_of::<V>()), &context.resources)
        });
        let checkpoint = context.options.checkpoint.is_some().then_some(RowsFile { file, team });
        let mut saved =
            checkpoint.as_ref().map(RowsFile::load).transpose()?.flatten().unwrap_or_default();
        if !saved.finished {
            saved = team.together(|| self.run::<V>(saved, checkpoint.as_ref()))?;
        }
        let unit = unit::<V>(problem);
        let points = saved.points.iter().map(|saved_point| point(saved_point, unit)).collect();
        let is_enough = !is_too_narrow(problem, &saved) || never_misses(goal, &saved);
        let stop = if saved.is_final { Stop::Settled } else { Stop::LastRound };
        Ok(is_enough.then_some(Played { points, stop }))
    }

    /// Finds the nodes and plays the rounds after those that are `saved`, if they can be expected to fit.
    fn run<V: Fixed>(&self, saved: Saved, checkpoint: Option<&RowsFile>) -> Result<Saved, Error> {
        let Self { problem, plan, goal } = *self;
        let resources = &problem.context.resources;
        let total = goal.last_time() - plan.shift;
        let needs_of =
            |sample: Sample| Needs::new(&sample, plan, goal, size_of::<V>(), problem.team.size());
        needs_of(nodes::sample(problem, plan)?).allowance(resources)?;
        let share = LISTING / (LISTING + total.min(3) as f64);
        let (partition, states) = nodes::states(problem, plan, share)?;
        let needs = needs_of(Sample::of_lists(&plan.game, &states, &problem.team)?);
        let kernel = problem.context.options.kernel;
        let allowance = needs.allowance(resources)?;
        resources.begin("ordering", None);
        let partition = &partition;
        let is_target: &(dyn Fn(&Config) -> bool + Sync) = &|state| plan.game.is_target(state);
        let stream = Stream::new(
            partition,
            &plan.game,
            &*plan.orbits,
            states,
            is_target,
            kernel,
            allowance,
        )?;
        let unit = unit(problem);
        let stream = if is_widest::<V>() { stream.exact_in(unit) } else { stream };
        let mut run = Run::<V> {
            problem,
            plan,
            goal,
            partition,
            checkpoint,
            stream,
            unit,
            needs,
            total,
            saved,
            digest: Digest::default(),
            idle_slack: None,
            has_swept: false,
        };
        run.resume()?;
        run.digest = run.digest()?;
        rounds::run(&mut run, goal, total)?;
        Ok(run.saved)
    }
}

fn is_too_narrow(problem: &Problem, saved: &Saved) -> bool {
    problem.precision == Precision::Exact && saved.slack > 0
}

/// Whether the goal's only point is there, with a miss of 0. No rounding makes that inexact.
fn never_misses(goal: &Goal, saved: &Saved) -> bool {
    !goal.every_time && matches!(saved.points[..], [SavedPoint { miss: 0, .. }])
}

/// The rounds that are still to be played.
struct Run<'a, V> {
    problem: &'a Problem<'a>,
    plan: &'a Plan,
    goal: &'a Goal,
    partition: &'a Partition<'a, Config>,
    checkpoint: Option<&'a RowsFile<'a>>,
    stream: Misses<'a, V>,
    unit: Unit<V>,
    needs: Needs,
    /// The rounds of the whole goal.
    total: usize,
    saved: Saved,
    /// That of the column as it stands.
    digest: Digest,
    /// The slack of the last round, if it changed nothing. Played again on the same nodes, it will change
    /// nothing again, and round just as often.
    idle_slack: Option<u64>,
    /// Whether the last round was really played, and not just such a repeat.
    has_swept: bool,
}

impl<V: Fixed> Backend for Run<'_, V> {
    type Source = Config;

    fn played(&self) -> usize {
        self.saved.rounds
    }

    fn play(&mut self) -> Result<Change, Error> {
        let played = self.saved.rounds;
        let repeated_slack =
            self.idle_slack.filter(|_| self.nodes_after(played) == self.nodes_after(played - 1));
        self.has_swept = repeated_slack.is_none();
        let (slack, after) = match repeated_slack {
            Some(slack) => (slack, self.digest),
            None => (self.sweep(played)?, self.digest()?),
        };
        let before = std::mem::replace(&mut self.digest, after);
        self.idle_slack = (after.sum == before.sum).then_some(slack);
        self.saved.rounds += 1;
        self.saved.slack = self.saved.slack.saturating_add(slack);
        Ok(match self.idle_slack {
            // Otherwise an earlier round may have more nodes.
            Some(0) if self.goal.every_time => Change::Nothing,
            Some(_) => Change::NothingAsRounded,
            None if after.nonzero == before.nonzero => Change::SameZeros,
            None => Change::Unknown,
        })
    }

    fn read(&mut self) -> Result<Point<Config>, Error> {
        let worst = self.worst(self.saved.slack)?;
        let read = point(&worst, self.unit);
        self.saved.points.push(worst);
        Ok(read)
    }

    fn reason_to_stop(&self) -> Option<Stop> {
        // With no wider numbers to try, it pays to see whether the miss ends at 0.
        let plays_on = is_widest::<V>() && !self.goal.every_time;
        (is_too_narrow(self.problem, &self.saved) && !plays_on).then_some(Stop::TooNarrow)
    }

    fn save(&mut self, stop: Option<Stop>) -> Result<(), Error> {
        self.saved.finished = stop.is_some();
        self.saved.is_final = stop == Some(Stop::Settled);
        let Some(checkpoint) = self.checkpoint.filter(|_| self.has_swept || stop.is_some()) else {
            return Ok(());
        };
        let nodes = self.stream.nodes_in_round(self.round_after(self.saved.rounds - 1));
        checkpoint.save(&self.saved, &self.stream.states()[..nodes], self.stream.misses())
    }
}

impl<V: Fixed> Run<'_, V> {
    /// Takes up the misses of the checkpoint if they fit, or else starts afresh.
    fn resume(&mut self) -> Result<(), Error> {
        let Some(checkpoint) = self.checkpoint.filter(|_| self.saved.rounds > 0) else {
            return Ok(());
        };
        let round = self.round_after(self.saved.rounds - 1);
        let mut is_restored = vec![false; self.stream.states().len()];
        checkpoint.load_column(self.partition, |states, misses| {
            self.stream
                .restore(round, states, misses)?
                .into_iter()
                .for_each(|node| is_restored[node] = true);
            Ok(())
        })?;
        let was_played =
            |state: &Config| self.plan.game.last_round(state).is_none_or(|last| round <= last);
        let mut nodes = self.stream.states().iter().zip(is_restored);
        let lacks_a_node = nodes.any(|(state, is_restored)| !is_restored && was_played(state));
        if self.problem.team.any(lacks_a_node)? {
            checkpoint.reject_column();
            self.stream.reset();
            self.saved = Saved::default();
        }
        Ok(())
    }

    /// The round in time that comes after so many have been `played`. Any round may be the first
    /// when every time is wanted, so then each is played as round 0.
    fn round_after(&self, played: usize) -> usize {
        if self.goal.every_time { 0 } else { self.total - 1 - played }
    }

    /// The nodes of all ranks in that round.
    fn nodes_after(&self, played: usize) -> usize {
        self.stream.all_nodes_in_round(self.round_after(played))
    }

    fn digest(&self) -> Result<Digest, Error> {
        Digest::of(self.stream.misses(), &self.problem.team)
    }

    /// Plays one round, and returns its slack.
    fn sweep(&mut self, played: usize) -> Result<u64, Error> {
        let resources = &self.problem.context.resources;
        let listing = self.stream.all_nodes_in_round(0) as f64 * LISTING;
        let work = |rounds: usize| {
            listing + (0..rounds).map(|earlier| self.nodes_after(earlier)).sum::<usize>() as f64
        };
        let done_and_all = self.goal.time.map(|_| (work(played), work(self.total)));
        let round = Some((played + 1, self.goal.time.map(|_| self.total)));
        let progress = |states: usize| {
            let fraction = done_and_all.map(|(done, all)| (done + states as f64) / all);
            resources.tell(Working { phase: "sweeping", round, states, fraction }.into());
        };
        let start = Instant::now();
        let round_in_time = self.round_after(played);
        let play = || match self.stream.play(round_in_time, &progress) {
            Err(RowsError::OutOfRoom) => Err(self.needs.outgrown(resources)),
            result => Ok(result?),
        };
        let result = self.problem.team.together(play).inspect_err(|error| {
            if matches!(error, Error::Memory { .. }) {
                self.needs.tell_what_is_enough(resources);
            }
        })?;
        resources.tell(Progress::swept(result.traffic, start.elapsed().as_secs_f64()));
        Ok(result.slack)
    }

    fn worst(&self, slack: u64) -> Result<SavedPoint, Error> {
        let plan = self.plan;
        let stream = &self.stream;
        let states = stream.states();
        let misses = stream.misses();
        let mut node = stream.worst(|state| plan.is_source(state));
        // Many sources may need all of a least time. The least of them is the one that other engines name.
        let prefers_least = self.goal.time.is_none();
        if let Some(first) = node.filter(|_| prefers_least) {
            let is_as_bad =
                |&node: &usize| misses[node] == misses[first] && plan.is_source(&states[node]);
            node = (first..states.len())
                .into_par_iter()
                .filter(is_as_bad)
                .min_by_key(|&node| states[node]);
        }
        let here = node.map(|node| {
            let preference = if prefers_least { !states[node].to_word() } else { 0 };
            ((misses[node].into(), preference), states[node])
        });
        let worst = worst::by(&self.problem.team, plan, here, |&key: &(u128, u64)| key)?;
        let ((miss, _), worst) = worst.expect("the seeds are sources");
        Ok(SavedPoint { miss, slack, worst: worst.to_word() })
    }
}

fn point<V: Fixed>(saved: &SavedPoint, unit: Unit<V>) -> Point<Config> {
    let miss: V = V::try_from(saved.miss).unwrap_or(unit.get());
    Point::of(Aim::Miss, unit.enclosure(miss, saved.slack), Config::from_word(saved.worst))
}
