//! Turning the steps of a game into edges, a stratum at a time.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use ahash::AHashMap;
use lr_automaton::{Outcome, ProcessSet, Renaming, Symmetry};
use rayon::prelude::*;

use super::RowsError;
use super::edges::{Chunk, Edge, cut_into_chunks};
use super::game::Game;
use super::ghosts::{Ghosts, UNLISTED, UPWARDS};
use super::halo::Halo;
use super::index::{Found, Index};
use super::link::{Link, Wiring};
use super::partition::Partition;
use super::per_thread::PerThread;
use super::shape::Shape;

/// It is asked only about outcomes that are no nodes, so a call through a pointer costs little.
pub(super) type IsTarget<'a, S> = &'a (dyn Fn(&S) -> bool + Sync);

/// The number of each link that is known.
type LinkNumbers = AHashMap<Wiring, u32>;

pub(super) struct Linker<'a, G: Game, Y> {
    partition: &'a Partition<'a, G::State>,
    game: &'a G,
    symmetry: &'a Y,
    index: Index,
    /// The round that the shapes are for, if they are not for all.
    round: Option<usize>,
    /// Every wiring so far, by number, and the way back.
    wirings: Mutex<(Vec<Wiring>, LinkNumbers)>,
    buffers: PerThread<Buffers<G::State>>,
}

/// What a thread keeps from one chunk to the next.
struct Buffers<S> {
    steps: PendingMoves<S>,
    edges: Vec<Edge>,
    /// The links that it has used, which keeps the shared lock off the hot path.
    seen: LinkNumbers,
}

impl<S> Default for Buffers<S> {
    fn default() -> Self {
        let steps = PendingMoves {
            counts: vec![],
            steps: vec![],
            states: vec![],
            renamings_and_weights: vec![],
        };
        Self { steps, edges: vec![], seen: LinkNumbers::new() }
    }
}

/// A move whose outcomes have yet to be looked up.
struct PendingMove {
    actor: u8,
    outcomes: u32,
}

/// The steps of a chunk's nodes. The last two lists have an item for each outcome.
struct PendingMoves<S> {
    /// The number of steps of each node.
    counts: Vec<usize>,
    steps: Vec<PendingMove>,
    states: Vec<S>,
    renamings_and_weights: Vec<(Renaming, u32)>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a, G: Game, Y: Symmetry<G::State> + Sync> Linker<'a, G, Y> {
    /// A linker that knows no node yet.
    #[inline(never)]
    pub(super) fn new(
        partition: &'a Partition<'a, G::State>,
        game: &'a G,
        symmetry: &'a Y,
    ) -> Result<Self, RowsError> {
        Ok(Self {
            partition,
            game,
            symmetry,
            index: Index::new::<G::State>(&[], &[])?,
            round: None,
            wirings: Mutex::default(),
            buffers: PerThread::new(),
        })
    }

    /// Lets edges lead to just the nodes with these `states` and `shapes`, from the first.
    /// Those are the shapes in `round`, if one is given.
    #[inline(never)]
    pub(super) fn index(
        &mut self,
        states: &[G::State],
        shapes: &[Shape],
        round: Option<usize>,
    ) -> Result<(), RowsError> {
        self.round = round;
        // The old index goes first, so that the two are never held together.
        self.index = Index::new::<G::State>(&[], &[])?;
        self.index = Index::new(states, shapes)?;
        Ok(())
    }

    /// The node of each of `wanted` that is indexed, given the `states` of all nodes.
    #[inline(never)]
    pub(super) fn find_all(&self, states: &[G::State], wanted: &[G::State]) -> Vec<Option<Found>> {
        self.index.find_all(states, wanted)
    }

    /// The chunks of a whole `stratum`, with edges for its live nodes, and its halo. It is collective.
    #[inline(never)]
    pub(super) fn link(
        &self,
        states: &[G::State],
        shapes: &[Shape],
        stratum: Range<usize>,
        is_target: IsTarget<G::State>,
        is_live: &(dyn Fn(usize) -> bool + Sync),
    ) -> Result<(Vec<Chunk>, Halo), RowsError> {
        let ghosts = Ghosts::numbered_from(states.len() + 1);
        let chunk = |nodes: Range<usize>, buffers: &mut Buffers<G::State>| {
            let steps = &mut buffers.steps;
            steps.clear();
            for node in nodes.clone() {
                let before = steps.steps.len();
                if is_live(node) {
                    self.list_steps(&states[node], shapes[node], steps);
                }
                steps.counts.push(steps.steps.len() - before);
            }
            let found = self.find_outcomes(&steps.states, states, &ghosts, is_target)?;
            let chunk = self.wire(nodes, buffers, &found, shapes)?;
            let is_higher =
                |edge: &Edge| (stratum.end..states.len()).contains(&(edge.node as usize));
            if chunk.edges.iter().any(is_higher) {
                return Err(UPWARDS);
            }
            Ok(chunk)
        };
        let tasks = cut_into_chunks(stratum.clone()).into_par_iter().with_max_len(16);
        let chunks = tasks.map(|nodes| self.buffers.with(|buffers| chunk(nodes, buffers)));
        let chunks = chunks.collect::<Result<_, _>>()?;
        Ok((
            chunks,
            ghosts.into_halo(self.partition, stratum, |wanted| self.find_all(states, wanted))?,
        ))
    }

    /// Appends the links that edges have begun to use since `links` was last brought up to date.
    pub(super) fn add_new_links(&self, links: &mut Vec<Link>) {
        let (wirings, _) = &*locked(&self.wirings);
        links.extend(wirings[links.len()..].iter().copied().map(Link::new));
    }

    /// Appends the steps of a node that are not idle, beginning with that of its opener.
    #[inline]
    fn list_steps(&self, state: &G::State, shape: Shape, list: &mut PendingMoves<G::State>) {
        let first_step = list.steps.len();
        let first_outcome = list.states.len();
        let mut opener = shape.opener();
        self.game.steps(state, |action, outcomes| {
            let actor = self.game.actor(&action);
            if shape.is_idle(self.game, state, actor, outcomes) {
                return;
            }
            list.steps.push(PendingMove { actor: actor as u8, outcomes: outcomes.len() as u32 });
            for Outcome { state, weight } in outcomes {
                let (state, renaming) = self.symmetry.orient(state);
                list.states.push(state);
                list.renamings_and_weights.push((renaming, *weight));
            }
            if opener.take_if(|opener| *opener == actor).is_some() {
                list.steps[first_step..].rotate_right(1);
                list.states[first_outcome..].rotate_right(outcomes.len());
                list.renamings_and_weights[first_outcome..].rotate_right(outcomes.len());
            }
        });
    }

    /// The node or the ghost of each of the `outcomes`, or `None` for those in the target.
    fn find_outcomes(
        &self,
        outcomes: &[G::State],
        states: &[G::State],
        ghosts: &Ghosts<G::State>,
        is_target: IsTarget<G::State>,
    ) -> Result<Vec<Option<Found>>, RowsError> {
        let mut found = self.index.find_all(states, outcomes);
        let is_alone = self.partition.team().is_alone();
        for (state, found) in outcomes.iter().zip(&mut found).filter(|(_, found)| found.is_none()) {
            *found = match if is_alone { None } else { ghosts.find(state) } {
                Some(ghost) => Some(ghost),
                None if is_target(state) => None,
                None if is_alone => return Err(UNLISTED),
                None => Some(ghosts.add(
                    state,
                    Shape::in_round(self.game, state, self.round),
                    self.partition.owner(state),
                )),
            };
        }
        Ok(found)
    }

    /// The edges for the steps of `nodes`. A step into the target gives 0, so it needs none.
    fn wire(
        &self,
        nodes: Range<usize>,
        Buffers { steps: list, edges, seen }: &mut Buffers<G::State>,
        found: &[Option<Found>],
        shapes: &[Shape],
    ) -> Result<Chunk, RowsError> {
        let target = Found { node: shapes.len() as u32, tracked: ProcessSet::EMPTY };
        let mut starts = Vec::with_capacity(nodes.len() + 1);
        edges.clear();
        let mut steps = list.steps.iter();
        let mut next_outcome = 0;
        for (shape, &count) in shapes[nodes.clone()].iter().zip(&list.counts) {
            starts.push(edges.len() as u32);
            for step in steps.by_ref().take(count) {
                let actor = usize::from(step.actor);
                let outcomes = step.outcomes as usize;
                let of_move = next_outcome..next_outcome + outcomes;
                next_outcome = of_move.end;
                if found[of_move.clone()].iter().all(Option::is_none)
                    && shape.opener() != Some(actor)
                {
                    continue;
                }
                for (place, outcome) in of_move.enumerate() {
                    let Found { node, tracked } = found[outcome].unwrap_or(target);
                    let (renaming, weight) = list.renamings_and_weights[outcome];
                    let wiring = Wiring::new(shape.tracked, actor, renaming, tracked, weight);
                    let link = match seen.get(&wiring) {
                        Some(&link) => link,
                        None => self.number(wiring, seen)?,
                    };
                    edges.push(Edge::new(node, link, place, outcomes));
                }
            }
        }
        starts.push(edges.len() as u32);
        Ok(Chunk { first_node: nodes.start, starts, edges: edges.clone() })
    }

    /// The number of a link that this thread has not `seen` yet.
    #[cold]
    fn number(&self, wiring: Wiring, seen: &mut LinkNumbers) -> Result<u32, RowsError> {
        let (wirings, numbers) = &mut *locked(&self.wirings);
        let number = *numbers.entry(wiring).or_insert_with(|| {
            wirings.push(wiring);
            wirings.len() as u32 - 1
        });
        if wirings.len() > Edge::MAX_LINKS {
            return Err(RowsError::TooLarge("kinds of move"));
        }
        seen.insert(wiring, number);
        Ok(number)
    }
}

impl<S> PendingMoves<S> {
    fn clear(&mut self) {
        self.counts.clear();
        self.steps.clear();
        self.states.clear();
        self.renamings_and_weights.clear();
    }
}
