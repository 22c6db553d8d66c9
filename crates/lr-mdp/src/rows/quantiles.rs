//! Cutting sorted lists that are spread over the ranks of a team, and that none holds whole.

use std::collections::BTreeMap;
use std::ops::Range;

use lr_team::{Stopped, Team};

use super::game::Rank;

/// A place in one list.
pub(super) struct Cut {
    /// Where this rank's part of the list is.
    pub(super) owned: Range<usize>,
    /// The items of all ranks that come before the place.
    pub(super) after: usize,
}

/// The items of one level.
#[derive(Default)]
pub(super) struct Level {
    /// Where this rank's are.
    pub(super) owned: Range<usize>,
    /// How many all ranks have.
    pub(super) size: usize,
}

/// The levels in which any rank has some of its `items`, which are sorted by their `rank`.
pub(super) fn levels<T>(
    team: &Team,
    items: &[T],
    rank: impl Fn(&T) -> Rank,
) -> Result<BTreeMap<Rank, Level>, Stopped> {
    let owned = |level: Rank| {
        items.partition_point(|item| rank(item) < level)
            ..items.partition_point(|item| rank(item) <= level)
    };
    let mut counts = Vec::new();
    let mut next = 0;
    while let Some(level) = items.get(next).map(&rank) {
        counts.push([level.stratum.into(), level.level.into(), owned(level).len() as u64]);
        next = owned(level).end;
    }
    let mut levels = BTreeMap::new();
    for [stratum, level, count] in team.gather(&counts)?.into_iter().flatten() {
        let level = Rank { stratum: stratum as u32, level: level as u32 };
        levels.entry(level).or_insert_with(|| Level { owned: owned(level), size: 0 }).size +=
            count as usize;
    }
    Ok(levels)
}

/// The `key` of the first item after each of the `cuts`. Each list is sorted by that key.
///
/// It is the greatest number with no more items below it than come before the cut, and the ranks
/// find it bit by bit.
pub(super) fn keys_at<T>(
    team: &Team,
    items: &[T],
    key: impl Fn(&T) -> u64,
    cuts: &[Cut],
) -> Result<Vec<u64>, Stopped> {
    let below =
        |cut: &Cut, bound: u64| items[cut.owned.clone()].partition_point(|item| key(item) < bound);
    let mut keys = vec![0; cuts.len()];
    for bit in (0..u64::BITS).rev().map(|place| 1 << place) {
        let counts = cuts.iter().zip(&keys).map(|(cut, key)| below(cut, key | bit) as u64);
        let totals = team.sums(&counts.collect::<Vec<_>>())?;
        for ((key, cut), total) in keys.iter_mut().zip(cuts).zip(totals) {
            *key |= if total <= cut.after as u64 { bit } else { 0 };
        }
    }
    Ok(keys)
}
