//! The entry point: one round, from column to column.

use std::io::{self, Read};

use lr_confirm::{Check, Diagram, Digits, Sources, column_of};
use lr_sets::words::Words;

use crate::column::Column;
use crate::driver::Driver;
use crate::error::SymbolicError;
use crate::grid::{Grid, Rounding};
use crate::program::Program;
use crate::rules::Rules;
use crate::saturate::{Below, Raise};
use crate::store::{Node, ZERO, leaf, value_of};
use crate::wild;
use crate::words::over_cells;

/// The store begins with so many nodes for each one in the column, and grows if that is too few.
const EXPECTED_GROWTH: usize = 64;

/// The play between two ticks, ready to be applied to columns.
pub struct Game {
    digits: Vec<Digits>,
    program: Program,
    /// There is none if the rules are confined.
    check: Option<Check>,
    /// The configurations that need a value: those that are possible, and outside the target.
    needed: Diagram,
    stores_forks: bool,
    has_a_wild_process: bool,
}

impl Game {
    /// The most processes.
    pub const MAX_SIZE: usize = 64;

    /// Compiles the rules. A process can be in at most 256 situations, counting its local state, its
    /// debt and its left fork.
    pub fn new(rules: &Rules) -> Result<Self, SymbolicError> {
        if !(2..=Self::MAX_SIZE).contains(&rules.size) {
            let most = Self::MAX_SIZE;
            let size = rules.size;
            return Err(SymbolicError::Limit(format!(
                "the symbolic engine takes rings of 2 to {most}, not {size}"
            )));
        }
        let steps = rules.plain_steps();
        let alphabet: Vec<_> = rules.alphabet.iter().collect();
        let level = |process| {
            let has_an_event = rules.first_coins_of(process).next().is_some();
            Digits::new(&steps, &alphabet, rules.has_debts, has_an_event)
        };
        let digits = (0..rules.size).map(level).collect::<Result<Vec<_>, _>>().map_err(|count| {
            SymbolicError::Limit(format!(
                "a process, its debt and a fork have {count} values between them, and the symbolic engine takes {}",
                Digits::MAX
            ))
        })?;
        let program = match rules.has_a_wild_process {
            true => wild::program(rules, &digits)?,
            false => Program::new(rules, &digits)?,
        };
        let stores_forks = rules.stores_forks();
        let [possible, target] =
            [rules.possible, rules.target].map(|set| over_cells(set, &digits, stores_forks, 1));
        let needed = possible.join(&target, usize::MAX, |possible, target| possible > target);
        Ok(Self {
            program,
            check: (!rules.is_confined).then(|| Check::new(&steps, &digits, &rules.first_coins)),
            needed: needed.expect("there is no limit"),
            digits,
            stores_forks,
            has_a_wild_process: rules.has_a_wild_process,
        })
    }

    /// The column that is 1 everywhere. After the last tick, all that is outside the target has missed.
    pub fn ones(&self, grid: Grid) -> Column {
        self.column(Diagram::constant(self.needed.widths(), grid.one()))
    }

    /// The column that is 1 in `set`, and 0 elsewhere.
    pub fn ones_in(&self, set: &Words, grid: Grid) -> Column {
        self.column(over_cells(set, &self.digits, self.stores_forks, grid.one()))
    }

    fn column(&self, values: Diagram) -> Column {
        Column::new(&self.digits, self.stores_forks, values)
    }

    /// Whether each of `sources` has a rotation whose value in `column` is at most `allowed`. If turning
    /// the ring keeps the target, that bounds the source's own miss, for all processes are alike.
    ///
    /// The sources must be possible, over the alphabet and outside the target. The answer is also no
    /// if the rules speak of first coins, or if the sets on the way grow too large.
    pub fn bounds_up_to_rotation(&self, column: &Column, sources: &Words, allowed: u32) -> bool {
        let has_events = self.digits.iter().flat_map(Digits::cells).any(|cell| cell.is_open);
        let members = over_cells(sources, &self.digits, self.stores_forks, 1);
        let sources = Sources { members: &members, needed: &self.needed, may_turn: true };
        !has_events && sources.are_bounded(&column.over(&self.digits), allowed) == Ok(true)
    }

    /// Reads a column that this game gave on `grid`, as [`Column::write`] wrote it.
    pub fn read_column(&self, input: &mut impl Read, grid: Grid) -> io::Result<Column> {
        self.ones(grid).read_alike(input, grid.one())
    }

    /// Plays a round on the threads of the current rayon pool, in about `bytes` of memory.
    ///
    /// `ticks` has the value of a tick in each configuration. The result has the adversary's best value
    /// when everybody owes, and does not depend on the threads or the memory. `progress` hears how many
    /// nodes have been made.
    ///
    /// On a grid that rounds up, separate code confirms that the result is an upper bound.
    ///
    /// # Panics
    ///
    /// If `ticks` is for a ring of another size.
    pub fn play(
        &self,
        ticks: &Column,
        grid: Grid,
        bytes: u64,
        progress: &dyn Fn(usize),
    ) -> Result<Column, SymbolicError> {
        self.play_with_table(ticks, grid, bytes, progress).map(|(column, _)| column)
    }

    /// The same, with the whole table of the round, as a certificate holds it.
    #[doc(hidden)]
    pub fn play_with_table(
        &self,
        ticks: &Column,
        grid: Grid,
        bytes: u64,
        progress: &dyn Fn(usize),
    ) -> Result<(Column, Diagram), SymbolicError> {
        assert_eq!(ticks.cells.len(), self.digits.len(), "a column has a level for each process");
        let bytes = bytes.saturating_sub(ticks.bytes());
        let values = ticks.over(&self.digits);
        let table = match self.has_a_wild_process {
            true => {
                wild::spread(&self.saturate(&wild::forgotten(&values), grid, bytes, progress)?)
            }
            false => self.saturate(&values, grid, bytes, progress)?,
        };
        drop(values);
        // Rounded down, a move that saturation overlooked would only weaken the bound.
        if grid.rounding() == Rounding::Up {
            self.confirm(ticks, &table, bytes.saturating_sub(table.bytes()))?;
        }
        Ok((self.column(column_of(&table, &self.digits)), table))
    }

    /// The check alone: fails unless `table` bounds the round that ends in `ticks`.
    #[doc(hidden)]
    pub fn confirm(
        &self,
        ticks: &Column,
        table: &Diagram,
        bytes: u64,
    ) -> Result<(), SymbolicError> {
        let Some(check) = &self.check else { return Ok(()) };
        Ok(check.round(&self.needed, &ticks.over(&self.digits), table, bytes)?)
    }

    /// The table of a round, as yet unchecked.
    fn saturate(
        &self,
        ticks: &Diagram,
        grid: Grid,
        bytes: u64,
        progress: &dyn Fn(usize),
    ) -> Result<Diagram, SymbolicError> {
        match self.digits.iter().map(Digits::width).max().unwrap_or(0) {
            ..=16 => self.saturate_with::<16>(ticks, grid, bytes, progress),
            17..=32 => self.saturate_with::<32>(ticks, grid, bytes, progress),
            33..=96 => self.saturate_with::<96>(ticks, grid, bytes, progress),
            _ => self.saturate_with::<{ Digits::MAX }>(ticks, grid, bytes, progress),
        }
    }

    /// The same, from nodes that have `W` children.
    fn saturate_with<const W: usize>(
        &self,
        ticks: &Diagram,
        grid: Grid,
        bytes: u64,
        progress: &dyn Fn(usize),
    ) -> Result<Diagram, SymbolicError> {
        let nodes = EXPECTED_GROWTH * ticks.nodes();
        let mut driver = Driver::<W>::new(&self.program, grid, nodes, bytes, progress)?;
        let offer = where_nobody_owes(ticks, &mut driver)?;
        let root = match self.program.first {
            Some(link) => driver.raise(Raise { base: ZERO, offer, link })?.node,
            None => ZERO,
        };
        let mut store = driver.store;
        store.forget()?;
        let next = |&node: &Node, _, digit| Some(store.child(node, digit));
        Ok(Diagram::build(self.digits.iter().map(Digits::width), root, next, |&leaf| {
            value_of(leaf)
        }))
    }
}

/// The table that has the values of `column` where nobody owes, and 0 elsewhere. It is pinned.
fn where_nobody_owes<const W: usize>(
    column: &Diagram,
    driver: &mut Driver<W>,
) -> Result<Node, SymbolicError> {
    let mut below: Option<Vec<Node>> = None;
    for level in (0..column.widths().count()).rev() {
        let mut nodes = vec![ZERO];
        for by_cell in column.nodes_of(level) {
            // A cell has the number of its digit without a debt.
            let mut children = [ZERO; W];
            for (copy, &child) in children.iter_mut().zip(by_cell) {
                *copy = below.as_ref().map_or(leaf(child), |below| below[child as usize]);
            }
            let node = driver.node(&children)?;
            driver.pin(node);
            nodes.push(node);
        }
        below = Some(nodes);
    }
    let root = below.and_then(|mut nodes| nodes.pop()).unwrap_or(ZERO);
    driver.release();
    driver.pin(root);
    Ok(root)
}
