//! Whether a set has a member on any ring at all.

use lr_algorithm::{Class, Letter, Letters, Place, Set, Table};
use lr_sets::LETTERS;

/// What a search over all sizes found.
pub(crate) enum Membership {
    Empty,
    /// The local states of a smallest member.
    Member(Vec<Letter>),
    /// The set counts, names a process, has a test, or is too intricate.
    Unknown,
}

/// `lr-sets` has the search, for 16 letters. So local states that no class tells apart share one.
pub(crate) fn on_any_ring(set: &Set, table: &Table) -> Membership {
    let classes: Vec<_> = set.patterns().into_iter().flat_map(|pattern| &pattern.classes).collect();
    let are_alike = |a: Letter, b: Letter| {
        classes
            .iter()
            .all(|class| matches!(class, Class::Letters(letters) if letters.contains(a) == letters.contains(b)))
    };
    let declared: Letters = table.letters().iter().copied().collect();
    let firsts: Vec<_> = declared
        .iter()
        .filter(|&letter| !declared.iter().any(|other| other < letter && are_alike(other, letter)))
        .collect();
    if firsts.len() > LETTERS {
        return Membership::Unknown;
    }
    let used = lr_sets::Set::all((0..firsts.len() as u8).collect());
    match narrowed(set, &firsts).and_then(|set| (set & used).member_of_any_size().ok()) {
        None => Membership::Unknown,
        Some(None) => Membership::Empty,
        Some(Some(ring)) => {
            Membership::Member(ring.into_iter().map(|digit| firsts[usize::from(digit)]).collect())
        }
    }
}

/// `set` over the places in `firsts`.
fn narrowed(set: &Set, firsts: &[Letter]) -> Option<lr_sets::Set> {
    let each =
        |parts: &[Set]| parts.iter().map(|part| narrowed(part, firsts)).collect::<Option<_>>();
    let class = |class: &Class| match class {
        Class::Letters(letters) => Some(
            (0..)
                .zip(firsts)
                .filter(|(_, first)| letters.contains(**first))
                .map(|(place, _)| place)
                .collect(),
        ),
        _ => None,
    };
    Some(match set {
        Set::Has(pattern) if pattern.place == Place::AtLeast(1) => lr_sets::Set::some(
            pattern.classes.iter().map(class).collect::<Option<Vec<lr_sets::Class>>>()?,
        ),
        Set::Has(_) => return None,
        Set::Not(set) => !narrowed(set, firsts)?,
        Set::And(parts) => lr_sets::Set::And(each(parts)?),
        Set::Or(parts) => lr_sets::Set::Or(each(parts)?),
    })
}
