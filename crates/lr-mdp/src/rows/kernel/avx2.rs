//! The AVX2 kernel: a line is two registers.

use std::arch::x86_64::*;

use bytemuck::must_cast as cast;

use super::{Effect, Source, moves, portable};
use crate::rows::link::Line;

const HALF: usize = 8;

#[target_feature(enable = "avx2")]
pub(super) fn raise(
    row: &mut [Line<u32>],
    sources: &[Source],
    table: &[Line<u32>],
    cap: u32,
) -> Effect {
    let mut effect = Effect::default();
    let limit = _mm256_set1_epi32(cap as i32);
    let mut changes = _mm256_setzero_si256();
    let mut odd = _mm256_setzero_si256();
    let mut offer = |line: &mut Line<u32>, values: [__m256i; 2]| {
        let old: [__m256i; 2] = cast(*line);
        let raised =
            |half: usize| _mm256_max_epu32(old[half], _mm256_min_epu32(values[half], limit));
        let new = [raised(0), raised(1)];
        changes = _mm256_or_si256(changes, _mm256_xor_si256(new[0], old[0]));
        changes = _mm256_or_si256(changes, _mm256_xor_si256(new[1], old[1]));
        *line = cast(new);
    };
    let mut mean = |a, b| {
        let differing = _mm256_xor_si256(a, b);
        odd = _mm256_or_si256(odd, differing);
        _mm256_sub_epi32(_mm256_or_si256(a, b), _mm256_srli_epi32::<1>(differing))
    };
    for outcomes in moves(sources) {
        match outcomes {
            [only] => {
                let reader = Reader::new(only, table);
                for (line, base) in row.iter_mut().zip(only.link.bases()) {
                    offer(line, reader.line(base));
                }
            }
            [a, b] if a.link.weight == b.link.weight => {
                let heads = Reader::new(a, table);
                let tails = Reader::new(b, table);
                for ((line, at_a), at_b) in row.iter_mut().zip(a.link.bases()).zip(b.link.bases()) {
                    let a = heads.line(at_a);
                    let b = tails.line(at_b);
                    offer(line, [mean(a[0], b[0]), mean(a[1], b[1])]);
                }
            }
            _ => effect |= portable::raise(row, outcomes, table, cap),
        }
    }
    let rounded = _mm256_testz_si256(odd, _mm256_set1_epi32(1)) == 0;
    effect |= Effect { raised: _mm256_testz_si256(changes, changes) == 0, rounded };
    effect
}

/// Reads an outcome's row in the order of the row being raised: by permuting two registers when
/// they hold all eight entries, and by a gather otherwise.
struct Reader<'a> {
    halves: &'a [[u32; HALF]],
    /// The bits of a half line's number that lane bits go to.
    spread: usize,
    /// All ones in the lanes that come from the second register.
    second: __m256i,
    lanes: __m256i,
    /// The image of the first lane of the second half.
    upper: usize,
}

impl<'a> Reader<'a> {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(source: &Source, table: &'a [Line<u32>]) -> Self {
        let [first_half, _]: [__m128i; 2] = cast(source.link.lanes);
        let lanes = _mm256_cvtepu16_epi32(first_half);
        let second = _mm256_cmpgt_epi32(lanes, _mm256_set1_epi32(HALF as i32 - 1));
        let spread = usize::from(source.link.lanes[HALF - 1]) / HALF;
        let upper = source.link.lanes[HALF].into();
        Self { halves: source.entries(table).as_chunks().0, spread, second, lanes, upper }
    }

    /// The entries for a line whose first lane has the image `base`.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn line(&self, base: usize) -> [__m256i; 2] {
        [self.half(base), self.half(base | self.upper)]
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn half(&self, base: usize) -> __m256i {
        let indices = _mm256_or_si256(self.lanes, _mm256_set1_epi32(base as i32));
        if self.spread & self.spread.wrapping_sub(1) == 0 {
            let from = |half: usize| _mm256_permutevar8x32_epi32(cast(self.halves[half]), indices);
            _mm256_blendv_epi8(from(base / HALF), from((base / HALF) | self.spread), self.second)
        } else {
            // SAFETY: `base` and each lane are images under the link, so their union is at most its
            // `reach`, and `halves` was cut to include that index.
            unsafe { _mm256_i32gather_epi32::<4>(self.halves.as_ptr().cast(), indices) }
        }
    }
}
