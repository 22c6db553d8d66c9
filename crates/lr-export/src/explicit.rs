//! The model as an explicit MDP.

use ahash::AHashMap;
use lr_algorithm::Set;
use lr_automaton::ProcessSet;
use lr_game::context::Context;
use lr_game::game::TableGame;
use lr_mdp::sparse::{Mdp, MdpBuilder};
use lr_mdp::{Rational, Timed};
use lr_network::{Graph, Group, Region, members, representatives, starts};
use lr_proof::Cost;
use lr_query::claims::{costs_of, prices_in_network, prices_in_system};
use lr_query::{Clock, Error};
use lr_reductions::timeless;
use lr_world::explicit::{Draws, Explicit, Order};
use lr_world::need;
use lr_world::space::Space;
use lr_world::world::World;

use crate::labels;
use crate::labels::Labelled;
use crate::properties::rewards_of;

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
    /// Each cost that the algorithm's own claims count, as `cost_` and its name, and what each choice adds to it.
    pub costs: Vec<(String, Vec<Rational>)>,
    /// The states in which nobody owes, called `paid`, and those in each named set. A set is there
    /// twice, as `C` and as `in_C`, because PRISM reserves most single capitals.
    pub labels: Vec<(String, Vec<usize>)>,
}

/// The model on `graph`, `from` some sources or else the starts, with no choice in the set `until`.
pub fn export(
    context: &Context,
    graph: &Graph,
    from: Option<&Set>,
    until: Option<&Set>,
) -> Result<Export, Error> {
    let until = until.unwrap_or(const { &Set::NOTHING });
    if need::is_needed(context, graph) {
        let world = World::unreduced(context, graph)?;
        return world.unless_failed(of_a_world(Space { context, world: &world }, from, until));
    }
    let instance = context.instance(graph)?;
    let resources = &context.resources;
    let clock = context.options.clock;
    let network = &instance.network;
    let trivial = instance.orbits(Group::Trivial);
    let owe_bits = if clock == Clock::Steps { 0 } else { network.size() - 1 };
    let states = u64::try_from(instance.reachable.count() << owe_bits).unwrap_or(u64::MAX);
    resources.afford(states.saturating_mul(STATE_BYTES))?;

    let diagram = from.map_or_else(|| Ok(starts(network)), |from| instance.reached(from))?;
    let mut sources = representatives(network, &diagram, &trivial);
    sources.sort_unstable();
    let game = TableGame::plain(network, until, clock)?;
    let limit = (resources.room() / STATE_BYTES).min(1 << 28) as usize;
    let pace = timeless::pace(&context.options, true);
    let model = |cost: Option<&Cost>| {
        let prices = cost.map(|cost| prices_in_network(cost, network)).transpose()?;
        Ok(game.model(&trivial, &sources, pace, prices.as_deref(), limit)?)
    };
    let members_of = |set: &Set| {
        let members = members(network, set)?;
        Ok(move |config| network.is_in(config, &members))
    };
    let sets = labels::of_network(&context.algorithm, network);
    assembled(
        context,
        model,
        Sources { count: sources.len(), are_given: from.is_some() },
        sets,
        members_of,
    )
}

/// A round is one choice with all its outcomes, so that other tools can count rounds as steps.
fn of_a_world(space: Space, from: Option<&Set>, until: &Set) -> Result<Export, Error> {
    let system = &space.world.system;
    let sources = match from {
        Some(from) => space.members(&system.region(from)?)?,
        None => space.starts(&Region::EVERYTHING)?,
    };
    let situations = (space.context.resources.room() / STATE_BYTES) as usize;
    let until = system.region(until)?;
    let pace = timeless::pace(&space.context.options, true);
    let model = |cost: Option<&Cost>| {
        let prices = cost.map(|cost| prices_in_system(cost, system)).transpose()?;
        let order = Order { pace, draws: Draws::AllAtOnce, prices: prices.as_deref(), situations };
        let Explicit { timed, states } = Explicit::new(space, &sources, &until, order)?;
        Ok((timed, states.into_iter().flatten().collect()))
    };
    let members_of = |set: &Set| {
        let region = system.region(set)?;
        Ok(move |state| system.is_in(state, &region))
    };
    let sets = labels::of_system(&space.context.algorithm, system);
    assembled(
        space.context,
        model,
        Sources { count: sources.len(), are_given: from.is_some() },
        sets,
        members_of,
    )
}

/// The first states of a model.
struct Sources {
    count: usize,
    /// Whether they are not just the starts.
    are_given: bool,
}

/// `build` gives the model, always with the same states and choices, and perhaps with a cost. `members_of` gives
/// the test for one of the `sets`.
fn assembled<S: Copy, T: Fn(S) -> bool>(
    context: &Context,
    build: impl Fn(Option<&Cost>) -> Result<(Timed, Vec<(S, ProcessSet)>), Error>,
    sources: Sources,
    sets: Vec<Labelled>,
    members_of: impl Fn(&Set) -> Result<T, Error>,
) -> Result<Export, Error> {
    if sources.count == 0 {
        return Err(Error::Invalid(
            "no reachable configuration is in the set to start from".into(),
        ));
    }
    let (model, states) = build(None)?;
    let has_choice = sources.are_given || sources.count > 1;
    let numbered = || (usize::from(has_choice)..).zip(&states);
    let paid = numbered().filter(|(_, (_, owing))| owing.is_empty());
    let mut labels = vec![("paid".to_owned(), paid.map(|(number, _)| number).collect())];
    for named in sets {
        let contains = members_of(&named.set)?;
        let inside = numbered().filter(|(_, (state, _))| contains(*state));
        let states: Vec<_> = inside.map(|(number, _)| number).collect();
        labels.extend(named.is_plain().then(|| (named.name.to_owned(), states.clone())));
        labels.push((named.label, states));
    }
    let choices = if has_choice { sources.count } else { 0 };
    let rewards = |model: &Timed| {
        let of_the_model =
            (0..model.mdp().choice_count()).map(|choice| model.reward(choice).clone());
        std::iter::repeat_n(Rational::ZERO, choices).chain(of_the_model).collect()
    };
    let mut costs = Vec::new();
    for cost in costs_of(&context.algorithm) {
        costs.push((rewards_of(cost.name()), rewards(&build(Some(&cost))?.0)));
    }
    let mdp = if has_choice { behind_a_choice(model.mdp(), choices)? } else { model.mdp().clone() };
    Ok(Export { mdp, durations: rewards(&model), costs, labels })
}

/// A copy of `mdp` after a new state 0, which may go to any of its first `sources` states.
fn behind_a_choice(mdp: &Mdp, sources: usize) -> Result<Mdp, Error> {
    let mut builder = MdpBuilder::new();
    let mut weights = AHashMap::new();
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
