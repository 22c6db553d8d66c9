//! Which reductions make a difference to a claim.

use lr_algorithm::Letters;
use lr_automaton::{Automaton, Processes};
use lr_mdp::rows::Game as _;
use lr_network::{Config, Group};
use lr_query::{Error, Reduction};
use lr_reductions::savings::Savings;

use crate::game::TableGame;
use crate::nodes;
use crate::plan::{ALL, Plan};
use crate::problem::Problem;

/// What the row solver saves on one claim.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// The reductions that change the game in some state that the claim's sources lead to.
    pub reductions: Vec<Reduction>,
    /// The largest group that puts two such states into one orbit.
    pub group: Group,
    /// The states that are left.
    pub states: usize,
}

/// Searches all the states of `problem`, and notes which reductions change some.
pub fn usage(problem: &Problem) -> Result<Usage, Error> {
    let plan = Plan::new(problem, ALL)?;
    let game = &plan.game;
    let states = nodes::explore(problem, &plan, 0.0)?;
    let table = problem.instance.table();
    let plain = TableGame { savings: Savings::none(table), ..game.clone() };
    let step_count = |game: &TableGame, state: &Config| {
        let mut count = 0;
        game.steps(state, |_, _| count += 1);
        count
    };
    let leads_to_a_folded_state = |state: &Config| {
        let mut does = false;
        plain.steps(state, |_, outcomes| {
            does |= outcomes.iter().any(|outcome| {
                !(game.network.letters(outcome.state).collect::<Letters>() & game.savings.fold.gone)
                    .is_empty()
            })
        });
        does
    };
    let matters_in = |reduction, state: &Config| match reduction {
        Reduction::Shift => plan.shift > 0,
        Reduction::Fold => leads_to_a_folded_state(state),
        Reduction::Drain => game.last_round(state).is_some(),
        Reduction::Blocked => game.ready(state) != plain.ready(state),
        Reduction::Flip => !game.debts(state).paid_first.is_empty(),
        Reduction::Retry => step_count(game, state) > step_count(&plain, state),
        Reduction::Infer => table.infers(),
        _ => false,
    };
    let matters = |&reduction: &Reduction| states.iter().any(|state| matters_in(reduction, state));
    let is_larger_than = |group| {
        let smaller = problem.instance.orbits(group);
        group < plan.orbits.group()
            && states.iter().any(|&state| plan.orbits.size_of(state) > smaller.size_of(state))
    };
    let group = match (is_larger_than(Group::Oriented), is_larger_than(Group::Trivial)) {
        (true, _) => Group::Full,
        (_, true) => Group::Oriented,
        _ => Group::Trivial,
    };
    Ok(Usage {
        reductions: Reduction::NAMED.iter().map(|named| named.1).filter(matters).collect(),
        group,
        states: states.len(),
    })
}
