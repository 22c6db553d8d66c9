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

/// The same, and a class is also written in local states where it has a place or stands in a row of
/// several. Stored checkpoints and certificates have sets as [`on_a_ring`] gives them.
pub fn spelt_out(set: &Set, table: &Table) -> Set {
    on_a_ring(set, table).map_patterns(&|pattern| {
        spelt_out_pattern(pattern, table).unwrap_or_else(|| Set::Has(pattern.clone()))
    })
}

fn lowered(pattern: &Pattern, table: &Table) -> Option<Set> {
    let (Place::AtLeast(1), [class]) = (pattern.place, &pattern.classes[..]) else { return None };
    let pattern =
        |term: &Term| Set::some(term.left.into_iter().chain([term.middle]).chain(term.right));
    let terms = (!class.tests().is_empty()).then(|| terms(class, table))??;
    Some(Set::Or(terms.iter().map(pattern).collect()))
}

/// A union with one pattern for each way to pick a term of each class.
fn spelt_out_pattern(pattern: &Pattern, table: &Table) -> Option<Set> {
    let has_tests = pattern.classes.iter().any(|class| !class.tests().is_empty());
    if !has_tests || matches!(pattern.place, Place::AtLeast(count) if count != 1) {
        return None;
    }
    // Each row begins one process before the pattern, and ends one after it.
    let mut rows = vec![vec![Letters::ANY; pattern.classes.len() + 2]];
    for (place, class) in pattern.classes.iter().enumerate() {
        let terms = terms(class, table)?;
        let narrowed = |(row, term): (&Vec<Letters>, &Term)| {
            let mut row = row.clone();
            for (letters, needed) in
                row[place..].iter_mut().zip([term.left, Some(term.middle), term.right])
            {
                *letters = *letters & needed.unwrap_or(Letters::ANY);
            }
            (!row.contains(&Letters::NONE)).then_some(row)
        };
        let pairs = rows.iter().flat_map(|row| terms.iter().map(move |term| (row, term)));
        rows = pairs.filter_map(narrowed).collect();
        if rows.len() > MAX_PATTERNS {
            return None;
        }
    }
    let trimmed = |row: &Vec<Letters>| {
        let start = usize::from(row[0] == Letters::ANY);
        let end = row.len() - usize::from(row[row.len() - 1] == Letters::ANY);
        let place = match pattern.place {
            Place::At(first) => Place::At(first - 1 + start as i32),
            anywhere => anywhere,
        };
        Set::has(place, row[start..end].iter().copied().map(Class::Letters).collect())
    };
    Some(Set::Or(rows.iter().map(trimmed).collect()))
}

/// The ways in which a process is in `class`, if there are few and they need no fork.
fn terms(class: &Class, table: &Table) -> Option<Vec<Term>> {
    let reads_forks =
        class.tests().iter().any(|&test| table.tests()[test].sight().fork_values() > 1);
    if reads_forks || table.letters().len() > MAX_LETTERS {
        return None;
    }
    let all: Letters = table.letters().iter().copied().collect();
    let mut terms = Terms::default();
    for &middle in table.letters() {
        let rights_with = |left| all.filter(|right| is_member(class, table, [left, middle, right]));
        let deciding_rights = all.iter().map(rights_with).fold(all, |a, b| a & b);
        if deciding_rights == all {
            terms.add(None, middle, None);
            continue;
        }
        terms.add(None, middle, Some(deciding_rights));
        let deciding_lefts = all.filter(|left| rights_with(left) == all);
        terms.add(Some(deciding_lefts), middle, None);
        for left in (all & !deciding_lefts).iter() {
            let alike = all.filter(|other| rights_with(other) == rights_with(left));
            terms.add(Some(alike), middle, Some(rights_with(left) & !deciding_rights));
        }
    }
    (terms.0.len() <= MAX_PATTERNS).then_some(terms.0)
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

/// A process in `middle`, with what each neighbour must be, if that matters.
struct Term {
    left: Option<Letters>,
    middle: Letters,
    right: Option<Letters>,
}

#[derive(Default)]
struct Terms(Vec<Term>);

impl Terms {
    fn add(&mut self, left: Option<Letters>, middle: Letter, right: Option<Letters>) {
        if [left, right].contains(&Some(Letters::NONE)) {
            return;
        }
        match self.0.iter_mut().find(|term| (term.left, term.right) == (left, right)) {
            Some(term) => term.middle = term.middle | Letters::only(middle),
            None => self.0.push(Term { left, middle: Letters::only(middle), right }),
        }
    }
}
