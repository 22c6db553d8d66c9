//! What to ask about, how to work, and how the work is going.

use std::fmt;
use std::path::PathBuf;

use lr_mdp::rows::Kernel;
use lr_mdp::sparse::Precision;
use lr_model::{Algorithm, Group};

use crate::error::Error;
use crate::translate;

/// The rings that a claim is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rings {
    /// The ring of this size.
    One(usize),
    /// Every ring of two or more processes.
    All,
}

impl Rings {
    /// The size, if this is one ring.
    pub fn size(self) -> Option<usize> {
        if let Self::One(size) = self { Some(size) } else { None }
    }

    pub(crate) fn in_engine(self) -> Result<lr_engine::Scope, Error> {
        let ring = self.size().map(translate::ring).transpose()?;
        Ok(ring.map_or(lr_engine::Scope::AllRings, lr_engine::Scope::One))
    }
}

impl fmt::Display for Rings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::One(size) => size.fmt(f),
            Self::All => f.pad("all"),
        }
    }
}

/// The solver for single rings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Rows of values on symmetry orbits, with every reduction that the claim allows.
    #[default]
    Rows,
    /// The sparse solver on the textbook product, with no reduction but symmetry.
    Reference,
}

/// A saving that changes no value. Each is used only where its condition holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reduction {
    /// Treat `ER` as `R`.
    Fold,
    /// Reach `C` by reaching `P` one tick earlier.
    Shift,
    /// Leave exit states out of the rounds by which they must be gone.
    Drain,
    /// Keep no owe bit for a blocked process.
    Blocked,
    /// Flip straight after the tick, and keep no owe bit for `F`.
    Flip,
    /// Jump to the end of a loop of flipping, failing and dropping.
    Retry,
}

impl Reduction {
    /// Every reduction, with its name.
    pub const NAMED: &[(&str, Self)] = &[
        ("fold", Self::Fold),
        ("shift", Self::Shift),
        ("drain", Self::Drain),
        ("blocked", Self::Blocked),
        ("flip", Self::Flip),
        ("retry", Self::Retry),
    ];
}

/// How a [`Verifier`](crate::Verifier) works. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The code that the philosophers run.
    pub algorithm: Algorithm,
    /// Enclosures or exact fractions.
    pub precision: Precision,
    /// Whether an answer includes the probability for each shorter time.
    pub curve: bool,
    /// The solver for single rings.
    pub engine: Engine,
    /// The largest group to reduce by. A claim may allow only a smaller one.
    pub symmetry: Group,
    /// Reductions not to use.
    pub without: Vec<Reduction>,
    /// The row solver's inner loop.
    pub kernel: Kernel,
    /// Worker threads, from 1 to 1024. The default is one for each core.
    pub threads: usize,
    /// The memory budget in bytes. The default is no limit.
    pub memory: u64,
    /// A folder in which to save each round of an arrow, and from which to resume.
    pub checkpoint: Option<PathBuf>,
    /// The width of the windows that prove claims for all rings, from 2 to 10.
    pub window: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::default(),
            precision: Precision::default(),
            curve: false,
            engine: Engine::default(),
            symmetry: Group::Dihedral,
            without: Vec::new(),
            kernel: Kernel::best(),
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            memory: u64::MAX,
            checkpoint: None,
            window: 5,
        }
    }
}

impl Options {
    pub(crate) fn in_engine(&self) -> lr_engine::Options {
        let mut options = lr_engine::Options::default();
        options.solver = match self.engine {
            Engine::Rows => lr_engine::Solver::Rows,
            Engine::Reference => lr_engine::Solver::Reference,
        };
        options.symmetry = match self.symmetry {
            Group::Trivial => lr_network::Group::Trivial,
            Group::Rotation => lr_network::Group::Oriented,
            _ => lr_network::Group::Full,
        };
        let is_left_out = |name| {
            Reduction::NAMED.iter().any(|named| named.0 == name && self.without.contains(&named.1))
        };
        options.without = lr_engine::Reduction::NAMED
            .iter()
            .filter(|named| is_left_out(named.0))
            .map(|named| named.1)
            .collect();
        (options.precision, options.curve, options.kernel) =
            (self.precision, self.curve, self.kernel);
        (options.threads, options.memory, options.window) =
            (self.threads, self.memory, self.window);
        options.checkpoint.clone_from(&self.checkpoint);
        options
    }
}

/// What a question will cost.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The peak memory of the process, with a margin. Work is refused if this passes the budget.
    /// Rows that compress badly can take more, but never more than the budget.
    pub bytes: u64,
    /// A rough figure for the time.
    pub seconds: f64,
}

impl Estimate {
    pub(crate) fn from_engine(estimate: lr_engine::Estimate) -> Self {
        Self { bytes: estimate.bytes, seconds: estimate.seconds }
    }
}

/// News from a running question.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// Work has advanced. This comes often, and from any thread.
    #[non_exhaustive]
    Working {
        /// What is being done.
        phase: &'static str,
        /// The round, counting from 1, and the number of rounds if that is known.
        round: Option<(usize, Option<usize>)>,
        /// The states handled so far in this phase or round.
        states: usize,
        /// The share of the whole question that is done, if that is known.
        fraction: Option<f64>,
    },
    /// A round is over.
    #[non_exhaustive]
    Swept {
        /// Bytes of rows that it read and wrote.
        bytes: u64,
        /// Its duration.
        seconds: f64,
    },
    /// Something that the user should be told, such as a checkpoint being used or ignored.
    Notice(&'a str),
}

impl<'a> Progress<'a> {
    pub(crate) fn from_engine(progress: lr_engine::Progress<'a>) -> Option<Self> {
        match progress {
            lr_engine::Progress::Working { phase, round, states, fraction, .. } => {
                Some(Self::Working { phase, round, states, fraction })
            }
            lr_engine::Progress::Swept { bytes, seconds, .. } => {
                Some(Self::Swept { bytes, seconds })
            }
            lr_engine::Progress::Notice(text) => Some(Self::Notice(text)),
            _ => None,
        }
    }
}
