//! When a search takes the place of a network.

use std::sync::Arc;

use lr_game::context::Context;
use lr_model::Automorphism;
use lr_network::{Graph, Group, NetworkError, System};
use lr_query::Clock;

/// Whether `graph` has no network to work on, while a search may succeed. Rows under Unit-Time have an
/// entry for each set of debtors, so there a wider state would be of no use.
pub fn is_needed(context: &Context, graph: &Graph) -> bool {
    !context.has_table(graph)
        || context.options.clock != Clock::UnitTime && !has_network(context, graph)
}

/// Whether the table and `graph` fit in a word. Any other fault is left for the network to report.
pub fn has_network(context: &Context, graph: &Graph) -> bool {
    let fits = |table| {
        !matches!(lr_network::Network::new(table, graph.clone()), Err(NetworkError::Limit(_)))
    };
    context.has_table(graph)
        && graph.processes() <= lr_automaton::ProcessSet::CAPACITY
        && context.table(graph).map_or(true, fits)
}

/// Whether sorting the processes, as a search does, reduces by more permutations than a network would list.
pub fn has_more_symmetry(context: &Context, graph: &Graph) -> bool {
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
