//! An algorithm on a graph.

use std::sync::Arc;

use lr_algorithm::{Effect, Letter, Table, View};
use lr_automaton::{Automaton, Outcome, ProcessSet, Processes, Word};
use lr_model::{Cell, Layout, Model, Packed, Seat, Widths, Wiring};
use lr_sets::words::Words;

use crate::config::Config;
use crate::error::NetworkError;
use crate::graph::Graph;

/// The label of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Action {
    /// The process that moves.
    pub process: usize,
    /// The step, for [`Table::action_name`].
    pub step: u16,
}

impl Action {
    /// The `step` of `process`.
    pub fn new(process: usize, step: u16) -> Self {
        Self { process, step }
    }
}

/// Processes that all follow one table, each on an edge of a graph. It is a [`Model`] whose states fit
/// in a word.
#[derive(Clone, Debug)]
pub struct Network {
    model: Model<Arc<Table>>,
    graph: Graph,
    /// The number of values of each stored cell.
    arities: Vec<usize>,
    is_window: bool,
}

impl Network {
    /// Fails unless there are at most 16 processes, a configuration fits in 64 bits, and the graph
    /// is a ring if the algorithm needs one.
    pub fn new(table: Arc<Table>, graph: Graph) -> Result<Self, NetworkError> {
        Self::require_fit(&table, &graph)?;
        Self::packed(table, graph, false)
    }

    /// `width` neighbours on a longer ring. The two outer forks and whatever is beyond them are not
    /// part of a configuration: they read as 0, and writes to them are lost.
    pub fn window(table: Arc<Table>, width: usize) -> Result<Self, NetworkError> {
        let edges = (0..width as u32).map(|process| [process, process + 1]);
        Self::packed(table, Graph::numbered(edges, format!("path:{width}"))?, true)
    }

    /// Fails unless the algorithm has a meaning on `graph`, whatever the size.
    pub fn require_fit(table: &Table, graph: &Graph) -> Result<(), NetworkError> {
        if table.needs_a_ring() {
            graph.require_ring()?;
        }
        let commute = |[a, b]: [u16; 2]| {
            let after =
                |letter, first, second| table.rewritten(table.rewritten(letter, first), second);
            table.live().iter().all(|letter| after(letter, a, b) == after(letter, b, a))
        };
        if graph.processes() == 2 && table.writes_neighbours() {
            for enabled in table.views().flat_map(|view| table.moves(view)) {
                if !enabled.effects.iter().all(|effect| commute(effect.rewrites)) {
                    return Err(NetworkError::Invalid(format!(
                        "on a ring of 2 both neighbours are one process, and the step `{}` gives them different values",
                        table.action_name(enabled.action)
                    )));
                }
            }
        }
        Ok(())
    }

    fn packed(table: Arc<Table>, graph: Graph, is_window: bool) -> Result<Self, NetworkError> {
        let network = Self::laid_out(table, graph, ProcessSet::CAPACITY, is_window)?;
        let size = network.size();
        let bits = network.bits();
        if bits > 64 {
            return Err(NetworkError::Limit(format!(
                "a configuration of this algorithm with {size} processes takes {bits} bits, and the limit is 64"
            )));
        }
        Ok(network)
    }

    /// The network with at most so many processes, whatever its bits.
    pub(crate) fn laid_out(
        table: Arc<Table>,
        graph: Graph,
        most: usize,
        is_window: bool,
    ) -> Result<Self, NetworkError> {
        let size = graph.processes();
        if size > most {
            return Err(NetworkError::Invalid(format!(
                "a graph has at most {most} processes, not {size}"
            )));
        }
        let fork_values = table.sight().fork_values();
        let width = |values: usize| values.next_power_of_two().ilog2();
        let mut widths = Widths::of_process(width(table.letter_bound()).max(1));
        widths.fork = width(fork_values);
        widths.has_open_ends = is_window;
        let layout = Layout::new(graph.wiring(), widths);
        let is_a_fork = |cell| layout.forks().contains(cell);
        let arity = |cell| if is_a_fork(cell) { fork_values } else { table.letter_bound() };
        let arities = layout.cells().iter().map(arity).collect();
        Ok(Self { model: Model::new(layout, table), graph, arities, is_window })
    }

    /// Who meets whom.
    pub fn wiring(&self) -> &Wiring {
        self.layout().wiring()
    }

    #[inline]
    pub(crate) fn layout(&self) -> &Layout {
        self.model.layout()
    }

    #[inline]
    pub(crate) fn seats(&self) -> &[Seat] {
        self.layout().seats()
    }

    /// The stored cells, from the lowest bits up.
    #[inline]
    pub(crate) fn levels(&self) -> &[Cell] {
        self.layout().cells()
    }

    /// The cells of the forks, if they are stored.
    pub(crate) fn stored_forks(&self) -> impl Iterator<Item = Cell> {
        self.layout().forks().iter().copied().filter(|cell| cell.is_stored())
    }

    /// Whether this level has a process, and not a fork.
    pub(crate) fn is_process(&self, level: usize) -> bool {
        self.seats().iter().any(|seat| seat.local().level as usize == level)
    }

    /// The steps.
    #[inline]
    pub fn table(&self) -> &Table {
        self.model.rules()
    }

    /// The graph. That of a window is a path.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The number of processes.
    #[inline]
    pub fn size(&self) -> usize {
        self.seats().len()
    }

    /// Whether it is a [window](Self::window).
    #[inline]
    pub fn is_window(&self) -> bool {
        self.is_window
    }

    /// The number of bits that a configuration takes, from the lowest.
    pub fn bits(&self) -> u32 {
        self.layout().bits()
    }

    /// The local state of `process`.
    #[inline]
    pub fn letter(&self, config: Config, process: usize) -> Letter {
        config.get(self.seats()[process].local()) as Letter
    }

    /// The local state of each process.
    #[inline]
    pub fn letters(&self, config: Config) -> impl Iterator<Item = Letter> {
        self.seats().iter().map(move |seat| config.get(seat.local()) as Letter)
    }

    /// The value of each fork. One that is not stored is 0.
    pub fn fork_values(&self, config: Config) -> impl Iterator<Item = u8> {
        self.layout().forks().iter().map(move |&cell| config.get(cell) as u8)
    }

    /// `config` with `process` in state `letter`.
    #[inline]
    pub fn with_letter(&self, config: Config, process: usize, letter: Letter) -> Config {
        config.with(self.seats()[process].local(), letter.into())
    }

    /// What `process` sees for its steps.
    #[inline(always)]
    pub fn view(&self, config: Config, process: usize) -> View {
        self.table().sight().view(&self.seats()[process].in_state(config))
    }

    /// The configuration after a move of `process` has had `effect`.
    #[inline(always)]
    pub fn apply(&self, config: Config, process: usize, effect: &Effect) -> Config {
        self.model.after(config, process, effect)
    }

    /// Whether `config` is in a diagram of this network.
    #[inline]
    pub fn is_in(&self, config: Config, diagram: &Words) -> bool {
        diagram.contains(|level| config.get(self.levels()[level]) as u8)
    }

    /// The configuration for a word of such a diagram.
    #[inline]
    pub fn config(&self, word: &[u8]) -> Config {
        let placed =
            self.levels().iter().zip(word).map(|(cell, &value)| u64::from(value) << cell.shift);
        Config::from_word(placed.fold(0, |config, cell| config | cell))
    }

    /// The inverse of [`config`](Self::config).
    pub fn word(&self, config: Config) -> Vec<u8> {
        self.levels().iter().map(|&cell| config.get(cell) as u8).collect()
    }

    /// The number of values at each level of such a diagram.
    pub fn arities(&self) -> &[usize] {
        &self.arities
    }

    /// The configuration with these local states and these values of the forks.
    pub fn packed_from(&self, letters: &[Letter], forks: &[u8]) -> Config {
        let processes = self.seats().iter().map(Seat::local).zip(letters);
        let cells = processes.chain(self.layout().forks().iter().copied().zip(forks));
        cells.fold(Config::default(), |config, (cell, &value)| config.with(cell, value.into()))
    }

    /// For a window, its first and its last processes but one, each as a window of one fewer.
    pub fn ends(&self, config: Config) -> [Config; 2] {
        let stride = self.seats()[1].local().shift;
        let first = config.to_word() & (u64::MAX >> (64 - (self.bits() - stride)));
        [first, config.to_word() >> stride].map(Config::from_word)
    }

    /// Such as `W< S> F`, and then the forks in brackets if they are stored.
    pub fn show(&self, config: Config) -> String {
        self.show_letters(self.letters(config)) + &self.show_forks(config)
    }

    /// The part of [`show`](Self::show) after the local states.
    pub fn show_forks(&self, config: Config) -> String {
        self.show_fork_values(self.stored_forks().map(|cell| config.get(cell) as u8))
    }

    pub(crate) fn show_letters(&self, letters: impl Iterator<Item = Letter>) -> String {
        letters.map(|letter| self.table().name(letter)).collect::<Vec<_>>().join(" ")
    }

    pub(crate) fn show_fork_values(&self, forks: impl Iterator<Item = u8>) -> String {
        let values: Vec<_> = forks.map(|fork| self.table().fork_name(fork)).collect();
        if values.is_empty() { String::new() } else { format!(" [{}]", values.join(" ")) }
    }
}

impl Automaton for Network {
    type State = Config;
    type Action = Action;

    /// There can be very many. [`starts`](crate::starts) gives them as a diagram.
    fn start_states(&self) -> Vec<Config> {
        let table = self.table();
        let letters: Vec<_> = table.start().iter().collect();
        let cells = self.seats().iter().map(|seat| (seat.local(), &letters[..]));
        let cells = cells.chain(self.stored_forks().map(|cell| (cell, table.fork_start())));
        cells.fold(vec![Config::default()], |configs, (cell, values)| {
            configs
                .iter()
                .flat_map(|&config| {
                    values.iter().map(move |&value| config.with(cell, value.into()))
                })
                .collect()
        })
    }

    #[inline]
    fn steps(&self, &config: &Config, mut visit: impl FnMut(Action, &[Outcome<Config>])) {
        self.model
            .steps(config, |step, outcomes| visit(Action::new(step.process, step.step), outcomes));
    }
}

impl Processes for Network {
    fn actor(&self, action: &Action) -> usize {
        action.process
    }

    fn ready(&self, &config: &Config) -> ProcessSet {
        self.model.ready(config)
    }
}
