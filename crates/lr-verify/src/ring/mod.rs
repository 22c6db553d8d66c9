//! Claims about one ring.

mod adversary;
mod census;
mod checkpoint;
mod cost;
mod curve;
mod plan;
mod product;
mod rounds;
mod universe;

pub use adversary::{Adversary, Situation, Turn};
pub use census::Census;
pub(crate) use checkpoint::Checkpoints;
pub(crate) use cost::sampled_size;
pub(crate) use universe::Universe;

use lr_mdp::sparse::Precision;
use lr_mdp::{Enclosure, Rational, Value};
use lr_model::{Config, Group, Ring};
use lr_proof::Bound;
use lr_sets::Set;

use crate::alphabets::possible_hazards;
use crate::events::{self, Coins, Doomed, InEvents};
use crate::{Answer, Claim, Engine, Error, Progress, Reduction, Verdict, Verifier};
use curve::{Curve, Goal, Point};

/// A claim, set on a ring.
pub(crate) struct Problem<'a> {
    verifier: &'a Verifier,
    claim: &'a Claim,
    ring: Ring,
    source: &'a Set,
    target: &'a Set,
    events: Vec<Coins>,
    doomed: Doomed,
    universe: Universe,
    /// The sources from which an execution lies in the events, if that is not all of them.
    spared_sources: Option<Universe>,
    pub(crate) precision: Precision,
}

impl<'a> Problem<'a> {
    /// The problem, ready to be answered.
    pub(crate) fn new(
        verifier: &'a Verifier,
        size: usize,
        claim: &'a Claim,
    ) -> Result<Self, Error> {
        let mut problem = Self::for_estimate(verifier, size, claim)?;
        let mut automaton = problem.automaton();
        if automaton.may_doom() {
            let (universe, ring) = (&problem.universe, problem.ring);
            let source = universe.diagram(problem.source)?;
            let count = u64::try_from(universe.most_members(&source)).unwrap_or(u64::MAX);
            verifier.afford(count.saturating_mul(events::STATE_BYTES))?;
            let mut sources = universe.representatives(&source, &ring.orbits(Group::Trivial));
            automaton.find_doomed(&mut sources, |bytes| verifier.afford(bytes))?;
            problem.doomed = automaton.doomed;
            problem.spared_sources = Some(Universe::only(ring, sources));
        }
        Ok(problem)
    }

    /// The problem without the search for doomed states, which can only make it smaller.
    pub(crate) fn for_estimate(
        verifier: &'a Verifier,
        size: usize,
        claim: &'a Claim,
    ) -> Result<Self, Error> {
        let ring = verifier.ring(size)?;
        let (source, target) = (claim.source.set(), claim.target.set());
        let (events, universe) = (events::of_claim(claim, size)?, Universe::new(verifier, ring)?);
        Ok(Self {
            verifier,
            claim,
            ring,
            source,
            target,
            events,
            doomed: Doomed::default(),
            universe,
            spared_sources: None,
            precision: verifier.options.precision,
        })
    }

    /// The real ring, restricted to the claim's events.
    fn automaton(&self) -> InEvents {
        InEvents::new(self.ring, &self.events, self.doomed.clone())
    }

    /// The configurations that an execution of the claim may start from, if they are in its source.
    fn starts(&self) -> &Universe {
        self.spared_sources.as_ref().unwrap_or(&self.universe)
    }

    pub(crate) fn answer(&self, with_curve: bool) -> Result<Answer, Error> {
        let Some(any_source) = self.starts().member(self.source)? else {
            return Ok(match self.universe.member(self.source)? {
                Some(_) => {
                    Answer::vacuous().because("no execution from the source lies in the events")
                }
                None => Answer::vacuous(),
            });
        };
        match (&self.claim.bound, self.goal(with_curve)) {
            (_, Some(goal)) => self.answer_arrow(&goal, with_curve),
            (Bound::Expected(claimed), _) => self.answer_expected(Some(claimed), any_source),
            (Bound::WorstExpected, _) => self.answer_expected(None, any_source),
            (Bound::Avoiding(hazard), _) => self.answer_avoiding(hazard.set()),
            _ => Err(Error::Invalid(format!("this version cannot check {}", self.claim))),
        }
    }

    /// The points that the claim needs, if it is an arrow.
    fn goal(&self, every_time: bool) -> Option<Goal<'a>> {
        match &self.claim.bound {
            Bound::Within { time, probability } => {
                Some(Goal { time: Some(*time), probability: Some(probability), every_time })
            }
            Bound::BestProbability(time) => {
                Some(Goal { time: Some(*time), probability: None, every_time })
            }
            Bound::LeastTime(probability) => {
                Some(Goal { time: None, probability: Some(probability), every_time: true })
            }
            _ => None,
        }
    }

    fn answer_arrow(&self, goal: &Goal, with_curve: bool) -> Result<Answer, Error> {
        let curve = self.curve(goal)?;
        let last = curve.points.last().expect("a curve has a point");
        let mut answer = Answer::new(goal.verdict(&curve));
        answer.worst = Some(self.witness(last.worst)?);
        // Among the executions of an event there is no probability, only "all" or "not all".
        if self.events.is_empty() || last.value.lower.is_one() {
            answer.value = Some(Value::Finite(last.value.clone()));
        }
        if with_curve && self.events.is_empty() {
            answer.curve = curve.points.iter().map(|point: &Point| point.value.clone()).collect();
        }
        let time = curve.points.len() - 1;
        Ok(match (answer.verdict, goal.time) {
            (Verdict::Holds, None) => Answer { time: Some(time), ..answer },
            (_, None) => self.without_least_time(answer, goal, &curve)?,
            (Verdict::Refuted, _) if !self.events.is_empty() => {
                answer.because("an execution in the events is too late")
            }
            (Verdict::Undecided, _) => {
                answer.because("the claim lies inside the narrowest enclosure that fits in memory")
            }
            _ => answer,
        })
    }

    /// The answer when no least time was found. Its value is the probability in the limit, for that
    /// at the time where the search happened to end means nothing.
    fn without_least_time(
        &self,
        mut answer: Answer,
        goal: &Goal,
        curve: &Curve,
    ) -> Result<Answer, Error> {
        let limit = curve.limit.as_ref().filter(|_| self.events.is_empty());
        answer.value = limit.map(|limit| Value::Finite(limit.value.clone()));
        let falls_short = |limit: &Point| goal.probability.is_some_and(|p| limit.value.upper < *p);
        let last_time = curve.points.len() - 1;
        let stopped = format!("the search stopped at time {last_time} without settling it");
        Ok(match (answer.verdict, limit) {
            (Verdict::Refuted, None) => answer.because("no time is enough"),
            (Verdict::Refuted, Some(limit)) if falls_short(limit) => {
                Answer { worst: Some(self.witness(limit.worst)?), ..answer }
                    .because("no time is enough: the value is the probability in the limit")
            }
            (Verdict::Refuted, Some(_)) => {
                answer.because("no time is enough: the limit is 1, but no finite time reaches it")
            }
            (_, Some(_)) => answer.because(stopped + "; the value is the probability in the limit"),
            (_, None) => answer.because(stopped),
        })
    }

    fn answer_expected(
        &self,
        claimed: Option<&Rational>,
        any_source: Config,
    ) -> Result<Answer, Error> {
        let judge = |value: &Value| {
            claimed.map_or(Verdict::Holds, |claimed| Verdict::at_most(value, claimed))
        };
        let options = &self.verifier.options;
        let (value, worst) = if self.universe.member(&self.beyond(self.target))?.is_none() {
            (Value::Finite(Enclosure::exact(Rational::ZERO)), any_source)
        } else if self.precision == Precision::Exact {
            self.expected_by_product(Precision::Exact)?
        } else {
            let first = if options.engine == Engine::Rows {
                self.expected_by_rows()
            } else {
                self.expected_by_product(Precision::Enclosed)
            };
            match first {
                Ok(enclosed) if judge(&enclosed.0) == Verdict::Undecided => {
                    self.expected_by_product(Precision::Exact).unwrap_or(enclosed)
                }
                Err(Error::Limit(_)) => self.expected_by_product(Precision::Enclosed)?,
                first => first?,
            }
        };
        let answer = Answer {
            worst: Some(self.witness(worst)?),
            value: Some(value.clone()),
            ..Answer::new(judge(&value))
        };
        Ok(match answer.verdict {
            Verdict::Undecided => answer.because(
                "the claim lies inside the enclosure, and exact arithmetic does not fit in memory",
            ),
            _ => answer,
        })
    }

    fn expected_by_rows(&self) -> Result<(Value, Config), Error> {
        let plan = self.plan()?;
        let progress = |round| {
            self.verifier.tell(Progress::Working {
                phase: "iterating",
                round: Some((round + 1, None)),
                states: 0,
                fraction: None,
            });
        };
        let graph = self.graph(&plan, size_of::<u64>(), 0.0)?;
        let found = graph.expected_time(|state| plan.source_in(*state).is_some(), &progress)?;
        self.shifted(&plan, found.map(|(value, node)| (value, graph.states()[node])))
    }

    /// The expected time to the claim's target, given the worst state and time for the plan's.
    fn shifted(
        &self,
        plan: &plan::Plan,
        found: Option<(Value, Config)>,
    ) -> Result<(Value, Config), Error> {
        let shift = Rational::from(plan.shift);
        Ok(match found.and_then(|(value, state)| Some((value, plan.source_in(state)?))) {
            Some((Value::Finite(Enclosure { lower, upper }), worst)) => {
                (Value::Finite(Enclosure { lower: lower + &shift, upper: upper + shift }), worst)
            }
            Some(infinite) => infinite,
            None => (Value::Finite(Enclosure::exact(shift)), self.hardest_source(self.target)?.0),
        })
    }

    fn answer_avoiding(&self, hazard: &Set) -> Result<Answer, Error> {
        let possible = possible_hazards(self.ring.algorithm(), self.source, hazard, self.target);
        if self.verifier.uses(Reduction::Drain) && self.universe.member(&possible)?.is_none() {
            return Ok(Answer::new(Verdict::Holds));
        }
        let plan = self.plain_plan(&[self.target, hazard])?;
        let reached = self.explore(&plan, 0.0)?;
        let hazards = reached
            .into_iter()
            .map(|state| plan.game.config(state))
            .filter(|&c| hazard.contains(&self.ring.letters(c)));
        Ok(match hazards.min() {
            None => Answer::new(Verdict::Holds),
            Some(config) => {
                Answer { worst: Some(self.witness(config)?), ..Answer::new(Verdict::Refuted) }
                    .because("this configuration is reached")
            }
        })
    }

    /// The part of the source outside `target`.
    fn beyond(&self, target: &Set) -> Set {
        self.source.clone() & !target.clone()
    }

    /// A source outside `target` if there is one, or else any source, and which of the two it is.
    fn hardest_source(&self, target: &Set) -> Result<(Config, bool), Error> {
        Ok(match self.starts().member(&self.beyond(target))? {
            Some(outside) => (outside, true),
            None => (self.starts().member(self.source)?.unwrap_or_default(), false),
        })
    }

    /// Shows a configuration on which a verdict rests, after confirming that it is reachable.
    fn witness(&self, config: Config) -> Result<String, Error> {
        let shown = self.ring.show(config);
        if self.universe.confirms(config) {
            Ok(shown)
        } else {
            Err(Error::Limit(format!("found no execution that reaches {shown}")))
        }
    }
}
