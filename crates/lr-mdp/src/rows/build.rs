//! Building a [`Graph`] from a game and its states.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use ahash::AHashMap;
use dashmap::DashMap;
use lr_automaton::{Outcome, ProcessSet, Renaming, Symmetry};
use rayon::prelude::*;

use super::graph::{BATCH, Edge, Shape, Size};
use super::index::Index;
use super::link::{self, Link, Wiring};
use super::slab::Slab;
use super::{Debts, Game, Graph, Rank, RowsError};

/// Nodes whose edges one task builds.
const CHUNK: usize = 256;

impl<S: Clone + Ord + std::hash::Hash + Send + Sync> Graph<S> {
    /// Builds the graph of `game` on `states`, ignoring those in the target.
    ///
    /// `states` must hold the representative of every state outside the target that one of them
    /// leads to, and `is_target` must treat the states of an orbit alike.
    pub fn build<G: Game<State = S>>(
        game: &G,
        symmetry: &(impl Symmetry<S> + Sync),
        states: Vec<S>,
        is_target: impl Fn(&S) -> bool + Sync,
    ) -> Result<Self, RowsError> {
        let mut ranked: Vec<(Rank, S)> =
            states.into_par_iter().map(|state| (game.rank(&state), state)).collect();
        if ranked.par_iter().any(|(_, state)| is_target(state)) {
            ranked.retain(|(_, state)| !is_target(state));
        }
        ranked.par_sort_unstable();
        ranked.dedup();
        u32::try_from(ranked.len()).map_err(|_| RowsError::TooLarge("states"))?;
        let strata = batches(&ranked);
        let states: Vec<S> = ranked.into_par_iter().map(|(_, state)| state).collect();

        let describe = |state| {
            let debts = game.debts(state);
            let shape = Shape {
                tracked: debts.tracked,
                pays_first: !debts.paid_first.is_empty(),
                overdue: debts.overdue,
            };
            (shape, count_edges(game, state, debts, &is_target) as u32)
        };
        let (mut shapes, mut first_edge) = (Vec::new(), Vec::with_capacity(states.len() + 1));
        states.par_iter().map(describe).unzip_into_vecs(&mut shapes, &mut first_edge);
        first_edge.push(0);
        let mut total = 0u32;
        for count in &mut first_edge {
            let end = total.checked_add(*count).ok_or(RowsError::TooLarge("moves"))?;
            *count = std::mem::replace(&mut total, end);
        }

        let nodes_by_round = nodes_by_round(game, &states);
        let mut edges = Slab::zeroed(total as usize, "moves")?;
        let wirer = Wirer {
            game,
            symmetry,
            is_target: &is_target,
            states: &states,
            stratum_ends: strata.iter().filter_map(|batches| Some(batches.last()?.end)).collect(),
            index: Index::new(&states, &shapes)?,
            links: DashMap::default(),
            link_count: AtomicU32::new(0),
        };
        let links = wirer.wire_all(&first_edge, &mut edges)?;
        let counts_steps = game.counts_steps();
        Ok(Self { states, shapes, first_edge, edges, links, strata, nodes_by_round, counts_steps })
    }
}

impl Size {
    /// The size that `sample` would have if it were scaled up to `nodes` states.
    pub fn estimate<G: Game>(
        game: &G,
        is_target: impl Fn(&G::State) -> bool,
        sample: &[G::State],
        nodes: u64,
    ) -> Self {
        let (mut edges, mut entries) = (0, 0);
        for state in sample {
            let debts = game.debts(state);
            entries += link::lines(debts.tracked) * link::LANES;
            edges += count_edges(game, state, debts, &is_target);
        }
        let scale = |sum: usize| (sum as f64 * nodes as f64 / sample.len().max(1) as f64) as u64;
        Self { nodes, edges: scale(edges), entries: scale(entries) }
    }
}

fn batches<S>(ranked: &[(Rank, S)]) -> Vec<Vec<Range<usize>>> {
    let mut end = 0;
    let mut next_nodes = |batch: &[(Rank, S)]| {
        end += batch.len();
        end - batch.len()..end
    };
    let batches_of = |stratum: &[(Rank, S)]| {
        stratum
            .chunk_by(|a, b| a.0 == b.0)
            .flat_map(|level| level.chunks(BATCH))
            .map(&mut next_nodes)
            .collect()
    };
    ranked.chunk_by(|a, b| a.0.stratum == b.0.stratum).map(batches_of).collect()
}

fn nodes_by_round<G: Game>(game: &G, states: &[G::State]) -> Vec<usize> {
    let last_rounds: Vec<_> =
        states.par_iter().map(|state| game.last_round(state).map(|last| last as u32)).collect();
    let lasting_from = last_rounds.iter().flatten().max().map_or(0, |last| last + 1);
    let nodes = |round| {
        last_rounds
            .iter()
            .rposition(|last| last.is_none_or(|last| round <= last))
            .map_or(0, |n| n + 1)
    };
    (0..=lasting_from).map(nodes).collect()
}

/// Whether a step can raise a row. One into the target gives 0, and a free idle step gives nothing new.
#[inline]
fn is_useful<G: Game>(
    game: &G,
    state: &G::State,
    debts: Debts,
    actor: usize,
    outcomes: &[Outcome<G::State>],
    is_target: impl Fn(&G::State) -> bool,
) -> bool {
    let is_free = !debts.tracked.contains(actor) && !game.counts_steps();
    let idle = is_free && matches!(outcomes, [only] if only.state == *state);
    debts.paid_first.contains(actor)
        || !idle && !outcomes.iter().all(|outcome| is_target(&outcome.state))
}

fn count_edges<G: Game>(
    game: &G,
    state: &G::State,
    debts: Debts,
    is_target: impl Fn(&G::State) -> bool,
) -> usize {
    let mut count = 0;
    game.steps(state, |action, outcomes| {
        if is_useful(game, state, debts, game.actor(&action), outcomes, &is_target) {
            count += outcomes.len();
        }
    });
    count
}

/// Turns steps into edges.
struct Wirer<'a, G: Game, Y, T> {
    game: &'a G,
    symmetry: &'a Y,
    is_target: &'a T,
    states: &'a [G::State],
    stratum_ends: Vec<usize>,
    index: Index<'a, G::State>,
    links: DashMap<Wiring, u32, ahash::RandomState>,
    link_count: AtomicU32,
}

/// An outcome whose node is still to be looked up.
struct Loose<S> {
    state: S,
    renaming: Renaming,
    from: ProcessSet,
    actor: usize,
    weight: u32,
    place: usize,
    outcomes: usize,
    stratum_end: usize,
}

impl<G: Game, Y: Symmetry<G::State> + Sync, T: Fn(&G::State) -> bool + Sync> Wirer<'_, G, Y, T> {
    fn wire_all(self, first_edge: &[u32], mut edges: &mut [Edge]) -> Result<Vec<Link>, RowsError> {
        let tasks: Vec<_> = (0..self.states.len())
            .step_by(CHUNK)
            .map(|start| {
                let end = self.states.len().min(start + CHUNK);
                let own = edges.split_off_mut(..(first_edge[end] - first_edge[start]) as usize);
                (start..end, own.expect("the counts add up"))
            })
            .collect();
        // A private copy of the links seen so far keeps the shared map's locks off the hot path.
        tasks.into_par_iter().try_for_each_init(AHashMap::new, |seen, (nodes, edges)| {
            self.wire(nodes, edges, seen)
        })?;
        if self.links.len() > Edge::MAX_LINKS {
            return Err(RowsError::TooLarge("kinds of move"));
        }
        let mut links: Vec<_> = self.links.into_iter().collect();
        links.sort_unstable_by_key(|&(_, number)| number);
        Ok(links.into_iter().map(|(wiring, _)| Link::new(wiring)).collect())
    }

    fn wire(
        &self,
        nodes: Range<usize>,
        edges: &mut [Edge],
        seen: &mut AHashMap<Wiring, u32>,
    ) -> Result<(), RowsError> {
        let mut loose = Vec::with_capacity(edges.len());
        nodes.for_each(|node| self.outcomes_of(node, &mut loose));
        if loose.len() != edges.len() {
            return Err(RowsError::IllFormed("the steps of a state changed between calls"));
        }
        let found = self.index.find_all(loose.iter().map(|outcome| &outcome.state));
        for ((outcome, found), edge) in loose.iter().zip(found).zip(edges) {
            let (node, to) = match found {
                Some((node, _)) if node as usize >= outcome.stratum_end => {
                    return Err(RowsError::IllFormed("a step leads to a higher stratum"));
                }
                Some(found) => found,
                None if (self.is_target)(&outcome.state) => {
                    (self.states.len() as u32, ProcessSet::EMPTY)
                }
                None => {
                    return Err(RowsError::IllFormed("a step leads to a state that is not listed"));
                }
            };
            let wiring =
                Wiring::new(outcome.from, outcome.actor, outcome.renaming, to, outcome.weight);
            let shared = || {
                *self.links.entry(wiring).or_insert_with(|| self.link_count.fetch_add(1, Relaxed))
            };
            if outcome.outcomes > Edge::MAX_OUTCOMES {
                return Err(RowsError::TooLarge("outcomes in a step"));
            }
            *edge = Edge::new(
                node,
                *seen.entry(wiring).or_insert_with(shared),
                outcome.place,
                outcome.outcomes,
            );
        }
        Ok(())
    }

    /// Appends the outcomes of a node's useful steps, beginning with a step that is paid first.
    fn outcomes_of(&self, node: usize, loose: &mut Vec<Loose<G::State>>) {
        let state = &self.states[node];
        let debts = self.game.debts(state);
        let stratum_end = self.stratum_ends[self.stratum_ends.partition_point(|&end| end <= node)];
        let (start, mut opener) = (loose.len(), debts.paid_first.iter().next());
        self.game.steps(state, |action, outcomes| {
            let actor = self.game.actor(&action);
            if !is_useful(self.game, state, debts, actor, outcomes, self.is_target) {
                return;
            }
            for (place, &Outcome { ref state, weight }) in outcomes.iter().enumerate() {
                let (state, renaming) = self.symmetry.orient(state);
                let (from, outcomes) = (debts.tracked, outcomes.len());
                loose.push(Loose {
                    state,
                    renaming,
                    from,
                    actor,
                    weight,
                    place,
                    outcomes,
                    stratum_end,
                });
            }
            if opener.take_if(|opener| *opener == actor).is_some() {
                loose[start..].rotate_right(outcomes.len());
            }
        });
    }
}
