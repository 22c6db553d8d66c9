//! One task's share of a sweep: new rows for a few consecutive nodes.
//!
//! # One row, with numbers
//!
//! A node tracks two processes, a and b. Its row has a miss for each set of them that still owe.
//!
//! - If nobody owes, the clock may tick. Say that is worth 1/2, which is the node's value in the column.
//! - a has a sure step to the node X.
//! - b tosses a fair coin, which leads to the node Y or into the target, where every miss is 0.
//!
//! A step pays the debt of its process, so it reads the next row at the same set without that process.
//! Each entry is the best of the moves, and is capped at the value of a tick:
//!
//! | Who owes | nobody | a | b | a and b |
//! | --- | --- | --- | --- | --- |
//! | the row of X | 3/8 | 1/4 | 1/8 | 0 |
//! | the row of Y | 1 | 1/2 | 1 | 1/2 |
//! | tick | 1/2 | | | |
//! | a steps: X without a | 3/8 | 3/8 | 1/8 | 1/8 |
//! | b tosses: half of Y without b | 1/2 | 1/4 | 1/2 | 1/4 |
//! | **the new row** | 1/2 | 3/8 | 1/2 | 1/4 |
//!
//! If the row of X rises later, this node applies a's move again. Once no row rises, the last entry, 1/4, is the
//! node's new value: after a tick, everybody owes.
//!
//! # The work of a task
//!
//! It lists the moves to apply, has the kernel raise a copy of each row by them, and stores the rows that have
//! risen. Each of the three passes fetches the memory that the next will read.

use std::ops::Range;

use lr_slab::{prefetch, prefetch_run};

use super::column::TickValues;
use super::edges::{Chunk, Edge, move_around, moves};
use super::fixed::Fixed;
use super::kernel::{Kernel, Source};
use super::link::{self, Line};
use super::risen::Risen;
use super::round::Round;
use super::store::{Key, Mark, Writer};
use super::structure::{Stratum, Structure};

/// How many outcomes ahead of the kernel a row is fetched.
const LOOKAHEAD: usize = 12;

/// The rows that a task has raised. Their marks wait here until all of the batch has read the old ones.
#[derive(Default)]
pub(super) struct Update {
    pub(super) raised: Vec<(usize, Mark)>,
    pub(super) lines_moved: usize,
}

/// A node with moves to apply.
struct Task {
    node: usize,
    /// Where its outcomes end in the list of sources.
    end: usize,
    /// The largest slack behind its sure moves.
    sure_slack: u32,
    /// The same for its random moves, which may round once more.
    random_slack: u32,
}

impl Task {
    fn of(node: usize) -> Self {
        Self { node, end: 0, sure_slack: 0, random_slack: 0 }
    }
}

/// The lists that one task works through, in the order in which they are made.
pub(super) struct Buffers<'g, V> {
    /// The places of the edges that lead to a row which has risen.
    news: Vec<u32>,
    tasks: Vec<Task>,
    sources: Vec<Source<'g>>,
    /// The rows that have risen, end to end.
    rows: Vec<Line<V>>,
    raised: Vec<NewRow>,
}

struct NewRow {
    node: usize,
    slack: u32,
    key: Key,
    /// Its place in the buffer.
    lines: Range<usize>,
}

impl<V> Default for Buffers<'_, V> {
    fn default() -> Self {
        Self { news: vec![], tasks: vec![], sources: vec![], rows: vec![], raised: vec![] }
    }
}

/// What the tasks of a batch read.
pub(super) struct Sweep<'g, 'a, V> {
    pub(super) graph: &'g Structure,
    pub(super) stratum: &'a Stratum,
    pub(super) kernel: Kernel,
    pub(super) writer: Writer<'a, V>,
    pub(super) marks: &'a [Mark],
    pub(super) risen: &'a Risen,
    pub(super) column: TickValues<'a, V>,
    pub(super) round: Round,
    /// Whether this is the stratum's first sweep, which creates its rows.
    pub(super) first: bool,
}

impl<'g, V: Fixed> Sweep<'g, '_, V> {
    /// Applies the moves of `nodes`, which lie in one chunk.
    pub(super) fn update(&self, nodes: Range<usize>, buffers: &mut Buffers<'g, V>) -> Update {
        let chunk = self.stratum.chunk_of(nodes.start);
        debug_assert!(nodes.end <= chunk.nodes().end, "the nodes lie in one chunk");
        debug_assert!(
            buffers.tasks.is_empty() && buffers.sources.is_empty() && buffers.rows.is_empty()
        );
        if self.first {
            self.plan_all(chunk, nodes, buffers);
        } else {
            self.find_news(chunk, nodes.clone(), &mut buffers.news);
            self.plan_news(chunk, nodes, buffers);
        }
        let lines_moved = self.raise(buffers);
        Update { raised: self.store(buffers), lines_moved }
    }

    /// Lists every move of every live node.
    fn plan_all(&self, chunk: &Chunk, nodes: Range<usize>, buffers: &mut Buffers<'g, V>) {
        let Buffers { tasks, sources, .. } = buffers;
        let live = || self.round.live(nodes.clone(), self.column.owned);
        for edge in live().flat_map(|node| chunk.edges_of(node)) {
            prefetch(&self.marks[edge.node as usize]);
        }
        for node in live() {
            let mut task = Task::of(node);
            for outcomes in moves(chunk.edges_of(node)) {
                self.plan_move(outcomes, &mut task, sources);
            }
            tasks.push(Task { end: sources.len(), ..task });
        }
    }

    /// Lists the places of the edges of `nodes` that lead to a row which has risen.
    fn find_news(&self, chunk: &Chunk, nodes: Range<usize>, news: &mut Vec<u32>) {
        let places = chunk.places(nodes);
        news.clear();
        // Late sweeps do little but this, so it reads one bit an edge and has no branch to guess.
        for (edges, first) in chunk.edges[places.clone()].chunks(64).zip(places.step_by(64)) {
            prefetch_run::<_, 16>(edges);
            let mut word = self.risen.among(edges);
            while word != 0 {
                news.push(first as u32 + word.trailing_zeros());
                word &= word - 1;
            }
        }
    }

    /// Lists the moves with an outcome among the news. A row is the maximum over its moves, so the
    /// others cannot raise it.
    fn plan_news(&self, chunk: &Chunk, nodes: Range<usize>, buffers: &mut Buffers<'g, V>) {
        let Buffers { news, tasks, sources, .. } = buffers;
        let edges = &chunk.edges[..];
        debug_assert!(news.is_sorted(), "one pass over the nodes meets all the news");
        news.iter().for_each(|&at| prefetch(&self.marks[edges[at as usize].node as usize]));
        let mut node = nodes.start;
        let mut next = 0;
        while let Some(&first) = news.get(next) {
            while chunk.places(node..node + 1).end <= first as usize {
                node += 1;
            }
            let mut task = Task::of(node);
            let begin = sources.len();
            let is_live = self.round.is_live(node, self.column.owned);
            let end = chunk.places(node..node + 1).end;
            let mut done = 0;
            while let Some(at) = news.get(next).map(|&at| at as usize).filter(|&at| at < end) {
                next += 1;
                if at >= done && is_live {
                    let of_move = move_around(edges, at);
                    done = of_move.end;
                    self.plan_move(&edges[of_move], &mut task, sources);
                }
            }
            if sources.len() > begin {
                tasks.push(Task { end: sources.len(), ..task });
            }
        }
    }

    /// Adds a move to `task`, unless it gives only zeros or is not allowed.
    #[inline(always)]
    fn plan_move(&self, outcomes: &[Edge], task: &mut Task, sources: &mut Vec<Source<'g>>) {
        debug_assert!(
            !outcomes.is_empty(),
            "the kernel cuts the sources into moves by their counts"
        );
        let begin = sources.len();
        let (mut lines, mut slack) = (0, 0);
        for edge in outcomes {
            let mark = self.marks[edge.node as usize];
            (lines, slack) = (lines | mark.line, mark.slack.max(slack));
            let link = &self.graph.links[edge.link()];
            sources.push(Source { link, line: mark.line, outcomes: outcomes.len() as u32 });
        }
        let is_allowed = self.round.allows(outcomes, self.column);
        sources.truncate(if lines != 0 && is_allowed { sources.len() } else { begin });
        let behind = if outcomes.len() > 1 { &mut task.random_slack } else { &mut task.sure_slack };
        *behind = slack.max(*behind);
    }

    /// Works out the rows of the tasks, and keeps those that have risen. Returns the lines moved.
    fn raise(&self, buffers: &mut Buffers<V>) -> usize {
        let Buffers { tasks, sources, rows, raised, .. } = buffers;
        let lines = self.writer.old_lines();
        let shapes = &self.graph.shapes[..];
        // A fixed count costs less than a branch on the length. The processor follows on by itself.
        let fetch = |line: u32| prefetch_run::<_, 4>(&lines[line as usize..]);
        let (mut begin, mut fetched, mut lines_moved) = (0, 0, 0);
        for (turn, task) in tasks.iter().enumerate() {
            let horizon = sources.len().min(task.end + LOOKAHEAD);
            for source in &sources[std::mem::replace(&mut fetched, horizon)..horizon] {
                prefetch(source.link);
                fetch(source.line);
            }
            if let Some(ahead) = tasks.get(turn + LOOKAHEAD / 4) {
                fetch(self.marks[ahead.node].line);
            }
            let mark = self.marks[task.node];
            let shape = shapes[task.node];
            let tick = self.column.owned[task.node];
            debug_assert!(begin <= task.end, "tasks take the sources in order");
            debug_assert!(self.round.is_live(task.node, self.column.owned));
            let at = rows.len();
            rows.extend_from_slice(&lines[mark.line as usize..][..link::lines(shape.tracked)]);
            let row = &mut rows[at..];
            // With nobody owing, the clock may tick.
            let ticks = self.first && !shape.overdue && tick != V::ZERO;
            if ticks {
                row[0][0] = tick;
            }
            let cap = if self.round.capped { tick } else { V::MAX };
            let effect = self.kernel.raise(row, &sources[begin..task.end], lines, cap);
            lines_moved += row.len() * (task.end - begin + 1);
            debug_assert!(row[0].iter().all(|&entry| entry <= cap), "no entry passes its cap");
            if effect.raised || ticks {
                let random_slack = task.random_slack.saturating_add(effect.rounded.into());
                let slack = mark.slack.max(task.sure_slack).max(random_slack);
                let key = self.writer.key(row);
                raised.push(NewRow { node: task.node, slack, key, lines: at..rows.len() });
            } else {
                rows.truncate(at);
            }
            begin = task.end;
        }
        debug_assert_eq!(begin, sources.len(), "every source belongs to a task");
        tasks.clear();
        sources.clear();
        lines_moved
    }

    /// Finds a place in the store for each row that has risen.
    fn store(&self, Buffers { rows, raised, .. }: &mut Buffers<V>) -> Vec<(usize, Mark)> {
        raised.iter().for_each(|row| self.writer.prefetch(row.key));
        let stored = |NewRow { node, slack, key, lines }| {
            (node, Mark { line: self.writer.line_of(&rows[lines], key), slack })
        };
        let marks = raised.drain(..).map(stored).collect();
        rows.clear();
        marks
    }
}
