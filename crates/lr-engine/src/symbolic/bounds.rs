//! What a pass in each direction shows about an arrow, as a curve.

use lr_mdp::{Enclosure, Rational};
use lr_query::{Error, Verdict};

use super::findings::{Finding, Findings};
use super::manner::{Manner, Variant};
use super::pass::Pass;
use super::plan::Plan;
use crate::driver::curve::Curve;
use crate::driver::goal::{Goal, Point};

/// A source in words, if a pass has found one.
pub(super) type Shown = Option<String>;

/// The times that take no round. Nothing has to happen by then, so the probability is 1 if the source
/// lies inside the target, and 0 otherwise.
pub(super) struct AtOnce {
    /// For the times from 0 to the shift, a source outside the target of that time.
    outside: Vec<Option<String>>,
    any_source: String,
}

impl AtOnce {
    pub(super) fn new(plan: &Plan, any_source: String) -> Result<Self, Error> {
        let targets = [&plan.target, &plan.earlier_target].into_iter().take(1 + plan.shift);
        let outside = targets.map(|target| plan.member(&(plan.source.clone() & !target.clone())));
        Ok(Self { outside: outside.collect::<Result<_, _>>()?, any_source })
    }

    /// The source outside the target at `time`, if the sets alone say whether there is one.
    fn at(&self, time: usize) -> Option<&Option<String>> {
        self.outside.get(time).or(self.outside.last().filter(|last| last.is_none()))
    }
}

/// The latest pass in one direction. Before there is one, it shows nothing.
#[derive(Default)]
struct Played {
    manner: Option<Manner>,
    findings: Findings,
}

impl Played {
    fn probability(&self, finding: &Finding) -> Rational {
        finding.probability(self.manner.map_or(0, |manner| manner.grid.bits()))
    }
}

pub(super) struct Bounds<'a> {
    plan: &'a Plan<'a>,
    goal: &'a Goal,
    at_once: &'a AtOnce,
    up: Played,
    down: Played,
}

impl<'a> Bounds<'a> {
    pub(super) fn new(plan: &'a Plan, goal: &'a Goal, at_once: &'a AtOnce) -> Self {
        Self { plan, goal, at_once, up: Played::default(), down: Played::default() }
    }

    /// Whether the sets alone do not give the answer.
    pub(super) fn needs_rounds(&self) -> bool {
        self.at_once.at(self.goal.last_time()).is_none()
    }

    /// Plays a pass, which takes the place of any earlier one in its direction.
    pub(super) fn play(&mut self, manner: Manner) -> Result<(), Error> {
        let findings = Pass { plan: self.plan, goal: self.goal, manner }.run()?;
        let side = if manner.rounds_up() { &mut self.up } else { &mut self.down };
        *side = Played { manner: Some(manner), findings };
        Ok(())
    }

    /// Whether the pass that rounded up leaves no room for a miss.
    pub(super) fn is_sure(&self) -> bool {
        !self.goal.every_time && self.up.findings.by_round.iter().all(|finding| finding.miss == 0)
    }

    pub(super) fn is_decided(&self) -> bool {
        self.curve().verdict(self.goal) != Verdict::Undecided
    }

    /// The finding that bounds the miss within `time`.
    fn finding<'f>(&self, played: &'f Played, time: usize) -> Option<&'f Finding> {
        let findings = &played.findings;
        let rounds = time - self.plan.shift;
        let of_that_time = findings.by_round.get(rounds - 1).filter(|_| self.goal.every_time);
        of_that_time.or(findings.by_round.last())
    }

    /// The same, if it is about exactly that time and the source.
    fn direct_finding<'f>(&self, played: &'f Played, time: usize) -> Option<&'f Finding> {
        let findings = &played.findings;
        let was_played = time - self.plan.shift <= findings.rounds || findings.is_final;
        self.finding(played, time).filter(|finding| finding.stage == 0 && was_played)
    }

    /// The probability within `time`.
    fn enclosure(&self, time: usize) -> Enclosure {
        if let Some(outside) = self.at_once.at(time) {
            return Enclosure::exact(u8::from(outside.is_none()).into());
        }
        let lower = self.finding(&self.up, time).map(|finding| self.up.probability(finding));
        let upper =
            self.direct_finding(&self.down, time).map(|finding| self.down.probability(finding));
        Enclosure { lower: lower.unwrap_or(Rational::ZERO), upper: upper.unwrap_or(Rational::ONE) }
    }

    fn point(&self, time: usize) -> Point<Shown> {
        // On the real ring, a miss that was rounded up is 0 if the true one is.
        let is_the_ring = self.up.manner.is_some_and(|manner| manner.variant == Variant::Real);
        let keeps_zeros = self.at_once.at(time).is_some()
            || is_the_ring && self.direct_finding(&self.up, time).is_some();
        Point { value: self.enclosure(time), worst: self.worst(time), keeps_zeros }
    }

    pub(super) fn curve(&self) -> Curve<Shown> {
        let goal = self.goal;
        let rounds = self.up.findings.rounds.max(self.down.findings.rounds);
        let last = goal.time.unwrap_or(self.plan.shift + rounds);
        let mut points = Vec::new();
        for time in if goal.every_time { 0 } else { last }..=last {
            points.push(self.point(time));
            if goal.ends_at(&points[points.len() - 1]) {
                break;
            }
        }
        let deciding = if goal.is_sure() { &self.up } else { &self.down };
        let mut curve = Curve::new(points, deciding.findings.is_final);
        curve.remark = self.remark(&curve);
        curve
    }

    /// What the passes can add to the verdict of `curve`.
    fn remark(&self, curve: &Curve<Shown>) -> Option<String> {
        let value = &curve.last().value;
        let time = self.goal.time.unwrap_or(curve.points.len() - 1);
        let quiet = self.down.manner.filter(|manner| matches!(manner.variant, Variant::Quiet(_)));
        match curve.verdict(self.goal) {
            Verdict::Refuted if self.goal.time.is_none() || !self.plan.landings.is_empty() => None,
            Verdict::Refuted if value.upper.is_one() => Some("some execution is too late".into()),
            Verdict::Refuted if quiet.is_some() => quiet.map(Manner::in_words),
            _ => self.method(time, value),
        }
    }

    /// A source that is worst as far as the passes can tell. Where a claim is refuted, it fails there.
    fn worst(&self, time: usize) -> Option<String> {
        let any_source = || Some(self.at_once.any_source.clone());
        if let Some(outside) = self.at_once.at(time) {
            return outside.clone().or_else(any_source);
        }
        let of = |played| self.direct_finding(played, time)?.worst.clone();
        let is_sure = self.enclosure(time).lower.is_one();
        of(&self.down).or_else(|| of(&self.up)).or_else(|| any_source().filter(|_| is_sure))
    }

    /// How the lower end was proved, unless it needs no comment.
    fn method(&self, time: usize, value: &Enclosure) -> Option<String> {
        if self.at_once.at(time).is_some() || value.is_exact() {
            return None;
        }
        let finding = self.finding(&self.up, time)?;
        let manner = self.up.manner?.in_words();
        let plan = self.plan;
        let rounds = self.up.findings.rounds;
        if self.direct_finding(&self.up, time).is_some() {
            return Some(manner);
        } else if finding.stage == 0 {
            return Some(format!("{manner}; time {} is enough", rounds + plan.shift));
        }
        let alphabet = plan.alphabets.in_round(finding.stage);
        let states = plan.table().letters().iter().filter(|&&letter| alphabet.contains(letter));
        let states: Vec<_> = states.map(|&letter| plan.table().name(letter)).collect();
        let end =
            if plan.shift > 0 { "a state that leads to the target within 1" } else { "the target" };
        Some(format!(
            "{manner}, by composition: within {} only the states {} are left, and {rounds} more bring {end}",
            finding.stage,
            states.join(" ")
        ))
    }
}
