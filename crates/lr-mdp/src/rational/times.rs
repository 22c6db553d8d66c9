//! Worst expected times, however slowly an iteration would converge.
//!
//! Short numbers find a good policy and a guess `G`. For an exact time, the search goes on from that policy.
//! For an enclosure, one exact round shows how far `1 + round(G)` is from `G`.
//!
//! **Argument.** Let that be at most `d < 1` throughout. A round is monotone and commutes with scaling, so
//! `1 + round` does not raise `G / (1 - d)`, which therefore bounds the times. Finite times are its only fixed
//! point, and it does not lower `G / (1 + d)`, which is therefore below them. Nothing rests on the guess.

use std::sync::Arc;

use dashu_int::ops::Abs;

use super::ascent::{Ascent, Stake};
use super::equations::Equations;
use super::number::{self, Arithmetic, Number};
use crate::rows::RowsError;
use crate::sparse::Precision;
use crate::{Enclosure, Rational};

/// Enough for a narrow enclosure of times up to about 2^35.
const GUESS_BITS: usize = 128;
/// The ends of an enclosure are multiples of one over this.
const GRID: u64 = 1 << 46;

impl Equations {
    /// The worst expected time from each source of this rank, in the order in which they were given. An
    /// enclosure is at most a millionth wide. It fails if any time is infinite, which
    /// [`Graph::expected_time`](crate::rows::Graph::expected_time) finds out beforehand.
    pub fn expected_times(&self, precision: Precision) -> Result<Vec<Enclosure>, RowsError> {
        let guess = Ascent::new(self, Stake::Time, Arithmetic::Bits(GUESS_BITS)).finish()?;
        if precision != Precision::Exact
            && let Some(enclosures) = self.enclosures(&self.times(&guess.values))?
        {
            return Ok(enclosures);
        }
        let exact = Ascent::new(self, Stake::Time, Arithmetic::Exact)
            .with_policy(guess.policy)?
            .finish()?;
        let times = self.times(&exact.values);
        Ok(self
            .sources
            .iter()
            .map(|&source| Enclosure::exact((*times[source as usize]).clone()))
            .collect())
    }

    /// The times, given the ticks that are still to come. Under Unit-Time the one just made counts too.
    fn times(&self, ticks: &[Number]) -> Vec<Number> {
        let first = Rational::from(u8::from(!self.counts_steps));
        ticks.iter().map(|ticks| Arc::new(&**ticks + &first)).collect()
    }

    /// What a `guess` proves about the sources, if that is narrow on all ranks.
    fn enclosures(&self, guess: &[Number]) -> Result<Option<Vec<Enclosure>>, RowsError> {
        let after = Ascent::new(self, Stake::Column(guess), Arithmetic::Exact).finish()?.values;
        let gaps = guess.iter().zip(after).map(|(old, new)| (&*new + Rational::ONE - &**old).abs());
        let gap = number::greatest(&self.team, gaps)?;
        if gap >= Rational::ONE {
            return Ok(None);
        }
        let around = |&source: &u32| {
            let units = &*guess[source as usize] * Rational::from(GRID);
            let lower = (&units / (Rational::ONE + &gap)).floor();
            let upper = (units / (Rational::ONE - &gap)).ceil();
            let [lower, upper] = [lower, upper].map(|end| Rational::from_parts(end, GRID.into()));
            Enclosure { lower, upper }
        };
        let enclosures: Vec<_> = self.sources.iter().map(around).collect();
        let is_wide = self.team.any(!enclosures.iter().all(Enclosure::is_narrow))?;
        Ok((!is_wide).then_some(enclosures))
    }
}
