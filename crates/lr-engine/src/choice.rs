//! Which method answers a claim.

use lr_algorithm::Claim;
use lr_mdp::sparse::Precision;
use lr_network::Graph;
use lr_proof::Bound;
use lr_symbolic::Game;

use crate::claims::plays_for_time;
use crate::context::Context;
use crate::error::{Error, if_it_fits};
use crate::options::{Method, Scope, Solver};
use crate::single::adversary::Adversary;
use crate::single::cost;
use crate::single::problem::Problem;
use crate::strategy::Strategy;
use crate::windows::shape::Shape;
use crate::{searched, symbolic};

/// The method for so many `ranks`. If none can answer, it is the one that will say why.
pub(crate) fn method(context: &Context, scope: &Scope, claim: &Claim, ranks: usize) -> Method {
    let Scope::One(graph) = scope else { return Method::Windows };
    if context.options.solver != Solver::Symbolic && !context.has_table(graph) {
        return Method::Search;
    }
    let has_more_symmetry = || {
        context.options.solver == Solver::Automatic
            && claim.given.is_empty()
            && context.options.checkpoint.is_none()
            && ranks == 1
            && searched::has_more_symmetry(context, graph)
    };
    match with_a_table(context, graph, claim, ranks) {
        Method::Rows | Method::Reference if searched::is_needed(context, graph) => Method::Search,
        Method::Rows if has_more_symmetry() => Method::Search,
        Method::Rows if claim.bound.comparison().is_some_and(|bound| !plays_for_time(&bound)) => {
            Method::Sparse
        }
        method => method,
    }
}

fn with_a_table(context: &Context, graph: &Graph, claim: &Claim, ranks: usize) -> Method {
    match context.options.solver {
        Solver::Rows => Method::Rows,
        Solver::Reference => Method::Reference,
        Solver::Symbolic => Method::Symbolic,
        Solver::Automatic if is_for_windows(context, graph, claim) => Method::Windows,
        Solver::Automatic if ranks > 1 || !may_use_the_diagram(context, graph, claim) => {
            Method::Rows
        }
        Solver::Automatic => context.choices.get_or_make(graph, claim, || {
            // Whatever else is wrong, the rows will report it.
            if rows_fit(context, graph, claim).unwrap_or(true) {
                Method::Rows
            } else {
                Method::Symbolic
            }
        }),
    }
}

/// The worst adversary, from whichever engine can play on `graph`. A search stops at so many `situations`.
pub(crate) fn strategy(
    context: &Context,
    graph: &Graph,
    claim: &Claim,
    situations: usize,
) -> Result<Option<Strategy>, Error> {
    if searched::is_needed(context, graph) {
        return searched::board::strategy(context, graph, claim, situations);
    }
    Ok(Adversary::new(&Problem::new(context, graph, claim)?)?.map(Adversary::into_strategy))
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
