//! The answer to a claim, by the cheapest passes that settle it.

use std::cell::RefCell;

use lr_algorithm::{Claim, Set, on_a_ring};
use lr_game::context::Context;
use lr_mdp::Rational;
use lr_mdp::sparse::Precision;
use lr_network::Graph;
use lr_proof::Bound;
use lr_query::{Answer, Error, Estimate, Options, Verdict, Working, if_it_fits};
use lr_symbolic::Rounding;

use super::bounds::{AtOnce, Bounds, Shown};
use super::compose::Chain;
use super::findings::Findings;
use super::ladder;
use super::ladder::BITS;
use super::limit::Limit;
use super::manner::Manner;
use super::memory::Memory;
use super::pass::Pass;
use super::plan::{Plan, require_supported};
use crate::driver::answer::{best_curve, of_a_curve};
use crate::driver::curve::Curve;
use crate::driver::engine::{Curves, Wanted};
use crate::driver::goal::Goal;

/// On smaller rings than this the plain passes take a moment, and give narrower enclosures.
const LARGE_RING: usize = 6;

/// The size of a diagram cannot be known in advance, so this only checks the question.
pub(crate) fn estimate(context: &Context, graph: &Graph, claim: &Claim) -> Result<Estimate, Error> {
    require_supported(context, graph, claim)?;
    Ok(Estimate::rough(context.resources.footprint(0), 0.0).only_the_least_if(true))
}

pub(crate) fn answer(
    context: &Context,
    memory: &Memory,
    graph: &Graph,
    claim: &Claim,
) -> Result<Answer, Error> {
    context.resources.with_deep_stacks(|| {
        let plan = Plan::new(context, memory, graph, claim)?;
        mention_a_doubtful_checkpoint(&plan)?;
        match composition(&plan)? {
            Some(chain) => Ok(chain.answer()),
            None => directly(&plan),
        }
    })
}

/// Arrows of the algorithm's own that hold, and that compose to the plan's claim.
pub(super) fn composition<'a>(plan: &Plan<'a>) -> Result<Option<Chain<'a>>, Error> {
    if !is_for_the_ladder(plan) || plan.member(&plan.source)?.is_none() {
        return Ok(None);
    }
    let holds = |premise: &Claim| {
        let plan = Plan::new(plan.context, plan.memory, plan.ring.outline.graph(), premise)?;
        let verdict = if_it_fits(directly(&plan))?.map(|answer| answer.verdict);
        Ok(matches!(verdict, Some(Verdict::Holds | Verdict::Vacuous)))
    };
    Chain::find(plan, holds)
}

fn directly(plan: &Plan) -> Result<Answer, Error> {
    let Plan { context, memory, claim, .. } = *plan;
    let find = || {
        let Some(any_source) = plan.member(&plan.source)? else { return Ok(Answer::vacuous()) };
        match (&claim.bound, Goal::of(&claim.bound, context.options.curve)) {
            (_, Some(goal)) => arrow(plan, &goal, &AtOnce::new(plan, any_source)?),
            (Bound::Avoiding(hazard), _) => avoiding(plan, &on_a_ring(hazard.set(), plan.table())),
            _ => Err(Error::Invalid(format!("this version cannot check {claim}"))),
        }
    };
    let may_be_a_premise = context.algorithm.claims().any(|(_, listed)| listed == claim);
    if may_be_a_premise { memory.answer(&plan.ring, claim, find) } else { find() }
}

/// With no debts and no bits, a round finds all that can reach the hazard outside the target.
fn avoiding(plan: &Plan, hazard: &Set) -> Result<Answer, Error> {
    let manner @ Manner { grid, .. } = Manner::plain(0, Rounding::Up)?;
    let game = plan.game(0, manner)?;
    let hazards = game.ones_in(&plan.ring.outline.members(hazard)?, grid);
    let news = |states| Working { phase: "saturating", round: None, states, fraction: None }.into();
    let worst = plan.play(&game, &hazards, grid, news)?.greatest(&plan.beginnings(0)?);
    Ok(worst.map_or(Answer::new(Verdict::Holds), |start| {
        let worst = Some(plan.ring.outline.show(&start.letters, &start.forks));
        Answer::new(Verdict::Refuted)
            .with_worst(worst)
            .because("from this start the hazard is reached")
    }))
}

/// Whether a verdict alone is not enough.
fn wants_values(goal: &Goal, options: &Options) -> bool {
    goal.probability.is_none() || options.curve || options.precision == Precision::Exact
}

/// Whether the claim is an arrow on a large ring, of which only the verdict is wanted.
fn is_for_the_ladder(plan: &Plan) -> bool {
    let options = &plan.context.options;
    let is_stated = |goal: Goal| goal.time.is_some() && !wants_values(&goal, options);
    plan.size() >= LARGE_RING
        && options.bits.is_none()
        && Goal::of(&plan.claim.bound, options.curve).is_some_and(is_stated)
}

/// Release fd30ab5 began each arrow with a plain pass of 1 bit. The ladder may never ask for that
/// one's checkpoint, but its owner must still hear that it is not to be trusted.
fn mention_a_doubtful_checkpoint(plan: &Plan) -> Result<(), Error> {
    if let Some(goal) = Goal::of(&plan.claim.bound, false).filter(|_| is_for_the_ladder(plan)) {
        let pass = Pass { plan, goal: &goal, manner: Manner::plain(1, Rounding::Up)? };
        pass.checkpoint().inspect(|checkpoint| checkpoint.mention_any_doubt::<Findings>());
    }
    Ok(())
}

fn arrow(plan: &Plan, goal: &Goal, at_once: &AtOnce) -> Result<Answer, Error> {
    let options = &plan.context.options;
    let has_events = !plan.landings.is_empty();
    let wanted = Wanted {
        precision: (wants_values(goal, options) && !has_events).then_some(options.precision),
        accepts_less: true,
        with_curve: options.curve,
        has_events,
    };
    let engine = PlainPasses { plan, at_once, limit: RefCell::new(Limit::new(plan)) };
    let bounds = Bounds::new(plan, goal, at_once);
    let curve = match &goal.probability {
        Some(claimed) if is_for_the_ladder(plan) && !claimed.is_one() && bounds.needs_rounds() => {
            by_the_ladder(plan, bounds, goal.last_time(), claimed)?
        }
        _ => best_curve(&engine, goal, wanted)?,
    };
    // The passes of a vain search for a time end where their grids make them, so they show no curve.
    let is_in_vain = goal.time.is_none() && curve.verdict(goal) != Verdict::Holds;
    of_a_curve(
        &engine,
        goal,
        &curve,
        Wanted { with_curve: wanted.with_curve && !is_in_vain, ..wanted },
    )
}

/// Plays passes until one decides. Once one does not fit, no finer one of its kind is tried.
fn by_the_ladder(
    plan: &Plan,
    mut bounds: Bounds,
    time: usize,
    claimed: &Rational,
) -> Result<Curve<Shown>, Error> {
    let mut too_large: Vec<(Manner, String)> = Vec::new();
    let decided = ladder::climb(plan, time, claimed, |manner| {
        if too_large.iter().any(|(earlier, _)| manner.is_finer_than(*earlier)) {
            return Ok(None);
        }
        match bounds.play(manner) {
            Err(Error::Limit(limit)) => too_large.push((manner, limit)),
            played => played?,
        }
        Ok(bounds.is_decided().then_some(()))
    })?;
    let mut curve = bounds.curve();
    if let Some((manner, limit)) = too_large.into_iter().next().filter(|_| decided.is_none()) {
        // With no remark, no pass that rounds up has fitted, so there is nothing to show.
        let remark = curve.remark.as_mut().ok_or_else(|| Error::Limit(limit.clone()))?;
        *remark += &format!("; with {} bits {limit}", manner.grid.bits());
    }
    Ok(curve)
}

/// A pass in each direction on the real ring, with ever more bits.
struct PlainPasses<'a> {
    plan: &'a Plan<'a>,
    at_once: &'a AtOnce,
    limit: RefCell<Limit<'a>>,
}

impl Curves for PlainPasses<'_> {
    type Source = Shown;
    type Arithmetic = u32;

    fn arithmetics(&self, goal: &Goal) -> Vec<u32> {
        let options = &self.plan.context.options;
        // Rounding up keeps which misses are 0, and that is all that a sure claim asks.
        let fixed = options.bits.or((goal.is_sure() && !options.curve).then_some(0));
        fixed.map_or(BITS.to_vec(), |bits| vec![bits])
    }

    /// The pass that rounds down is played only if it can add something.
    fn curve(&self, goal: &Goal, bits: u32) -> Result<Option<Curve<Shown>>, Error> {
        if let (None, Some(claimed)) = (goal.time, &goal.probability)
            && let Some(bound) = self.limit.borrow_mut().refutation(claimed, bits)?
        {
            return Ok(Some(Curve::new(vec![bound], true)));
        }
        let mut bounds = Bounds::new(self.plan, goal, self.at_once);
        if bounds.needs_rounds() {
            bounds.play(Manner::plain(bits, Rounding::Up)?)?;
            let has_values = !bounds.is_sure() && self.plan.landings.is_empty();
            if has_values && wants_values(goal, &self.plan.context.options) || !bounds.is_decided()
            {
                bounds.play(Manner::plain(bits, Rounding::Down)?)?;
            }
        }
        Ok(Some(bounds.curve()))
    }

    fn show(&self, source: &Shown) -> Result<Option<String>, Error> {
        Ok(source.clone())
    }

    fn remark_on(&self, bits: u32, limit: &Error) -> Option<String> {
        Some(format!("with {bits} bits {limit}"))
    }
}
