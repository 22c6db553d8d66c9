//! The AVX-512 kernel: a line is one register.

use std::arch::x86_64::*;

use bytemuck::must_cast as cast;

use super::{Effect, Source, moves, portable};
use crate::rows::link::{LANES, Line};

#[target_feature(enable = "avx512f")]
pub(super) fn raise(
    row: &mut [Line<u32>],
    sources: &[Source],
    table: &[Line<u32>],
    cap: u32,
) -> Effect {
    let mut effect = Effect::default();
    let limit = _mm512_set1_epi32(cap as i32);
    let mut raised = 0;
    let mut odd = _mm512_setzero_si512();
    let mut offer = |line: &mut Line<u32>, value| {
        let new = _mm512_max_epu32(cast(*line), _mm512_min_epu32(value, limit));
        raised |= _mm512_cmpneq_epu32_mask(new, cast(*line));
        *line = cast(new);
    };
    for outcomes in moves(sources) {
        match outcomes {
            [only] => {
                let reader = Reader::new(only, table);
                row.iter_mut()
                    .zip(only.link.bases())
                    .for_each(|(line, base)| offer(line, reader.line(base)));
            }
            [a, b] if a.link.weight == b.link.weight => {
                let heads = Reader::new(a, table);
                let tails = Reader::new(b, table);
                for (line, (at_a, at_b)) in row.iter_mut().zip(a.link.bases().zip(b.link.bases())) {
                    let a = heads.line(at_a);
                    let b = tails.line(at_b);
                    let differing = _mm512_xor_si512(a, b);
                    odd = _mm512_or_si512(odd, differing);
                    offer(
                        line,
                        _mm512_sub_epi32(_mm512_or_si512(a, b), _mm512_srli_epi32::<1>(differing)),
                    );
                }
            }
            _ => effect |= portable::raise(row, outcomes, table, cap),
        }
    }
    effect |= Effect {
        raised: raised != 0,
        rounded: _mm512_test_epi32_mask(odd, _mm512_set1_epi32(1)) != 0,
    };
    effect
}

/// Reads an outcome's row in the order of the row being raised.
///
/// The 16 entries of a line come from 1, 2, 4, 8 or 16 lines of the source, as the link sends 0 to 4
/// lane bits to line bits. Up to four lines, permutations are much cheaper than a gather.
struct Reader<'a> {
    lines: &'a [Line<u32>],
    /// The lowest line bit that a lane bit goes to, and the others.
    near: usize,
    far: usize,
    /// Each lane's place in a pair of lines that differ in `near`.
    places: __m512i,
    lanes: __m512i,
}

impl<'a> Reader<'a> {
    #[inline]
    #[target_feature(enable = "avx512f")]
    fn new(source: &Source, table: &'a [Line<u32>]) -> Self {
        let lanes = _mm512_cvtepu16_epi32(cast(source.link.lanes));
        let line_bits = usize::from(source.link.lanes[LANES - 1]) / LANES;
        let near = line_bits & line_bits.wrapping_neg();
        let second = _mm512_test_epi32_mask(lanes, _mm512_set1_epi32((near * LANES) as i32));
        let within = _mm512_and_si512(lanes, _mm512_set1_epi32(15));
        let places = _mm512_mask_or_epi32(within, second, within, _mm512_set1_epi32(16));
        Self {
            lines: source.entries(table).as_chunks().0,
            near,
            far: line_bits ^ near,
            places,
            lanes,
        }
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    fn line(&self, base: usize) -> __m512i {
        let places = _mm512_or_si512(self.places, _mm512_set1_epi32((base % LANES) as i32));
        let pair = |line: usize| {
            _mm512_permutex2var_epi32(
                cast(self.lines[line]),
                places,
                cast(self.lines[line | self.near]),
            )
        };
        if self.far == 0 {
            pair(base / LANES)
        } else if self.far & (self.far - 1) == 0 {
            let second =
                _mm512_test_epi32_mask(self.lanes, _mm512_set1_epi32((self.far * LANES) as i32));
            _mm512_mask_blend_epi32(second, pair(base / LANES), pair((base / LANES) | self.far))
        } else {
            let indices = _mm512_or_si512(self.lanes, _mm512_set1_epi32(base as i32));
            // SAFETY: `base` and each lane are images under the link, so their union is at most its
            // `reach`, and `lines` was cut to include that index.
            unsafe { _mm512_i32gather_epi32::<4>(indices, self.lines.as_ptr().cast()) }
        }
    }
}
