//! What the rounds of a pass have shown. It is the header of a checkpoint.

use lr_checkpoint::file::{Format, Stored};
use lr_mdp::Rational;
use serde::{Deserialize, Serialize};

/// What one round showed.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Finding {
    /// The greatest miss at the beginning of `stage`, in units of the grid.
    pub(super) miss: u32,
    /// A configuration that has it, unless it is 0.
    pub(super) worst: Option<String>,
    /// At stage 0 the play begins in the source.
    pub(super) stage: usize,
}

impl Finding {
    /// The chance not to miss, on a grid of so many `bits`.
    pub(super) fn probability(&self, bits: u32) -> Rational {
        Rational::ONE - Rational::from(self.miss) / Rational::from(1u32 << bits)
    }
}

/// What a pass has found so far.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Findings {
    /// Release fd30ab5 wrote files without this. It could overlook a move, and checked no round.
    #[serde(default)]
    pub(super) is_checked: bool,
    pub(super) rounds: usize,
    pub(super) finished: bool,
    /// Further rounds would change nothing.
    pub(super) is_final: bool,
    /// One for each round if every time is wanted, and otherwise only the last.
    pub(super) by_round: Vec<Finding>,
}

impl Stored for Findings {
    const FORMAT: Format = Format::Diagram;

    fn rounds(&self) -> usize {
        self.rounds
    }

    fn is_finished(&self) -> bool {
        self.finished
    }

    fn doubt(&self) -> Option<&'static str> {
        (!self.is_checked).then_some(
            "is from a release whose diagram could overlook a move, so its rounds are played again",
        )
    }
}
