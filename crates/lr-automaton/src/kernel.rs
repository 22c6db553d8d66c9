//! Dihedral representatives of many rings at once, which is a search's hottest loop.
#![allow(unsafe_code)]

use crate::automaton::Word;

#[cfg(target_arch = "x86_64")]
const LANES: usize = 16;

/// A ring of so many fields, each of so many bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fields {
    pub(crate) count: u32,
    pub(crate) bits: u32,
}

/// Replaces each state by the least rotation of itself or of its `mirror` image.
#[inline]
pub(crate) fn reduce_all<S: Word>(states: &mut [S], fields: Fields, mirror: impl Fn(u64) -> u64) {
    #[cfg(target_arch = "x86_64")]
    if states.len() >= LANES && is_x86_feature_detected!("avx512bw") {
        // SAFETY: the processor has the feature that the function is compiled for.
        return unsafe { reduce_with_avx512(states, fields, mirror) };
    }
    reduce_in_lanes::<S, 1>(states, fields, &mirror);
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512bw")]
fn reduce_with_avx512<S: Word>(states: &mut [S], fields: Fields, mirror: impl Fn(u64) -> u64) {
    let rest = reduce_in_lanes::<S, LANES>(states, fields, &mirror);
    reduce_in_lanes::<S, 1>(rest, fields, &mirror);
}

/// Reduces whole groups of `N`, written so that the compiler gives each a lane. Returns the rest.
#[inline(always)]
fn reduce_in_lanes<'s, S: Word, const N: usize>(
    states: &'s mut [S],
    Fields { count, bits }: Fields,
    mirror: &impl Fn(u64) -> u64,
) -> &'s mut [S] {
    let top = bits * (count - 1);
    let mask = u64::MAX >> (64 - bits * count);
    let (groups, rest) = states.as_chunks_mut::<N>();
    for group in groups {
        let mut plain = [0; N];
        let mut mirrored = [0; N];
        let mut least = [u64::MAX; N];
        for lane in 0..N {
            (plain[lane], mirrored[lane]) = (group[lane].to_word(), mirror(group[lane].to_word()));
        }
        for _ in 0..count {
            for lane in 0..N {
                least[lane] = least[lane].min(plain[lane].min(mirrored[lane]));
                plain[lane] = plain[lane] << bits & mask | plain[lane] >> top;
                mirrored[lane] = mirrored[lane] << bits & mask | mirrored[lane] >> top;
            }
        }
        for lane in 0..N {
            group[lane] = S::from_word(least[lane]);
        }
    }
    rest
}
