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

use lr_network::{Graph, Group, NetworkError};

use crate::context::Context;
use crate::options::Clock;

/// From this size on, all permutations of the processes are more than a network would list.
const MANY_PROCESSES: usize = 8;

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

/// Whether a search would sort the processes, where a network has only the symmetries of its graph.
pub(crate) fn has_more_symmetry(context: &Context, graph: &Graph) -> bool {
    !context.algorithm.uses_a_graph()
        && graph.processes() >= MANY_PROCESSES
        && context.options.symmetry != Group::Trivial
}
