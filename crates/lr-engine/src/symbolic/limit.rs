//! Refuting a least time by the probability in the limit.
//!
//! A *haven* is a configuration from which the adversary can surely avoid the target for ever. The
//! havens are the largest set in which it can finish a round by moves whose outcomes all stay inside.
//! Its chance of getting to one, rounded down, is a miss that no time can lower.
//!
//! Ordinary rounds cannot show this when they round down: each loses a little, until nothing is left.

use lr_mdp::{Enclosure, Rational};
use lr_query::{Error, Progress, Working, if_it_fits};
use lr_sets::words::Words;
use lr_symbolic::{Rounding, Start};

use super::bounds::Shown;
use super::manner::Manner;
use super::plan::{MAX_WORK, Plan};
use crate::driver::goal::Point;

/// Most claims are settled with fewer bits, for less than it costs to find the havens.
const LEAST_BITS: u32 = 3;

pub(super) struct Limit<'a> {
    plan: &'a Plan<'a>,
    is_worth_trying: bool,
    havens: Option<Words>,
}

fn news(states: usize) -> Progress<'static> {
    Working { phase: "finding the limit", round: None, states, fraction: None }.into()
}

impl<'a> Limit<'a> {
    pub(super) fn new(plan: &'a Plan<'a>) -> Self {
        // Among the executions of an event there is no probability.
        Self { plan, is_worth_trying: plan.landings.is_empty(), havens: None }
    }

    /// A bound for every time, if so many `bits` give one that is below `claimed`.
    pub(super) fn refutation(
        &mut self,
        claimed: &Rational,
        bits: u32,
    ) -> Result<Option<Point<Shown>>, Error> {
        if !self.is_worth_trying || bits < LEAST_BITS {
            return Ok(None);
        }
        let worst = if_it_fits(self.worst_source(bits))?;
        self.is_worth_trying &= worst.is_some();
        let point = |start: Start| {
            let upper = Rational::ONE - Rational::from(start.value) / Rational::from(1u32 << bits);
            let worst = Some(self.plan.ring.outline.show(&start.letters, &start.forks));
            Point { value: Enclosure { lower: Rational::ZERO, upper }, worst, keeps_zeros: false }
        };
        Ok(worst.flatten().map(point).filter(|point| point.value.upper < *claimed))
    }

    /// The source with the best chance of a haven, rounded down to so many `bits`, unless that is 0.
    fn worst_source(&mut self, bits: u32) -> Result<Option<Start>, Error> {
        let plan = self.plan;
        let target = plan.ring.outline.members(&plan.earlier_target)?;
        let havens = match &mut self.havens {
            Some(known) => known,
            unknown => unknown.insert(havens(plan, target.clone())?),
        };
        if havens.is_empty() {
            return Ok(None);
        }
        let manner @ Manner { grid, .. } = Manner::plain(bits, Rounding::Down)?;
        let game = plan.varied_game(0, manner, &target, |rules| rules.has_debts = false)?;
        let chances = plan.play(&game, &game.ones_in(havens, grid), grid, news)?;
        Ok(chances.greatest(&plan.beginnings(0)?))
    }
}

/// What is `outside` grows from the target, by all that cannot finish a round without risking it.
fn havens(plan: &Plan, mut outside: Words) -> Result<Words, Error> {
    let manner @ Manner { grid, .. } = Manner::plain(0, Rounding::Up)?;
    loop {
        let game = plan.varied_game(0, manner, &outside, |rules| rules.is_confined = true)?;
        let column = plan.play(&game, &game.ones(grid), grid, news)?;
        let zeros = column.zeros(outside.arities(), MAX_WORK)?;
        if zeros == outside {
            return Ok(plan.ring.reachable.without(&outside, MAX_WORK)?);
        }
        outside = zeros;
    }
}
