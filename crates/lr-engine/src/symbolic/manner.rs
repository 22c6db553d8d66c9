//! The ways in which the rounds of an arrow can be played.

use lr_mdp::Rational;
use lr_query::Error;
use lr_symbolic::{Grid, Rounding};

/// The real ring, or one that is cheaper to play and errs in a known direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Variant {
    Real,
    /// `wild`: the adversary may do as it likes with process 0.
    ///
    /// **Condition.** Values are rounded up. It only helps if the claim lets the ring be turned.
    ///
    /// **Argument.** None is needed, for each table is checked against the steps of the real ring.
    /// Its values may be far above the true ones, so it refutes nothing.
    Wild,
    /// `quiet`: all but so many processes stay in one state.
    ///
    /// **Condition.** Values are rounded down.
    ///
    /// **Argument.** Every other configuration counts as 0, which only lowers the misses.
    Quiet(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Manner {
    pub(super) grid: Grid,
    pub(super) variant: Variant,
}

impl Manner {
    /// The real ring, with no floor.
    pub(super) fn plain(bits: u32, rounding: Rounding) -> Result<Self, Error> {
        let too_many =
            || Error::Invalid(format!("values have 0 to {} bits, not {bits}", Grid::MAX_BITS));
        Ok(Self { grid: Grid::new(bits, rounding).ok_or_else(too_many)?, variant: Variant::Real })
    }

    pub(super) fn rounds_up(self) -> bool {
        self.grid.rounding() == Rounding::Up
    }

    /// The greatest miss, in units of the grid, that leaves the probability `claimed`.
    pub(super) fn allowed_miss(self, claimed: &Rational) -> u32 {
        let units = (Rational::ONE - claimed) * Rational::from(self.grid.one());
        u32::try_from(units.floor()).unwrap_or(0)
    }

    /// Whether it differs from `other` only in having more bits.
    pub(super) fn is_finer_than(self, other: Self) -> bool {
        self.variant == other.variant
            && self.rounds_up() == other.rounds_up()
            && self.grid.bits() > other.grid.bits()
    }

    /// The name of the work, for a progress line.
    pub(super) fn phase(self) -> &'static str {
        match self.variant {
            Variant::Real if self.rounds_up() => "saturating, rounded up",
            Variant::Real => "saturating, rounded down",
            Variant::Wild => "saturating, with a wild process",
            Variant::Quiet(_) => "looking for a bad start",
        }
    }

    /// Such as "with values rounded to 2 bits, a floor of 1/2 and a wild process".
    pub(super) fn in_words(self) -> String {
        let Self { grid, variant } = self;
        let plural = if grid.bits() == 1 { "" } else { "s" };
        let mut parts = vec![format!("with values rounded to {} bit{plural}", grid.bits())];
        if grid.floor() > 1 {
            parts.push(format!("a floor of 1/{}", grid.one() / grid.floor()));
        }
        match variant {
            Variant::Real => {}
            Variant::Wild => parts.push("a wild process".into()),
            Variant::Quiet(active) => parts.push(format!("{active} active processes")),
        }
        listed(&parts)
    }

    /// What tells its checkpoint from that of the [plain](Self::plain) manner with the same bits.
    pub(super) fn in_a_query(self) -> String {
        match (self.grid.floor(), self.variant) {
            (1, Variant::Real) => String::new(),
            (floor, Variant::Real) => format!(" floor={floor}"),
            (floor, Variant::Wild) => format!(" floor={floor} wild"),
            (_, Variant::Quiet(active)) => format!(" active={active}"),
        }
    }
}

/// Such as "a, b and c".
pub(super) fn listed(parts: &[String]) -> String {
    match parts.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => parts.concat(),
    }
}
