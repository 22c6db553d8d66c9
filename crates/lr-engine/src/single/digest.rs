//! Telling whether a round has changed anything, without a copy of the column.

use lr_mdp::rows::Fixed;
use lr_query::{Error, ranks};
use lr_team::Team;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// A round never raises a value, so equal sums mean equal columns.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Digest {
    /// The sums of the high and of the low halves, which cannot overflow.
    pub(super) sum: (u128, u128),
    pub(super) nonzero: usize,
}

impl Digest {
    /// The digest of the `column`s of all ranks.
    pub(super) fn of<V: Fixed>(column: &[V], team: &Team) -> Result<Self, Error> {
        let of = |wide: u128| Self {
            sum: (wide >> 64, wide & u128::from(u64::MAX)),
            nonzero: (wide != 0).into(),
        };
        let values = column.par_iter().with_min_len(1 << 16);
        let of_this_rank = values.map(|&value| of(value.into())).reduce(Self::default, Self::add);
        Ok(ranks::each(team, of_this_rank)?.into_iter().fold(Self::default(), Self::add))
    }

    fn add(self, other: Self) -> Self {
        Self {
            sum: (self.sum.0 + other.sum.0, self.sum.1 + other.sum.1),
            nonzero: self.nonzero + other.nonzero,
        }
    }
}
