//! `flip`: a draw that nobody can see is made straight after the tick.
//!
//! **Condition.** In every view, the state has the same one move. It is due, it is a coin, and it
//! changes only the local state, to states that are not of this kind. Neither the other processes
//! nor the target or the corridor can tell those from the state itself. There are no events, which could
//! depend on the order of coins.
//!
//! **Argument.** The move commutes with every other step and never decides the target. So an
//! adversary loses nothing by making it first, and only learns the outcome sooner.
//!
//! **Effect.** A process in that state needs no owe bit.

use lr_algorithm::{Letter, Letters, View};

use crate::setting::Setting;

/// The states whose move is made first.
pub(crate) fn paid_first(setting: &Setting) -> Letters {
    if setting.has_events || !setting.processes_are_independent() {
        return Letters::NONE;
    }
    let unseen = setting.table.live().filter(|letter| is_unseen_draw(setting, letter));
    let last = unseen.filter(|letter| (setting.table.successors(letter) & unseen).is_empty());
    last.filter(|letter| last.contains(setting.image(letter)))
}

fn is_unseen_draw(setting: &Setting, letter: Letter) -> bool {
    let table = setting.table;
    let outcomes = |view: View| match table.moves(view) {
        [only] if only.is_due && only.sure_effect().is_none() => {
            let private = only
                .effects
                .iter()
                .map(|effect| effect.is_private(view).then_some((effect.letter, effect.weight)));
            private.collect::<Option<Vec<_>>>()
        }
        _ => None,
    };
    let Some(first) = table.sight().views(letter).next().and_then(outcomes) else { return false };
    let is_unseen = |&(next, _): &(Letter, u32)| {
        table.sight().look_alike(letter, next) && setting.ends_are_blind(letter, next)
    };
    first.iter().all(is_unseen)
        && table.sight().views(letter).all(|view| outcomes(view).as_ref() == Some(&first))
}
