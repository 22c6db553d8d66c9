//! On a ring, a class that looks at the two neighbours is a union of patterns of local states.
//! Windows and certificates can read those, and tests they cannot.

use crate::letters::{Letter, Letters, Side};
use crate::set::{Class, Pattern, Place, Set};
use crate::sight::View;
use crate::table::Table;

/// Every triple of local states is tried, so beyond this many a class stays as it is.
const MAX_LETTERS: usize = 64;
const MAX_PATTERNS: usize = 64;

/// A formula with the members of `set` on every ring, in which `some(class)` is written in local
/// states alone where that is possible.
pub fn on_a_ring(set: &Set, table: &Table) -> Set {
    set.map_patterns(&|pattern| {
        lowered(pattern, table).unwrap_or_else(|| Set::Has(pattern.clone()))
    })
}

fn lowered(pattern: &Pattern, table: &Table) -> Option<Set> {
    let (Place::AtLeast(1), [class]) = (pattern.place, &pattern.classes[..]) else { return None };
    let tests = class.tests();
    let reads_forks = tests.iter().any(|&test| table.tests()[test].sight().fork_values() > 1);
    if tests.is_empty() || reads_forks || table.letters().len() > MAX_LETTERS {
        return None;
    }
    let all: Letters = table.letters().iter().copied().collect();
    let mut terms = Terms::default();
    for &own in table.letters() {
        let rights_with = |left| all.filter(|right| is_member(class, table, [left, own, right]));
        let deciding_rights = all.iter().map(rights_with).fold(all, |a, b| a & b);
        if deciding_rights == all {
            terms.add(None, own, None);
            continue;
        }
        terms.add(None, own, Some(deciding_rights));
        let deciding_lefts = all.filter(|left| rights_with(left) == all);
        terms.add(Some(deciding_lefts), own, None);
        for left in (all & !deciding_lefts).iter() {
            let alike = all.filter(|other| rights_with(other) == rights_with(left));
            terms.add(Some(alike), own, Some(rights_with(left) & !deciding_rights));
        }
    }
    let pattern =
        |term: &Term| Set::some(term.left.into_iter().chain([term.own]).chain(term.right));
    (terms.0.len() <= MAX_PATTERNS).then(|| Set::Or(terms.0.iter().map(pattern).collect()))
}

/// Whether the middle one of three neighbours is in `class`.
fn is_member(class: &Class, table: &Table, [left, letter, right]: [Letter; 3]) -> bool {
    class.contains(letter, &|test| {
        let test = &table.tests()[test];
        let sight = test.sight();
        let signals = [sight.shows(left, Side::Right), sight.shows(right, Side::Left)];
        test.passes(View { letter, forks: [0, 0], signals })
    })
}

/// A process in `own`, with what each neighbour must be, if that matters.
struct Term {
    left: Option<Letters>,
    own: Letters,
    right: Option<Letters>,
}

#[derive(Default)]
struct Terms(Vec<Term>);

impl Terms {
    fn add(&mut self, left: Option<Letters>, own: Letter, right: Option<Letters>) {
        if [left, right].contains(&Some(Letters::NONE)) {
            return;
        }
        match self.0.iter_mut().find(|term| (term.left, term.right) == (left, right)) {
            Some(term) => term.own = term.own | Letters::only(own),
            None => self.0.push(Term { left, own: Letters::only(own), right }),
        }
    }
}
