//! `blocked`: a debt that costs nothing to pay is not recorded.
//!
//! **Condition.** The process has a move that surely changes nothing, and is no coin.
//!
//! **Argument.** Fewer debts never hurt the adversary, so it makes that move as soon as the process
//! owes and has it.
//!
//! **Effect.** The process has no owe bit while it is blocked, and owes nothing afterwards.

use lr_algorithm::{Table, View};

pub(crate) fn is_blocked(table: &Table, view: View) -> bool {
    let mut effects = table.moves(view).iter().filter_map(|enabled| enabled.sure_effect());
    effects.any(|effect| effect.letter == view.letter && effect.is_private(view))
}
