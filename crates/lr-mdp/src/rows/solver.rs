//! Playing one round: the least fixed point of the moves between two ticks, stratum by stratum.

use std::ops::Range;

use lr_team::Team;
use rayon::prelude::*;

use super::column::TickValues;
use super::courier::Courier;
use super::edges::cut_into_chunks;
use super::fixed::Fixed;
use super::kernel::Kernel;
use super::link::Line;
use super::marks::Marks;
use super::opening::Opening;
use super::per_thread::PerThread;
use super::risen::Risen;
use super::round::Round;
use super::store::{ELBOW_ROOM, Store};
use super::structure::{Batch, Stratum, Structure, lines_of};
use super::sweep::{Sweep, Update};
use super::{RowsError, audit, single_step};

/// Waking a second thread costs more than it saves on a batch with fewer chunks.
const FEW_CHUNKS: usize = 4;

/// What a round did.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Played {
    /// Rounding raised no value by more than this many units in the last place. The maximum
    /// means that the count was lost, so add slacks with saturation.
    pub slack: u64,
    /// Bytes of rows that the sweeps read and wrote.
    pub traffic: u64,
    /// The most memory that this rank's rows took. It can differ a little from run to run.
    pub row_bytes: u64,
}

/// The rows of a graph in one round.
pub(super) struct Solver<V> {
    kernel: Kernel,
    store: Store<V>,
    marks: Marks,
    played: Played,
    /// Whether the round is audited, and all its rows so far are exact.
    is_exact: bool,
}

/// Has this crate compile the solver for each width. A generic function that is never inlined is taken from
/// a crate that has it already, so those that play rounds do not each compile it again.
#[cfg_attr(not(test), used)]
#[cfg_attr(test, expect(dead_code))]
static COMPILED_HERE: (Play<u32>, Play<u64>, Play<u128>) =
    (Solver::play, Solver::play, Solver::play);

type Play<V> = fn(
    &mut Solver<V>,
    &Structure,
    &Stratum,
    &mut [V],
    Round,
    &dyn Fn(usize),
) -> Result<(), RowsError>;

/// The lines that hold the rows of `graph` even if none is shared. A batch needs its own twice, and so
/// do the ghosts of a stratum that is linked.
pub(super) fn lines_unshared(graph: &Structure) -> usize {
    let batches =
        || graph.strata.iter().flat_map(|stratum| &stratum.batches).map(|batch| batch.lines);
    let ghosts =
        graph.strata.iter().map(|stratum| lines_of(&stratum.halo.shapes)).max().unwrap_or(0);
    let all = batches().sum::<usize>() + ghosts;
    all + all / ELBOW_ROOM + batches().fold(ghosts, usize::max)
}

impl<V: Fixed> Solver<V> {
    /// A solver with room for so many `lines`.
    pub(super) fn new(graph: &Structure, kernel: Kernel, lines: usize) -> Result<Self, RowsError> {
        let nodes = graph.node_count();
        Ok(Self {
            kernel,
            store: Store::new(lines, nodes, !graph.team.is_alone())?,
            marks: Marks::new(nodes)?,
            played: Played::default(),
            is_exact: false,
        })
    }

    /// Forgets the last round. Returns the places of the strata to [play](Self::play), in order.
    pub(super) fn begin(&mut self, graph: &Structure, round: Round) -> Vec<usize> {
        self.marks.clear();
        self.store.clear();
        (self.played, self.is_exact) = (Played::default(), round.audited);
        let strata = 0..graph.extent(round.round).strata;
        // A single step reads the old values of the lower strata, where a sweep reads their new rows.
        if round.is_single_step(graph.counts_steps) {
            strata.rev().collect()
        } else {
            strata.collect()
        }
    }

    /// Plays a linked stratum, and replaces its part of `column`.
    #[inline(never)]
    pub(super) fn play(
        &mut self,
        graph: &Structure,
        stratum: &Stratum,
        column: &mut [V],
        round: Round,
        progress: &dyn Fn(usize),
    ) -> Result<(), RowsError> {
        let Range { start, end } = stratum.nodes;
        let nodes = start..graph.nodes_in_round(round.round).clamp(start, end);
        let ghosts = match round.reads_successors(graph.counts_steps) {
            true => stratum.halo.fetch(&graph.team, |node| column[node])?,
            false => Vec::new(),
        };
        let old = TickValues { owned: column, ghosts: &ghosts };
        let mut values = vec![V::ZERO; nodes.len()];
        let slack = if round.is_single_step(graph.counts_steps) {
            single_step::fill(graph, stratum, old, round, &mut values)
        } else {
            self.settle(graph, stratum, old, round, progress)?;
            self.is_exact = self.is_exact && self.audit(graph, stratum)?;
            let store = &self.store;
            let marks = self.marks.all();
            Opening { graph, stratum, store, marks, column: old, round }.fill(&mut values)?
        };
        for (old, new) in column[nodes].iter_mut().zip(values) {
            *old = if round.capped { new.min(*old) } else { new };
        }
        let slack = if slack == u32::MAX { u64::MAX } else { slack.into() };
        self.played.slack = self.played.slack.max(slack);
        Ok(())
    }

    /// Ends a round, and says what it did.
    pub(super) fn finish(&self, team: &Team) -> Result<Played, RowsError> {
        Ok(Played {
            slack: team.max(self.played.slack)?,
            traffic: team.sum(self.played.traffic)?,
            row_bytes: self.store.peak_bytes(),
        })
    }

    #[inline]
    pub(super) fn entry(&self, node: usize, index: usize) -> V {
        self.store.entry(self.marks.all()[node], index)
    }

    /// Sweeps a stratum until no row rises. Rows only rise and are bounded, so this ends.
    ///
    /// Before each batch, every ghost has the row, the slack and the risen bit of its real node. So a
    /// batch reads just what it would on a lone rank.
    fn settle(
        &mut self,
        graph: &Structure,
        stratum: &Stratum,
        column: TickValues<V>,
        round: Round,
        progress: &dyn Fn(usize),
    ) -> Result<(), RowsError> {
        let batches = stratum.batches.len();
        let ghosts = stratum.halo.shapes.len();
        if graph.team.any(self.store.has_many_young())? {
            self.marks.age(&mut self.store, &graph.shapes);
        }
        self.marks.enter(stratum.nodes.end, ghosts)?;
        self.courier(graph, stratum).deliver(
            0..stratum.nodes.start,
            |_, mark| mark.line != 0,
            false,
        )?;

        let mut risen = Risen::none_of(stratum.nodes.clone(), batches, graph.node_count(), ghosts);
        let buffers = PerThread::new();
        let mut batches_without_rise = 0;
        for (turn, Batch { nodes, lines, before }) in stratum.batches.iter().cycle().enumerate() {
            let first = turn < batches;
            self.store.reserve(
                nodes.len(),
                *lines,
                self.marks.holders(&graph.shapes, &stratum.halo.shapes),
            )?;
            let kernel = self.kernel;
            let writer = self.store.writer();
            let marks = self.marks.all();
            let sweep = Sweep {
                graph,
                stratum,
                kernel,
                writer,
                marks,
                risen: &risen,
                column,
                round,
                first,
            };
            let update = |nodes| buffers.with(|buffer| sweep.update(nodes, buffer));
            let tasks = cut_into_chunks(nodes.clone());
            let updates: Vec<Update> = match tasks.len() {
                ..FEW_CHUNKS => tasks.into_iter().map(update).collect(),
                _ => tasks.into_par_iter().with_max_len(2).map(update).collect(),
            };

            let raised = || updates.iter().flat_map(|update| &update.raised);
            let marks = self.marks.owned_mut();
            raised().for_each(|&(node, mark)| marks[node] = mark);
            risen.set(nodes.clone(), raised().map(|&(node, _)| node));
            let is_news = |node, _| risen.contains(node);
            let has_risen = raised().next().is_some();
            let delivered =
                self.courier(graph, stratum).deliver(nodes.clone(), is_news, has_risen)?;
            risen.set_ghosts(turn % batches, delivered.ghosts);
            // All ranks collect at once. Otherwise each would wait for every other in turn.
            if delivered.is_untidy {
                self.store.collect(self.marks.holders(&graph.shapes, &stratum.halo.shapes));
            }

            let lines_moved: usize = updates.iter().map(|update| update.lines_moved).sum();
            self.played.traffic += (lines_moved * size_of::<Line<V>>()) as u64;
            if first {
                progress(*before);
            }
            batches_without_rise = if delivered.has_risen { 0 } else { batches_without_rise + 1 };
            if batches_without_rise == batches {
                break;
            }
        }
        Ok(())
    }

    /// Whether the rows of a settled stratum are exact on all ranks. If so, they are left with no slack.
    fn audit(&mut self, graph: &Structure, stratum: &Stratum) -> Result<bool, RowsError> {
        let team = &graph.team;
        let marks = self.marks.all();
        let has_slack = marks[stratum.nodes.clone()].iter().any(|mark| mark.slack > 0);
        if team.any(has_slack)?
            && team.any(audit::rounds(graph, stratum, self.kernel, &self.store, marks))?
        {
            return Ok(false);
        }
        self.marks.clear_slack(stratum.nodes.clone());
        Ok(true)
    }

    fn courier<'a>(&'a mut self, graph: &'a Structure, stratum: &'a Stratum) -> Courier<'a, V> {
        let Self { store, marks, .. } = self;
        Courier { team: &graph.team, halo: &stratum.halo, shapes: &graph.shapes, store, marks }
    }
}
