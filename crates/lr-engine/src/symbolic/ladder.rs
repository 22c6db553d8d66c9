//! The passes that may decide an arrow, and the order in which they are played.
//!
//! `floor`: a mean that is not 0 is rounded up to at least the floor. That is sound for any claim,
//! since it is still rounding up, and every table is checked with exact means.

use std::mem::take;

use lr_mdp::Rational;
use lr_proof::Relation;
use lr_query::{Error, Reduction, if_it_fits};
use lr_symbolic::{Grid, Rounding};

use super::bounds::{AtOnce, Bounds};
use super::manner::{Manner, Variant};
use super::plan::Plan;
use crate::driver::goal::Goal;

/// The bits that are tried in turn. Each of the first few makes a diagram several times larger.
pub(super) const BITS: [u32; 10] = [1, 2, 3, 4, 6, 8, 12, 16, 23, Grid::MAX_BITS];
/// The active processes of each quiet ring, and the bits that it has beyond the first grid's.
const QUIET_RINGS: [(usize, u32); 2] = [(4, 6), (6, 2)];

/// Offers `play` one manner after the other, until it gives a result for the arrow with this `time`
/// and probability, which is below 1.
///
/// A manner that would not decide the claim on a small ring is put off. It gets its turn once the small
/// ring has proved a poor guide.
pub(super) fn climb<T>(
    plan: &Plan,
    time: usize,
    claimed: &Rational,
    mut play: impl FnMut(Manner) -> Result<Option<T>, Error>,
) -> Result<Option<T>, Error> {
    let goal = Goal {
        time: Some(time),
        probability: Some(claimed.clone()),
        relation: Relation::AtLeast,
        every_time: false,
    };
    let mut scout = Scout::new(plan, &goal)?;
    let mut put_off = Vec::new();
    for manner in rungs(plan, claimed)? {
        if !scout.as_mut().map_or(Ok(true), |scout| scout.is_promising(manner))? {
            put_off.push(manner);
            continue;
        }
        let overdue = if manner.variant == Variant::Real { take(&mut put_off) } else { Vec::new() };
        for manner in std::iter::once(manner).chain(overdue) {
            if let Some(result) = play(manner)? {
                return Ok(Some(result));
            }
        }
    }
    put_off.into_iter().find_map(|manner| play(manner).transpose()).transpose()
}

/// The claim on a small ring. It only ever changes the order of the passes.
struct Scout<'a> {
    plan: Plan<'a>,
    goal: &'a Goal,
    at_once: AtOnce,
    tried: Vec<(Manner, bool)>,
}

impl<'a> Scout<'a> {
    fn new(plan: &Plan<'a>, goal: &'a Goal) -> Result<Option<Self>, Error> {
        let Some(plan) = plan.rehearsal()? else { return Ok(None) };
        let Some(any_source) = plan.member(&plan.source)? else { return Ok(None) };
        let at_once = AtOnce::new(&plan, any_source)?;
        let takes_rounds = Bounds::new(&plan, goal, &at_once).needs_rounds();
        Ok(takes_rounds.then_some(Self { plan, goal, at_once, tried: Vec::new() }))
    }

    /// Whether `manner` decides the claim here. A wild process is too near to everything on a small
    /// ring, so the real ring stands in for it.
    fn is_promising(&mut self, mut manner: Manner) -> Result<bool, Error> {
        if manner.variant == Variant::Wild {
            manner.variant = Variant::Real;
        }
        if let Some(&(_, decides)) = self.tried.iter().find(|(earlier, _)| *earlier == manner) {
            return Ok(decides);
        }
        let mut bounds = Bounds::new(&self.plan, self.goal, &self.at_once);
        // If it does not even fit here, the large ring will say so at once.
        let decides = if_it_fits(bounds.play(manner))?.is_none() || bounds.is_decided();
        self.tried.push((manner, decides));
        Ok(decides)
    }
}

/// Every manner that is worth a try, roughly from the cheapest.
fn rungs(plan: &Plan, claimed: &Rational) -> Result<Vec<Manner>, Error> {
    let allows = |reduction| plan.context.allows(reduction);
    let grids = grids_for(&(Rational::ONE - claimed), allows(Reduction::Floor));
    let mut rungs = Vec::new();
    for (active, more_bits) in QUIET_RINGS {
        if allows(Reduction::Quiet) && plan.can_be_quiet(active) {
            let down =
                Manner::plain((grids[0].bits() + more_bits).min(Grid::MAX_BITS), Rounding::Down)?;
            rungs.push(Manner { variant: Variant::Quiet(active), ..down });
        }
    }
    let mut down_bits = std::iter::once(0).chain(BITS).peekable();
    for grid in grids {
        if allows(Reduction::Wild) && plan.may_turn() {
            rungs.push(Manner { grid, variant: Variant::Wild });
        }
        while let Some(bits) = down_bits.next_if(|&bits| bits < grid.bits()) {
            rungs.push(Manner::plain(bits, Rounding::Down)?);
        }
        rungs.push(Manner { grid, variant: Variant::Real });
    }
    rungs.push(Manner::plain(Grid::MAX_BITS, Rounding::Down)?);
    Ok(rungs)
}

/// Ever finer grids that round up, for showing that a miss is at most `allowed`.
///
/// The first floor is the greatest power of two that would do as a miss, and the first grid has one
/// value between that and its double. The floor is halved for each two further bits, and the last
/// grid has none.
fn grids_for(allowed: &Rational, has_floor: bool) -> Vec<Grid> {
    let power = |halvings: u32| Rational::ONE / Rational::from(1u32 << halvings);
    let halvings = (1..Grid::MAX_BITS).find(|&halvings| power(halvings) <= *allowed);
    let halvings = halvings.unwrap_or(Grid::MAX_BITS);
    let first_bits = (halvings + u32::from(power(halvings) < *allowed)).min(Grid::MAX_BITS);
    let grid = |bits: u32| {
        let floor_halvings = match has_floor && bits < Grid::MAX_BITS {
            true => halvings + (bits - first_bits) / 2,
            false => bits,
        };
        Grid::new(bits, Rounding::Up)?.with_floor(1 << (bits - floor_halvings))
    };
    let later = BITS.into_iter().filter(|&bits| bits > first_bits);
    let grids = std::iter::once(first_bits).chain(later).map(grid);
    grids.map(|grid| grid.expect("the floor is on the grid")).collect()
}

#[test]
fn the_first_grid_can_show_the_claim_and_the_last_has_no_floor() {
    let fraction =
        |numerator: u32, denominator: u64| Rational::from(numerator) / Rational::from(denominator);
    let first_two = |allowed| {
        let grids = grids_for(&allowed, true);
        assert_eq!(grids.last().map(|last| (last.bits(), last.floor())), Some((30, 1)));
        grids.iter().take(2).map(|grid| (grid.floor(), grid.one())).collect::<Vec<_>>()
    };
    assert_eq!(first_two(fraction(3, 4)), [(2, 4), (4, 8)]);
    assert_eq!(first_two(fraction(1, 2)), [(1, 2), (2, 4)]);
    assert_eq!(first_two(fraction(1, 10)), [(2, 32), (4, 64)]);
    assert_eq!(first_two(fraction(1, 1 << 40)), [(1, 1 << 30)]);
    assert!(grids_for(&fraction(3, 4), false).iter().all(|grid| grid.floor() == 1));
}
