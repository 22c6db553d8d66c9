//! The key by which nodes are divided among ranks. It decides how much they send, and no value.
//!
//! Ranks own ranges of keys. A step changes the digits of few processes, so if the key is the
//! configuration itself, most steps keep the leading ones and stay near their rank. That halves the
//! traffic of a hash. But a level is cut into batches by those same digits, and each batch should be
//! spread over all ranks. So the key reads the configuration from another place.

use lr_automaton::Word;
use lr_network::Config;

use super::plan::Plan;

pub(super) fn key(plan: &Plan, state: Config) -> u64 {
    // A node's state is the least image of its orbit. With few symmetries, the greatest begins alike.
    let greatest = plan.orbits.images(state).fold(state, Config::max).to_word();
    if plan.orbits.order() >= plan.game.network.size() { greatest } else { greatest.reverse_bits() }
}
