//! The rounds of an arrow on one grid, with a checkpoint after each.
//!
//! The rounds run backwards in time, so those of the last alphabet come first. After each there is a
//! bound on the miss from wherever a play may be by then. More ticks to make never help the
//! adversary, so if the values are rounded up, that bounds the miss of the whole arrow too. A pass
//! stops as soon as that is enough.

use std::cell::Cell;
use std::sync::Arc;

use lr_checkpoint::file::{Checkpoint, Query};
use lr_checkpoint::query::{Flags, Subject};
use lr_mdp::{Enclosure, Rational};
use lr_query::{Clock, Error, Reduction, Working, if_it_fits};
use lr_sets::words::Words;
use lr_symbolic::{Column, Game, Rounding};

use super::findings::{Finding, Findings};
use super::forecast::Forecast;
use super::manner::{Manner, Variant};
use super::memory::{Likeness, Reached};
use super::plan::Plan;
use crate::driver::goal::{Goal, Point};
use crate::driver::rounds;
use crate::driver::rounds::{Backend, Change, Stop};

pub(super) struct Pass<'a> {
    pub(super) plan: &'a Plan<'a>,
    pub(super) goal: &'a Goal,
    pub(super) manner: Manner,
}

/// The game of the rounds with one alphabet.
struct Stage {
    number: usize,
    game: Game,
    beginnings: Words,
}

/// A pass that is under way.
struct Run<'a> {
    pass: &'a Pass<'a>,
    findings: Findings,
    stage: Stage,
    column: Arc<Column>,
    checkpoint: Option<Checkpoint<'a>>,
    /// Under which other claims can find the columns of the first stage, if they may.
    likeness: Option<Likeness>,
    forecast: Forecast,
    /// The nodes that each round has made. Idle rounds that were skipped count as 0.
    nodes_by_round: Vec<usize>,
}

impl Backend for Run<'_> {
    type Source = ();

    fn played(&self) -> usize {
        self.findings.rounds
    }

    fn play(&mut self) -> Result<Change, Error> {
        let Pass { plan, goal, manner } = *self.pass;
        let round = self.findings.rounds;
        if self.stage.number != self.pass.stage_after(round) {
            self.stage = self.pass.stage(self.pass.stage_after(round))?;
        }
        let made = Cell::new(0);
        let next = plan.play(&self.stage.game, &self.column, manner.grid, |states| {
            made.set(states);
            let count = (round + 1, goal.time.map(|_| self.pass.total()));
            Working {
                phase: self.pass.phase(),
                round: (!plan.is_a_rehearsal).then_some(count),
                states,
                fraction: self.forecast.fraction(round, states),
            }
            .into()
        })?;
        let is_idle = next == *self.column;
        self.column = Arc::new(next);
        self.forecast.end_round(round, made.get());
        self.nodes_by_round.resize(round, 0);
        self.nodes_by_round.push(made.get());
        if let Some(likeness) =
            self.likeness.as_ref().filter(|_| self.stage.number == self.pass.stage_after(0))
        {
            let reached = Reached { rounds: round + 1, column: Arc::clone(&self.column) };
            plan.memory.keep(&plan.ring, likeness, reached);
        }
        self.findings.rounds += 1;
        self.pass.note(&mut self.findings, &self.stage, &self.column);
        if is_idle && self.stage.number > 0 {
            // The other rounds of this stage would change nothing either.
            self.findings.rounds = self.findings.rounds.max(self.pass.total() - self.stage.number);
        }
        Ok(if is_idle && self.stage.number == 0 { Change::Nothing } else { Change::Unknown })
    }

    /// It is the point of the rounded game, which is what a pass plays.
    fn read(&mut self) -> Result<Point<()>, Error> {
        let finding = self.findings.by_round.last().expect("a round has been played");
        let value = Enclosure::exact(finding.probability(self.pass.manner.grid.bits()));
        Ok(Point { value, worst: (), keeps_zeros: false })
    }

    fn reason_to_stop(&self) -> Option<Stop> {
        self.pass.is_enough(&self.findings).then_some(Stop::Enough)
    }

    fn save(&mut self, stop: Option<Stop>) -> Result<(), Error> {
        self.findings.finished = stop.is_some();
        self.findings.is_final = stop == Some(Stop::Settled);
        let Some(checkpoint) = &self.checkpoint else { return Ok(()) };
        checkpoint.save(&self.findings, |file| {
            if stop.is_some() { Ok(()) } else { self.column.write(file) }
        })
    }
}

impl Pass<'_> {
    pub(super) fn run(&self) -> Result<Findings, Error> {
        let checkpoint = self.checkpoint();
        let saved: Option<Findings> =
            checkpoint.as_ref().map(Checkpoint::load).transpose()?.flatten();
        match saved.unwrap_or_default() {
            findings if findings.finished => Ok(findings),
            findings => Ok(self.play_on(findings, checkpoint)?.findings),
        }
    }

    /// Plays the rounds that come after these `findings`.
    fn play_on<'p>(
        &'p self,
        mut findings: Findings,
        checkpoint: Option<Checkpoint<'p>>,
    ) -> Result<Run<'p>, Error> {
        let is_shared = !self.plan.is_a_rehearsal;
        let likeness = is_shared.then(|| self.plan.likeness(self.stage_after(0), self.manner));
        let likeness = likeness.transpose()?.flatten();
        let (stage, column) = self.resume(&mut findings, checkpoint.as_ref(), likeness.as_ref())?;
        let forecast = self.forecast()?;
        let nodes_by_round = Vec::new();
        let mut run = Run {
            pass: self,
            findings,
            stage,
            column,
            checkpoint,
            likeness,
            forecast,
            nodes_by_round,
        };
        rounds::run(&mut run, self.goal, self.total())?;
        Ok(run)
    }

    pub(super) fn checkpoint(&self) -> Option<Checkpoint<'_>> {
        let context = self.plan.context;
        let folder = context.checkpoints.as_ref().filter(|_| !self.plan.is_a_rehearsal);
        folder.map(|folder| folder.file(self.query(), &context.resources))
    }

    fn phase(&self) -> &'static str {
        if self.plan.is_a_rehearsal { "rehearsing on a small ring" } else { self.manner.phase() }
    }

    fn forecast(&self) -> Result<Forecast, Error> {
        let is_small = matches!(self.manner.variant, Variant::Quiet(_));
        let rehearsal = if is_small { None } else { self.plan.rehearsal()? };
        let Some(plan) = rehearsal.filter(|small| small.shift == self.plan.shift) else {
            return Ok(Forecast::default());
        };
        let pass = Pass { plan: &plan, ..*self };
        let rehearsed = if_it_fits(pass.play_on(Findings::default(), None))?;
        Ok(Forecast::new(&rehearsed.map(|run| run.nodes_by_round).unwrap_or_default()))
    }

    /// The rounds of the whole goal.
    fn total(&self) -> usize {
        self.goal.last_time() - self.plan.shift
    }

    /// The stage of the round that comes after so many have been `played`. Any round may be the
    /// first in time when every time is wanted.
    fn stage_after(&self, played: usize) -> usize {
        self.plan.stage(if self.goal.every_time { 0 } else { self.total() - 1 - played })
    }

    fn stage(&self, number: usize) -> Result<Stage, Error> {
        self.plan.context.resources.begin("compiling the rounds", None);
        Ok(Stage {
            number,
            game: self.plan.game(number, self.manner)?,
            beginnings: self.plan.beginnings(number)?,
        })
    }

    /// The column to go on from: that of the checkpoint, or one that an earlier claim has left, or the first.
    fn resume(
        &self,
        findings: &mut Findings,
        checkpoint: Option<&Checkpoint>,
        likeness: Option<&Likeness>,
    ) -> Result<(Stage, Arc<Column>), Error> {
        if let Some(checkpoint) =
            checkpoint.filter(|_| (1..self.total()).contains(&findings.rounds))
        {
            let stage = self.stage(self.stage_after(findings.rounds - 1))?;
            if let Some(column) = checkpoint
                .load_body::<Findings, _>(|file| stage.game.read_column(file, self.manner.grid))?
            {
                return Ok((stage, Arc::new(column)));
            }
        }
        *findings = Findings::default();
        let stage = self.stage(self.stage_after(0))?;
        let likeness = likeness.filter(|_| !self.goal.every_time);
        let kept = likeness.and_then(|likeness| self.plan.memory.recall(&self.plan.ring, likeness));
        let fits = |reached: &Reached| {
            reached.rounds <= self.total() && self.stage_after(reached.rounds - 1) == stage.number
        };
        if let Some(Reached { rounds, column }) = kept.filter(fits) {
            let mut further = Findings { rounds, ..Findings::default() };
            self.note(&mut further, &stage, &column);
            // If it is enough already, fewer rounds might be too, and the answer would depend on
            // what was asked before.
            if rounds < self.total() && !self.is_enough(&further) {
                *findings = further;
                return Ok((stage, column));
            }
        }
        let ones = Arc::new(stage.game.ones(self.manner.grid));
        Ok((stage, ones))
    }

    /// Adds what `column` shows.
    fn note(&self, findings: &mut Findings, stage: &Stage, column: &Column) {
        if !self.goal.every_time {
            findings.by_round.clear();
        }
        findings.by_round.push(self.finding(stage, column));
        findings.is_checked = true;
    }

    /// Whether the last of the `findings` makes more rounds needless, though they might change the column.
    fn is_enough(&self, findings: &Findings) -> bool {
        let finding = findings.by_round.last().expect("a round has been played");
        let probability = finding.probability(self.manner.grid.bits());
        let is_reached =
            self.goal.probability.as_ref().is_some_and(|claimed| probability >= *claimed);
        // A column is read where no coin has been tossed, which is only sure to be so at the source.
        let is_a_bound = finding.stage == 0 || self.plan.landings.is_empty();
        let wants_a_curve = self.goal.every_time && self.goal.time.is_some();
        !wants_a_curve
            && match self.manner.grid.rounding() {
                Rounding::Up => is_a_bound && (is_reached || finding.miss == 0),
                // No later time can then be refuted.
                Rounding::Down => finding.stage == 0 && finding.miss == 0,
            }
    }

    fn finding(&self, stage: &Stage, column: &Column) -> Finding {
        let greatest = column.greatest(&stage.beginnings);
        let miss = greatest.as_ref().map_or(0, |start| start.value);
        let Some(claimed) =
            self.goal.probability.as_ref().filter(|_| self.manner.variant == Variant::Wild)
        else {
            let outline = &self.plan.ring.outline;
            let worst = greatest.map(|start| outline.show(&start.letters, &start.forks));
            return Finding { miss, worst, stage: stage.number };
        };
        // Next to the wild process the values are poor, so each source is turned away from it.
        let allowed = self.manner.allowed_miss(claimed);
        let is_bounded = stage.game.bounds_up_to_rotation(column, &stage.beginnings, allowed);
        let miss = if is_bounded { miss.min(allowed) } else { miss };
        Finding { miss, worst: None, stage: stage.number }
    }

    fn query(&self) -> Query {
        let plan = self.plan;
        let goal = self.goal;
        let allows = |reduction| plan.context.allows(reduction);
        let rounding = self.manner.grid.rounding();
        let claimed = goal.probability.as_ref().map_or("?".into(), Rational::to_string);
        let subject = Subject {
            table: plan.table(),
            graph: plan.ring.outline.graph(),
            clock: Clock::UnitTime,
            source: &plan.source,
            target: &plan.target,
            corridor: None,
            landings: &plan.landings,
            has_doomed_states: false,
            until: format!(
                "symbolic t={} p={claimed} rounding={rounding:?}{}",
                goal.last_time(),
                self.manner.in_a_query()
            ),
            group_order: 1,
            flags: Flags {
                every_time: goal.every_time,
                is_strict: goal.time.is_some(),
                shift: plan.shift > 0,
                fold: !plan.savings.fold.gone.is_empty(),
                drain: allows(Reduction::Drain),
                retry: allows(Reduction::Retry),
                ..Flags::default()
            },
        };
        subject.query(self.manner.grid.bits() as usize)
    }
}
