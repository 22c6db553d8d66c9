//! What to ask about, and how to work.

use std::fmt;
use std::path::PathBuf;

use lr_algorithm::Algorithm;
use lr_mdp::rows::Kernel;
use lr_mdp::sparse::Precision;
use lr_network::{Graph, Group};
use lr_team::Team;

/// The graphs that a claim is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// This graph.
    One(Graph),
    /// Every ring of two or more processes.
    AllRings,
}

impl Scope {
    /// The graph, if there is just one.
    pub fn graph(&self) -> Option<&Graph> {
        if let Self::One(graph) = self { Some(graph) } else { None }
    }
}

/// What time means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clock {
    /// Each ready process steps within time 1, and steps take no time.
    #[default]
    UnitTime,
    /// Each step takes time 1, and the adversary must take one if it can.
    Steps,
    /// Every process that has a step takes one at once, reading the old configuration. That takes time 1.
    Rounds,
}

impl Clock {
    /// The clocks under which one process moves at a time, with their names. Every engine takes these.
    pub const NAMED: &[(&str, Self)] = &[("unit-time", Self::UnitTime), ("steps", Self::Steps)];

    /// Every clock, with its name.
    pub const ALL: &[(&str, Self)] =
        &[("unit-time", Self::UnitTime), ("steps", Self::Steps), ("rounds", Self::Rounds)];

    /// The clock that `algorithm` names, or else the default.
    pub fn of(algorithm: &Algorithm) -> Self {
        let named = Self::ALL.iter().find(|(name, _)| Some(*name) == algorithm.clock());
        named.map_or_else(Self::default, |&(_, clock)| clock)
    }
}

impl fmt::Display for Clock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(Self::ALL[*self as usize].0)
    }
}

/// Who decides which step is next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheduling {
    /// An adversary, which is the worst for each claim.
    #[default]
    Adversarial,
    /// Chance. Each enabled step of each process is equally likely, and so is each value of an `any` within
    /// that step. This needs [`Clock::Steps`].
    Uniform,
}

/// The solver for single graphs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// Rows of values on symmetry orbits, with every reduction that the claim allows.
    #[default]
    Rows,
    /// The sparse solver on the textbook product, with no reduction but symmetry.
    Reference,
    /// A decision diagram with rounded values, for arrows on rings of up to 64. It works until a claim
    /// is decided, so an enclosure may be wide. Other work on one graph uses rows.
    Symbolic,
    /// Rows if they fit. If not, a claim that needs only a verdict goes to the diagram, or on a ring of
    /// more than 64 to the bound for all rings. Its answer's reason then says so.
    Automatic,
}

/// What answers a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// [`Solver::Rows`].
    Rows,
    /// [`Solver::Reference`].
    Reference,
    /// [`Solver::Symbolic`].
    Symbolic,
    /// The bound for all rings.
    Windows,
    /// A search from the sources, and then rows or the sparse solver on what it has found. It takes
    /// what has no table or does not fit in a word, and all rounds.
    Search,
    /// The sparse solver on a table's steps. It takes costs, and adversaries that help.
    Sparse,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Rows => "rows",
            Self::Reference => "reference",
            Self::Symbolic => "symbolic",
            Self::Windows => "windows",
            Self::Search => "search",
            Self::Sparse => "sparse",
        })
    }
}

/// A saving that changes no value, or for those [for verdicts](Self::FOR_VERDICTS), no verdict. Each is used only where its condition holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reduction {
    /// Treat a state that only leads back to a start as that start.
    Fold,
    /// Reach the target by reaching the states that surely lead into it, one tick earlier.
    Shift,
    /// Leave states out of the rounds by which they must be gone.
    Drain,
    /// Keep no owe bit for a process with a step that changes nothing.
    Blocked,
    /// Make an unseen draw straight after the tick, and keep no owe bit for it.
    Flip,
    /// Jump to the end of a loop that repeats a draw.
    Retry,
    /// Read a lock from the local states, and do not store it.
    Infer,
    /// Round every small miss up to one value.
    Floor,
    /// Try a proof in which the adversary may do as it likes with one process.
    Wild,
    /// Try a refutation in which only a few processes move.
    Quiet,
    /// Try to compose the claim from the algorithm's own arrows.
    Compose,
    /// Leave out time and debts where the adversary has no use for them.
    Timeless,
}

impl Reduction {
    /// Every reduction of the rows, with its name.
    pub const NAMED: &[(&str, Self)] = &[
        ("fold", Self::Fold),
        ("shift", Self::Shift),
        ("drain", Self::Drain),
        ("blocked", Self::Blocked),
        ("flip", Self::Flip),
        ("retry", Self::Retry),
        ("infer", Self::Infer),
    ];

    /// Those for costs, and for adversaries that help.
    pub const FOR_OTHER_FORMS: &[(&str, Self)] = &[("timeless", Self::Timeless)];

    /// Those that the symbolic solver uses when only a verdict is wanted. They may widen its enclosure.
    pub const FOR_VERDICTS: &[(&str, Self)] = &[
        ("floor", Self::Floor),
        ("wild", Self::Wild),
        ("quiet", Self::Quiet),
        ("compose", Self::Compose),
    ];
}

/// How a `Verifier` works. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// What time means. An algorithm's own clock is not used unless it is [put here](Clock::of).
    pub clock: Clock,
    /// Who decides which step is next.
    pub scheduling: Scheduling,
    /// Enclosures or exact fractions.
    pub precision: Precision,
    /// Whether an answer includes the probability for each shorter time.
    pub curve: bool,
    /// The solver for single graphs.
    pub solver: Solver,
    /// The bits of a value for [`Solver::Symbolic`], from 0 to 30. By default it raises them as needed.
    pub bits: Option<u32>,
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
    /// A folder in which to save each round of an arrow or an expected time, and from which to resume.
    pub checkpoint: Option<PathBuf>,
    /// The width of the windows that prove claims for all rings, from 2 to 10.
    pub window: usize,
    /// The ranks that share the rows and the searches. The default is this process alone.
    ///
    /// All must make the same calls, with the same options but for `threads`, `kernel` and `memory`.
    /// The least budget holds for each, and all get the same answers and errors. Only the leader
    /// touches checkpoints. A team never uses the diagram or the reference solver, and each of its ranks would repeat all
    /// work but checks, certificates and censuses. The leader alone solves a claim that rows cannot take.
    pub team: Team,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            clock: Clock::default(),
            scheduling: Scheduling::default(),
            precision: Precision::default(),
            curve: false,
            solver: Solver::default(),
            bits: None,
            symmetry: Group::Full,
            without: Vec::new(),
            kernel: Kernel::best(),
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            memory: u64::MAX,
            checkpoint: None,
            window: 5,
            team: Team::default(),
        }
    }
}
