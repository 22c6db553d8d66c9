//! The answer to any claim on one graph.

use lr_algorithm::Set;
use lr_automaton::Word;
use lr_game::plan::Plan;
use lr_game::problem::Problem;
use lr_game::{nodes, product};
use lr_mdp::sparse::Precision;
use lr_mdp::{Aim, Enclosure, Pace, Value};
use lr_network::{Config, members};
use lr_proof::Relation;
use lr_query::claims::hazard_of;
use lr_query::{Answer, Error, Progress, Reduction, Verdict, ranks};
use lr_reductions::alphabets::possible_hazards;
use lr_reductions::symmetry;

use super::arrow::Arithmetic;
use super::{arrow, expected, sparse};
use crate::driver;
use crate::driver::curve::Curve;
use crate::driver::engine::{Curves, Engine, Wanted};
use crate::driver::goal::{Goal, Point};

pub(crate) fn answer(problem: &Problem, with_curve: bool) -> Result<Answer, Error> {
    let claim = problem.claim;
    let hazard = hazard_of(claim).map(|hazard| problem.instance.adopt(hazard)).transpose()?;
    if problem.source_in(&problem.source)?.is_none() {
        return Ok(match problem.instance.member(&problem.source)? {
            Some(_) => Answer::vacuous().because("no execution from the source lies in the events"),
            None => Answer::vacuous(),
        });
    }
    if let Some(answer) = time_without_fractions(problem, with_curve)? {
        return Ok(answer);
    }
    match (claim.bound.comparison(), hazard) {
        (Some(comparison), _) => {
            driver::answer::answer(&OnATable(problem), &comparison, wanted(problem, with_curve))
        }
        (_, Some(hazard)) => avoiding(problem, &hazard),
        _ => Err(Error::Invalid(format!("this version cannot check {claim}"))),
    }
}

/// A source with the least probability of an arrow, if the source is not empty.
pub(crate) fn worst_source(problem: &Problem) -> Result<Option<Config>, Error> {
    let engine = OnATable(problem);
    match (Goal::of(&problem.claim.bound, false), engine.source(false)?) {
        (Some(goal), Some(_)) => Ok(Some(
            driver::answer::best_curve(&engine, &goal, wanted(problem, false))?.last().worst,
        )),
        _ => problem.source_in(&problem.source),
    }
}

fn wanted(problem: &Problem, with_curve: bool) -> Wanted {
    Wanted {
        precision: Some(problem.precision),
        accepts_less: false,
        with_curve,
        has_events: !problem.events.is_empty(),
    }
}

/// The exact answer about a least time, if enclosures give it. That no time is enough is no more exact in
/// fractions, and takes them far longer to find.
fn time_without_fractions(problem: &Problem, with_curve: bool) -> Result<Option<Answer>, Error> {
    let asks_for_a_time =
        Goal::of(&problem.claim.bound, false).is_some_and(|goal| goal.time.is_none());
    if !asks_for_a_time || problem.precision != Precision::Exact || problem.is_sparse() {
        return Ok(None);
    }
    let mut answer =
        answer(&Problem { precision: Precision::Enclosed, ..problem.clone() }, with_curve)?;
    let exact_points = answer.curve.iter().take_while(|point| point.is_exact()).count();
    let is_exact = exact_points == answer.curve.len()
        && answer.value.iter().filter_map(Value::finite).all(Enclosure::is_exact);
    answer.curve.truncate(exact_points);
    let is_enough =
        answer.verdict == Verdict::Refuted || answer.verdict == Verdict::Holds && is_exact;
    Ok(is_enough.then_some(answer))
}

/// A problem as the driver sees it.
struct OnATable<'a>(&'a Problem<'a>);

impl Curves for OnATable<'_> {
    type Source = Config;
    type Arithmetic = Arithmetic;

    fn arithmetics(&self, _: &Goal) -> Vec<Arithmetic> {
        arrow::arithmetics(self.0)
    }

    fn curve(&self, goal: &Goal, arithmetic: Arithmetic) -> Result<Option<Curve<Config>>, Error> {
        arrow::curve(self.0, goal, arithmetic)
    }

    fn show(&self, &source: &Config) -> Result<Option<String>, Error> {
        self.0.witness(source).map(Some)
    }
}

impl Engine for OnATable<'_> {
    fn source(&self, is_inside: bool) -> Result<Option<Config>, Error> {
        let target = self.0.target.clone();
        self.0.source_in(&self.0.beyond(&if is_inside { !target } else { target }))
    }

    fn limit(&self, aim: Aim, precision: Precision) -> Result<Point<Config>, Error> {
        arrow::limit(self.0, aim, precision)
    }

    fn expectation(
        &self,
        relation: Relation,
        precision: Precision,
    ) -> Result<(Value, Config), Error> {
        if self.0.is_sparse() {
            return Ok(sparse::model(self.0)?.expectation(relation, precision));
        }
        expected::solve(self.0, precision)
    }

    fn is_timeless(&self) -> bool {
        product::pace(self.0) == Pace::Timeless
    }
}

/// The plan for the search for `hazard`, unless the alphabets rule it out.
pub(super) fn plan_of_search(problem: &Problem, hazard: &Set) -> Result<Option<Plan>, Error> {
    let context = problem.context;
    let instance = &problem.instance;
    if context.allows(Reduction::Drain)
        && instance.member(&possible_hazards(&problem.setting(), hazard))?.is_none()
    {
        return Ok(None);
    }
    let group = symmetry::group_keeping(hazard, instance, context.options.symmetry)?;
    Plan::within(problem, &[], group).map(Some)
}

fn avoiding(problem: &Problem, hazard: &Set) -> Result<Answer, Error> {
    let Some(plan) = plan_of_search(problem, hazard)? else {
        return Ok(Answer::new(Verdict::Holds));
    };
    problem.context.resources.tell(Progress::Unsaved("the search for a hazard"));
    let hazards = members(problem.network(), hazard)?;
    let reached =
        nodes::explore(problem, &plan, 0.0)?.into_iter().map(|state| problem.events.split(state).0);
    let least = reached.filter(|&config| problem.network().is_in(config, &hazards)).min();
    let least = ranks::each(&problem.team, least.map(Config::to_word))?.into_iter().flatten().min();
    Ok(match least.map(Config::from_word) {
        None => Answer::new(Verdict::Holds),
        Some(config) => Answer::hazard(problem.witness(config)?),
    })
}
