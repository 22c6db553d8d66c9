//! From a bound for each window to one for all the rings in a set.

use lr_algorithm::{Letters, Set};
use lr_network::{Config, Network};
use lr_team::Stopped;

/// A test of a window.
pub(crate) type Test<'a> = dyn Fn(Config) -> bool + Sync + 'a;

/// A bound for every ring that is `inside` a set, or outside it, given the `largest` bound among the
/// sliding windows that pass a test.
///
/// Each window of a ring bounds it. A ring that has a pattern has a window that begins with it, or
/// with as much of it as fits. A union is as bad as its worst part, and an intersection as its best.
pub(crate) fn by_patterns(
    window: &Network,
    set: &Set,
    inside: bool,
    largest: &dyn Fn(&Test) -> Result<u64, Stopped>,
) -> Result<u64, Stopped> {
    let each = |parts: &[Set]| {
        parts
            .iter()
            .map(|part| by_patterns(window, part, inside, largest))
            .collect::<Result<Vec<_>, _>>()
    };
    match set {
        Set::Has(pattern) if inside && pattern.starts(1).1 > 0 => {
            let classes: Vec<Letters> =
                pattern.classes.iter().map(|class| window.table().possibly(class)).collect();
            largest(&|config| {
                classes
                    .iter()
                    .zip(window.letters(config))
                    .all(|(class, letter)| class.contains(letter))
            })
        }
        Set::Has(_) => largest(&|_| true),
        Set::Not(set) => by_patterns(window, set, !inside, largest),
        Set::And(parts) | Set::Or(parts) if matches!(set, Set::Or(_)) == inside => {
            Ok(each(parts)?.into_iter().max().unwrap_or(0))
        }
        Set::And(parts) | Set::Or(parts) => {
            each(parts)?.into_iter().min().map_or_else(|| largest(&|_| true), Ok)
        }
    }
}
