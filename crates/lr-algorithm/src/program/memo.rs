//! Results that are worked out once, and then read by many threads without a lock.

use std::sync::OnceLock;

use smallvec::SmallVec;

/// All that a piece of code can see, in a form that is the same wherever it sees the same.
pub(super) type Key = SmallVec<[u128; 16]>;

/// The slots in each level. Most algorithms meet few situations, and never need the later ones.
const LEVELS: [usize; 4] = [1 << 9, 1 << 13, 1 << 16, 1 << 19];
/// The slots of one level that a key may have.
const PROBES: usize = 4;

type Slot<T> = OnceLock<Box<(Box<[u128]>, T)>>;

/// Slots are written once and hold the whole key. When all that a key may have are taken, its result is
/// worked out each time, so the memory is bounded.
pub(super) struct Memo<T> {
    levels: [OnceLock<Box<[Slot<T>]>>; LEVELS.len()],
    hasher: ahash::RandomState,
}

impl<T> Memo<T> {
    pub(super) fn new() -> Self {
        Self { levels: Default::default(), hasher: ahash::RandomState::with_seeds(1, 2, 3, 4) }
    }

    /// What `read` makes of the result for `key`.
    #[inline]
    pub(super) fn with<R>(
        &self,
        key: &[u128],
        compute: impl Fn() -> T,
        read: impl FnOnce(&T) -> R,
    ) -> R {
        let mut hasher = std::hash::BuildHasher::build_hasher(&self.hasher);
        key.iter().for_each(|&part| std::hash::Hasher::write_u128(&mut hasher, part));
        let hash = std::hash::Hasher::finish(&hasher) as usize;
        for (level, size) in self.levels.iter().zip(LEVELS) {
            let slots = level.get_or_init(|| (0..size).map(|_| OnceLock::new()).collect());
            for slot in (0..PROBES).map(|probe| &slots[hash.wrapping_add(probe) & (size - 1)]) {
                let entry = match slot.get() {
                    Some(entry) => entry,
                    None => {
                        let entry = Box::new((key.into(), compute()));
                        slot.get_or_init(|| entry)
                    }
                };
                if entry.0.len() == key.len() && entry.0.iter().zip(key).all(|(a, b)| a == b) {
                    return read(&entry.1);
                }
            }
        }
        read(&compute())
    }
}

#[test]
fn each_key_gets_its_own_result_even_when_there_is_no_room() {
    let memo = Memo::new();
    let computed = std::cell::Cell::new(0);
    let keys = 2 * LEVELS.iter().sum::<usize>() as u128;
    for number in (0..keys).chain(0..keys) {
        let compute = || {
            computed.set(computed.get() + 1);
            number
        };
        assert_eq!(memo.with(&[number >> 4, number & 15], compute, |&found| found), number);
    }
    assert!(keys < computed.get() && computed.get() < keys + keys * 2 / 3);
}
