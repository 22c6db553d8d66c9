//! How a step maps the index of one row to the index of the next.

use std::hash::{Hash, Hasher};

use lr_automaton::{ProcessSet, Renaming};

/// Entries in a line. A row is a whole number of lines.
pub(super) const LANES: usize = 16;
const LANE_BITS: usize = 4;

pub(super) type Line<V> = [V; LANES];

/// The number of lines in a row that tracks these processes.
#[inline]
pub(super) fn lines(tracked: ProcessSet) -> usize {
    1 << tracked.len().saturating_sub(LANE_BITS)
}

/// A link in its shortest form, by which equal links are found and shared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Wiring {
    /// For each index bit that survives the step, a nibble with its new place.
    places: u64,
    survivors: u32,
    weight: u32,
}

/// All fields in one step, for this is hashed once for each edge.
impl Hash for Wiring {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let rest = u64::from(self.survivors) << u32::BITS | u64::from(self.weight);
        hasher.write_u128(u128::from(self.places) << u64::BITS | u128::from(rest));
    }
}

impl Wiring {
    /// The wiring of a step by `actor`, between rows that track `from` and `to`.
    ///
    /// The actor's bit is dropped, for it has paid. So is the bit of a process that can now pay at
    /// no cost. A process that is newly tracked owes nothing.
    #[inline]
    pub(super) fn new(
        from: ProcessSet,
        actor: usize,
        renaming: Renaming,
        to: ProcessSet,
        weight: u32,
    ) -> Self {
        let mut wiring = Self { places: 0, survivors: 0, weight };
        let places = places_in(to);
        for (bit, process) in from.iter().enumerate() {
            let image = renaming.of(process);
            let survives = u64::from((process != actor) & to.contains(image));
            wiring.places |= (survives * (places >> (4 * image) & 15)) << (4 * bit);
            wiring.survivors |= (survives as u32) << bit;
        }
        wiring
    }

    fn image(self, index: usize) -> u16 {
        let bits = ProcessSet(index as u16 & self.survivors as u16);
        bits.iter().fold(0, |image, bit| image | 1 << (self.places >> (4 * bit) & 15))
    }
}

/// The index bit of `process` in a row that tracks `tracked`.
#[inline]
pub(super) fn place_of(process: usize, tracked: ProcessSet) -> usize {
    ProcessSet(tracked.0 & ((1 << process) - 1)).len()
}

/// [`place_of`] for all processes at once, a nibble each.
#[inline]
fn places_in(tracked: ProcessSet) -> u64 {
    // Each bit moves to a nibble of its own, and the product adds up all the nibbles below each.
    let mut spread = u64::from(tracked.0);
    spread = (spread | spread << 24) & 0x0000_00FF_0000_00FF;
    spread = (spread | spread << 12) & 0x000F_000F_000F_000F;
    spread = (spread | spread << 6) & 0x0303_0303_0303_0303;
    spread = (spread | spread << 3) & 0x1111_1111_1111_1111;
    spread.wrapping_mul(0x1111_1111_1111_1110)
}

/// A [`Wiring`] laid out for the kernels, in one cache line.
#[derive(Clone, Debug)]
#[repr(align(64))]
pub(super) struct Link {
    /// The image of each lane of line 0.
    pub(super) lanes: Line<u16>,
    /// Going from line `j - 1` to line `j` XORs the image with `carries[j.trailing_zeros()]`.
    carries: [u16; ProcessSet::CAPACITY - LANE_BITS + 1],
    /// Every image is a subset of these bits.
    pub(super) reach: u16,
    pub(super) weight: u32,
}

impl Link {
    pub(super) fn new(wiring: Wiring) -> Self {
        Self {
            lanes: std::array::from_fn(|lane| wiring.image(lane)),
            carries: std::array::from_fn(|bit| wiring.image(((2 << bit) - 1) << LANE_BITS)),
            reach: wiring.image(usize::MAX),
            weight: wiring.weight,
        }
    }

    /// The image of lane 0 of each line in turn, for up to 4096 lines.
    #[inline]
    pub(super) fn bases(&self) -> impl Iterator<Item = usize> {
        (1usize..).scan(0, |base, next| {
            let current = usize::from(*base);
            *base ^= self.carries[next.trailing_zeros() as usize];
            Some(current)
        })
    }

    /// The image of one index.
    #[inline]
    pub(super) fn image(&self, index: usize) -> usize {
        // The carries are prefix sums of single bits' images, which the Gray code undoes.
        let line = (index >> LANE_BITS) as u16;
        let carries = ProcessSet(line ^ line >> 1).iter().map(|bit| self.carries[bit]);
        usize::from(carries.fold(self.lanes[index % LANES], |image, carry| image ^ carry))
    }
}
