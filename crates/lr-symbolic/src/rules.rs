//! What a caller says about the game.

use lr_algorithm::{Effect, Letter, Letters, Side, Table, View};
use lr_confirm::{Outcome, Steps};
use lr_sets::words::Words;

/// A sure move that stands for a loop of real ones.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shortcut {
    /// Where it is enabled.
    pub view: View,
    /// What it does.
    pub exit: Effect,
    /// It is enabled only if none of these would lead into the target.
    pub detours: Vec<Effect>,
}

impl Shortcut {
    /// The shortcut with these parts.
    pub fn new(view: View, exit: Effect, detours: Vec<Effect>) -> Self {
        Self { view, exit, detours }
    }
}

/// The rules of a round on a ring. Make them with [`new`](Self::new), and then change fields.
///
/// The two sets have a level for each process, after a level for its left fork if forks are stored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rules<'a> {
    /// The steps.
    pub table: &'a Table,
    /// The number of processes.
    pub size: usize,
    /// The configurations that need a value. No step may leave them, except into the target.
    pub possible: &'a Words,
    /// Here every value is 0.
    pub target: &'a Words,
    /// The local states that need a value. No step may leave them either, except into the target.
    pub alphabet: Letters,
    /// Pairs of a local state and the one that a step goes to in its place.
    pub folds: Vec<(Letter, Letter)>,
    /// Moves besides those of the table.
    pub shortcuts: Vec<Shortcut>,
    /// Pairs of a process and the label with which its first coin must land. Other outcomes of
    /// that coin are dropped, which keeps only which values are 0.
    pub first_coins: Vec<(usize, u16)>,
    /// If not, nobody owes, and a round gives the best that any steps can reach.
    pub has_debts: bool,
    /// If so, a move is allowed only where none of its outcomes is in the target. A round then gives
    /// no upper bound, and is not checked.
    pub is_confined: bool,
    /// If so, process 0 is *wild*: the table forgets its state, so at any moment it may show anything,
    /// and do to its neighbours whatever some step does. That only helps the adversary, so a round
    /// that is rounded up is still an upper bound, and is checked against the real steps. One that is
    /// rounded down bounds nothing.
    ///
    /// The two ends of the diagram then know nothing of each other, and it is far narrower.
    pub has_a_wild_process: bool,
}

impl<'a> Rules<'a> {
    /// The plain rules of Unit-Time.
    pub fn new(table: &'a Table, size: usize, possible: &'a Words, target: &'a Words) -> Self {
        Self {
            table,
            size,
            possible,
            target,
            alphabet: table.live(),
            folds: Vec::new(),
            shortcuts: Vec::new(),
            first_coins: Vec::new(),
            has_debts: true,
            is_confined: false,
            has_a_wild_process: false,
        }
    }

    pub(crate) fn stores_forks(&self) -> bool {
        self.table.sight().fork_values() > 1
    }

    pub(crate) fn is_wild(&self, process: usize) -> bool {
        self.has_a_wild_process && process == 0
    }

    pub(crate) fn folded(&self, letter: Letter) -> Letter {
        self.folds.iter().find(|fold| fold.0 == letter).map_or(letter, |fold| fold.1)
    }

    /// The steps as the check takes them. It gets no shortcut and no wild process.
    pub(crate) fn plain_steps(&self) -> Steps {
        let table = self.table;
        let letters = || (0..=Letter::MAX).take(table.letter_bound());
        let outcome = |effect: &Effect| Outcome {
            weight: effect.weight,
            state: self.folded(effect.letter),
            forks: effect.forks,
            rewrites: effect.rewrites.map(usize::from),
            label: effect.label,
        };
        let plain_view = |view: View| {
            let moves = table.moves(view).iter();
            lr_confirm::View {
                forks: view.forks,
                signals: view.signals,
                is_ready: table.is_ready(view),
                moves: moves.map(|step| step.effects.iter().map(outcome).collect()).collect(),
            }
        };
        let views = |letter| match self.alphabet.contains(letter) {
            true => table.sight().views(letter).map(plain_view).collect(),
            false => Vec::new(),
        };
        let shows = |letter| Side::BOTH.map(|side| table.sight().shows(letter, side));
        let map = |rewrite| letters().map(|letter| table.rewritten(letter, rewrite)).collect();
        Steps {
            fork_values: table.sight().fork_values(),
            shows: letters().map(shows).collect(),
            views: letters().map(views).collect(),
            rewrites: (0..table.rewrite_count()).map(map).collect(),
        }
    }

    pub(crate) fn first_coins_of(&self, process: usize) -> impl Iterator<Item = u16> + Clone {
        self.first_coins.iter().filter(move |coin| coin.0 == process).map(|coin| coin.1)
    }
}
