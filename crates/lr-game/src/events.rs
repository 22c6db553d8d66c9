//! The events of a claim with `given`.
//!
//! A *coin* is a move that draws at random, and it lands as its first draw falls. A state has a bit,
//! above those of its configuration, for each event that is still open.

use std::sync::Arc;

use lr_algorithm::{Claim, Table};
use lr_automaton::Word;
use lr_network::{Config, Graph, Network};
use lr_proof::{Draw, Schema};
use lr_query::Error;
use lr_query::claims::Landing;
use lr_sets::words::Words;

const MAX_EVENTS: usize = 8;

/// The events after `given`. The default has none.
#[derive(Clone, Default)]
pub struct Events {
    /// The earliest coin of any process in an event must land as all its landings for that process
    /// say. There can be several, for on a small ring two numbers can name one process.
    pub landings: Vec<Vec<Landing>>,
    first_bit: u32,
    /// Usually no state is doomed.
    pub(crate) doomed: Option<Arc<Doomed>>,
}

/// The states through which no execution in the events passes.
pub struct Doomed {
    pub network: Arc<Network>,
    /// Their configurations, for each set of open events.
    pub(crate) by_open: Vec<Words>,
}

/// The landings of each event of `claim`.
pub fn landings(claim: &Claim, table: &Table, graph: &Graph) -> Result<Vec<Vec<Landing>>, Error> {
    if !claim.given.is_empty() && !claim.bound.is_sure() {
        return Err(Error::Invalid("a claim with `given` must have probability 1".into()));
    }
    let landing = |draw: &Draw| {
        let label = table.labels().iter().position(|label| *label == draw.outcome);
        let label = label
            .ok_or_else(|| Error::Invalid(format!("a coin cannot land `{}`", draw.outcome)))?;
        Ok(Landing { process: graph.process(draw.process)?, label: label as u16 })
    };
    claim.given.iter().map(|schema: &Schema| schema.draws.iter().map(landing).collect()).collect()
}

impl Events {
    /// Those of `claim`, if their bits fit above a configuration of `network`.
    pub fn of_claim(claim: &Claim, network: &Network) -> Result<Self, Error> {
        let count = claim.given.len();
        let first_bit = network.bits();
        if count > MAX_EVENTS || first_bit as usize + count > 64 {
            let graph = network.graph().in_words();
            return Err(Error::Invalid(format!(
                "{count} events do not fit in a word with {graph}"
            )));
        }
        let landings = landings(claim, network.table(), network.graph())?;
        Ok(Self { landings, first_bit, ..Self::default() })
    }

    /// Whether there is no event.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.landings.is_empty()
    }

    /// A bit for each event.
    pub fn all_open(&self) -> u8 {
        ((1u16 << self.landings.len()) - 1) as u8
    }

    /// The state for `config`, with a bit for each event that is `open`.
    pub fn state(&self, config: Config, open: u8) -> Config {
        Config::from_word(config.to_word() | u64::from(open).unbounded_shl(self.first_bit))
    }

    /// The inverse of [`state`](Self::state).
    #[inline]
    pub fn split(&self, state: Config) -> (Config, u8) {
        if self.is_empty() {
            return (state, 0);
        }
        let open = state.to_word() >> self.first_bit;
        (Config::from_word(state.to_word() ^ open << self.first_bit), open as u8)
    }

    /// The state after a move of `process` has led to `next`, with the events closed that its coin
    /// decides. There is none if that leaves the events.
    ///
    /// Dropping such outcomes keeps which executions exist, and not their probabilities.
    pub fn after(&self, next: Config, process: usize, label: Option<u16>) -> Option<Config> {
        let (config, mut open) = self.split(next);
        if let Some(label) = label {
            if self.forbid(open, Landing { process, label }) {
                return None;
            }
            for (event, landings) in self.landings.iter().enumerate() {
                open &=
                    !(u8::from(landings.iter().any(|landing| landing.process == process)) << event);
            }
        }
        let is_doomed =
            |doomed: &Doomed| doomed.network.is_in(config, &doomed.by_open[usize::from(open)]);
        (!self.doomed.as_deref().is_some_and(is_doomed)).then(|| self.state(config, open))
    }

    /// Whether the `open` events rule out `landing` for the next coin.
    pub fn forbid(&self, open: u8, landing: Landing) -> bool {
        let is_open = |&(event, _): &(usize, _)| open >> event & 1 == 1;
        let mut demands =
            self.landings.iter().enumerate().filter(is_open).flat_map(|(_, of_event)| of_event);
        demands.any(|demand| demand.process == landing.process && demand.label != landing.label)
    }
}
