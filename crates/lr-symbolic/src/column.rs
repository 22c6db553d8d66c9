//! The values at a tick, which are all that passes from one round to the next.

use std::io::{self, Read, Write};

use ahash::AHashMap;
use lr_algorithm::Letter;
use lr_confirm::{Cell, Diagram, Digits};
use lr_sets::TooComplex;
use lr_sets::words::{Builder, Node as SetNode, Reading, Words};

use crate::words::follow;

/// A value for each configuration, in units of some grid, as a diagram with a level for each process.
///
/// Two columns of one game are equal exactly when they have the same values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    /// Those of each level, in order. Any other cell has the value 0.
    pub(crate) cells: Vec<Vec<Cell>>,
    pub(crate) values: Diagram,
    stores_forks: bool,
}

/// A configuration, and its value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Start {
    /// In units of the grid.
    pub value: u32,
    /// The local state of each process.
    pub letters: Vec<Letter>,
    /// The value of each fork, if forks are stored.
    pub forks: Vec<u8>,
}

impl Column {
    pub(crate) fn new(digits: &[Digits], stores_forks: bool, values: Diagram) -> Self {
        let cells = digits.iter().map(|level| level.cells().to_vec()).collect();
        Self { cells, values, stores_forks }
    }

    /// The same values with the cells of `digits`, which may be those of another game.
    pub(crate) fn over(&self, digits: &[Digits]) -> Diagram {
        let old_place = |level: usize, place| {
            let found = self.cells[level].binary_search(&digits[level].cell(place));
            found.ok().map(|place| place as u8)
        };
        self.values.relabelled(digits.iter().map(|level| level.cells().len()), old_place)
    }

    /// The number of nodes in the diagram.
    pub fn nodes(&self) -> usize {
        self.values.nodes()
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> u64 {
        self.values.bytes()
    }

    /// The configurations whose value is 0 when no event is open, as words with these `arities`.
    /// `limit` is as for a [`Builder`].
    pub fn zeros(&self, arities: &[usize], limit: usize) -> Result<Words, TooComplex> {
        let per_process = 1 + usize::from(self.stores_forks);
        // The state is a node, and the fork that has just been read.
        let read = |(node, fork): (u32, u8), level: usize, value: u8| {
            if self.stores_forks && level.is_multiple_of(2) {
                return (node, value);
            }
            let process = level / per_process;
            let cell = Cell { letter: value, fork, is_open: false };
            let place = self.cells[process].binary_search(&cell);
            (place.map_or(0, |place| self.values.child(process, node, place as u8)), 0)
        };
        let reading = Reading { levels: arities.len(), start: (self.values.root(), 0), read };
        let mut builder = Builder::new(arities, limit);
        let zeros = builder.accepted(&reading, &|(value, _)| value == 0)?;
        Ok(builder.finish(zeros))
    }

    /// A member of `set` with the greatest value, before any coin is tossed. There is none if they
    /// all have the value 0.
    pub fn greatest(&self, set: &Words) -> Option<Start> {
        let mut known = AHashMap::new();
        let mut pair = (set.root(), self.values.root());
        let value = self.greatest_below(set, 0, pair, &mut known);
        let mut start = Start { value, letters: Vec::new(), forks: Vec::new() };
        for level in (0..self.cells.len()).filter(|_| value > 0) {
            let mut options = self.pairs_below(set, level, pair);
            let cell;
            (cell, pair) = options
                .find(|child| self.greatest_below(set, level + 1, child.1, &mut known) == value)?;
            start.letters.push(cell.letter);
            start.forks.extend(self.stores_forks.then_some(cell.fork));
        }
        (value > 0).then_some(start)
    }

    fn greatest_below(
        &self,
        set: &Words,
        level: usize,
        pair: (SetNode, u32),
        known: &mut AHashMap<(usize, (SetNode, u32)), u32>,
    ) -> u32 {
        if pair.0 == SetNode::NOTHING || pair.1 == 0 {
            return 0;
        } else if level == self.cells.len() {
            return pair.1;
        } else if let Some(&value) = known.get(&(level, pair)) {
            return value;
        }
        let values = self
            .pairs_below(set, level, pair)
            .map(|child| self.greatest_below(set, level + 1, child.1, known));
        let value = values.max().unwrap_or(0);
        known.insert((level, pair), value);
        value
    }

    /// For each cell that a start can have, the children of a node of `set` and of one of the column.
    fn pairs_below(
        &self,
        set: &Words,
        level: usize,
        (member, node): (SetNode, u32),
    ) -> impl Iterator<Item = (Cell, (SetNode, u32))> {
        let is_open = self.cells[level].iter().any(|cell| cell.is_open);
        let children = self.cells[level].iter().zip(self.values.children(level, node));
        children.filter(move |(cell, _)| cell.is_open == is_open).map(move |(&cell, &child)| {
            (cell, (follow(set, member, cell, self.stores_forks), child))
        })
    }

    /// Writes the column. For each level there is the number of cells, three bytes for each, the
    /// number of children, and the children. Numbers have 4 bytes, and are little-endian.
    pub fn write(&self, output: &mut impl Write) -> io::Result<()> {
        (0..self.cells.len()).try_for_each(|level| {
            output.write_all(&self.heading(level))?;
            self.values.write_level(level, output)
        })
    }

    /// Reads a column that has the levels and the cells of this one, and no value above `one`.
    pub(crate) fn read_alike<R: Read>(self, input: &mut R, one: u32) -> io::Result<Self> {
        let read_heading = |input: &mut R, level| {
            let wanted = self.heading(level);
            let mut found = vec![0; wanted.len()];
            input.read_exact(&mut found)?;
            let other_game = || io::Error::other("the column is of another game");
            (found == wanted).then_some(()).ok_or_else(other_game)
        };
        let values = Diagram::read(input, self.values.widths(), one, usize::MAX, read_heading)?;
        Ok(Self { values, ..self })
    }

    /// The bytes that list the cells of `level`.
    fn heading(&self, level: usize) -> Vec<u8> {
        let cells = &self.cells[level];
        let each = cells.iter().flat_map(|cell| [cell.letter, cell.fork, cell.is_open.into()]);
        (cells.len() as u32).to_le_bytes().into_iter().chain(each).collect()
    }
}
