//! The amounts of budget that a bounded question has to tell apart.
//!
//! What a budget can buy depends only on the largest sum of rewards that fits in it. So each such
//! sum is a *level*, and paying a reward jumps down to the highest level that is still covered.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ahash::AHashMap;
use dashu_int::UBig;
use dashu_int::ops::{Gcd, UnsignedAbs};

use super::{MdpError, RewardOf};
use crate::Rational;

const MAX_LEVELS: usize = 1_000_000;
const TOO_MANY: MdpError =
    MdpError::TooLarge("different sums of rewards up to the bound: there may be at most a million");

/// What a choice takes from the budget.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cost {
    Nothing,
    /// The price with this number.
    Price(u32),
    /// More than the whole bound.
    TooMuch,
}

pub(super) struct Levels {
    costs: Vec<Cost>,
    /// The different rewards that can be paid, in units of their greatest common divisor.
    prices: Vec<UBig>,
    /// The levels in the same units, rising from 0.
    amounts: Vec<UBig>,
}

impl Levels {
    pub(super) fn new(
        choices: usize,
        rewards: RewardOf,
        bound: &Rational,
    ) -> Result<Self, MdpError> {
        if *bound < Rational::ZERO {
            return Err(MdpError::Mismatch);
        }
        let mut payable = Vec::new();
        let mut known = AHashMap::new();
        let mut costs = Vec::with_capacity(choices);
        for choice in 0..choices {
            let reward = rewards(choice);
            let as_before = costs.last().copied().filter(|_| rewards(choice - 1) == reward);
            costs.push(as_before.unwrap_or_else(|| {
                *known.entry(reward).or_insert_with(|| match reward {
                    _ if reward.is_zero() => Cost::Nothing,
                    _ if reward > bound => Cost::TooMuch,
                    _ => {
                        payable.push(reward);
                        Cost::Price(payable.len() as u32 - 1)
                    }
                })
            }));
        }
        let Some(unit) = payable.iter().map(|&reward| reward.clone()).reduce(common_divisor) else {
            return Ok(Self { costs, prices: Vec::new(), amounts: vec![UBig::ZERO] });
        };
        let in_units = |value: &Rational| (value / &unit).floor().unsigned_abs();
        let prices = Vec::from_iter(payable.into_iter().map(in_units));
        let bound = in_units(bound);
        let amounts = match usize::try_from(&bound) {
            // A level too many does no harm, and these cost nothing to list.
            Ok(last) if last <= MAX_LEVELS => (0..=last).map(UBig::from).collect(),
            _ => sums(&prices, &bound)?,
        };
        Ok(Self { costs, prices, amounts })
    }

    pub(super) fn count(&self) -> usize {
        self.amounts.len()
    }

    #[inline]
    pub(super) fn cost_of(&self, choice: usize) -> Cost {
        self.costs[choice]
    }

    /// Visits the levels from the lowest, each with how many levels down each price leads, if it
    /// can be paid.
    pub(super) fn for_each(&self, mut visit: impl FnMut(&[Option<usize>])) {
        let mut covered = vec![0; self.prices.len()];
        let mut jumps = vec![None; self.prices.len()];
        for level in 0..self.count() {
            for ((price, covered), jump) in self.prices.iter().zip(&mut covered).zip(&mut jumps) {
                *jump = self.jump(level, price, covered);
            }
            visit(&jumps);
        }
    }

    /// The most lower levels that a level may need, and at least one.
    pub(super) fn longest_jump(&self) -> usize {
        let (Some(highest), mut covered) = (self.prices.iter().max(), 0) else { return 1 };
        let jump = |level| self.jump(level, highest, &mut covered).unwrap_or(level);
        (0..self.count()).map(jump).fold(1, usize::max)
    }

    /// How far down paying `price` at `level` leads. `covered` counts the levels that were still
    /// covered after paying it at the level before, and is brought up to date.
    fn jump(&self, level: usize, price: &UBig, covered: &mut usize) -> Option<usize> {
        while &self.amounts[*covered] + price <= self.amounts[level] {
            *covered += 1;
        }
        (*covered > 0).then(|| level + 1 - *covered)
    }
}

fn common_divisor(a: Rational, b: Rational) -> Rational {
    let below = a.denominator() / a.denominator().gcd(b.denominator()) * b.denominator();
    Rational::from_parts(a.numerator().gcd(b.numerator()).into(), below)
}

/// The sums of any number of `prices` up to `bound`, in order.
fn sums(prices: &[UBig], bound: &UBig) -> Result<Vec<UBig>, MdpError> {
    let mut sums = vec![UBig::ZERO];
    // For each price: its least sum that is not listed yet, and the listed sum that it adds to.
    let mut next: BinaryHeap<_> = prices.iter().map(|p| Reverse((p.clone(), p, 0))).collect();
    while let Some(Reverse((sum, price, base))) = next.pop().filter(|least| least.0.0 <= *bound) {
        if sums.last() != Some(&sum) {
            sums.push(sum);
        }
        if sums.len() > MAX_LEVELS + 1 {
            return Err(TOO_MANY);
        }
        next.push(Reverse((&sums[base + 1] + price, price, base + 1)));
    }
    Ok(sums)
}
