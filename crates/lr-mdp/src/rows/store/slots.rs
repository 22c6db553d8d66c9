//! The table that finds a row by its key. It is open-addressed, and a search never wraps round.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use lr_slab::Slab;
use rayon::prelude::*;

use super::survivors::Survivors;
use crate::rows::RowsError;

/// A row that is not found so soon is stored again, which costs only memory.
const MAX_PROBES: usize = 64;
const LENGTH_BITS: u32 = 4;
/// About so many slots are one task.
const TASK: usize = 1 << 14;

/// Some bits of a row's hash, above the logarithm of its length. A slot is a key above a line, or 0.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::rows) struct Key(u32);

impl Key {
    /// The key of a row of so many `lines`, which is a power of two.
    #[inline]
    pub(super) fn new(hash: u32, lines: usize) -> Self {
        Self(hash << LENGTH_BITS | lines.ilog2())
    }

    #[inline]
    pub(super) fn of_slot(slot: u64) -> Self {
        Self((slot >> 32) as u32)
    }

    #[inline]
    pub(super) fn slot(self, line: u32) -> u64 {
        u64::from(self.0) << 32 | u64::from(line)
    }

    #[inline]
    pub(super) fn lines(self) -> usize {
        1 << (self.0 % (1 << LENGTH_BITS))
    }

    /// The places at which to look for it.
    #[inline]
    pub(super) fn probes(self, slots: &[AtomicU64]) -> impl Iterator<Item = &AtomicU64> {
        slots[self.home(slots.len())..][..MAX_PROBES].iter()
    }

    #[inline]
    fn home(self, slots: usize) -> usize {
        ((u128::from(self.0) * (slots - MAX_PROBES) as u128) >> u32::BITS) as usize
    }
}

/// A table with so many `slots` for the rows of an `old` one, and their number.
pub(super) fn grown(old: &[u64], slots: usize) -> Result<(Slab<u64>, usize), RowsError> {
    let mut table = Slab::zeroed(slots).ok_or(RowsError::TooLarge("rows"))?;
    let shared = table.shared();
    let enter = |&slot: &u64| {
        let mut places = Key::of_slot(slot).probes(shared);
        places.find(|place| place.compare_exchange(0, slot, Relaxed, Relaxed).is_ok())
    };
    let rows =
        old.par_iter().with_min_len(TASK).filter(|&&slot| slot != 0).filter_map(enter).count();
    Ok((table, rows))
}

/// Keeps the slots of the `survivors`, with their new lines, and returns their number.
pub(super) fn follow(slots: &mut [u64], survivors: &Survivors) -> usize {
    // No search passes an empty slot, so the parts that begin with one are independent.
    let length = slots.len();
    let mut rest = slots;
    let mut parts = Vec::new();
    while !rest.is_empty() {
        let end = (TASK..rest.len()).find(|&place| rest[place] == 0).unwrap_or(rest.len());
        parts.push((length - rest.len(), rest.split_off_mut(..end).expect("the end is inside")));
    }
    let follow_part = |(first, part): (usize, &mut [u64])| {
        // Emptied slots come before this place, and a search that begins before it might stop at one.
        let (mut after_gaps, mut kept) = (0, 0);
        for place in 0..part.len() {
            let key = Key::of_slot(part[place]);
            let line = part[place] as u32;
            let home = key.home(length).wrapping_sub(first);
            kept += usize::from(part[place] != 0);
            if (part[place] == 0) | ((line as usize) < survivors.old) & (home >= after_gaps) {
                continue;
            }
            part[place] = 0;
            if survivors.contains(line) {
                let free = (home..place).find(|&candidate| part[candidate] == 0).unwrap_or(place);
                part[free] = key.slot(survivors.new_place(line));
            } else {
                kept -= 1;
            }
            if part[place] == 0 {
                after_gaps = place + 1;
            }
        }
        kept
    };
    parts.into_par_iter().map(follow_part).sum()
}

#[test]
fn just_the_survivors_are_found_after_a_collection_and_at_their_new_lines() {
    const OLD: u32 = 10_000;
    let key = |line: u32| Key::new(line.wrapping_mul(line).wrapping_mul(0x9E37_79B9) >> 4, 1);
    // Young rows come first, so that old ones have to move into their gaps.
    let lines = || (1..3 * OLD).rev();
    let entries: Vec<_> = lines().map(|line| key(line).slot(line)).collect();
    let (mut slots, rows) = grown(&entries, 3 * TASK).unwrap();
    assert_eq!(rows, entries.len());

    let survives = |line: u32| line < OLD || line.is_multiple_of(3);
    let kept = lines().filter(|&line| survives(line)).map(|line| (line as usize, 1));
    let survivors = Survivors::of(OLD as usize..3 * OLD as usize, kept.clone().par_bridge());
    assert_eq!(follow(&mut slots, &survivors), kept.clone().count());
    assert_eq!(slots.iter().filter(|&&slot| slot != 0).count(), kept.count());
    for line in lines().filter(|&line| survives(line)) {
        let search = key(line).probes(slots.shared()).map(|slot| slot.load(Relaxed));
        let wanted = key(line).slot(survivors.new_place(line));
        assert!(search.take_while(|&slot| slot != 0).any(|slot| slot == wanted), "line {line}");
    }
}
