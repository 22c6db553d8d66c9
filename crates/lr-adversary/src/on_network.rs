//! The worst adversary on a network.

use std::sync::Arc;

use lr_algorithm::{Effect, Move};
use lr_automaton::{ProcessSet, Processes};
use lr_game::game::TableGame;
use lr_game::nodes;
use lr_game::problem::Problem;
use lr_mdp::Rational;
use lr_network::{Action, Config, Network};
use lr_query::{Error, Scene};

use crate::gains::Gains;
use crate::stake::{Check, Stake};
use crate::strategy::{Board, Strategy};
use crate::turn::{Branch, Situation, Turn};

/// A [`Strategy`], with the network that it plays on.
pub struct Adversary {
    strategy: Strategy,
    network: Arc<Network>,
}

impl Adversary {
    /// There is none if the claim is vacuous.
    #[doc(hidden)]
    pub fn new(problem: &Problem, answer: Check) -> Result<Option<Self>, Error> {
        let options = &problem.context.options;
        let stake = Stake::of(problem.claim, options.clock, answer)?;
        if problem.source_in(&problem.source)?.is_none() {
            return Ok(None);
        }
        let at = |config| Situation {
            config,
            open_events: problem.events.all_open(),
            ..Situation::default()
        };
        let board = OnANetwork {
            game: problem.plain_game()?,
            gains: Gains::new(problem, stake)?,
            prices: problem.prices.clone(),
        };
        let plan = &board.gains.plan;
        let seeds = nodes::seeds(problem, plan).into_iter();
        let mut sources: Vec<_> =
            seeds.filter_map(|seed| plan.source_in(plan.game.start(seed))).collect();
        if stake.helps() {
            sources.extend(problem.source_in(&(problem.source.clone() & problem.target.clone()))?);
        }
        let any_source = at(problem.hardest_source(&problem.target)?.0);
        let strategy = Strategy::new(
            board,
            stake.pace(options),
            stake,
            sources.into_iter().map(at),
            any_source,
        );
        problem.witness(strategy.start().config)?;
        Ok(Some(Self { strategy, network: Arc::clone(&problem.instance.network) }))
    }

    /// The strategy without the network.
    #[doc(hidden)]
    pub fn into_strategy(self) -> Strategy {
        self.strategy
    }

    /// What it plays on.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// As [`Strategy::stake`].
    pub fn stake(&self) -> Stake {
        self.strategy.stake()
    }

    /// As [`Strategy::start`].
    pub fn start(&self) -> Situation {
        self.strategy.start()
    }

    /// As [`Strategy::has_lost`].
    pub fn has_lost(&self, situation: &Situation) -> bool {
        self.strategy.has_lost(situation)
    }

    /// As [`Strategy::gain`].
    pub fn gain(&self, situation: &Situation) -> Rational {
        self.strategy.gain(situation)
    }

    /// As [`Strategy::turn`].
    pub fn turn(&mut self, situation: &Situation) -> Option<Turn> {
        self.strategy.turn(situation)
    }
}

struct OnANetwork {
    game: TableGame,
    gains: Gains,
    prices: Option<Vec<Rational>>,
}

impl OnANetwork {
    fn turn(&self, here: &Situation, process: usize, chosen: &Move) -> Turn {
        let events = &self.game.events;
        let table = self.game.network.table();
        let branch = |effect: &Effect| {
            let next =
                self.game.after(events.state(here.config, here.open_events), process, effect)?;
            let (config, open_events) = events.split(next);
            Some(Branch {
                probability: effect.weight.into(),
                situation: Situation { config, open_events, ..*here },
                label: effect.label,
                outcome: effect
                    .label
                    .map_or("", |label| &table.labels()[usize::from(label)])
                    .into(),
                mover: None,
                weight: effect.weight,
            })
        };
        let mut branches: Vec<_> = chosen.effects.iter().filter_map(branch).collect();
        let total = Rational::from(branches.iter().map(|branch| branch.weight).sum::<u32>());
        branches.iter_mut().for_each(|branch| branch.probability /= &total);
        let mover = (process, table.action_name(chosen.action).to_owned());
        let cost = self.prices.as_ref().map(|prices| prices[usize::from(chosen.action)].clone());
        Turn::new(Action::new(process, chosen.action), [mover].into(), branches, cost)
    }
}

impl Board for OnANetwork {
    fn is_target(&self, config: Config) -> bool {
        self.game.is_target(&config)
    }

    fn has_strayed(&self, config: Config) -> bool {
        self.game.has_strayed(config)
    }

    fn is_deadlock(&self, config: Config) -> bool {
        self.game.is_deadlock(config)
    }

    fn ready(&self, config: Config) -> ProcessSet {
        self.game.ready(&config)
    }

    fn gain(&self, situation: &Situation, rounds: usize) -> Option<Rational> {
        let state = self.gains.plan.game.state(situation.config, situation.open_events);
        self.gains.get(state, situation.owing, rounds)
    }

    fn turns(&self, here: &Situation) -> Vec<Turn> {
        let network = &self.game.network;
        let turns_of = |process| {
            let moves = network.table().moves(network.view(here.config, process));
            moves.iter().map(move |chosen| self.turn(here, process, chosen))
        };
        (0..network.size()).flat_map(turns_of).collect()
    }

    fn scene(&self, config: Config) -> Scene {
        Scene::of_network(&self.game.network, config)
    }
}
