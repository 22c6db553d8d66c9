//! The answer for all rings: small ones are solved, and windows bound the rest.

use std::ops::RangeInclusive;
use std::sync::Arc;

use lr_algorithm::{Claim, Class, Letter, Letters, Place, Set, Table, on_a_ring, spelt_out};
use lr_game::context::Context;
use lr_game::problem::Problem;
use lr_mdp::sparse::Precision;
use lr_mdp::{Enclosure, Rational, Value};
use lr_network::Graph;
use lr_proof::Bound;
use lr_query::{Answer, Error, Estimate, Verdict, if_it_fits};
use lr_reductions::alphabets::possible_hazards;
use lr_reductions::setting::Setting;

use crate::conclude::Findings;
use crate::inclusion::{Membership, on_any_ring};
use crate::neighbours::Neighbours;
use crate::prove::Proof;
use crate::shape::{METHOD, require_supported, smallest_covered_ring};
use crate::{induction, prove};

/// Rings up to this size are solved for the other side of the bound.
const USUALLY_SOLVED: usize = 5;
/// Rings up to this size are searched for a refutation of what the windows leave open.
const SEARCHED: usize = 7;
/// Either way, a ring that the proof does not need is left out beyond so many configurations.
const MAX_OPTIONAL: u128 = 50_000_000;
/// Up to so many configurations, exact arithmetic costs next to nothing.
const EXACT_ARROW: u128 = 50_000;
const EXACT_EXPECTATION: u128 = 3_000;

/// Answers a claim on one ring.
type OnOneRing<'a> = &'a dyn Fn(&Problem) -> Result<Answer, Error>;

/// The answer for every ring size.
pub fn answer(context: &Context, claim: &Claim, on_one_ring: OnOneRing) -> Result<Answer, Error> {
    require_supported(context, claim)?;
    let is_enough = |answer: &Answer| !context.options.curve || answer.verdict == Verdict::Vacuous;
    if let Some(answer) = by_sets_alone(context, claim)?.filter(is_enough) {
        return Ok(answer);
    }
    let mut findings = Findings::new(claim, &context.options, smallest_covered_ring(context)?);
    for size in first_sizes(context)? {
        findings.rings.push(solve(context, claim, size, on_one_ring)?);
    }
    let proof = by_windows(context, claim, &findings.rings)?;
    let mut answer = findings.conclude(&proof);
    let can_be_refuted = !matches!(claim.bound, Bound::BestProbability(_) | Bound::WorstExpected);
    // Without symmetry a ring costs much more.
    let largest =
        SEARCHED - usize::from(claim.target.set().is_anchored() || !claim.given.is_empty());
    for size in findings.rings.len() + 2..=largest {
        if answer.verdict != Verdict::Undecided || !can_be_refuted || !is_small(context, size) {
            break;
        }
        match if_it_fits(
            context.resources.team.together(|| solve(context, claim, size, on_one_ring)),
        )? {
            Some(solved) => findings.rings.push(solved),
            None => break,
        }
        answer = findings.conclude(&proof);
    }
    Ok(answer)
}

/// The answer for a ring that is too large for any other method. No small ring has a say in it, so
/// it is never a refutation.
pub fn for_large_rings(context: &Context, claim: &Claim) -> Result<Answer, Error> {
    const HOW: &str = "by the bound for all rings";
    let is_true = |answer: &Answer| matches!(answer.verdict, Verdict::Holds | Verdict::Vacuous);
    if let Some(answer) = by_sets_alone(context, claim)?.filter(is_true) {
        let why = answer.reason.as_ref().map_or(String::new(), |reason| format!(": {reason}"));
        return Ok(answer.because(format!("{HOW}{why}")));
    }
    let width = context.options.window;
    let between = |lower, upper| Some(Value::Finite(Enclosure { lower, upper }));
    let (holds, value) = match (by_windows(context, claim, &[])?, &claim.bound) {
        (Proof::Probability(mut bounds), Bound::Within { probability, .. }) => {
            let bound = bounds.pop().expect("there is a bound for the claim's time");
            // Among the executions of an event there is no probability, only "all" or "not all".
            let has_a_value = claim.given.is_empty() || bound.is_one();
            (bound >= *probability, between(bound, Rational::ONE).filter(|_| has_a_value))
        }
        (Proof::Expected(bound), Bound::Expected(time)) => {
            (bound <= *time, between(Rational::ZERO, bound))
        }
        (Proof::Safety, _) => (true, None),
        _ => (false, None),
    };
    let answer = Answer::new(Verdict::from_tests(holds, false)).with_value(value);
    Ok(answer.because(match holds {
        true => format!("{HOW}, from windows of {width}"),
        false => format!(
            "the bound for all rings, from windows of {width}, is too weak, and no other method takes this size"
        ),
    }))
}

/// What [`answer`] costs each of so many `ranks`, given the cost `of_one_ring`.
pub fn estimate(
    context: &Context,
    claim: &Claim,
    ranks: usize,
    of_one_ring: &dyn Fn(&Problem) -> Result<Estimate, Error>,
) -> Result<Estimate, Error> {
    require_supported(context, claim)?;
    let largest = Graph::ring(*first_sizes(context)?.end())?;
    let ring = of_one_ring(&Problem::for_estimate(context, &largest, claim)?)?;
    let is_arrow = !matches!(claim.bound, Bound::Avoiding(_) | Bound::Within { time: 0, .. });
    Ok(if is_arrow { prove::estimate(context, claim, ranks).then(ring) } else { ring })
}

/// Whether induction over two neighbours shows that every reachable ring is in `invariant`.
pub fn is_inductive(context: &Context, invariant: &Set) -> Result<bool, Error> {
    context.require_tables_for(METHOD)?;
    let Some(rings) = AnyRing::new(context)? else { return Ok(false) };
    Ok(matches!(rings.member(&!invariant.clone()), Membership::Empty))
}

/// The rings that are solved before the windows are tried.
fn first_sizes(context: &Context) -> Result<RangeInclusive<usize>, Error> {
    let needed = smallest_covered_ring(context)?.map_or(2, |covered| (covered - 1).max(2));
    let optional = (needed + 1..=USUALLY_SOLVED).take_while(|&size| is_small(context, size));
    Ok(2..=optional.last().unwrap_or(needed))
}

/// Counting a large ring takes time too, so the growth of the two before it may rule it out.
fn is_small(context: &Context, size: usize) -> bool {
    let count = |size| Some(context.instance(&Graph::ring(size).ok()?).ok()?.reachable.count());
    let guess = count(size - 2).zip(count(size - 1)).map_or(0, |(a, b)| b.saturating_mul(b) / a);
    guess <= 4 * MAX_OPTIONAL && count(size).is_some_and(|count| count <= MAX_OPTIONAL)
}

fn solve(
    context: &Context,
    claim: &Claim,
    size: usize,
    on_one_ring: OnOneRing,
) -> Result<Answer, Error> {
    let mut problem = Problem::shared(context, &Graph::ring(size)?, claim)?;
    // The worst ring is usually a small one, where a fraction reads better.
    let count = problem.instance.reachable.count();
    let is_exact = match claim.bound {
        Bound::Within { time: ..=30, .. } | Bound::BestProbability(..=30) => {
            size <= 4 && count <= EXACT_ARROW
        }
        Bound::Expected(_) | Bound::WorstExpected => size <= 3 && count <= EXACT_EXPECTATION,
        _ => false,
    };
    problem.precision = if is_exact { Precision::Exact } else { Precision::Enclosed };
    on_one_ring(&problem)
}

/// A set that holds the reachable configurations of every ring.
struct AnyRing {
    table: Arc<Table>,
    possible: Set,
}

impl AnyRing {
    /// There is none if the steps differ from size to size.
    fn new(context: &Context) -> Result<Option<Self>, Error> {
        if context.algorithm.depends_on_size() {
            return Ok(None);
        }
        let table = context.table(&Graph::ring(2)?)?;
        Ok(Some(Self {
            possible: Neighbours::new(&table, &context.resources)?.possible_rings(),
            table,
        }))
    }

    fn member(&self, set: &Set) -> Membership {
        on_any_ring(&(spelt_out(set, &self.table) & self.possible.clone()), &self.table)
    }
}

/// Settles, if it can, a claim that is only about which configurations exist.
fn by_sets_alone(context: &Context, claim: &Claim) -> Result<Option<Answer>, Error> {
    let Some(rings) = AnyRing::new(context)? else { return Ok(None) };
    let source = on_a_ring(claim.source.set(), &rings.table);
    let target = on_a_ring(claim.target.set(), &rings.table);
    if let Membership::Empty = rings.member(&source) {
        return Ok(Some(Answer::vacuous()));
    }
    let with_value = |verdict, value: u8| {
        Answer::new(verdict).with_value(Some(Value::Finite(Enclosure::exact(value.into()))))
    };
    Ok(match &claim.bound {
        Bound::Within { time: 0, probability }
            if !probability.is_zero() && claim.given.is_empty() =>
        {
            match rings.member(&(source & !target.clone())) {
                Membership::Empty => Some(with_value(Verdict::Holds, 1)),
                Membership::Member(letters) => reached_with(context, &letters)?.map(|worst| {
                    let mut answer = with_value(Verdict::Refuted, 0).with_worst(Some(worst));
                    answer.ring = Some(letters.len());
                    answer
                }),
                Membership::Unknown => None,
            }
        }
        Bound::Avoiding(hazard) => {
            let setting = Setting::new(&rings.table, &source, &target, context.options.clock);
            let is_safe = matches!(
                rings.member(&possible_hazards(&setting, hazard.set())),
                Membership::Empty
            );
            is_safe.then(|| Answer::new(Verdict::Holds))
        }
        _ => None,
    })
}

/// A reachable ring with these local states, if one can be confirmed.
fn reached_with(context: &Context, letters: &[Letter]) -> Result<Option<String>, Error> {
    let Ok(instance) = context.instance(&Graph::ring(letters.len())?) else { return Ok(None) };
    let classes = letters.iter().map(|&letter| Class::Letters(Letters::only(letter)));
    let member = instance.member(&Set::has(Place::At(0), classes.collect()))?;
    Ok(member.map(|config| instance.network.show(config)))
}

fn by_windows(context: &Context, claim: &Claim, rings: &[Answer]) -> Result<Proof, Error> {
    let is_hopeless =
        |ring: &Answer| ring.verdict == Verdict::Refuted || ring.value == Some(Value::Infinite);
    // A refuted arrow still has a value to bound.
    let has_a_time = matches!(claim.bound, Bound::Within { .. } | Bound::BestProbability(_));
    if !has_a_time && rings.iter().any(is_hopeless) {
        return Ok(Proof::Nothing(String::new()));
    }
    if is_avoided_by_induction(context, claim, rings)? {
        return Ok(Proof::Safety);
    }
    prove::prove(context, claim, rings.iter().filter_map(|ring| ring.time).max().unwrap_or(0))
}

/// Whether `claim` is an `avoids` that holds by induction on all rings beyond those that are `solved`.
fn is_avoided_by_induction(
    context: &Context,
    claim: &Claim,
    solved: &[Answer],
) -> Result<bool, Error> {
    let (Bound::Avoiding(hazard), Some(covered)) = (&claim.bound, smallest_covered_ring(context)?)
    else {
        return Ok(false);
    };
    let is_true = |ring: &&Answer| matches!(ring.verdict, Verdict::Holds | Verdict::Vacuous);
    let smallest = covered.max(2 + solved.iter().take_while(is_true).count());
    let Some(rings) = AnyRing::new(context)? else { return Ok(false) };
    let sets = [&claim.source, hazard, &claim.target].map(|set| spelt_out(set.set(), &rings.table));
    let is_empty = |set: &Set| matches!(rings.member(set), Membership::Empty);
    Ok(induction::avoids(&rings.table, sets.each_ref(), smallest, is_empty))
}
