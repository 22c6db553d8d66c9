//! Playing one round: the least fixed point of the moves between two ticks, stratum by stratum.

use bytemuck::Zeroable;
use rayon::prelude::*;

use super::edges::{CHUNK, cut_into_chunks};
use super::fixed::Fixed;
use super::graph::{Batch, Graph, LIGHT_WORK, Stratum};
use super::kernel::Kernel;
use super::link::Line;
use super::opening::Opening;
use super::per_thread::PerThread;
use super::risen::Risen;
use super::round::Round;
use super::slab::Slab;
use super::store::{ELBOW_ROOM, Mark, Store};
use super::sweep::{Sweep, Update};
use super::{RowsError, single_step};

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
    /// The most memory that the rows took. It can differ a little from run to run.
    pub row_bytes: u64,
}

/// The rows of a graph in one round.
pub(super) struct Solver<V> {
    kernel: Kernel,
    store: Store<V>,
    /// One for each node, and a last for the target.
    marks: Slab<Mark>,
    /// No later node has a row.
    marked: usize,
    played: Played,
}

/// The lines that hold the rows of `graph` even if none is shared. A batch needs its own twice.
pub(super) fn lines_unshared<S>(graph: &Graph<S>) -> usize {
    let batches = || graph.strata.iter().flat_map(|own| &own.batches).map(|batch| batch.lines);
    let all: usize = batches().sum();
    all + all / ELBOW_ROOM + batches().max().unwrap_or(0)
}

impl<V: Fixed> Solver<V> {
    /// A solver with room for so many `lines`.
    pub(super) fn new<S>(
        graph: &Graph<S>,
        kernel: Kernel,
        lines: usize,
    ) -> Result<Self, RowsError> {
        let marks = Slab::zeroed(graph.states.len() + 1, "states")?;
        Ok(Self {
            kernel,
            store: Store::new(lines, graph.states.len())?,
            marks,
            marked: 0,
            played: Played::default(),
        })
    }

    /// Forgets the last round. Returns the places of the strata to [play](Self::play), in order.
    pub(super) fn begin<S: Sync>(&mut self, graph: &Graph<S>, round: Round) -> Vec<usize> {
        let marked = &mut self.marks[..std::mem::take(&mut self.marked)];
        marked.par_chunks_mut(8 * LIGHT_WORK).for_each(|marks| marks.fill(Mark::zeroed()));
        self.store.clear();
        self.played = Played::default();
        let strata = 0..graph.strata_in_round(round.round);
        // A single step reads the old values of the lower strata, where a sweep reads their new rows.
        if round.is_single_step(graph.counts_steps) {
            strata.rev().collect()
        } else {
            strata.collect()
        }
    }

    /// Plays a linked stratum, and replaces its part of `column`.
    pub(super) fn play<S: Sync>(
        &mut self,
        graph: &Graph<S>,
        stratum: &Stratum,
        column: &mut [V],
        round: Round,
        progress: &dyn Fn(usize),
    ) -> Result<(), RowsError> {
        let nodes = stratum.nodes.start..stratum.nodes.end.min(graph.nodes_in_round(round.round));
        let is_single_step = round.is_single_step(graph.counts_steps);
        if !is_single_step {
            self.settle(graph, stratum, column, round, progress)?;
        }
        let (store, marks) = (&self.store, &self.marks[..]);
        let opening = Opening { graph, stratum, store, marks, column, round };
        let value = |node: usize| match is_single_step {
            true => single_step::value(graph, stratum.chunk_of(node).edges_of(node), column, round),
            false => opening.value(node),
        };
        let mut values = vec![V::ZERO; nodes.len()];
        let slacks =
            values.par_iter_mut().zip(nodes.clone()).with_min_len(CHUNK).map(|(new, node)| {
                let (value, slack) = value(node);
                *new = if round.capped { value.min(column[node]) } else { value };
                slack
            });
        let slack = slacks.max().unwrap_or(0);
        column[nodes].copy_from_slice(&values);
        let slack = if slack == u32::MAX { u64::MAX } else { slack.into() };
        self.played.slack = self.played.slack.max(slack);
        Ok(())
    }

    /// What the round has done so far.
    pub(super) fn played(&self) -> Played {
        Played { row_bytes: self.store.peak_bytes(), ..self.played }
    }

    #[inline]
    pub(super) fn entry(&self, node: usize, index: usize) -> V {
        self.store.entry(self.marks[node], index)
    }

    /// Sweeps a stratum until no row rises. Rows only rise and are bounded, so this ends.
    fn settle<S: Sync>(
        &mut self,
        graph: &Graph<S>,
        stratum: &Stratum,
        column: &[V],
        round: Round,
        progress: &dyn Fn(usize),
    ) -> Result<(), RowsError> {
        self.marked = stratum.nodes.end;
        let (mut risen, batches) = (Risen::none_of(stratum.nodes.clone()), stratum.batches.len());
        let (buffers, mut batches_without_rise) = (PerThread::new(), 0);
        for (turn, Batch { nodes, lines }) in stratum.batches.iter().cycle().enumerate() {
            let first = turn < batches;
            let marks = &mut self.marks[..self.marked];
            self.store.reserve(nodes.len(), *lines, marks, &graph.shapes)?;
            let (kernel, writer, marks) = (self.kernel, self.store.writer(), &self.marks[..]);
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
            let update = |nodes| buffers.with(|own| sweep.update(nodes, own));
            let tasks = cut_into_chunks(nodes.clone());
            let updates: Vec<Update> = match tasks.len() {
                ..FEW_CHUNKS => tasks.into_iter().map(update).collect(),
                _ => tasks.into_par_iter().with_max_len(2).map(update).collect(),
            };

            let raised = || updates.iter().flat_map(|update| &update.raised);
            raised().for_each(|&(node, mark)| self.marks[node] = mark);
            risen.set(nodes.clone(), raised().map(|&(node, _)| node));
            let lines_moved: usize = updates.iter().map(|update| update.lines_moved).sum();
            self.played.traffic += (lines_moved * size_of::<Line<V>>()) as u64;
            if first {
                progress(nodes.start);
            }
            batches_without_rise =
                if raised().next().is_some() { 0 } else { batches_without_rise + 1 };
            if batches_without_rise == batches {
                break;
            }
        }
        Ok(())
    }
}
