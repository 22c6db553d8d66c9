//! `compose`: an arrow that follows from the algorithm's own arrows needs no rounds of its own.
//!
//! **Condition.** Begin with the sources outside the target. Each premise in turn takes those that are
//! in its source to its target, and leaves the others where they are. In the end none may be outside
//! the claim's target. The times add up to no more than the claim's, and the probabilities multiply
//! to no less. Sets are compared on the reachable configurations of this ring.
//!
//! **Argument.** These are Proposition 3.2 and Theorem 3.4 of Lynch, Saias and Segala. They apply
//! because a premise holds whatever the debts at its start.
//!
//! **Effect.** A diagram grows with each round, and every premise begins afresh. Premises that were
//! asked for before cost nothing.

use lr_algorithm::{Claim, on_a_ring};
use lr_mdp::{Enclosure, Rational, Value};
use lr_proof::Bound;
use lr_query::{Answer, Error, Reduction, Verdict, if_it_fits};
use lr_sets::words::Words;

use super::manner::listed;
use super::plan::{MAX_WORK, Plan};

/// The search gives up after trying so many premises in all.
const MAX_TRIES: usize = 1000;

/// One of the algorithm's own arrows.
#[derive(Clone)]
pub(super) struct Premise<'a> {
    name: &'a str,
    pub(super) claim: &'a Claim,
    time: usize,
    pub(super) probability: &'a Rational,
}

/// Premises, in the order in which they apply.
pub(super) struct Chain<'a>(pub(super) Vec<Premise<'a>>);

impl<'a> Chain<'a> {
    /// A chain for the plan's claim, of premises for which `holds` says yes.
    pub(super) fn find(
        plan: &Plan<'a>,
        holds: impl Fn(&Claim) -> Result<bool, Error>,
    ) -> Result<Option<Self>, Error> {
        let Some(goal) = Premise::new("", plan.claim) else { return Ok(None) };
        if !plan.context.allows(Reduction::Compose) {
            return Ok(None);
        }
        let arrows = plan.context.algorithm.claims();
        let arrows = arrows.filter_map(|(name, claim)| Premise::new(name, claim));
        // One that takes all the time would be no cheaper than the claim itself.
        let mut premises: Vec<_> = arrows.filter(|premise| premise.time < goal.time).collect();
        'search: while let Some(chain) = if_it_fits(search(plan, &goal, &premises))?.flatten() {
            for premise in &chain.0 {
                if !holds(premise.claim)? {
                    premises.retain(|other| other.claim != premise.claim);
                    continue 'search;
                }
            }
            return Ok(Some(chain));
        }
        Ok(None)
    }

    pub(super) fn answer(&self) -> Answer {
        let value = Enclosure { lower: self.probability(), upper: Rational::ONE };
        let names: Vec<_> = self.0.iter().map(|premise| premise.name.to_owned()).collect();
        Answer::new(Verdict::Holds)
            .with_value(Some(Value::Finite(value)))
            .because(format!("by composition of {}", listed(&names)))
    }

    fn time(&self) -> usize {
        self.0.iter().map(|premise| premise.time).sum()
    }

    fn probability(&self) -> Rational {
        self.0.iter().fold(Rational::ONE, |product, premise| product * premise.probability)
    }
}

impl<'a> Premise<'a> {
    fn new(name: &'a str, claim: &'a Claim) -> Option<Self> {
        let Bound::Within { time, probability } = &claim.bound else { return None };
        claim.given.is_empty().then_some(Self { name, claim, time: *time, probability })
    }
}

/// A chain of two or more `premises` that would give `goal`, found depth first.
fn search<'a>(
    plan: &Plan,
    goal: &Premise,
    premises: &[Premise<'a>],
) -> Result<Option<Chain<'a>>, Error> {
    if premises.len() < 2 {
        return Ok(None);
    }
    let open_part = |set| plan.reached(&(on_a_ring(set, plan.table()) & !plan.target.clone()));
    let mut ends = Vec::new();
    for Premise { claim, .. } in premises {
        ends.push([open_part(claim.source.set())?, open_part(claim.target.set())?]);
    }
    let mut waiting: Vec<(Chain, Words)> =
        vec![(Chain(Vec::new()), open_part(goal.claim.source.set())?)];
    for _ in 0..MAX_TRIES / premises.len() {
        let Some((chain, open)) = waiting.pop() else { break };
        if open.is_empty() && chain.0.len() >= 2 {
            return Ok(Some(chain));
        }
        // Files mostly list arrows in the order of their use, so the first is to be popped first.
        for (premise, [source, target]) in premises.iter().zip(&ends).rev() {
            let longer = Chain([&chain.0[..], std::slice::from_ref(premise)].concat());
            let is_new = chain.0.iter().all(|used| used.claim != premise.claim);
            if is_new && longer.time() <= goal.time && longer.probability() >= *goal.probability {
                let untouched = open.without(source, MAX_WORK)?;
                if untouched != open {
                    waiting.push((longer, untouched.union(target, MAX_WORK)?));
                }
            }
        }
    }
    Ok(None)
}
