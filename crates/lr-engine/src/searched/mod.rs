//! Claims about one graph whose states are found by search alone.
//!
//! This takes what a network cannot: an algorithm with no table, rounds, and more processes or bits than
//! a word holds. A [`World`](world::World) is a system under a clock and a group, and a
//! [`Question`](question::Question) is a claim's sets in it. [`decide::answer`] is the way in.

pub(crate) mod board;
pub(crate) mod cache;
pub(crate) mod decide;
pub(crate) mod explicit;
pub(crate) mod happenings;
pub(crate) mod question;
mod rounds;
pub(crate) mod space;
pub(crate) mod world;

use std::sync::Arc;

use lr_model::Automorphism;
use lr_network::{Graph, Group, NetworkError, System};

use crate::context::Context;
use crate::options::Clock;

/// Whether `graph` has no network to work on, while a search may succeed. Rows under Unit-Time have an
/// entry for each set of debtors, so there a wider state would be of no use.
pub(crate) fn is_needed(context: &Context, graph: &Graph) -> bool {
    !context.has_table(graph)
        || context.options.clock != Clock::UnitTime && !has_network(context, graph)
}

/// Whether the table and `graph` fit in a word. Any other fault is left for the network to report.
pub(crate) fn has_network(context: &Context, graph: &Graph) -> bool {
    let fits = |table| {
        !matches!(lr_network::Network::new(table, graph.clone()), Err(NetworkError::Limit(_)))
    };
    context.has_table(graph)
        && graph.processes() <= lr_automaton::ProcessSet::CAPACITY
        && context.table(graph).map_or(true, fits)
}

/// Whether sorting the processes, as a search does, reduces by more permutations than a network would list.
pub(crate) fn has_more_symmetry(context: &Context, graph: &Graph) -> bool {
    let is_sorted_widely = |system: Arc<System>| {
        let symmetries = system.symmetries(&[]);
        let factors = symmetries.blocks().iter().flat_map(|block| 1..=block.len());
        factors.fold(1, usize::saturating_mul) > Automorphism::MAX_GROUP_ORDER
    };
    let is_wired_as_a_ring = context.algorithm.uses_a_graph() && graph.is_ring();
    context.options.symmetry == Group::Full
        && !is_wired_as_a_ring
        && context.searched.system(&context.algorithm, graph).is_ok_and(is_sorted_widely)
}
