//! The last resort: fractions of any length, for values that rows cannot hold or reach.

use lr_game::plan::Plan;
use lr_game::problem::Problem;
use lr_game::{nodes, product};
use lr_mdp::rational::{Equations, Misses};
use lr_mdp::sparse::Precision;
use lr_mdp::{Enclosure, Value};
use lr_network::Config;
use lr_query::{Error, Progress};

use super::worst;
use crate::driver::goal::Point;
use crate::driver::rounds::{Backend, Change};

const PHASE: &str = "solving in fractions";
/// The memory for each unknown or ghost, while numbers are short.
const UNKNOWN_BYTES: u64 = 800;

/// This rank's part of the equations of a plan. Every method is collective.
pub(super) struct Fractions<'a> {
    problem: &'a Problem<'a>,
    plan: &'a Plan,
    equations: Equations,
    /// In the order of nodes.
    sources: Vec<Config>,
}

impl<'a> Fractions<'a> {
    /// The equations of a plan that is [for fractions](lr_game::plan::FOR_FRACTIONS), if they should fit.
    pub(super) fn new(problem: &'a Problem<'a>, plan: &'a Plan) -> Result<Self, Error> {
        let resources = &problem.context.resources;
        let ranks = problem.team.size();
        let size = nodes::sample(problem, plan)?.size();
        let held = size.share(ranks).plus(size.ghosts(ranks));
        resources.afford(
            product::states_in(held, product::pace(problem)).saturating_mul(UNKNOWN_BYTES),
        )?;

        let (partition, mut sources) = nodes::states(problem, plan, 0.0)?;
        sources.retain(|state| plan.is_source(state));
        sources.sort_by_cached_key(|&state| worst::place(plan, state));
        resources.begin(PHASE, None);
        resources.tell(Progress::Unsaved("the work in fractions"));
        let game = &plan.game;
        let limit = (resources.room() / UNKNOWN_BYTES) as usize;
        let is_target = |state: &Config| game.is_target(state);
        let equations =
            Equations::build(&partition, game, &*plan.orbits, &sources, is_target, limit)?;
        Ok(Self { problem, plan, equations, sources })
    }

    /// The misses within time 0, for rounds to be played on.
    pub(super) fn misses(&self) -> ExactRounds<'_> {
        ExactRounds { fractions: self, misses: self.equations.misses(), played: 0 }
    }

    /// The greatest expected time, and a source that has it. None may be infinite.
    pub(super) fn worst_time(
        &self,
        precision: Precision,
    ) -> Result<Option<(Value, Config)>, Error> {
        self.worst(self.equations.expected_times(precision)?.into_iter())
    }

    fn worst(
        &self,
        values: impl Iterator<Item = Enclosure>,
    ) -> Result<Option<(Value, Config)>, Error> {
        let each = values.zip(self.sources.iter().copied());
        let worst_here =
            each.reduce(|worst, next| if next.0.upper > worst.0.upper { next } else { worst });
        worst::of_team(
            &self.problem.team,
            self.plan,
            worst_here.map(|(value, state)| (Value::Finite(value), state)),
        )
    }
}

pub(super) struct ExactRounds<'a> {
    fractions: &'a Fractions<'a>,
    misses: Misses<'a>,
    played: usize,
}

impl Backend for ExactRounds<'_> {
    type Source = Config;

    fn played(&self) -> usize {
        self.played
    }

    fn play(&mut self) -> Result<Change, Error> {
        self.played += 1;
        self.fractions.problem.context.resources.tell(Progress::round(PHASE, self.played, None));
        self.misses.play()?;
        Ok(Change::Unknown)
    }

    fn read(&mut self) -> Result<Point<Config>, Error> {
        self.fractions
            .worst(self.misses.at_sources().cloned().map(Enclosure::exact))
            .map(worst::point)
    }
}
