//! One block's share of a sweep.

use std::ops::Range;

use bitvec::vec::BitVec;
use bytemuck::{Pod, Zeroable};

use super::graph::Edge;
use super::kernel::Source;
use super::link::{self, LANES, Line};
use super::{Fixed, Graph, Kernel, Round};
use crate::prefetch::prefetch;

/// How many outcomes ahead of the kernel a row is fetched.
const LOOKAHEAD: usize = 12;

/// What a sweep needs to know about a node before it reads the row.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Mark {
    /// Where the row begins. It is 0, the zero row, until the row is first written.
    pub(super) line: u32,
    /// No entry exceeds its exact value by more units in the last place. The maximum means "unknown".
    pub(super) slack: u32,
}

/// Consecutive nodes, and the lines of their rows.
pub(super) struct Block {
    pub(super) nodes: Range<usize>,
    pub(super) lines: Range<usize>,
}

/// The rows that a block wants raised. They wait here until all of the batch has read the table.
pub(super) struct Update<V> {
    rows: Vec<Raised>,
    lines: Vec<Line<V>>,
    pub(super) lines_moved: u64,
}

struct Raised {
    node: usize,
    mark: Mark,
    lines: usize,
}

impl<V> Default for Update<V> {
    fn default() -> Self {
        Self { rows: Vec::new(), lines: Vec::new(), lines_moved: 0 }
    }
}

impl<V: Copy> Update<V> {
    pub(super) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = usize> {
        self.rows.iter().map(|row| row.node)
    }

    /// Writes the rows into the block's own `lines` and `marks`.
    pub(super) fn apply(&self, block: &Block, lines: &mut [Line<V>], marks: &mut [Mark]) {
        let mut new = &self.lines[..];
        for row in &self.rows {
            let (own, rest) = new.split_at(row.lines);
            lines[row.mark.line as usize - block.lines.start..][..row.lines].copy_from_slice(own);
            marks[row.node - block.nodes.start] = row.mark;
            new = rest;
        }
    }
}

/// A node with moves to apply.
struct Task {
    node: usize,
    /// Where its outcomes end in the block's list.
    end: usize,
    /// The largest slack behind its sure moves, and behind its random ones.
    slack: [u32; 2],
}

/// What a sweep reads. The first five fields are those of its table.
pub(super) struct Sweep<'a, S, V> {
    pub(super) graph: &'a Graph<S>,
    pub(super) kernel: Kernel,
    pub(super) lines: &'a [Line<V>],
    pub(super) marks: &'a [Mark],
    pub(super) raised: &'a BitVec<u64>,
    pub(super) column: &'a [V],
    pub(super) round: Round,
    /// Whether this is the stratum's first sweep, which creates its rows.
    pub(super) first: bool,
}

impl<S: Sync, V: Fixed> Sweep<'_, S, V> {
    pub(super) fn block(&self, block: &Block, update: &mut Update<V>) {
        let Self { graph, lines, marks, kernel, .. } = *self;
        let (tasks, sources) = self.plan(block);
        update.rows.clear();
        update.lines.clear();
        let (mut next_line, mut begin) = (block.lines.start, 0);
        for Task { node, end, slack } in tasks {
            for ahead in sources.iter().take(end + LOOKAHEAD).skip(begin + LOOKAHEAD) {
                // A fixed count costs less than a branch on the length. The processor follows on by itself.
                lines.iter().skip(ahead.line as usize).take(4).for_each(prefetch);
            }
            let (shape, tick) = (graph.shapes[node], self.column[node]);
            let (at, length, mut mark) =
                (update.lines.len(), link::lines(shape.tracked), marks[node]);
            if self.first {
                mark.line = next_line as u32;
                next_line += length;
                update.lines.resize(at + length, [V::ZERO; LANES]);
                update.lines[at][0] = if shape.overdue { V::ZERO } else { tick };
            } else {
                update.lines.extend_from_slice(&lines[mark.line as usize..][..length]);
            }
            let cap = if self.round.capped { tick } else { V::MAX };
            let effect = kernel.raise(&mut update.lines[at..], &sources[begin..end], lines, cap);
            update.lines_moved += (length * (end - begin + 1)) as u64;
            if effect.raised || self.first {
                mark.slack =
                    mark.slack.max(slack[0]).max(slack[1].saturating_add(effect.rounded.into()));
                update.rows.push(Raised { node, mark, lines: length });
            } else {
                update.lines.truncate(at);
            }
            begin = end;
        }
    }

    /// Lists the moves with an outcome that has changed since this block last looked. A row is the
    /// maximum over its moves, so the others cannot raise it.
    fn plan(&self, block: &Block) -> (Vec<Task>, Vec<Source<'_>>) {
        let graph = self.graph;
        let (edges, marks) = (&graph.edges[..], self.marks);
        let news = self.news(block);
        news.iter().for_each(|&at| prefetch(&marks[edges[at].node as usize]));

        let mut tasks = Vec::with_capacity(block.nodes.len());
        let mut sources = Vec::with_capacity(2 * news.len());
        let mut news = news.into_iter().peekable();
        for node in self.round.live(block.nodes.clone(), self.column) {
            let Range { start: mut done, end } = graph.edge_range(node..node + 1);
            let (begin, mut slack) = (sources.len(), [0, 0]);
            while let Some(at) = news.next_if(|&at| at < end) {
                if at < done {
                    continue;
                }
                let own = edges[at].move_around(at);
                done = own.end;
                let outcomes = &edges[own];
                let is_zero = outcomes.iter().all(|edge| marks[edge.node as usize].line == 0);
                if is_zero || !self.round.allows(outcomes, self.column) {
                    continue;
                }
                let behind = &mut slack[usize::from(outcomes.len() > 1)];
                for edge in outcomes {
                    let Mark { line, slack } = marks[edge.node as usize];
                    *behind = slack.max(*behind);
                    let link = &graph.links[edge.link()];
                    sources.push(Source { link, line, outcomes: outcomes.len() as u32 });
                }
            }
            if self.first || sources.len() > begin {
                tasks.push(Task { node, end: sources.len(), slack });
            }
        }
        (tasks, sources)
    }

    /// The places of the block's edges that lead to a row which has risen, in order.
    fn news(&self, block: &Block) -> Vec<usize> {
        let graph = self.graph;
        let all = graph.edge_range(block.nodes.clone());
        let mut news = Vec::with_capacity(all.len());
        if self.first {
            let live = self.round.live(block.nodes.clone(), self.column);
            live.for_each(|node| news.extend(graph.edge_range(node..node + 1)));
            return news;
        }
        // Late sweeps do little but this, so it reads one bit a node and has no branch to guess.
        let raised = self.raised.as_raw_slice();
        let has_risen = |edge: &Edge| raised[edge.node as usize / 64] >> (edge.node % 64) & 1;
        let word = |edges: &[Edge]| {
            edges.iter().zip(0..).fold(0, |word, (edge, bit)| word | has_risen(edge) << bit)
        };
        let bits = BitVec::<u64>::from_vec(graph.edges[all.clone()].chunks(64).map(word).collect());
        news.extend(bits.iter_ones().map(|bit| all.start + bit));
        news
    }
}
