//! What several parts ask about a claim.

use lr_algorithm::{Algorithm, Claim, Set};
use lr_mdp::Rational;
use lr_network::{Network, System};
use lr_proof::{Bound, Comparison, Cost};

use crate::error::Error;

/// A process, and the label with which its coin must land.
#[derive(Clone, Copy)]
pub struct Landing {
    pub process: usize,
    pub label: u16,
}

/// The set that `claim` avoids, if it is an `avoids`.
pub fn hazard_of(claim: &Claim) -> Option<&Set> {
    if let Bound::Avoiding(hazard) = &claim.bound { Some(hazard.set()) } else { None }
}

/// Whether `claim` says that every reachable configuration is in its target, as an invariant does.
pub fn is_invariant(claim: &Claim) -> bool {
    matches!(&claim.bound, Bound::Within { time: 0, probability } if probability.is_one())
        && claim.given.is_empty()
        && claim.source.to_string() == "all(_)"
}

/// Whether the worst adversary hinders, and has nothing to gain but time. Rows are made for that one.
pub fn plays_for_time<S>(comparison: &Comparison<S>) -> bool {
    comparison.promises_progress() && comparison.cost().is_none()
}

/// Fails unless `claim` has one of the forms that every `method` takes.
pub fn require_plain(claim: &Claim, method: &str) -> Result<(), Error> {
    let Bound::Compared(comparison) = &claim.bound else { return Ok(()) };
    let feature = match () {
        () if comparison.corridor.is_some() => "`while`",
        () if comparison.cost().is_some() => "a cost",
        () if comparison.promises_progress() => "`eventually`",
        () => "an adversary that helps",
    };
    Err(Error::Invalid(format!(
        "{method} cannot take {feature}, as in {claim}. Such a claim is checked on single graphs, by the default engine and with no certificate"
    )))
}

/// What each step of the table of `network` adds to `cost`.
pub fn prices_in_network(cost: &Cost, network: &Network) -> Result<Vec<Rational>, Error> {
    let table = network.table();
    let steps = (0..table.action_count()).map(|action| table.action_name(action));
    prices(cost, steps, network.size())
}

/// The same for the program of `system`.
pub fn prices_in_system(cost: &Cost, system: &System) -> Result<Vec<Rational>, Error> {
    prices(cost, system.program().step_names(), system.size())
}

fn prices<'s>(
    cost: &Cost,
    steps: impl Iterator<Item = &'s str>,
    size: usize,
) -> Result<Vec<Rational>, Error> {
    steps.map(|step| cost.price(step, size).map_err(Error::Invalid)).collect()
}

/// The costs that the claims of `algorithm` count, each once.
pub fn costs_of(algorithm: &Algorithm) -> Vec<Cost> {
    let mut costs: Vec<Cost> = Vec::new();
    for cost in algorithm.claims().filter_map(|(_, claim)| claim.bound.cost()) {
        if !costs.contains(cost) {
            costs.push(cost.clone());
        }
    }
    costs
}
