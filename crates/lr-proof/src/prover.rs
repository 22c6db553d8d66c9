//! The proof kernel. This file holds every way to make a [`Proved`].

use std::fmt::Display;
use std::marker::PhantomData;
use std::ops::{BitOr, Not};

use crate::{Bound, Claim, Comparison, Deadline, Draw, Quantity, Rational, Relation};

/// Decides claims about one automaton under one adversary schema. Proofs trust it, and nothing else.
pub trait Checker {
    /// A set of states.
    type Set: Clone + Display + BitOr<Output = Self::Set> + Not<Output = Self::Set>;

    /// Whether the schema is execution closed (Definition 3.3).
    fn is_execution_closed(&self) -> bool;

    /// Establishes `claim` and returns its bound, with any `?` filled in.
    ///
    /// Rules ask for an inclusion of sets as an arrow with time 0 and probability 1.
    fn check(&self, claim: &Claim<Self::Set>) -> Result<Bound<Self::Set>, Failure>;

    /// A lower bound on the probability that a coin lands as `draw` says, whenever it is flipped.
    fn chance(&self, _draw: &Draw) -> Rational {
        Rational::ZERO
    }

    /// Whether two process numbers surely name different processes.
    fn are_distinct(&self, a: i32, b: i32) -> bool {
        a != b
    }

    /// The number of processes, if there is just one. Claims know it as `n`.
    fn size(&self) -> Option<usize> {
        None
    }
}

/// Why a claim was not proved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// A check found the claim false.
    #[error("{0}")]
    Refuted(String),
    /// A check could not tell.
    #[error("{0}")]
    Undecided(String),
    /// A rule does not apply. The claim itself may still be true.
    #[error("{0}")]
    Invalid(String),
}

/// Ties a proof to the one call of [`Prover::with`] that made it.
type Brand<'proof> = PhantomData<fn(&'proof ()) -> &'proof ()>;

/// A claim that a check or a rule has established. It cannot be written down:
///
/// ```compile_fail,E0451
/// # use lr_proof::*;
/// let claim = Claim::arrow(1u8, 0, Rational::ONE, 2);
/// let forged = Proved { claim, brand: Default::default() };
/// ```
///
/// Nor can it be carried from one checker to another:
///
/// ```compile_fail,E0521
/// # use lr_proof::*;
/// fn carry<C: Checker<Set = u8>>(small: &C, large: &C, claim: Claim<u8>) {
///     Prover::with(small, |first| {
///         let proved = first.check(claim).unwrap();
///         Prover::with(large, |second| drop(second.union(&proved, 0)));
///     });
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Proved<'proof, S> {
    claim: Claim<S>,
    brand: Brand<'proof>,
}

impl<S> Proved<'_, S> {
    /// What was proved.
    pub fn claim(&self) -> &Claim<S> {
        &self.claim
    }
}

/// Makes proofs for one [`Checker`].
pub struct Prover<'proof, 'c, C> {
    checker: &'c C,
    brand: Brand<'proof>,
}

type Derived<'proof, S> = Result<Proved<'proof, S>, Failure>;

impl<'c, C: Checker> Prover<'_, 'c, C> {
    /// Runs `proof` with a prover for `checker`.
    pub fn with<T>(
        checker: &'c C,
        proof: impl for<'proof> FnOnce(Prover<'proof, 'c, C>) -> T,
    ) -> T {
        proof(Prover { checker, brand: PhantomData })
    }
}

impl<'proof, S, C> Prover<'proof, '_, C>
where
    S: Clone + Display + BitOr<Output = S> + Not<Output = S>,
    C: Checker<Set = S>,
{
    /// Proves `claim` by asking the checker.
    pub fn check(&self, claim: Claim<S>) -> Derived<'proof, S> {
        let claim = claim.at_size(self.checker.size()).map_err(Failure::Undecided)?;
        let bound = self.checker.check(&claim)?;
        self.conclude(Claim { bound, ..claim })
    }

    /// Proposition 3.2: adds `extra` to both ends. A larger target is reached sooner, so the claim must
    /// not say that it is hard to reach.
    pub fn union(&self, premise: &Proved<'proof, S>, extra: S) -> Derived<'proof, S> {
        if premise.claim.bound.comparison().is_some_and(|bound| !bound.promises_progress()) {
            return Err(no_progress(&premise.claim));
        }
        let Claim { source, bound, target, given } = premise.claim.clone();
        self.conclude(Claim {
            source: source | extra.clone(),
            bound,
            target: target | extra,
            given,
        })
    }

    /// Theorem 3.4: times add and probabilities multiply. Expectations of the same kind add too.
    pub fn compose(
        &self,
        first: &Proved<'proof, S>,
        second: &Proved<'proof, S>,
    ) -> Derived<'proof, S> {
        let first = &first.claim;
        let second = &second.claim;
        self.require_execution_closed()?;
        let [earlier, later] = [progress(first)?, progress(second)?];
        let mut bound = match (earlier.deadline(), later.deadline()) {
            (Some(one), Some(other)) => {
                let deadline = combined(one, other, usize::saturating_add);
                chance(deadline, number(&earlier) * number(&later))
            }
            _ => {
                let quantity = Quantity::Expected(earlier.cost().or(later.cost()).cloned());
                let sum = expected(first, &quantity)? + expected(second, &quantity)?;
                Comparison::new(quantity, Relation::AtMost, Some(sum))
            }
        };
        bound.corridor = joint_corridor(earlier, later);
        self.require_inclusion(&first.target, &second.source)?;
        self.conclude(Claim::new(first.source.clone(), bound.into(), second.target.clone()))
    }

    /// Joins two arrows side by side, with the longer time and the smaller probability.
    pub fn cases(&self, one: &Proved<'proof, S>, other: &Proved<'proof, S>) -> Derived<'proof, S> {
        let [one, other] = [one.claim.clone(), other.claim.clone()];
        let [left, right] = [progress(&one)?, progress(&other)?];
        let deadline = combined(
            left.deadline().ok_or_else(|| no_arrow(&one))?,
            right.deadline().ok_or_else(|| no_arrow(&other))?,
            usize::max,
        );
        let mut bound = chance(deadline, number(&left).min(number(&right)));
        bound.corridor = joint_corridor(left, right);
        self.conclude(Claim::new(
            one.source | other.source,
            bound.into(),
            one.target | other.target,
        ))
    }

    /// Weakening: a smaller source, a weaker number, and more conditions. A promise of progress also takes
    /// more time, a larger target and a larger corridor. Its opposite takes less of each.
    pub fn weaken(&self, premise: &Proved<'proof, S>, claim: Claim<S>) -> Derived<'proof, S> {
        let known = &premise.claim;
        let comparisons = known.bound.comparison().zip(claim.bound.comparison());
        let follows = match (&known.bound, &claim.bound, &comparisons) {
            (.., Some((strong, weak))) => implies(known, strong, weak)?,
            (Bound::Avoiding(more), Bound::Avoiding(less), _) => {
                self.require_inclusion(less, more).map(|()| true)?
            }
            _ => false,
        };
        let is_reversed = comparisons.is_some_and(|(strong, _)| !strong.promises_progress());
        let [harder, easier] = if is_reversed { [&claim, known] } else { [known, &claim] };
        let corridors = [harder, easier].map(|claim| claim.bound.corridor());
        if !follows
            || matches!(corridors, [None, Some(_)])
            || !known.given.iter().all(|schema| claim.given.contains(schema))
        {
            return Err(Failure::Invalid(format!("the rule gives only {known}")));
        }
        self.require_inclusion(&claim.source, &known.source)?;
        self.require_inclusion(&harder.target, &easier.target)?;
        if let [Some(narrow), Some(wide)] = corridors {
            self.require_inclusion(narrow, wide)?;
        }
        self.conclude(claim)
    }

    /// Proposition 4.2: if every execution in some events arrives in time, then the arrow holds
    /// with the events' probability. That is the product for FIRSTs, and the least for one NEXT.
    pub fn independence(&self, premise: &Proved<'proof, S>) -> Derived<'proof, S> {
        let Claim { source, bound, target, given } = premise.claim.clone();
        let Bound::Within { time, probability } = bound else {
            return Err(Failure::Invalid(format!("{} is not an arrow", premise.claim)));
        };
        if !probability.is_one()
            || given.len() > 1 && given.iter().any(|schema| schema.draws.len() != 1)
        {
            return Err(Failure::Invalid(
                "Proposition 4.2 takes a sure arrow, given FIRST events or one NEXT".into(),
            ));
        }
        let draws: Vec<_> = given.iter().flat_map(|schema| &schema.draws).collect();
        for (index, a) in draws.iter().enumerate() {
            if let Some(b) =
                draws[..index].iter().find(|b| !self.checker.are_distinct(a.process, b.process))
            {
                let a = a.process;
                let b = b.process;
                return Err(Failure::Invalid(format!(
                    "Proposition 4.2 needs distinct actions, but {b} and {a} can be the same process"
                )));
            }
        }
        let chances = given
            .iter()
            .filter_map(|schema| schema.draws.iter().map(|draw| self.checker.chance(draw)).min());
        self.conclude(Claim::arrow(
            source,
            time,
            chances.fold(Rational::ONE, |product, chance| product * chance),
            target,
        ))
    }

    /// The argument of section 6.2: follow a chain of arrows, and start again after any failure.
    ///
    /// Failure must leave the execution in the first source, which is checked. One attempt then
    /// spends at most `t1 + p1 t2 + p1 p2 t3 + ...` and succeeds with `p1 p2 p3 ...`. An arrow that
    /// does better than its `p` only helps, since no later stage is worse than starting again.
    pub fn retry(&self, chain: &[&Proved<'proof, S>]) -> Derived<'proof, S> {
        self.require_execution_closed()?;
        let (first, last) = chain
            .first()
            .zip(chain.last())
            .ok_or(Failure::Invalid("there is no arrow to retry".into()))?;
        let mut spent = Rational::ZERO;
        let mut alive = Rational::ONE;
        for link in chain {
            let (time, probability) = arrow(&link.claim)?;
            spent += &alive * Rational::from(time);
            alive *= probability;
        }
        if alive.is_zero() {
            return Err(Failure::Invalid(
                "an attempt that may never succeed bounds no expected time".into(),
            ));
        }
        chain.windows(2).try_for_each(|pair| {
            self.require_inclusion(&pair[0].claim.target, &pair[1].claim.source)
        })?;
        let source = first.claim.source.clone();
        let target = last.claim.target.clone();
        let stays = Claim::new(source.clone(), Bound::Avoiding(!source.clone()), target.clone());
        self.require(&stays, format!("a failed attempt must stay in {source}"))?;
        self.conclude(Claim::new(source, Bound::Expected(spent / alive), target))
    }

    fn conclude(&self, claim: Claim<S>) -> Derived<'proof, S> {
        match (&claim.bound, claim.bound.comparison()) {
            (_, Some(bound)) if bound.deadline() == Some(Deadline::Time(usize::MAX)) => {
                Err(Failure::Undecided("the time is too large".into()))
            }
            (_, Some(bound)) if !bound.is_a_question() => Ok(Proved { claim, brand: self.brand }),
            (Bound::Avoiding(_), _) => Ok(Proved { claim, brand: self.brand }),
            _ => Err(Failure::Undecided(format!("{claim} is still a question"))),
        }
    }

    fn require_execution_closed(&self) -> Result<(), Failure> {
        let open =
            || Failure::Invalid("Theorem 3.4 needs an execution-closed adversary schema".into());
        self.checker.is_execution_closed().then_some(()).ok_or_else(open)
    }

    fn require_inclusion(&self, smaller: &S, larger: &S) -> Result<(), Failure> {
        let inclusion = Claim::arrow(smaller.clone(), 0, Rational::ONE, larger.clone());
        self.require(&inclusion, format!("{smaller} must lie inside {larger}"))
    }

    fn require(&self, condition: &Claim<S>, need: String) -> Result<(), Failure> {
        self.checker.check(condition).map(drop).map_err(|failure| match failure {
            Failure::Undecided(reason) => Failure::Undecided(format!("{need}: {reason}")),
            failure => Failure::Invalid(format!("{need}: {failure}")),
        })
    }
}

/// The time and probability of an unconditional arrow.
fn arrow<S: Display>(claim: &Claim<S>) -> Result<(usize, Rational), Failure> {
    match &claim.bound {
        Bound::Within { time, probability } if claim.given.is_empty() => {
            Ok((*time, probability.clone()))
        }
        Bound::Compared(_) => {
            Err(Failure::Invalid(format!("this rule takes only plain arrows, not {claim}")))
        }
        _ => Err(no_arrow(claim)),
    }
}

fn no_arrow<S: Display>(claim: &Claim<S>) -> Failure {
    Failure::Invalid(format!("{claim} is not an unconditional arrow"))
}

fn no_progress<S: Display>(claim: &Claim<S>) -> Failure {
    Failure::Invalid(format!(
        "this rule is only for promises of progress, and {claim} is the opposite"
    ))
}

/// The bound of an unconditional promise of progress.
fn progress<S: Clone + Display>(claim: &Claim<S>) -> Result<Comparison<S>, Failure> {
    match claim.bound.comparison().filter(|_| claim.given.is_empty()) {
        Some(bound) if bound.promises_progress() => Ok(bound),
        Some(_) => Err(no_progress(claim)),
        None => Err(no_arrow(claim)),
    }
}

fn chance<S>(deadline: Deadline, probability: Rational) -> Comparison<S> {
    Comparison::new(Quantity::Chance(deadline), Relation::AtLeast, Some(probability))
}

fn number<S>(proved: &Comparison<S>) -> Rational {
    proved.number.clone().expect("what is proved is no question")
}

/// What `combine` makes of two times. With `eventually` on either side, that remains.
fn combined(one: Deadline, other: Deadline, combine: fn(usize, usize) -> usize) -> Deadline {
    match (one, other) {
        (Deadline::Time(one), Deadline::Time(other)) => Deadline::Time(combine(one, other)),
        _ => Deadline::Eventually,
    }
}

/// An execution that keeps to one corridor or the other keeps to their union.
fn joint_corridor<S: BitOr<Output = S>>(one: Comparison<S>, other: Comparison<S>) -> Option<S> {
    Some(one.corridor? | other.corridor?)
}

/// The upper bound that `claim` gives on an expected `quantity`: its own, or the time of a sure arrow.
fn expected<S: Clone + Display>(
    claim: &Claim<S>,
    quantity: &Quantity,
) -> Result<Rational, Failure> {
    let bound = progress(claim).ok();
    let limit = bound.and_then(|bound| match (bound.deadline(), quantity) {
        _ if bound.quantity == *quantity => bound.number,
        (Some(Deadline::Time(time)), Quantity::Expected(None)) if number(&bound).is_one() => {
            Some(time.into())
        }
        _ => None,
    });
    limit.ok_or_else(|| {
        Failure::Invalid(match quantity {
            Quantity::Expected(Some(cost)) => {
                format!("{claim} does not bound the cost `{}`", cost.name())
            }
            _ => format!("{claim} is neither an unconditional sure arrow nor an expected time"),
        })
    })
}

/// Whether `strong`, which is the bound of `known`, gives `weak` for the same sets.
fn implies<S: Clone + Display>(
    known: &Claim<S>,
    strong: &Comparison<S>,
    weak: &Comparison<S>,
) -> Result<bool, Failure> {
    let Some(claimed) = weak.number.as_ref().filter(|_| !weak.is_a_question()) else {
        return Ok(false);
    };
    let is_no_later = |one, other| combined(one, other, usize::max) == other;
    Ok(match (strong.deadline(), weak.deadline(), weak.promises_progress()) {
        (.., is_progress) if is_progress != strong.promises_progress() => false,
        (Some(early), Some(late), true) => is_no_later(early, late) && number(strong) >= *claimed,
        (Some(late), Some(early), false) => is_no_later(early, late) && number(strong) <= *claimed,
        // An expectation is finite only if the target is sure.
        (None, Some(deadline), true) => deadline == Deadline::Eventually,
        (_, None, true) => expected(known, &weak.quantity)? <= *claimed,
        (.., false) => strong.quantity == weak.quantity && number(strong) >= *claimed,
    })
}
