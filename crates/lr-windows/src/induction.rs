//! Proving `avoids` for all rings by an invariant that forbids some patterns.
//!
//! A window has to allow any write and any sight from beyond its ends, so it cannot show that a set
//! such as "no two neighbours clash" is kept. Induction can, for it assumes the set of the whole ring.
//! A step makes a forbidden pattern only from some row of neighbours, and it is enough that no ring of
//! the set has such a row. The row must be of distinct processes, so smaller rings are solved one by one.

use std::collections::{BTreeMap, BTreeSet};

use lr_algorithm::{Class, Letter, Letters, Place, Set, Side, Table};

use crate::restate::conjuncts;

/// Each row takes a search over all sizes.
const MAX_ROWS: usize = 5_000;

/// A class of local states for each of some neighbours.
type Row = Vec<Letters>;

/// Three neighbours before a step of the middle one, and what it makes of them.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rewriting {
    before: [Letters; 3],
    after: Letter,
    rewrites: [u16; 2],
}

/// Whether on every ring of `smallest` or more, no execution from `source` is in `hazard` before
/// `target`. `is_empty` says whether it is sure that no reachable ring is in a set.
pub fn avoids(
    table: &Table,
    [source, hazard, target]: [&Set; 3],
    smallest: usize,
    is_empty: impl Fn(&Set) -> bool,
) -> bool {
    let is_empty = |set: Set| is_empty(&(set & !target.clone()));
    let is_enough = |forbidden: &[Row]| {
        let invariant = !Set::Or(forbidden.iter().map(|row| Set::some(row.clone())).collect());
        let is_out = |row: Row| is_empty(invariant.clone() & Set::some(row));
        is_empty(source.clone() & !invariant.clone())
            && is_empty(invariant.clone() & hazard.clone())
            && rows_before(forbidden, table, smallest)
                .is_some_and(|rows| rows.into_iter().all(is_out))
    };
    let [of_source, of_hazard] = [source.clone(), !hazard.clone()].map(|set| forbidden_by(&set));
    [&of_source, &of_hazard, &[&of_source[..], &of_hazard].concat()]
        .into_iter()
        .any(|rows| is_enough(rows))
}

/// Patterns that no member of `set` has anywhere.
fn forbidden_by(set: &Set) -> Vec<Row> {
    let letters =
        |class: &Class| if let Class::Letters(letters) = class { Some(*letters) } else { None };
    let row = |part: Set| match !part {
        Set::Has(pattern) if pattern.place == Place::AtLeast(1) => {
            pattern.classes.iter().map(letters).collect()
        }
        _ => None,
    };
    conjuncts(set).into_iter().filter_map(row).collect()
}

/// The rows from which one step leads to a `forbidden` one, unless they are too many, or could be
/// longer than `longest`. A row has at most two processes more than its pattern.
fn rows_before(forbidden: &[Row], table: &Table, longest: usize) -> Option<BTreeSet<Row>> {
    if forbidden.iter().any(|pattern| pattern.len() + 2 > longest) {
        return None;
    }
    let mut rows = BTreeSet::new();
    for step in steps(table) {
        // A step changes only the mover, and perhaps its two neighbours.
        let reach = isize::from(step.rewrites != [0, 0]);
        for pattern in forbidden {
            let places = -reach..pattern.len() as isize + reach;
            rows.extend(places.filter_map(|mover| row_before(pattern, mover, &step, table)));
        }
        if rows.len() > MAX_ROWS {
            return None;
        }
    }
    Some(rows)
}

/// The row from which `step` leads to `pattern`, if the `mover` has that place in the pattern.
fn row_before(pattern: &Row, mover: isize, step: &Rewriting, table: &Table) -> Option<Row> {
    let before = |place: isize| {
        let after = usize::try_from(place).ok().and_then(|place| pattern.get(place));
        let after = after.copied().unwrap_or(Letters::ANY);
        let rewritten = |letters: Letters, rewrite| {
            letters.filter(|letter| after.contains(table.rewritten(letter, rewrite)))
        };
        match place - mover {
            -1 => rewritten(step.before[0], step.rewrites[0]),
            0 => step.before[1].filter(|_| after.contains(step.after)),
            1 => rewritten(step.before[2], step.rewrites[1]),
            _ => after,
        }
    };
    let places = (mover - 1).min(0)..(mover + 2).max(pattern.len() as isize);
    places.map(|place| Some(before(place)).filter(|letters| !letters.is_empty())).collect()
}

/// Every effect of every move, with any values of the forks.
fn steps(table: &Table) -> BTreeSet<Rewriting> {
    let sight = table.sight();
    let senders = |side: Side| {
        let showing = |&signal: &u8| {
            table.live().filter(|letter| sight.shows(letter, side.opposite()) == signal)
        };
        sight
            .signals(side)
            .iter()
            .map(|signal| (*signal, showing(signal)))
            .collect::<BTreeMap<_, _>>()
    };
    let [lefts, rights] = Side::BOTH.map(senders);
    let mut steps = BTreeSet::new();
    for view in table.views() {
        let before =
            [lefts[&view.signals[0]], Letters::only(view.letter), rights[&view.signals[1]]];
        let effects = table.moves(view).iter().flat_map(|step| &step.effects);
        steps.extend(effects.map(|effect| Rewriting {
            before,
            after: effect.letter,
            rewrites: effect.rewrites,
        }));
    }
    steps
}
