//! What a simulation asks of the solvers.

use lr_adversary::Strategy;
use lr_game::problem::Problem;
use lr_network::Config;
use lr_query::Error;

/// The worst case of the claim that is simulated. Each part is asked for only if it is needed.
#[derive(Clone, Copy)]
pub struct Worst<'a> {
    /// Its adversary, unless the source is empty.
    pub strategy: &'a dyn Fn() -> Result<Option<Strategy>, Error>,
    /// Its source on a network, unless there is none.
    pub source: &'a dyn Fn(&Problem) -> Result<Option<Config>, Error>,
}
