//! The reduction `infer`: a shared variable that is used as a lock need not be stored.
//!
//! **Condition.** The variable has two values and a fixed start. Each local state either *holds* it
//! on a side or does not, where a process comes to hold it just by changing it from its first
//! value, and only a holder changes it back.
//!
//! **Argument.** By induction on steps, a fork then has at most one holder, and the variable has
//! its second value exactly when there is one. For the dining philosophers this is Lemma 6.1.
//!
//! **Effect.** The variable is read from the local states at the fork, and takes no bits.

use super::layout::{Forks, Holders};
use crate::letters::{Letter, Letters, Side};
use crate::table::Table;

/// The holders of `variable`, if it meets the condition. `table` stores every variable.
pub(super) fn holders(table: &Table, forks: &Forks, variable: usize) -> Option<Holders> {
    let is_lock = forks.types[variable].len() == 2 && forks.initial[variable].len() == 1;
    if !is_lock || table.writes_neighbours() {
        return None;
    }
    let second = forks.second_value(variable);
    let is_taken: Vec<_> =
        forks.values().map(|fork| forks.unpack(fork)[variable] == second).collect();
    let is_taken = |forks: [u8; 2]| forks.map(|fork| is_taken[usize::from(fork)]);

    let mut holds: Vec<Option<[bool; 2]>> = vec![None; table.letter_bound()];
    let mut queue: Vec<Letter> = table.start().iter().collect();
    queue.iter().for_each(|&letter| holds[usize::from(letter)] = Some([false; 2]));
    while let Some(letter) = queue.pop() {
        let held = holds[usize::from(letter)]?;
        for view in table.sight().views(letter) {
            let before = is_taken(view.forks);
            if (0..2).any(|side| held[side] && !before[side]) {
                continue;
            }
            for effect in table.moves(view).iter().flat_map(|enabled| &enabled.effects) {
                let after = is_taken(effect.forks);
                let holds_next = |side: usize| match (before[side], after[side]) {
                    (false, true) => Some(true),
                    (true, false) => held[side].then_some(false),
                    _ => Some(held[side]),
                };
                let next = [holds_next(0)?, holds_next(1)?];
                match holds[usize::from(effect.letter)].replace(next) {
                    None => queue.push(effect.letter),
                    Some(known) if known != next => return None,
                    Some(_) => {}
                }
            }
        }
    }
    let holds_on = |side: Side, letter: Letter| {
        holds[usize::from(letter)].is_some_and(|held| held[side as usize])
    };
    Some(Side::BOTH.map(|side| -> Letters { table.live().filter(|letter| holds_on(side, letter)) }))
}
