//! The values of one level of the diagram, which stands for one process.

use lr_algorithm::Letter;
use lr_sets::words::{Node, Words};

use crate::rules::Rules;

/// A process and its left fork, at a tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Cell {
    pub(crate) letter: Letter,
    pub(crate) fork: u8,
    /// Whether the process has yet to toss a first coin that the rules speak of.
    pub(crate) is_open: bool,
}

impl Cell {
    /// The node of `words` that follows `node` after this cell.
    pub(crate) fn follow(self, words: &Words, mut node: Node, stores_forks: bool) -> Node {
        if stores_forks {
            node = words.child(node, self.fork);
        }
        words.child(node, self.letter)
    }
}

/// The same between two ticks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Digit {
    pub(crate) owes: bool,
    pub(crate) cell: Cell,
}

/// The digits of a level, in order. Those that owe come last: every move pays, so their values
/// depend on the others', and are best worked out when those have settled.
#[derive(Clone, Debug)]
pub(crate) struct Digits(Vec<Digit>);

impl Digits {
    pub(crate) const MAX: usize = 256;

    pub(crate) fn new(rules: &Rules, process: usize) -> Self {
        let (table, mut digits) = (rules.table, Vec::new());
        let may_be_open = rules.first_coins_of(process).next().is_some();
        let up_to = |last: bool| [false, true].into_iter().filter(move |&own| last || !own);
        for letter in rules.alphabet.iter() {
            let may_owe =
                rules.has_debts && table.sight().views(letter).any(|own| table.is_ready(own));
            for fork in 0..table.sight().fork_values() {
                for is_open in up_to(may_be_open) {
                    let cell = Cell { letter, fork: fork as u8, is_open };
                    digits.extend(up_to(may_owe).map(|owes| Digit { owes, cell }));
                }
            }
        }
        digits.sort_unstable();
        Self(digits)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// Each digit with its number.
    pub(crate) fn numbered(&self) -> impl Iterator<Item = (u8, Digit)> {
        (0..=u8::MAX).zip(self.0.iter().copied())
    }

    pub(crate) fn cells(&self) -> Vec<Cell> {
        self.0.iter().filter(|digit| !digit.owes).map(|digit| digit.cell).collect()
    }

    pub(crate) fn cell(&self, number: u8) -> Cell {
        self.0[usize::from(number)].cell
    }

    /// The number of `digit`, unless its state is outside the alphabet. A process that is never
    /// ready has no debt.
    pub(crate) fn number(&self, digit: Digit) -> Option<u8> {
        let found = self.0.binary_search(&digit);
        found
            .or_else(|_| self.0.binary_search(&Digit { owes: false, ..digit }))
            .ok()
            .map(|own| own as u8)
    }
}
