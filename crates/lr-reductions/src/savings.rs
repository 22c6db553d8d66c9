//! The reductions that change the game itself, chosen for one claim.

use lr_algorithm::{Letters, Table};
use lr_query::Reduction;

use crate::alphabets::Alphabets;
use crate::blocked::is_blocked;
use crate::drain::Drain;
use crate::fold::Fold;
use crate::order::Order;
use crate::retry::Shortcut;
use crate::setting::Setting;
use crate::{flip, retry};

/// What the reductions in use change in a game.
#[derive(Clone)]
pub struct Savings {
    pub fold: Fold,
    pub drain: Drain,
    /// By the number of the view, whether a process there has a debt to record after a tick.
    pub owes: Vec<bool>,
    pub paid_first: Letters,
    pub shortcuts: Vec<Option<Box<Shortcut>>>,
    pub order: Order,
}

impl Savings {
    /// The game as it is defined.
    pub fn none(table: &Table) -> Self {
        Self {
            fold: Fold::default(),
            drain: Drain::default(),
            owes: owes(table, false),
            paid_first: Letters::NONE,
            shortcuts: Vec::new(),
            order: Order::default(),
        }
    }

    /// Each of the `wanted` reductions as far as it is sound, and the alphabets that result.
    pub fn new(setting: &Setting, wanted: &[Reduction]) -> (Self, Alphabets) {
        let wants = |reduction| wanted.contains(&reduction);
        let fold = if wants(Reduction::Fold) { Fold::new(setting) } else { Fold::default() };
        let alphabets = Alphabets::new(setting, &fold);
        let paid_first =
            if wants(Reduction::Flip) { flip::paid_first(setting) } else { Letters::NONE };
        let savings = Self {
            drain: if wants(Reduction::Drain) { Drain::new(&alphabets) } else { Drain::default() },
            owes: owes(setting.table, wants(Reduction::Blocked)),
            paid_first,
            shortcuts: if wants(Reduction::Retry) { retry::shortcuts(setting) } else { Vec::new() },
            order: Order::new(setting, alphabets.in_round(0) | fold.gone, paid_first),
            fold,
        };
        (savings, alphabets)
    }
}

fn owes(table: &Table, excuses_blocked: bool) -> Vec<bool> {
    let mut owes = vec![false; table.sight().view_count()];
    for view in table.views().filter(|&view| table.is_ready(view)) {
        owes[table.sight().number(view)] = !(excuses_blocked && is_blocked(table, view));
    }
    owes
}
