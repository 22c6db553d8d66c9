//! Playing one round: the least fixed point of the moves between two ticks.

use bitvec::vec::BitVec;
use bytemuck::Zeroable;
use lr_automaton::ProcessSet;
use rayon::prelude::*;

use super::fixed::weighted_mean;
use super::graph::{BATCH, BLOCK};
use super::link::{self, LANES, Line};
use super::round::Round;
use super::single_step;
use super::slab::Slab;
use super::sweep::{Block, Mark, Sweep, Update};
use super::{Fixed, Graph, Kernel, RowsError};

/// The table begins with a zero row of the greatest length, for the target and every row like it.
const ZERO_LINES: usize = (1 << ProcessSet::CAPACITY) / LANES;

/// The rows of one round.
pub struct Table<'g, S, V> {
    pub(super) graph: &'g Graph<S>,
    pub(super) kernel: Kernel,
    pub(super) lines: Slab<Line<V>>,
    /// One for each node, and a last for the target.
    pub(super) marks: Slab<Mark>,
    /// Whether a node's latest update raised its row. Every other node is updated once between two
    /// of its updates, so each sees each rise.
    pub(super) raised: BitVec<u64>,
}

/// What a round did.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Played {
    /// Rounding raised no value by more than this many units in the last place. The maximum
    /// means that the count was lost, so add slacks with saturation.
    pub slack: u64,
    /// Bytes of rows that the sweeps read and wrote.
    pub traffic: u64,
}

impl<'g, S: Sync, V: Fixed> Table<'g, S, V> {
    /// Reserves the rows of `graph`.
    pub fn new(graph: &'g Graph<S>, kernel: Kernel) -> Result<Self, RowsError> {
        let lines = ZERO_LINES + graph.size().entries as usize / LANES;
        u32::try_from(lines).map_err(|_| RowsError::TooLarge("rows"))?;
        let marks = Slab::zeroed(graph.states.len() + 1, "states")?;
        Ok(Self {
            graph,
            kernel,
            lines: Slab::zeroed(lines, "rows")?,
            raised: BitVec::repeat(false, marks.len()),
            marks,
        })
    }

    /// Plays a round. `column` holds the value of a tick at each node, and receives the value of
    /// each node played when everybody owes. `progress` hears how many nodes have been begun.
    ///
    /// # Panics
    ///
    /// If `column` does not have one value for each node.
    pub fn play(&mut self, column: &mut [V], round: Round, progress: &dyn Fn(usize)) -> Played {
        let graph = self.graph;
        assert_eq!(column.len(), graph.states.len(), "a column has one value for each node");
        let nodes = graph.nodes_in_round(round.round);
        if graph.counts_steps && !round.timeless {
            let values = single_step::values(graph, nodes, column, round);
            column.iter_mut().zip(&values).for_each(|(old, (new, _))| *old = *new);
            return Played { slack: values.iter().any(|own| own.1).into(), traffic: 0 };
        }
        self.marks.par_chunks_mut(BATCH).for_each(|marks| marks.fill(Mark::zeroed()));

        let mut updates: Vec<Update<V>> = (0..BATCH / BLOCK).map(|_| Update::default()).collect();
        let mut next_line = ZERO_LINES;
        for stratum in graph.strata.iter().take_while(|batches| batches[0].start < nodes) {
            let mut block_at = |start: usize, end: usize| {
                let first_line = next_line;
                let live = round.live(start..end, column);
                next_line +=
                    live.map(|node| link::lines(graph.shapes[node].tracked)).sum::<usize>();
                Block { nodes: start..end, lines: first_line..next_line }
            };
            let batches: Vec<Vec<Block>> = stratum
                .iter()
                .map(|batch| {
                    batch
                        .clone()
                        .step_by(BLOCK)
                        .map(|at| block_at(at, batch.end.min(at + BLOCK)))
                        .collect()
                })
                .collect();
            self.settle(&batches, column, round, &mut updates, progress);
        }

        let open = |node| {
            let (value, slack) =
                self.opening(node, (1 << graph.shapes[node].tracked.len()) - 1, column, round);
            (if round.capped { value.min(column[node]) } else { value }, slack)
        };
        let mut opened = vec![V::ZERO; nodes];
        let slacks = opened.par_iter_mut().enumerate().with_min_len(BLOCK).map(|(node, value)| {
            let slack;
            (*value, slack) = open(node);
            slack
        });
        let slack = slacks.max().unwrap_or(0);
        column[..nodes].copy_from_slice(&opened);
        Played {
            slack: if slack == u32::MAX { u64::MAX } else { slack.into() },
            traffic: updates
                .iter()
                .map(|update| update.lines_moved * size_of::<Line<V>>() as u64)
                .sum(),
        }
    }

    /// The value that the last round gave to `node` when `owing` owe.
    ///
    /// Only the [tracked](super::Debts::tracked) processes count. A game that
    /// [counts steps](super::Game::counts_steps) has no rows, and all its values are in the column.
    pub fn value(&self, node: usize, owing: ProcessSet) -> V {
        let tracked = self.graph.shapes[node].tracked;
        self.entry(
            node,
            (owing & tracked).iter().map(|process| 1 << link::place_of(process, tracked)).sum(),
        )
    }

    /// Sweeps a stratum until no row rises. Rows only rise and are bounded, so this ends.
    fn settle(
        &mut self,
        batches: &[Vec<Block>],
        column: &[V],
        round: Round,
        updates: &mut [Update<V>],
        progress: &dyn Fn(usize),
    ) {
        let mut first = true;
        loop {
            let mut raised = false;
            for blocks in batches {
                let Self { graph, kernel, ref lines, ref marks, .. } = *self;
                let sweep = Sweep {
                    graph,
                    kernel,
                    lines,
                    marks,
                    raised: &self.raised,
                    column,
                    round,
                    first,
                };
                blocks
                    .par_iter()
                    .zip(&mut *updates)
                    .for_each(|(block, update)| sweep.block(block, update));
                raised |= self.commit(blocks, updates);
                if first {
                    progress(blocks[0].nodes.start);
                }
            }
            if !raised {
                return;
            }
            first = false;
        }
    }

    fn commit(&mut self, blocks: &[Block], updates: &[Update<V>]) -> bool {
        self.raised[blocks[0].nodes.start..blocks[blocks.len() - 1].nodes.end].fill(false);
        let raised = self.raised.as_raw_mut_slice();
        updates[..blocks.len()]
            .iter()
            .flat_map(Update::nodes)
            .for_each(|node| raised[node / 64] |= 1 << (node % 64));

        let mut lines = &mut self.lines[blocks[0].lines.start..];
        let mut marks = &mut self.marks[blocks[0].nodes.start..];
        let tasks: Vec<_> = (blocks.iter().zip(updates))
            .filter_map(|(block, update)| {
                let own = (
                    lines.split_off_mut(..block.lines.len())?,
                    marks.split_off_mut(..block.nodes.len())?,
                );
                (!update.is_empty()).then_some((block, update, own))
            })
            .collect();
        let raised = !tasks.is_empty();
        tasks
            .into_par_iter()
            .with_min_len(4)
            .for_each(|(block, update, (lines, marks))| update.apply(block, lines, marks));
        raised
    }

    /// The value and slack of an entry just after a tick, when the steps that are paid first are due.
    fn opening(&self, node: usize, index: usize, column: &[V], round: Round) -> (V, u32) {
        let mark = self.marks[node];
        if mark.line == 0 || !self.graph.shapes[node].pays_first {
            return (self.entry(node, index), mark.slack);
        }
        let edges = self.graph.edges_of(node);
        let edges = &edges[edges[0].move_around(0)];
        if !round.allows(edges, column) {
            return (V::ZERO, 0);
        }
        let mut slack = 0;
        let mut terms = edges.iter().map(|edge| {
            let link = &self.graph.links[edge.link()];
            let (value, own_slack) =
                self.opening(edge.node as usize, link.image(index), column, round);
            slack = slack.max(own_slack);
            (value, link.weight)
        });
        let (value, rounded) = match (terms.next(), terms.next()) {
            (Some(a), Some(b)) if a.1 == b.1 && edges.len() == 2 => a.0.mean(b.0),
            (a, b) => {
                weighted_mean(a.into_iter().chain(b).chain(terms).collect::<Vec<_>>().into_iter())
            }
        };
        (value, slack.saturating_add(rounded.into()))
    }

    #[inline]
    fn entry(&self, node: usize, index: usize) -> V {
        self.lines[self.marks[node].line as usize + index / LANES][index % LANES]
    }
}
