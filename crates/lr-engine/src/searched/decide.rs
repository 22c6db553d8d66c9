//! The answer to any claim, by rows where they suit and by the sparse solver where they do not.

use lr_algorithm::Claim;
use lr_mdp::rows::{Fixed, Headway, Round, RowsError, Table};
use lr_mdp::sparse::Precision;
use lr_mdp::{Enclosure, Rational, Value};
use lr_network::{Graph, Region};
use lr_proof::Bound;

use super::question::{Question, require_no_events};
use super::space::Space;
use super::world::World;
use crate::answer::{Answer, Verdict};
use crate::claims::{hazard_of, is_invariant, sets_of};
use crate::context::Context;
use crate::error::{Error, if_it_fits};
use crate::options::{Estimate, Progress};
use crate::single::curve::{Curve, Goal, Misses, Point, Wanted};

/// After so many rounds of an expected time, the sparse solver's direct methods are mostly quicker.
const PATIENCE: usize = 2000;
/// The times that the sparse solver covers at first when it looks for a least one.
const FIRST_HORIZON: usize = 16;

/// What a search will find cannot be known in advance, so this only checks the question.
pub(crate) fn estimate(
    context: &Context,
    graph: &Graph,
    claim: Option<&Claim>,
    ranks: usize,
) -> Result<Estimate, Error> {
    if ranks > 1 {
        return Err(Error::Invalid(format!(
            "the search that {} needs here cannot be divided among {ranks} ranks; run it as one process",
            context.algorithm.name()
        )));
    }
    let world = World::unreduced(context, graph)?;
    if let Some(claim) = claim {
        require_no_events(claim)?;
        sets_of(claim).into_iter().try_for_each(|set| world.system.region(set).map(drop))?;
        if !matches!(claim.bound, Bound::Avoiding(_) | Bound::Within { time: 0, .. }) {
            world.require_room_for_debts()?;
        }
    }
    Ok(Estimate {
        bytes: context.resources.footprint(0),
        is_rough: true,
        seconds: 0.0,
        is_unknown: true,
    })
}

pub(crate) fn answer(context: &Context, graph: &Graph, claim: &Claim) -> Result<Answer, Error> {
    estimate(context, graph, Some(claim), context.resources.team.size())?;
    context.resources.tell(Progress::Unsaved("a search"));
    let world = World::new(context, graph, &sets_of(claim))?;
    world.unless_failed(answer_in(context, &world, claim))
}

fn answer_in(context: &Context, world: &World, claim: &Claim) -> Result<Answer, Error> {
    let space = Space { context, world };
    let system = &world.system;
    if is_invariant(claim) {
        return invariant(space, &system.region(claim.target.set())?);
    }
    let Some(question) = Question::new(context, world, claim)? else {
        return Ok(Answer::vacuous());
    };
    let with_curve = context.options.curve;
    match (&claim.bound, Goal::of(&claim.bound, with_curve), hazard_of(claim)) {
        (_, Some(goal), _) => {
            let wanted = Wanted { with_curve, has_events: false };
            goal.answer(&curve(&question, &goal)?, wanted, |source| Ok(world.show(source)))
        }
        (.., Some(hazard)) => {
            let hazard = system.region(hazard)?;
            let is_hazard = |state| system.is_in(state, &hazard);
            let path = space.shortest_path(question.sources, &question.target, is_hazard)?;
            Ok(path
                .map_or(Answer::new(Verdict::Holds), |path| Answer::hazard(world.show(path.end()))))
        }
        (Bound::Expected(claimed), ..) => expected(&question, Some(claimed)),
        (Bound::WorstExpected, ..) => expected(&question, None),
        _ => Err(Error::Invalid(format!("this version cannot check {claim}"))),
    }
}

/// The search ends at the first configuration outside the `invariant`.
fn invariant(space: Space, invariant: &Region) -> Result<Answer, Error> {
    let system = &space.world.system;
    let starts = space.starts(&Region::EVERYTHING)?;
    let first = starts[0];
    let path =
        space.shortest_path(starts, &Region::NOTHING, |state| !system.is_in(state, invariant))?;
    let holds = path.is_none();
    Ok(Answer {
        value: Some(Value::Finite(Enclosure::exact(u8::from(holds).into()))),
        worst: Some(space.world.show(path.map_or(first, |path| path.end()))),
        ..Answer::new(Verdict::from_tests(holds, !holds))
    })
}

/// The curve in the cheapest numbers that are as precise as asked and settle the goal.
fn curve(question: &Question, goal: &Goal) -> Result<Curve<u128>, Error> {
    // Within time 0 nothing has to happen.
    let value = Enclosure::exact(u8::from(question.sources.is_empty()).into());
    let first = [Point { value, worst: question.any_source }];
    if question.sources.is_empty() || goal.last_time() == 0 || goal.is_met_by(&first) {
        return goal.curve(&first, 0, None, |_| Ok(Misses { worst: None, zeros: None }));
    }
    let is_exact = question.context.options.precision == Precision::Exact;
    let by_rows = question.suits_rows().then(|| if_it_fits(curve_by_rows(question, goal, &first)));
    let rounded = match by_rows.transpose()?.flatten() {
        None if !is_exact => Some(curve_by_product(question, goal, &first, Precision::Enclosed)?),
        by_rows => by_rows,
    };
    match rounded.filter(|curve| curve.is_precise(is_exact)) {
        Some(curve) if goal.verdict(&curve) != Verdict::Undecided => Ok(curve),
        Some(undecided) => {
            let exact = if_it_fits(curve_by_product(question, goal, &first, Precision::Exact))?;
            Ok(exact.unwrap_or(undecided))
        }
        None => curve_by_product(question, goal, &first, Precision::Exact),
    }
}

fn curve_by_rows(
    question: &Question,
    goal: &Goal,
    first: &[Point<u128>],
) -> Result<Curve<u128>, Error> {
    let graph = question.rows()?;
    let is_source = |state: &u128| question.is_source(state);
    let limit = goal.time.is_none().then(|| graph.worst_source_ever(is_source)).transpose()?;
    let limit = limit.flatten().map(|(value, node)| Point { value, worst: graph.states()[node] });
    let mut table = Table::new(&graph, question.context.options.kernel)?;
    let mut column = vec![u64::ONE; graph.states().len()];
    let mut slack = 0u64;
    let mut played = 0;
    goal.curve(first, 0, limit, |rounds| {
        while played < rounds {
            played += 1;
            tell_of_round(question, played, goal.time);
            slack = slack.saturating_add(table.try_play(&mut column, Round::at(0), &|_| {})?.slack);
        }
        let at = |node: usize| (Value::Finite(column[node].enclosure(slack)), graph.states()[node]);
        let zeros = || column.iter().filter(|&&miss| miss == 0).count();
        Ok(Misses {
            worst: graph.worst(&column, is_source).map(at),
            zeros: goal.asks_when_it_is_sure().then(zeros),
        })
    })
}

fn curve_by_product(
    question: &Question,
    goal: &Goal,
    first: &[Point<u128>],
    precision: Precision,
) -> Result<Curve<u128>, Error> {
    let model = question.explicit(usize::MAX)?.timed;
    let lasting = goal.time.is_none().then(|| model.lasting_misses(precision)).transpose()?;
    let limit = lasting.and_then(|misses| Point::of_miss(question.worst(&misses)?));
    let mut known = Vec::new();
    goal.curve(first, 0, limit, |time| {
        if known.len() <= time {
            known.clear();
            let horizon = goal.time.unwrap_or((2 * time).max(FIRST_HORIZON));
            model.for_each_miss(horizon, precision, |misses| {
                tell_of_round(question, known.len(), goal.time);
                let is_wanted = goal.every_time || known.len() == horizon;
                let zeros = goal.asks_when_it_is_sure().then(|| misses.zero_count());
                known.push(Misses {
                    worst: is_wanted.then(|| question.worst(misses)).flatten(),
                    zeros,
                });
            })?;
        }
        Ok(known[time].clone())
    })
}

fn expected(question: &Question, claimed: Option<&Rational>) -> Result<Answer, Error> {
    let by_product = |precision| -> Result<_, Error> {
        Ok(question.worst(&question.explicit(usize::MAX)?.timed.expected_times(precision)))
    };
    let solve = |precision| {
        let worst = match precision {
            _ if question.sources.is_empty() => None,
            Precision::Enclosed if question.suits_rows() => {
                match if_it_fits(expected_by_rows(question, || by_product(precision)))? {
                    Some(worst) => worst,
                    None => by_product(precision)?,
                }
            }
            _ => by_product(precision)?,
        };
        let at_once = (Value::Finite(Enclosure::exact(Rational::ZERO)), question.any_source);
        Ok(worst.unwrap_or(at_once))
    };
    let witness = |source| Ok(question.world.show(source));
    crate::single::expected::judged(claimed, question.context.options.precision, solve, witness)
}

/// If the rounds are slow to settle, `directly` is tried, and they go on only if that does not fit.
fn expected_by_rows(
    question: &Question,
    directly: impl Fn() -> Result<Option<(Value, u128)>, Error>,
) -> Result<Option<(Value, u128)>, Error> {
    let graph = question.rows()?;
    let mut direct = Ok(None);
    let is_source = |state: &u128| question.is_source(state);
    let found = graph.expected_time_from(Headway::default(), is_source, &mut |played, _, _| {
        tell_of_round(question, played, None);
        if played == PATIENCE {
            direct = if_it_fits(directly());
        }
        matches!(direct, Ok(None))
    });
    match (found, direct?) {
        (Err(RowsError::SlowConvergence(_)), Some(worst)) => Ok(worst),
        (found, _) => Ok(found?.map(|(value, node)| (value, graph.states()[node]))),
    }
}

fn tell_of_round(question: &Question, played: usize, rounds: Option<usize>) {
    let fraction = rounds.map(|rounds| played as f64 / (rounds + 1) as f64);
    let round = Some((played.max(1), rounds));
    question.context.resources.tell(Progress::Working {
        phase: "iterating",
        round,
        states: 0,
        fraction,
    });
}
