//! The planner's conditions on the form of a claim are needed: without them, reductions give wrong values.

use lr_algorithm::Algorithm;
use lr_game::context::Context;
use lr_game::nodes;
use lr_game::plan::Plan;
use lr_game::problem::Problem;
use lr_mdp::sparse::{Direction, Precision};
use lr_mdp::{Pace, Value};
use lr_network::{Group, parse_graph};
use lr_proof::Relation;
use lr_query::{Options, Reduction};
use lr_testkit::forms::{Question, question};
use lr_testkit::{Counts, property};

use super::arrow;
use crate::driver::goal::Goal;

/// Larger games take too long.
const MAX_CONFIGURATIONS: u128 = 1000;

/// The plan that `reduction` would make if it took the claim for a plain one.
fn careless_plan(problem: &Problem, reduction: Reduction) -> Plan {
    let plain = Problem { corridor: None, prices: None, plays_for_time: true, ..problem.clone() };
    let mut plan = Plan::within(&plain, &[reduction], Group::Trivial).unwrap();
    plan.game.corridor = problem.plain_game().unwrap().corridor;
    plan
}

fn probability(problem: &Problem, plan: &Plan) -> Value {
    let goal = Goal::of(&problem.claim.bound, false).unwrap();
    let curve = arrow::by_rows_of::<u64>(problem, plan, &goal).unwrap().unwrap();
    Value::Finite(curve.last().value.clone())
}

fn cost(problem: &Problem, plan: &Plan) -> Value {
    let seeds = nodes::seeds(problem, plan);
    let prices = problem.prices.as_deref();
    let (model, _) = plan.game.model(&plan.orbits, &seeds, Pace::Ticks, prices, 1 << 22).unwrap();
    let direction = match problem.claim.bound.comparison().unwrap().relation {
        Relation::AtMost => Direction::Max,
        Relation::AtLeast => Direction::Min,
    };
    let worst = model.expected(direction, Precision::Enclosed).extreme(seeds.len(), direction);
    worst.map_or(Value::Finite(lr_mdp::Enclosure::exact(0.into())), |(value, _)| value)
}

fn differ(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Finite(a), Value::Finite(b)) => a.upper < b.lower || b.upper < a.lower,
        _ => a != b,
    }
}

/// Asserts that the planner gets the `value` of a claim right, and counts where being careless does not.
fn compare(case: &Question, value: fn(&Problem, &Plan) -> Value, counts: &Counts) {
    let text = &case.claim;
    let algorithm = Algorithm::parse(&case.algorithm).unwrap();
    let claim = algorithm.vocabulary().claim(text).unwrap();
    let mut options = Options::default();
    options.threads = 1;
    let context = Context::new(algorithm, options).unwrap();
    let problem = Problem::new(&context, &parse_graph(case.graph).unwrap(), &claim).unwrap();
    let unreduced = Plan::within(&problem, &[], Group::Trivial).unwrap();
    if !unreduced.has_source || problem.instance.reachable.count() > MAX_CONFIGURATIONS {
        return;
    }
    context
        .resources
        .pool
        .install(|| {
            let truth = value(&problem, &unreduced);
            let compared = |&(name, reduction): &(&'static str, Reduction)| {
                let careful = value(&problem, &Plan::new(&problem, &[reduction]).unwrap());
                assert!(!differ(&careful, &truth), "{text} with {name}: {careful} for {truth}");
                (name, differ(&value(&problem, &careless_plan(&problem, reduction)), &truth))
            };
            Reduction::NAMED.iter().map(compared).collect::<Vec<_>>()
        })
        .into_iter()
        .for_each(|(name, is_wrong)| counts.note(name, is_wrong));
}

#[test]
fn careless_reductions_get_some_arrows_with_while_wrong() {
    property(2000, question(), |case, counts| {
        if case.kind == "arrow" {
            compare(&case, probability, counts);
        }
    })
    .assert_at_least(&[("fold", 1), ("shift", 1), ("drain", 1), ("flip", 1)]);
}

#[test]
fn careless_reductions_get_some_costs_wrong() {
    property(1000, question(), |case, counts| {
        if case.kind.contains("cost") {
            compare(&case, cost, counts);
        }
    })
    .assert_at_least(&[("fold", 1), ("shift", 1), ("retry", 1)]);
}
