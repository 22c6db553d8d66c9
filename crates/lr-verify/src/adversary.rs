//! The worst adversary for an arrow, playing on the concrete ring.

use lr_automaton::{ProcessSet, Word};
use lr_mdp::Rational;
use lr_model::{Action, Config, Ring};

/// All that the adversary knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Situation {
    /// The ring.
    pub config: Config,
    /// The processes that owe a step before the next tick.
    pub owing: ProcessSet,
    /// The ticks so far. The adversary wins by making one more than the claim's time.
    pub ticks: usize,
    open_events: u8,
}

/// What the adversary does next.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Turn {
    /// The step, or `None` for a tick.
    pub action: Option<Action>,
    /// Each situation that may follow, with its probability.
    pub outcomes: Vec<(Rational, Situation)>,
    /// The outcome that it hopes for. Following these from the start gives an execution that ends,
    /// and that misses the target if any does.
    pub hoped: usize,
}

impl Situation {
    fn from_engine(situation: lr_engine::Situation) -> Self {
        let lr_engine::Situation { config, owing, ticks, open_events, .. } = situation;
        Self { config: Config::from_word(config.to_word()), owing, ticks, open_events }
    }

    fn in_engine(&self) -> lr_engine::Situation {
        let mut situation = lr_engine::Situation::default();
        (situation.config, situation.owing) = (Word::from_word(self.config.to_word()), self.owing);
        (situation.ticks, situation.open_events) = (self.ticks, self.open_events);
        situation
    }
}

/// An adversary that attains the least probability of an arrow, and lets time pass.
pub struct Adversary {
    pub(crate) engine: lr_engine::Adversary,
    pub(crate) ring: Ring,
}

impl Adversary {
    /// The ring that it plays on.
    pub fn ring(&self) -> Ring {
        self.ring
    }

    /// The worst source, before the first tick.
    pub fn start(&self) -> Situation {
        Situation::from_engine(self.engine.start())
    }

    /// Whether the target has been reached.
    pub fn has_lost(&self, situation: &Situation) -> bool {
        self.engine.has_lost(&situation.in_engine())
    }

    /// The adversary's chance of running out the time, from here on.
    ///
    /// # Panics
    ///
    /// If `situation` was changed by hand into one that no source leads to.
    pub fn miss(&self, situation: &Situation) -> Rational {
        self.engine.gain(&situation.in_engine())
    }

    /// The next turn. There is none when the play is over.
    pub fn turn(&mut self, situation: &Situation) -> Option<Turn> {
        let turn = self.engine.turn(&situation.in_engine())?;
        let action = |process| Action { process, from: situation.config.local(process) };
        let outcome = |branch: lr_engine::Branch| {
            (branch.probability, Situation::from_engine(branch.situation))
        };
        Some(Turn {
            action: turn.action.map(|taken| action(taken.process)),
            outcomes: turn.branches.into_iter().map(outcome).collect(),
            hoped: turn.hoped,
        })
    }
}
