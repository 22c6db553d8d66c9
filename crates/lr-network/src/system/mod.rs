//! Any algorithm on any graph, in states of 128 bits.

mod listing;
mod region;

use lr_algorithm::{Algorithm, Holder, Place, Program, Set};
use lr_automaton::{Automaton, Outcome, ProcessSet, Processes};
use lr_model::{Cell, Layout, Model, Packed, Symmetries, Wiring};

pub use self::region::Region;
use crate::error::NetworkError;
use crate::graph::Graph;
use crate::network::Action;

/// Processes that follow a [`Program`]. Unlike a [`Network`](crate::Network) it needs no table and takes
/// every wiring, but it has no diagrams: its states are found by search.
///
/// As an [`Automaton`], its processes move one at a time. [`Model::round`] moves them together.
#[derive(Debug)]
pub struct System {
    model: Model<Program>,
    graph: Graph,
}

impl System {
    /// Fails unless there are at most 64 processes, a configuration fits in 128 bits, and the graph suits
    /// the algorithm. One that uses no graph gets a process for each edge.
    pub fn new(algorithm: &Algorithm, graph: &Graph) -> Result<Self, NetworkError> {
        let target = graph.size_for(algorithm);
        let size = target.processes;
        if size > Layout::MAX_PROCESSES {
            let most = Layout::MAX_PROCESSES;
            return Err(NetworkError::Invalid(format!(
                "a search takes at most {most} processes, not {size}"
            )));
        } else if algorithm.needs_a_ring() {
            graph.require_ring()?;
        }
        let wiring = match (algorithm.uses_a_graph(), algorithm.is_on_nodes()) {
            (false, _) => Wiring::nodes(size, &[]),
            (true, true) if !algorithm.needs_a_ring() => Wiring::nodes(size, graph.edges()),
            (true, _) => graph.wiring(),
        };
        let program = algorithm.program(target)?;
        let layout = Layout::new(wiring, program.widths());
        if layout.bits() > u128::BITS {
            return Err(NetworkError::Limit(format!(
                "a configuration of this algorithm with {size} processes takes {} bits, and the limit is 128",
                layout.bits()
            )));
        }
        Ok(Self { model: Model::new(layout, program), graph: graph.clone() })
    }

    /// The cells and the rules.
    #[inline]
    pub fn model(&self) -> &Model<Program> {
        &self.model
    }

    /// The rules.
    #[inline]
    pub fn program(&self) -> &Program {
        self.model.rules()
    }

    /// The graph.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The number of processes.
    #[inline]
    pub fn size(&self) -> usize {
        self.model.layout().seats().len()
    }

    /// The cell of each process.
    pub fn locals(&self, state: u128) -> impl Iterator<Item = u64> {
        self.model.layout().seats().iter().map(move |seat| state.get(seat.local()))
    }

    /// Each cell that has bits, from the lowest up, with whose it is. For a process that includes its number.
    pub fn cells(&self) -> impl Iterator<Item = (Cell, Holder, usize)> {
        let layout = self.model.layout();
        layout.cells().iter().map(move |&cell| {
            let process = layout.seats().iter().position(|seat| seat.local() == cell);
            match (process, layout.forks().iter().position(|&fork| fork == cell)) {
                (Some(process), _) => (cell, Holder::Process, process),
                (None, Some(fork)) => (cell, Holder::Fork, fork),
                (None, None) => (cell, Holder::System, 0),
            }
        })
    }

    /// The symmetries that keep the steps and each of the `sets`.
    ///
    /// Code can tell processes apart only by their [kinds](Program::kinds). A set can also do so by
    /// naming one, which then stays in its place, or by speaking of a row of neighbours.
    pub fn symmetries(&self, sets: &[&Set]) -> Symmetries {
        let size = self.size();
        let mut colours = self.program().kinds().to_vec();
        let mut keeps_order = false;
        for pattern in sets.iter().flat_map(|set| set.patterns()) {
            if let Place::AtLeast(_) = pattern.place {
                keeps_order |= pattern.classes.len() > 1;
                continue;
            }
            for place in (pattern.starts(size).0.start..).take(pattern.classes.len()) {
                colours[place % size] = size + place % size;
            }
        }
        Symmetries::new(self.model.layout(), &colours, keeps_order)
    }

    /// The group with only the identity.
    pub fn no_symmetry(&self) -> Symmetries {
        Symmetries::new(self.model.layout(), &Vec::from_iter(0..self.size()), false)
    }

    /// The variable that has some of these `bits` of a state, in words such as `` `x` of process 2 ``.
    pub fn variable_at(&self, bits: u128) -> Option<String> {
        self.cells().find_map(|(cell, holder, number)| {
            let mut fields = self.program().fields(holder).iter();
            let name = &fields.find(|field| bits.get(cell) & field.mask != 0)?.name;
            Some(match holder {
                Holder::Process => format!("`{name}` of process {number}"),
                Holder::Fork => format!("`{name}` of fork {number}"),
                _ => format!("`{name}`"),
            })
        })
    }
}

impl Automaton for System {
    type State = u128;
    type Action = Action;

    /// There can be very many. [`starts_in`](Self::starts_in) lists fewer.
    fn start_states(&self) -> Vec<u128> {
        let all = self.starts_in(&Region::EVERYTHING, &self.no_symmetry(), usize::MAX);
        all.expect("they do not fit in any memory")
    }

    #[inline]
    fn steps(&self, &state: &u128, mut visit: impl FnMut(Action, &[Outcome<u128>])) {
        self.model
            .steps(state, |step, outcomes| visit(Action::new(step.process, step.step), outcomes));
    }
}

/// Only for as many processes as a [`ProcessSet`] holds.
impl Processes for System {
    fn actor(&self, action: &Action) -> usize {
        action.process
    }

    #[inline]
    fn ready(&self, &state: &u128) -> ProcessSet {
        self.model.ready(state)
    }
}
