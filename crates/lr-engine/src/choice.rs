//! Which method answers a claim.

use lr_adversary::{Adversary, Strategy, in_world};
use lr_algorithm::Claim;
use lr_game::context::Context;
use lr_game::problem::Problem;
use lr_mdp::sparse::Precision;
use lr_network::Graph;
use lr_proof::Bound;
use lr_query::claims::plays_for_time;
use lr_query::{Error, Method, Scope, Solver, if_it_fits};
use lr_symbolic::Game;
use lr_windows::shape::Shape;
use lr_world::need;

use crate::session::Session;
use crate::single::{cost, decide};
use crate::{searched, symbolic};

/// The method for so many `ranks`. If none can answer, it is the one that will say why.
pub(crate) fn method(session: Session, scope: &Scope, claim: &Claim, ranks: usize) -> Method {
    let context = session.context;
    let Scope::One(graph) = scope else { return Method::Windows };
    if context.options.solver != Solver::Symbolic && !context.has_table(graph) {
        return Method::Search;
    }
    let has_more_symmetry = || {
        context.options.solver == Solver::Automatic
            && claim.given.is_empty()
            && context.options.checkpoint.is_none()
            && ranks == 1
            && need::has_more_symmetry(context, graph)
    };
    match with_a_table(session, graph, claim, ranks) {
        Method::Rows | Method::Reference if need::is_needed(context, graph) => Method::Search,
        Method::Rows if has_more_symmetry() => Method::Search,
        Method::Rows if claim.bound.comparison().is_some_and(|bound| !plays_for_time(&bound)) => {
            Method::Sparse
        }
        method => method,
    }
}

fn with_a_table(session: Session, graph: &Graph, claim: &Claim, ranks: usize) -> Method {
    let Session { context, choices, .. } = session;
    match context.options.solver {
        Solver::Reference => Method::Reference,
        Solver::Symbolic => Method::Symbolic,
        Solver::Automatic if is_for_windows(context, graph, claim) => Method::Windows,
        Solver::Automatic if ranks > 1 || !may_use_the_diagram(context, graph, claim) => {
            Method::Rows
        }
        Solver::Automatic => choices.get_or_make(graph, claim, || {
            // Whatever else is wrong, the rows will report it.
            if rows_fit(context, graph, claim).unwrap_or(true) {
                Method::Rows
            } else {
                Method::Symbolic
            }
        }),
        _ => Method::Rows,
    }
}

/// The worst adversary, from whichever engine can play on `graph`. A search stops at so many `situations`.
pub(crate) fn strategy(
    context: &Context,
    graph: &Graph,
    claim: &Claim,
    situations: usize,
) -> Result<Option<Strategy>, Error> {
    if need::is_needed(context, graph) {
        let answer = |claim: &Claim| searched::answer(context, graph, claim);
        return in_world::strategy(context, graph, claim, situations, &answer);
    }
    Ok(adversary(context, graph, claim)?.map(Adversary::into_strategy))
}

/// The worst adversary on the network of `graph`.
pub(crate) fn adversary(
    context: &Context,
    graph: &Graph,
    claim: &Claim,
) -> Result<Option<Adversary>, Error> {
    let answer = |claim: &Claim| decide::answer(&Problem::new(context, graph, claim)?, false);
    Adversary::new(&Problem::new(context, graph, claim)?, &answer)
}

/// Whether the automatic choice may leave the rows for the diagram.
pub(crate) fn may_use_the_diagram(context: &Context, graph: &Graph, claim: &Claim) -> bool {
    let least = || symbolic::decide::estimate(context, graph, claim);
    context.options.solver == Solver::Automatic
        && context.resources.team.is_alone()
        && needs_only_a_verdict(context, claim)
        && least().is_ok_and(|least| context.resources.admits(least))
}

fn is_for_windows(context: &Context, graph: &Graph, claim: &Claim) -> bool {
    graph.is_ring()
        && graph.processes() > Game::MAX_SIZE
        && needs_only_a_verdict(context, claim)
        && (takes_no_time(claim) || Shape::windows(context, claim, context.options.window).is_ok())
}

/// Such a claim is about sets alone, which need not fit in a window.
fn takes_no_time(claim: &Claim) -> bool {
    matches!(claim.bound, Bound::Within { time: 0, .. } | Bound::Avoiding(_))
}

fn needs_only_a_verdict(context: &Context, claim: &Claim) -> bool {
    let options = &context.options;
    matches!(claim.bound, Bound::Within { .. } | Bound::Expected(_) | Bound::Avoiding(_))
        && !options.curve
        && options.precision != Precision::Exact
}

pub(crate) fn rows_fit(context: &Context, graph: &Graph, claim: &Claim) -> Result<bool, Error> {
    if context.network(graph).is_err() {
        return Ok(false);
    }
    let estimate = Problem::for_estimate(context, graph, claim)
        .and_then(|problem| cost::estimate(&problem, 1));
    Ok(if_it_fits(estimate)?.is_some_and(|estimate| context.resources.admits(estimate)))
}
