//! `shift`: a target that is entered through a door is reached one tick after the door.
//!
//! **Condition.** The target is "some process is in one of these states". Each other state with a
//! step into them is a *door*: always ready, and with every move surely leading in. There are no
//! events, and no corridor that a process at the door could still leave.
//!
//! **Argument.** A process at the door owes after the next tick, so it is in the target before the
//! tick after that. If nobody is at the door or inside at a tick, the adversary can give each
//! process at most one step in that round, and nobody gets further than the door.
//!
//! **Effect.** The doors join the target, and there is one round fewer.

use lr_algorithm::{Letters, Set};
use lr_network::Outline;
use lr_query::Error;

use crate::setting::Setting;

/// The target that is reached exactly one tick earlier, if the condition holds.
pub fn earlier_target(setting: &Setting, outline: &Outline) -> Result<Option<Set>, Error> {
    let table = setting.table;
    if setting.has_events || !setting.processes_are_independent() {
        return Ok(None);
    }
    // If the target has the right form, a state is inside just when a graph full of it is.
    let members = outline.members(setting.target)?;
    let declared: Letters = table.letters().iter().copied().collect();
    let inside = declared.filter(|letter| outline.has_uniform(&members, letter));
    let Some(doors) = doors(setting, inside) else { return Ok(None) };
    let well_formed = |set: Set| outline.members(&(set & Set::all(declared)));
    let applies = well_formed(setting.target.clone())? == well_formed(Set::some([inside]))?;
    Ok(applies.then(|| Set::some([doors]) | Set::some([inside])))
}

/// The other states with a step to one `inside`, if there are some and each is a door.
pub fn doors(setting: &Setting, inside: Letters) -> Option<Letters> {
    let table = setting.table;
    let doors =
        (table.live() & !inside).filter(|letter| !(table.successors(letter) & inside).is_empty());
    let is_door =
        |letter| setting.is_always_ready(letter) && table.successors(letter).is_subset(inside);
    let can_shift = !setting.has_events && setting.processes_are_independent();
    (can_shift && !doors.is_empty() && doors.iter().all(is_door)).then_some(doors)
}
