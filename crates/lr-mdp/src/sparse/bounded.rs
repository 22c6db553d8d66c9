//! Reachability bounded by a reward: one system, solved once for each amount of budget left.

use std::collections::VecDeque;

use super::end_components::EndComponents;
use super::interval::Interval;
use super::levels::{Cost, Levels};
use super::number::{Number, Question, Values};
use super::system::{Role, System};
use super::{Direction, Mdp, MdpError, Precision, RewardOf};
use crate::Rational;

/// The most values kept for the levels that a choice can jump over.
const MAX_KEPT: usize = 1 << 28;

/// Which event a bounded question is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bound {
    /// The target is reached before the budget is overspent.
    Reached,
    /// The budget is overspent before the target is reached.
    Overspent,
}

impl Mdp {
    /// The optimal probability of reaching `target` with `rewards` that sum to at most `bound`.
    ///
    /// The work grows with the number of different sums of rewards up to `bound`, which may be at
    /// most a million.
    pub fn reach_within(
        &self,
        direction: Direction,
        target: &[bool],
        rewards: &[Rational],
        bound: &Rational,
        precision: Precision,
    ) -> Result<Values, MdpError> {
        self.check(target, Some(rewards))?;
        self.bounded(
            Bound::Reached,
            direction,
            target,
            &|choice| &rewards[choice],
            bound,
            precision,
        )
    }

    pub(crate) fn bounded(
        &self,
        event: Bound,
        direction: Direction,
        target: &[bool],
        rewards: RewardOf,
        bound: &Rational,
        precision: Precision,
    ) -> Result<Values, MdpError> {
        Ok(self
            .bounded_question(event, direction, target, rewards, bound)?
            .answer_to(self, precision))
    }

    fn bounded_question<'a>(
        &'a self,
        event: Bound,
        direction: Direction,
        target: &'a [bool],
        rewards: RewardOf,
        bound: &Rational,
    ) -> Result<Bounded<'a>, MdpError> {
        let levels = Levels::new(self.choice_count(), rewards, bound)?;
        let longest_jump = levels.longest_jump();
        if longest_jump.saturating_mul(self.state_count()) > MAX_KEPT {
            return Err(MdpError::TooLarge(
                "states for rewards that differ so much: the states, times the sums of rewards \
                 that one reward spans, may be at most 2^28",
            ));
        }
        // Staying for ever at no cost is worth 0: a minimiser does so, and a maximiser leaves.
        let is_free = |choice: usize| levels.cost_of(choice) == Cost::Nothing;
        let free = EndComponents::new(self, |state, choice| !target[state] && is_free(choice));
        let unknown =
            |state: usize| !target[state] && (direction == Direction::Max || !free.contains(state));
        let role = |choice: usize| if is_free(choice) { Role::Linear } else { Role::Constant };
        let system = System::new(self, direction, unknown, role, Some(&free));
        Ok(Bounded { system, event, target, levels, longest_jump })
    }
}

struct Bounded<'a> {
    system: System<'a>,
    event: Bound,
    target: &'a [bool],
    levels: Levels,
    longest_jump: usize,
}

impl Question for Bounded<'_> {
    fn answer<N: Number>(&self) -> Values {
        let mut lower_levels = VecDeque::<Vec<N>>::new();
        self.levels.for_each(|jumps| self.climb(&mut lower_levels, jumps, self.levels.count()));
        self.values(&lower_levels[0])
    }
}

impl Bounded<'_> {
    /// The values of the target, and of an overspent budget.
    fn ends<N: Number>(&self) -> [N; 2] {
        let is_reached = self.event == Bound::Reached;
        [is_reached, !is_reached].map(|is_one| N::of(&u8::from(is_one).into()))
    }

    /// Solves the next of so many `levels`, and puts it in front of the solutions for one level down, two
    /// levels down, and so on. `jumps` says how far down each price leads.
    fn climb<N: Number>(
        &self,
        lower_levels: &mut VecDeque<Vec<N>>,
        jumps: &[Option<usize>],
        levels: usize,
    ) {
        let system = &self.system;
        let [at_target, overspent] = &self.ends::<N>();
        let settled = |state: usize| self.target[state].then_some(at_target);
        let constant = |&choice: &u32| {
            let jump = match self.levels.cost_of(choice as usize) {
                Cost::Nothing => return N::expectation(system.mdp, choice as usize, settled),
                Cost::Price(price) => jumps[price as usize],
                Cost::TooMuch => None,
            };
            let Some(jump) = jump else { return overspent.clone() };
            let level = &lower_levels[jump - 1];
            N::expectation(system.mdp, choice as usize, |state| {
                let solved = system.unknown_of(state).map(|unknown| &level[unknown]);
                solved.or_else(|| settled(state))
            })
        };
        let constants: Vec<N> = system.choices.iter().map(constant).collect();
        lower_levels.push_front(N::solve(system, &constants, levels));
        lower_levels.truncate(self.longest_jump);
    }

    fn values<N: Number>(&self, solution: &[N]) -> Values {
        let [at_target, _] = &self.ends::<N>();
        let zero = N::of(&Rational::ZERO);
        let value = |state: usize| {
            let solved = self.system.unknown_of(state).map(|unknown| &solution[unknown]);
            let value = solved.or(self.target[state].then_some(at_target)).unwrap_or(&zero);
            Some(value.as_probability())
        };
        N::into_values((0..self.target.len()).map(value).collect())
    }
}

/// The greatest probability of an event for a budget of 0, of 1, and so on, where each reward is 0 or 1.
pub(crate) struct Countdown<'a> {
    question: Bounded<'a>,
    horizon: usize,
    latest: Latest,
}

/// The solution of the latest level, if there has been one.
enum Latest {
    Enclosed(VecDeque<Vec<Interval>>),
    Exact(VecDeque<Vec<Rational>>),
}

impl<'a> Countdown<'a> {
    pub(crate) fn new(
        mdp: &'a Mdp,
        event: Bound,
        target: &'a [bool],
        rewards: RewardOf,
        horizon: usize,
        precision: Precision,
    ) -> Result<Self, MdpError> {
        let latest = match precision == Precision::Enclosed && mdp.fits_doubles() {
            true => Latest::Enclosed(VecDeque::new()),
            false => Latest::Exact(VecDeque::new()),
        };
        let question =
            mdp.bounded_question(event, Direction::Max, target, rewards, &Rational::ONE)?;
        Ok(Self { question, horizon, latest })
    }
}

impl Iterator for Countdown<'_> {
    type Item = Values;

    fn next(&mut self) -> Option<Values> {
        fn next<N: Number>(
            question: &Bounded,
            latest: &mut VecDeque<Vec<N>>,
            horizon: usize,
        ) -> Values {
            let jump = (!latest.is_empty()).then_some(1);
            question.climb(latest, &[jump], horizon.saturating_add(1));
            question.values(&latest[0])
        }
        Some(match &mut self.latest {
            Latest::Enclosed(latest) => next(&self.question, latest, self.horizon),
            Latest::Exact(latest) => next(&self.question, latest, self.horizon),
        })
    }
}
