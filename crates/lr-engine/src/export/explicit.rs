//! The model as an explicit MDP.

use ahash::AHashMap;
use lr_algorithm::Set;
use lr_mdp::Rational;
use lr_mdp::sparse::{Mdp, MdpBuilder};
use lr_network::{Graph, Group, members, representatives, starts};

use super::labels::labelled;
use crate::context::Context;
use crate::error::Error;
use crate::game::Game;
use crate::options::Clock;

/// Bytes for each state of the product, while it is built, copied and written.
const STATE_BYTES: u64 = 2500;

/// The product of a graph's configurations with their owe bits, with no reduction.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The model. State 0 is initial. If there can be several sources, it chooses one in no time.
    pub mdp: Mdp,
    /// The time that each choice takes. Under Unit-Time that is 1 for a tick, and 0 for a step.
    pub durations: Vec<Rational>,
    /// The states in which nobody owes, called `paid`, and those in each named set. A set is there
    /// twice, as `C` and as `in_C`, because PRISM reserves most single capitals.
    pub labels: Vec<(String, Vec<usize>)>,
}

pub(crate) fn export(
    context: &Context,
    graph: &Graph,
    from: Option<&Set>,
    until: Option<&Set>,
) -> Result<Export, Error> {
    let (instance, resources, clock) =
        (context.instance(graph)?, &context.resources, context.options.clock);
    let (network, trivial) = (&instance.network, instance.orbits(Group::Trivial));
    let owe_bits = if clock == Clock::Steps { 0 } else { network.size() - 1 };
    let states = u64::try_from(instance.reachable.count() << owe_bits).unwrap_or(u64::MAX);
    resources.afford(states.saturating_mul(STATE_BYTES))?;

    let diagram = from.map_or_else(|| Ok(starts(network)), |from| instance.reached(from))?;
    let mut sources = representatives(network, &diagram, &trivial);
    sources.sort_unstable();
    if sources.is_empty() {
        return Err(Error::Invalid(
            "no reachable configuration is in the set to start from".into(),
        ));
    }
    let game = Game::plain(network, until.unwrap_or(&Set::NOTHING), clock)?;
    let product =
        game.product(&trivial, &sources, (resources.room() / STATE_BYTES).min(1 << 28) as usize)?;

    let has_choice = from.is_some() || sources.len() > 1;
    let numbered = || (usize::from(has_choice)..).zip(product.states());
    let paid = numbered().filter(|(_, (_, owing))| owing.is_empty());
    let mut labels = vec![("paid".to_owned(), paid.map(|(number, _)| number).collect())];
    for named in labelled(&context.algorithm, network.table(), graph) {
        let members = members(network, &named.set)?;
        let inside = numbered().filter(|(_, (config, _))| network.is_in(*config, &members));
        let states: Vec<_> = inside.map(|(number, _)| number).collect();
        labels.extend(named.is_plain().then(|| (named.name.to_owned(), states.clone())));
        labels.push((named.label, states));
    }
    let choices = if has_choice { sources.len() } else { 0 };
    let durations =
        std::iter::repeat_n(Rational::ZERO, choices).chain(product.durations().iter().cloned());
    let mdp =
        if has_choice { behind_a_choice(product.mdp(), choices)? } else { product.mdp().clone() };
    Ok(Export { mdp, durations: durations.collect(), labels })
}

/// A copy of `mdp` after a new state 0, which may go to any of its first `sources` states.
fn behind_a_choice(mdp: &Mdp, sources: usize) -> Result<Mdp, Error> {
    let (mut builder, mut weights) = (MdpBuilder::new(), AHashMap::new());
    let one = builder.weight(Rational::ONE);
    builder.state();
    (1..=sources as u32).for_each(|source| builder.choice([(source, one)]));
    for state in 0..mdp.state_count() {
        builder.state();
        for choice in mdp.choices(state) {
            let shifted = |(next, p): (usize, Rational)| {
                (
                    next as u32 + 1,
                    *weights.entry(p).or_insert_with_key(|p| builder.weight(p.clone())),
                )
            };
            let outcomes: Vec<_> = mdp.outcomes(choice).map(shifted).collect();
            builder.choice(outcomes);
        }
    }
    Ok(builder.finish()?)
}
