//! True values by the textbook: every shared variable stored, no symmetry, and none of the engine.

use std::collections::{HashMap, HashSet};

use lr_algorithm::{Algorithm, Claim, Target};
use lr_automaton::{Automaton, NoSymmetry};
use lr_mdp::sparse::{Direction, MdpBuilder, Precision, Values};
use lr_mdp::{Enclosure, Product, Rational, Value};
use lr_network::{Config, Graph, Network, members};

pub(crate) struct Oracle {
    network: Network,
    all: Vec<Config>,
    sources: Vec<Config>,
    targets: HashSet<Config>,
}

impl Oracle {
    pub(crate) fn new(algorithm: &Algorithm, graph: &Graph, claim: &Claim) -> Self {
        let mut target = Target::new(graph.processes(), graph.forks());
        target.infers = false;
        let network = Network::new(algorithm.table(target).unwrap(), graph.clone()).unwrap();
        let (mut all, mut done) = (network.start_states(), 0);
        let mut seen: HashSet<_> = all.iter().copied().collect();
        while let Some(&config) = all.get(done) {
            network.steps(&config, |_, step| {
                all.extend(
                    step.iter().map(|outcome| outcome.state).filter(|&next| seen.insert(next)),
                )
            });
            done += 1;
        }
        let [sources, targets] = [&claim.source, &claim.target].map(|set| {
            let members = members(&network, set.set()).unwrap();
            all.iter()
                .copied()
                .filter(|&config| network.is_in(config, &members))
                .collect::<Vec<_>>()
        });
        Self { network, all, sources, targets: targets.into_iter().collect() }
    }

    pub(crate) fn size(&self) -> usize {
        self.all.len()
    }

    /// The least probability within `time`, or with none the greatest expected time. An empty
    /// source has neither.
    pub(crate) fn under_unit_time(&self, time: Option<usize>) -> Option<Value> {
        let is_target = |config: &Config| self.targets.contains(config);
        let product =
            Product::build(&self.network, &NoSymmetry, self.sources.clone(), is_target, 1 << 22)
                .unwrap();
        let values = match time {
            Some(time) => product.misses(time, Precision::Enclosed).unwrap(),
            None => product.expected_times(Precision::Enclosed),
        };
        let worst = (0..self.sources.len()).map(|source| values.at(source)).reduce(Value::max)?;
        Some(if time.is_some() { Value::Finite(worst.finite()?.complement()) } else { worst })
    }

    /// The same where time counts steps, as the usual questions about a plain MDP.
    pub(crate) fn counting_steps(&self, time: Option<usize>) -> Option<Value> {
        let numbers: HashMap<_, u32> = self.all.iter().copied().zip(0..).collect();
        let (mut builder, mut costs) = (MdpBuilder::new(), Vec::new());
        let weights: Vec<_> = (1..=16).map(|weight| builder.weight(weight.into())).collect();
        for config in &self.all {
            let mut steps = Vec::new();
            self.network.steps(config, |_, step| {
                steps.push(
                    step.iter()
                        .map(|outcome| {
                            (numbers[&outcome.state], weights[outcome.weight as usize - 1])
                        })
                        .collect(),
                )
            });
            steps.extend(steps.is_empty().then(|| vec![(numbers[config], weights[0])]));
            costs.extend(vec![Rational::ONE; steps.len()]);
            builder.state();
            steps.into_iter().for_each(|step| builder.choice(step));
        }
        let (mdp, goal): (_, Vec<_>) = (
            builder.finish().unwrap(),
            self.all.iter().map(|config| self.targets.contains(config)).collect(),
        );
        let at_sources = |values: Values| {
            self.sources.iter().map(move |config| values.at(numbers[config] as usize))
        };
        let Some(time) = time else {
            return at_sources(
                mdp.expected_reward(Direction::Max, &goal, &costs, Precision::Enclosed).unwrap(),
            )
            .reduce(Value::max);
        };
        let chances = at_sources(
            mdp.reach_within(Direction::Min, &goal, &costs, &time.into(), Precision::Enclosed)
                .unwrap(),
        );
        let miss = chances
            .map(|miss| Value::Finite(miss.finite().unwrap().complement()))
            .reduce(Value::max)?;
        miss.finite().map(Enclosure::complement).map(Value::Finite)
    }
}

/// Whether the two can be the same number. Both are narrow, so then they all but are.
pub(crate) fn agree(a: Option<&Value>, b: Option<&Value>) -> bool {
    match (a, b) {
        (Some(Value::Finite(a)), Some(Value::Finite(b))) => {
            a.lower <= b.upper && b.lower <= a.upper
        }
        _ => a == b,
    }
}
