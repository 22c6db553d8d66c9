//! Where a simulation starts: always at a source that is known to be reachable.

use std::collections::VecDeque;

use ahash::{AHashMap, AHashSet};
use lr_algorithm::{Claim, Class, Effect, Letter, Letters, Place, Set, View};
use lr_game::context::Context;
use lr_game::problem::Problem;
use lr_network::Graph;
use lr_query::Error;

use crate::settings::Simulation;
use crate::unpacked::{LargeNetwork, Unpacked, unpacked};
use crate::worst::Worst;

/// Up to this size, and so many configurations, the default start is the worst one.
const SOLVED_SIZE: usize = 6;
const SOLVED_CONFIGURATIONS: u128 = 10_000_000;
/// Up to this size the reachable configurations are computed.
const EXACT_SIZE: usize = 10;
/// A start for a large ring is made from one of the first few sources on a small one.
const SMALL_RING: usize = 8;
const CANDIDATES: u128 = 64;

pub(crate) struct Starter<'a> {
    pub(crate) context: &'a Context,
    pub(crate) network: &'a LargeNetwork,
    pub(crate) claim: &'a Claim,
    pub(crate) simulation: &'a Simulation,
    pub(crate) worst: Worst<'a>,
}

/// What can be told about a member of a set that has given local states.
enum Reach {
    Reached(Unpacked),
    Never,
    Unknown,
}

impl Starter<'_> {
    /// The pattern that was given, the worst source, or a small one repeated or padded.
    pub(crate) fn start(&self) -> Result<Unpacked, Error> {
        let context = self.context;
        let graph = &self.network.graph;
        let source = self.claim.source.set();
        if !self.simulation.start.is_empty() {
            return self.given();
        }
        if graph.processes() <= SOLVED_SIZE
            && context.instance(graph)?.reachable.count() <= SOLVED_CONFIGURATIONS
        {
            let problem = Problem::new(context, graph, self.claim)?;
            if let Some(worst) = (self.worst.source)(&problem)? {
                return Ok(unpacked(problem.network(), worst));
            }
        }
        for set in [&(source.clone() & !self.claim.target.set().clone()), source] {
            if let Some(start) = self.some_member(set)? {
                return Ok(start);
            }
        }
        Err(Error::Invalid(format!(
            "found no start in {} on {}; give one",
            self.claim.source,
            graph.in_words()
        )))
    }

    fn given(&self) -> Result<Unpacked, Error> {
        let table = &self.network.table;
        let letter = |name: &String| {
            let plain = name.replace('←', "<").replace('→', ">");
            table.letters().iter().copied().find(|&letter| table.name(letter) == plain).ok_or_else(
                || {
                    let names: Vec<_> =
                        table.letters().iter().map(|&letter| table.name(letter)).collect();
                    Error::Invalid(format!(
                        "{name:?} is not a local state; they are {}",
                        names.join(" ")
                    ))
                },
            )
        };
        let pattern = self.simulation.start.iter().map(letter).collect::<Result<Vec<_>, _>>()?;
        let source = self.claim.source.set();
        let reach = match self.given_forks()? {
            _ if pattern.len() > self.network.size() => Reach::Never,
            None => self.reach(self.repeated(&pattern), source)?,
            Some(forks) => {
                self.reach_exactly(Unpacked::new(self.repeated(&pattern), forks), source)?
            }
        };
        let is_not = match reach {
            Reach::Reached(start) => return Ok(start),
            Reach::Never => "is not",
            Reach::Unknown => "could not be shown to be",
        };
        let graph = self.network.graph.in_words();
        let source = &self.claim.source;
        let name = self.context.algorithm.name();
        Err(Error::Invalid(format!(
            "repeated round {graph}, that start {is_not} a reachable member of {source} under {name}"
        )))
    }

    /// A value for each fork, if some were given.
    fn given_forks(&self) -> Result<Option<Vec<u8>>, Error> {
        let table = &self.network.table;
        let given = &self.simulation.forks;
        let count = self.network.graph.forks();
        let values = || (0..table.sight().fork_values()).map(|value| value as u8);
        if given.is_empty() {
            return Ok(None);
        } else if values().len() == 1 {
            return Err(Error::Invalid(
                "the forks of this algorithm store nothing, so a start has no `[...]`".into(),
            ));
        } else if given.len() > count {
            return Err(Error::Invalid(format!(
                "that start has {} forks, and the graph {count}",
                given.len()
            )));
        }
        let value = |name: &String| {
            values().find(|&value| table.fork_name(value) == name).ok_or_else(|| {
                let names: Vec<_> = values().map(|value| table.fork_name(value)).collect();
                Error::Invalid(format!(
                    "{name:?} is not a value of a fork; they are {}",
                    names.join(" ")
                ))
            })
        };
        let pattern = given.iter().map(value).collect::<Result<Vec<_>, _>>()?;
        Ok(Some(pattern.into_iter().cycle().take(count).collect()))
    }

    /// Whether `config` itself is a reachable member of `set`.
    fn reach_exactly(&self, config: Unpacked, set: &Set) -> Result<Reach, Error> {
        let network = self.network;
        let table = &self.network.table;
        let first = |&fork: &u8| {
            if table.fork_start().contains(&fork) { fork } else { table.fork_start()[0] }
        };
        let is_it = |end: Unpacked| end.forks == config.forks;
        if !network.contains(set, &config) {
            return Ok(Reach::Never);
        } else if one_at_a_time(network, &config.letters, config.forks.iter().map(first).collect())
            .is_some_and(is_it)
        {
            return Ok(Reach::Reached(config));
        } else if network.size() > EXACT_SIZE {
            return Ok(Reach::Unknown);
        }
        let instance = self.context.instance(&network.graph)?;
        let packed = instance.network.packed_from(&config.letters, &config.forks);
        Ok(if instance.network.is_in(packed, &instance.reachable) {
            Reach::Reached(config)
        } else {
            Reach::Never
        })
    }

    fn repeated(&self, pattern: &[Letter]) -> Vec<Letter> {
        pattern.iter().copied().cycle().take(self.network.size()).collect()
    }

    fn some_member(&self, set: &Set) -> Result<Option<Unpacked>, Error> {
        let graph = &self.network.graph;
        let size = self.network.size();
        let idle = self.network.table.start().iter().next().expect("an algorithm has a start");
        for small in 2..=size.min(SMALL_RING) {
            let Ok(instance) = self.context.instance(&Graph::ring(small)?) else { break };
            let members = instance.reached(set)?;
            for word in (0..CANDIDATES).map_while(|rank| members.member(rank)) {
                let pattern: Vec<_> =
                    instance.network.letters(instance.network.config(&word)).collect();
                let padded =
                    pattern.iter().copied().chain(std::iter::repeat(idle)).take(size).collect();
                for letters in [self.repeated(&pattern), padded] {
                    if let Reach::Reached(start) = self.reach(letters, set)? {
                        return Ok(Some(start));
                    }
                }
            }
        }
        if size > EXACT_SIZE {
            return Ok(None);
        }
        let instance = self.context.instance(graph)?;
        Ok(instance.member(set)?.map(|config| unpacked(&instance.network, config)))
    }

    /// Looks for a reachable member of `set` with these local states.
    fn reach(&self, letters: Vec<Letter>, set: &Set) -> Result<Reach, Error> {
        let network = self.network;
        let table = &self.network.table;
        if !letters.iter().all(|&letter| table.live().contains(letter)) {
            return Ok(Reach::Never);
        }
        if table.sight().fork_values() == 1 {
            let config = Unpacked::new(letters.clone(), vec![0; network.graph.forks()]);
            let vouched = || self.simulation.reaches.filter(|_| network.graph.is_ring())?(&letters);
            match if network.contains(set, &config) { vouched() } else { Some(false) } {
                Some(true) => return Ok(Reach::Reached(config)),
                Some(false) => return Ok(Reach::Never),
                None => {}
            }
        }
        let forks = vec![table.fork_start()[0]; network.graph.forks()];
        if let Some(config) =
            one_at_a_time(network, &letters, forks).filter(|config| network.contains(set, config))
        {
            return Ok(Reach::Reached(config));
        }
        if network.size() > EXACT_SIZE {
            return Ok(Reach::Unknown);
        }
        let instance = self.context.instance(&network.graph)?;
        let at = |(process, &letter)| {
            Set::has(Place::At(process), vec![Class::Letters(Letters::only(letter))])
        };
        let member =
            instance.member(&(Set::And((0..).zip(&letters).map(at).collect()) & set.clone()))?;
        Ok(member
            .map_or(Reach::Never, |config| Reach::Reached(unpacked(&instance.network, config))))
    }
}

/// The end of an execution from these first `forks`, in which each process in turn runs alone to its
/// state in `goal`.
fn one_at_a_time(network: &LargeNetwork, goal: &[Letter], forks: Vec<u8>) -> Option<Unpacked> {
    let table = &network.table;
    let first = |&letter: &Letter| {
        if table.start().contains(letter) { Some(letter) } else { table.start().iter().next() }
    };
    let letters = goal.iter().map(first).collect::<Option<_>>()?;
    let mut config = Unpacked::new(letters, forks);
    let mut known = AHashMap::new();
    for (process, &letter) in goal.iter().enumerate() {
        let view = network.view(&config, process);
        if view.letter != letter {
            let last =
                known.entry((view, letter)).or_insert_with(|| last_effect(network, view, letter));
            network.apply(&mut config, process, &(*last)?);
        }
    }
    Some(config)
}

/// The last effect on a way from `view` to the state `goal`, with no change to a neighbour.
fn last_effect(network: &LargeNetwork, view: View, goal: Letter) -> Option<Effect> {
    let mut queue = VecDeque::from([view]);
    let mut seen = AHashSet::from([view]);
    while let Some(here) = queue.pop_front() {
        let effects = network.table.moves(here).iter().flat_map(|enabled| &enabled.effects);
        for effect in effects.filter(|effect| effect.rewrites == [0, 0]) {
            if effect.letter == goal {
                return Some(*effect);
            }
            let next = View { letter: effect.letter, forks: effect.forks, ..view };
            queue.extend(seen.insert(next).then_some(next));
        }
    }
    None
}
