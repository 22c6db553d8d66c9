//! The same claim, in words of which a window sees more.
//!
//! A window reads only local states, and bounds an intersection by its best part alone. So classes are
//! spelt out in local states, and a source gets the patterns that its parts imply together.

use lr_algorithm::{Claim, Class, Letters, Place, Set, Table, on_a_ring, spelt_out};
use lr_game::context::Context;
use lr_network::Graph;
use lr_proof::Bound;
use lr_proof::language::Formula;
use lr_query::Error;

/// A claim whose sets have the same members on every ring, unless that would change nothing.
pub fn restated(context: &Context, claim: &Claim) -> Result<Option<Claim>, Error> {
    let table = &*context.table(&Graph::ring(2)?)?;
    let mut restated = claim.clone();
    let mut has_changed = false;
    let mut restate = |formula: &mut Formula<Set>, more: fn(&Set, &Table) -> Set| {
        let set = more(&spelt_out(formula.set(), table), table);
        if set != on_a_ring(formula.set(), table) {
            *formula = Formula::named(format!("({formula})"), set);
            has_changed = true;
        }
    };
    restate(&mut restated.source, with_borders);
    restate(&mut restated.target, |set, _| set.clone());
    if let Bound::Avoiding(hazard) = &mut restated.bound {
        restate(hazard, |set, _| set.clone());
    }
    Ok(has_changed.then_some(restated))
}

/// The parts of `set` as an intersection, with negations moved inwards where that gives more.
pub(crate) fn conjuncts(set: &Set) -> Vec<Set> {
    match set {
        Set::And(parts) => parts.iter().flat_map(conjuncts).collect(),
        Set::Or(parts) if parts.len() == 1 => conjuncts(&parts[0]),
        Set::Not(inner) => match &**inner {
            Set::Or(parts) => parts.iter().flat_map(|part| conjuncts(&!part.clone())).collect(),
            Set::Not(twice) => conjuncts(twice),
            _ => vec![set.clone()],
        },
        _ => vec![set.clone()],
    }
}

/// A ring with one process inside a class and one outside it has a border in each direction.
pub fn with_borders(set: &Set, table: &Table) -> Set {
    if let Set::Or(parts) = set {
        return Set::Or(parts.iter().map(|part| with_borders(part, table)).collect());
    }
    let occurring: Vec<_> = conjuncts(set).iter().map(|part| occurring(part, table)).collect();
    let mut bordered: Vec<Letters> = Vec::new();
    for (place, classes) in occurring.iter().enumerate() {
        let others = || occurring[..place].iter().chain(&occurring[place + 1..]).flatten();
        for &class in classes {
            if others().any(|&other| (other & class).is_empty()) && !bordered.contains(&class) {
                bordered.push(class);
            }
        }
    }
    let with_border =
        |set, class: Letters| set & Set::some([class, !class]) & Set::some([!class, class]);
    bordered.into_iter().fold(set.clone(), with_border)
}

/// Some classes of live states that have a process in every ring of `set`.
fn occurring(set: &Set, table: &Table) -> Vec<Letters> {
    let possibly = |class: &Class| table.possibly(class) & table.live();
    match set {
        Set::Has(pattern) if pattern.place != Place::AtLeast(0) => {
            pattern.classes.iter().map(possibly).collect()
        }
        Set::Not(inner) => match &**inner {
            // A ring has at least two processes.
            Set::Has(pattern)
                if pattern.place == Place::AtLeast(2) && pattern.classes.len() == 1 =>
            {
                vec![possibly(&!pattern.classes[0].clone())]
            }
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}
