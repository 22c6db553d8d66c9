//! `retry`: a draw that can be repeated until it falls one way is a sure move.
//!
//! **Condition.** After every outcome of a coin but one, the process has a single sure move at each
//! point, and these bring it and its forks back to where they were. No configuration on such a
//! *detour* is in the target or outside the corridor, which the game tests for each state. There are no events.
//!
//! **Argument.** The adversary can run that process alone, in no time, until the other outcome
//! comes, as it does with probability 1. So a move that goes there at once changes no value.
//!
//! **Effect.** A sweep gets the exact value, which iteration would only approach.

use lr_algorithm::{Effect, Move, Table, View};

use crate::setting::Setting;

/// A longer way back is not looked for.
const MAX_DETOUR: usize = 16;

/// A sure move to the `exit` of a loop that repeats a draw.
#[derive(Clone)]
pub struct Shortcut {
    pub action: u16,
    pub exit: Effect,
    /// Where the process and its forks are on the way, each as an effect on the first state.
    pub detours: Vec<Effect>,
}

/// By the number of the view. The list is empty if no view has one.
pub(crate) fn shortcuts(setting: &Setting) -> Vec<Option<Box<Shortcut>>> {
    let table = setting.table;
    let mut shortcuts = Vec::new();
    let applies = !setting.has_events && setting.processes_are_independent();
    for view in table.views().filter(|_| applies) {
        if let Some(shortcut) =
            table.moves(view).iter().find_map(|coin| shortcut(table, view, coin))
        {
            shortcuts.resize(table.sight().view_count(), None);
            shortcuts[table.sight().number(view)] = Some(Box::new(shortcut));
        }
    }
    shortcuts
}

fn shortcut(table: &Table, view: View, coin: &Move) -> Option<Shortcut> {
    let mut exits = Vec::new();
    let mut detours = Vec::new();
    for &effect in &coin.effects {
        match way_back(table, view, effect) {
            Some(way) => detours.extend(way),
            None => exits.push(effect),
        }
    }
    match exits[..] {
        [exit] if coin.effects.len() > 1 => Some(Shortcut { action: coin.action, exit, detours }),
        _ => None,
    }
}

/// The effects from `first` on, until the process has the view `home` again. The others stand
/// still, so its signals stay as they are.
fn way_back(table: &Table, home: View, first: Effect) -> Option<Vec<Effect>> {
    let mut way = Vec::new();
    let mut effect = first;
    while way.len() < MAX_DETOUR {
        let view = View { letter: effect.letter, forks: effect.forks, ..home };
        if view == home {
            return Some(way);
        }
        way.push(effect);
        let [only] = table.moves(view) else { return None };
        effect = *only.sure_effect()?;
    }
    None
}
