//! A claim that implies a given one, and needs far fewer windows.
//!
//! The first rounds have the largest alphabets, and the last may only lead through a
//! [door](lr_reductions::shift). Both are given away: whatever the source, a ring that is still
//! outside the target after the first rounds is in the lasting class, and one at a door is in the
//! target a tick later.

use lr_algorithm::{Claim, Letters, Set};
use lr_proof::language::Formula;
use lr_query::Reduction;
use lr_reductions::knowledge::Knowledge;
use lr_reductions::setting::Setting;
use lr_reductions::shift;

use crate::stages::Stages;

/// A claim that implies another, once the time that is `given_away` is added.
pub struct Late {
    pub claim: Claim,
    /// The time that the given claim needs on top of this one's.
    pub given_away: usize,
}

/// The late form of `claim`, whose windows are `stages`, if it gives anything away.
pub fn late_form(claim: &Claim, stages: &Stages) -> Option<Late> {
    if !stages.shape.slides() {
        return None;
    }
    let mut late = Late { claim: claim.clone(), given_away: stages.lasting_round() };
    if late.given_away > 0 {
        late.claim.source = Formula::named("lasting", stages.lasting_class());
    }
    if let Some(earlier) = earlier_target(stages) {
        late.claim.target = Formula::named("earlier", earlier);
        late.given_away += 1;
    }
    (late.given_away > 0).then_some(late)
}

fn earlier_target(stages: &Stages) -> Option<Set> {
    let table = stages.network.table();
    let target = &stages.sets.target;
    let shows_target = |letter| {
        Knowledge::over(table, table.live()).with_some(Letters::only(letter)).shows(target)
    };
    let inside = table.live().filter(shows_target);
    let is_all_of_it = Knowledge::over(table, table.live() & !inside).shows(&!target.clone());
    let setting = Setting::new(table, &stages.sets.source, target, stages.context.options.clock);
    let doors = shift::doors(&setting, inside)?;
    (is_all_of_it && stages.context.allows(Reduction::Shift)).then(|| Set::some([doors | inside]))
}
