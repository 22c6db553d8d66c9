//! The sparse solver on a product with owe bits: the reference engine, and the way to exact values
//! that no fixed-point number can hold.

use lr_automaton::{ProcessSet, Renaming, Symmetry};
use lr_mdp::sparse::{MdpError, Precision, Values};
use lr_mdp::{Product, Value};
use lr_model::{Config, Orbits};

use super::Problem;
use super::cost::PRODUCT_STATE;
use super::curve::{Curve, Goal, Point};
use super::plan::Plan;
use crate::events::State;
use crate::{Engine, Error, Progress};

/// How far the sparse solver looks for a least time.
const SEARCHED_TIME: usize = 64;

/// Symmetries are used only when there is no event.
struct WithEvents<'a>(&'a Orbits);

impl Symmetry<State> for WithEvents<'_> {
    fn orient(&self, (config, open): &State) -> (State, Renaming) {
        let (config, renaming) = self.0.orient(config);
        ((config, *open), renaming)
    }
}

/// A product of either engine, with its sources.
enum Model {
    Reference(Product<State>),
    Reduced(Product<Config>),
}

impl Model {
    fn misses(&self, time: usize, precision: Precision) -> Result<Values, MdpError> {
        match self {
            Self::Reference(product) => product.misses(time, precision),
            Self::Reduced(product) => product.misses(time, precision),
        }
    }

    fn expected_times(&self, precision: Precision) -> Values {
        match self {
            Self::Reference(product) => product.expected_times(precision),
            Self::Reduced(product) => product.expected_times(precision),
        }
    }
}

impl Problem<'_> {
    pub(super) fn product_plan(&self) -> Result<Plan, Error> {
        if self.verifier.options.engine == Engine::Reference {
            return self.plain_plan(&[self.target]);
        }
        // A product tracks every debt that is not free, so its size is that of unshortened rows.
        let mut plan = self.plan()?;
        (plan.game.drain, plan.game.flip_first) = (false, false);
        Ok(plan)
    }

    /// The product of the plan's game. Its first states are the `seeds`.
    pub(super) fn reduced_product(
        &self,
        plan: &Plan,
        seeds: &[Config],
    ) -> Result<Product<Config>, Error> {
        let starts = seeds.iter().map(|&seed| plan.game.start(seed));
        Ok(Product::build(
            &plan.game,
            &plan.orbits,
            starts,
            |state| plan.game.is_target(state),
            self.product_limit(),
        )?)
    }

    fn product_limit(&self) -> usize {
        (self.verifier.room() / PRODUCT_STATE).min(1 << 28) as usize
    }

    /// The sources of `plan`, if its product should fit.
    pub(super) fn product_seeds(&self, plan: &Plan) -> Result<Vec<Config>, Error> {
        self.verifier.afford(self.product_states(plan)?.saturating_mul(PRODUCT_STATE))?;
        self.verifier.tell(Progress::Working {
            phase: "solving the product",
            round: None,
            states: 0,
            fraction: None,
        });
        Ok(self.seeds(plan))
    }

    fn model(&self, plan: &Plan) -> Result<(Model, Vec<Config>), Error> {
        let seeds = self.product_seeds(plan)?;
        if self.verifier.options.engine == Engine::Rows {
            return Ok((Model::Reduced(self.reduced_product(plan, &seeds)?), seeds));
        }
        let automaton = self.automaton();
        let starts = seeds.iter().map(|&seed| automaton.begin(seed));
        let is_target = |(config, _): &State| self.target.contains(&self.ring.letters(*config));
        let product = Product::build(
            &automaton,
            &WithEvents(&plan.orbits),
            starts,
            is_target,
            self.product_limit(),
        )?;
        debug_assert!(
            product.states()[..seeds.len()].iter().all(|(_, owing)| *owing == ProcessSet::EMPTY)
        );
        Ok((Model::Reference(product), seeds))
    }

    pub(super) fn curve_by_product(
        &self,
        goal: &Goal,
        precision: Precision,
    ) -> Result<Option<Curve>, Error> {
        let plan = self.product_plan()?;
        let (model, seeds) = self.model(&plan)?;
        let last_time = goal.time.unwrap_or(SEARCHED_TIME);
        let first = self.first_points(&plan, goal)?;
        let mut points: Vec<Point> = Vec::new();
        for time in if goal.every_time { 0 } else { last_time }..=last_time {
            if points.last().is_some_and(|point| goal.ends_at(point)) {
                break;
            }
            let found = match time.checked_sub(plan.shift) {
                Some(time) => worst(&model.misses(time, precision)?, &plan, &seeds),
                None => None,
            };
            points.push(
                match found
                    .as_ref()
                    .and_then(|(miss, state)| Some((miss.finite()?, plan.source_in(*state)?)))
                {
                    Some((miss, worst)) => Point { value: miss.complement(), worst },
                    None => first[time.min(first.len() - 1)].clone(),
                },
            );
        }
        Ok(Some(Curve { points, ..Curve::default() }))
    }

    pub(super) fn expected_by_product(
        &self,
        precision: Precision,
    ) -> Result<(Value, Config), Error> {
        let plan = self.product_plan()?;
        let (model, seeds) = self.model(&plan)?;
        self.shifted(&plan, worst(&model.expected_times(precision), &plan, &seeds))
    }
}

/// The largest value at any seed, and a seed with the greatest lower end.
fn worst(values: &Values, plan: &Plan, seeds: &[Config]) -> Option<(Value, Config)> {
    let is_worse = |a: &Value, b: &Value| {
        a.finite().is_none_or(|a| b.finite().is_some_and(|b| a.lower > b.lower))
    };
    let each =
        seeds.iter().enumerate().map(|(state, &seed)| (values.at(state), plan.game.start(seed)));
    each.reduce(|(so_far, worst), (value, seed)| {
        let worst = if is_worse(&value, &so_far) { seed } else { worst };
        (so_far.max(value), worst)
    })
}
