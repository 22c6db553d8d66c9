//! The arguments that several commands share.

use std::path::PathBuf;
use std::sync::LazyLock;

use bytesize::ByteSize;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lr_engine::{Clock, Reduction, Scheduling, Solver};
use lr_mdp::rows::Kernel;
use lr_network::Group;
use lr_team::Team;

use crate::constants::{self, Constants};
use crate::failure::Failure;
use crate::output::Output;
use crate::subject::{Subject, UNIFORM};
use crate::system::memory;

fn thread_count(text: &str) -> Result<usize, &'static str> {
    text.parse()
        .ok()
        .filter(|count| (1..=1024).contains(count))
        .ok_or("the number of threads must be from 1 to 1024")
}

/// A parser for one of some named values.
pub(crate) fn named<T: Copy + Send + Sync + 'static>(
    table: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let value = move |name: String| {
        table.iter().find(|entry| entry.0 == name).expect("clap has checked the name").1
    };
    PossibleValuesParser::new(table.iter().map(|entry| entry.0)).map(value)
}

fn kernel(name: &str) -> Result<Kernel, String> {
    let names: Vec<_> = Kernel::available().iter().map(Kernel::to_string).collect();
    let found = Kernel::available().into_iter().find(|kernel| kernel.to_string() == name);
    found.ok_or_else(|| format!("this processor has the kernels {}", names.join(", ")))
}

fn reduction() -> impl TypedValueParser<Value = Reduction> {
    static ALL: LazyLock<Vec<(&str, Reduction)>> = LazyLock::new(|| {
        [Reduction::NAMED, Reduction::FOR_OTHER_FORMS, Reduction::FOR_VERDICTS].concat()
    });
    named(&ALL)
}

#[derive(Args)]
pub(crate) struct Printing {
    /// Print one JSON object a line
    #[arg(long, global = true, display_order = 100)]
    pub(crate) json: bool,
    /// Print the results as a table for a spreadsheet
    #[arg(long, global = true, display_order = 101, conflicts_with = "json")]
    pub(crate) csv: bool,
    /// Add the time, peak memory, engine, threads and version to each result
    #[arg(long, global = true, display_order = 102)]
    pub(crate) stats: bool,
}

#[derive(Args, Clone, Default)]
pub(crate) struct Budget {
    /// Memory budget of each process, such as 8GiB [default: what the machine, its cgroups and ulimit leave free]
    #[arg(long, value_name = "SIZE")]
    pub(crate) memory: Option<ByteSize>,
}

impl Budget {
    /// Holds a command that makes no estimate to its budget.
    pub(crate) fn enforce(&self) {
        let budget = memory::budget(self.memory, 1);
        lr_heap::set_budget(budget, budget);
    }
}

/// What every command on an algorithm takes.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Resources and model")]
pub(crate) struct Common {
    /// Worker threads [default: one for each core]
    #[arg(long, value_name = "K", value_parser = thread_count)]
    pub(crate) threads: Option<usize>,
    #[command(flatten)]
    pub(crate) budget: Budget,
    /// Symmetries to reduce by: none, those that keep left and right, or all [default: dihedral]
    #[arg(long, value_name = "GROUP", value_parser = named(&[("none", Group::Trivial), ("rotation", Group::Oriented), ("dihedral", Group::Full)]))]
    pub(crate) symmetry: Option<Group>,
    /// A name that `lr algorithm` lists, or a *.lra file [default: lehmann-rabin]
    #[arg(long, value_name = "NAME|FILE")]
    pub(crate) algorithm: Option<PathBuf>,
    /// What time means [default: the algorithm's own, or else unit-time]
    #[arg(long, value_parser = named(Clock::ALL))]
    pub(crate) clock: Option<Clock>,
    /// Who picks the steps. With --clock steps, uniform makes each enabled step equally likely [default: worst]
    #[arg(long, value_parser = ["worst", UNIFORM])]
    pub(crate) adversary: Option<String>,
    #[command(flatten)]
    pub(crate) overrides: Overrides,
}

#[derive(Args, Clone, Default)]
pub(crate) struct Overrides {
    /// Set a constant of the algorithm. A list or a range, as in K=2,4,8 or bias=0.3..0.5:0.05, runs once for each value
    #[arg(long = "const", value_name = "NAME=VALUES")]
    constants: Vec<Constants>,
}

impl Overrides {
    /// Whether some constant has several values.
    pub(crate) fn is_a_sweep(&self) -> bool {
        constants::settings(&self.constants).is_ok_and(|settings| settings.len() > 1)
    }

    /// `subject` with these constants, for a command that takes one value of each.
    pub(crate) fn applied_to(&self, subject: &Subject) -> Result<Subject, Failure> {
        match &constants::settings(&self.constants).map_err(Failure::bad_input)?[..] {
            [only] => subject.with_constants(only),
            _ => Err(Failure::bad_input("this command takes one value for each constant")),
        }
    }
}

impl Common {
    /// The algorithm, for a command that takes one value of each constant.
    pub(crate) fn subject(&self) -> Result<Subject, Failure> {
        self.overrides.applied_to(&self.with_its_own_constants()?)
    }

    /// The algorithm as its file has it.
    pub(crate) fn with_its_own_constants(&self) -> Result<Subject, Failure> {
        let mut subject = Subject::load(self.algorithm.as_deref(), self.clock)?;
        if self.adversary.as_deref() == Some(UNIFORM) {
            subject.scheduling = Scheduling::Uniform;
        }
        Ok(subject)
    }

    /// The `original` algorithm, for each way to set the constants. There is at least one.
    pub(crate) fn variants_of(&self, original: &Subject) -> Result<Vec<Subject>, Failure> {
        let settings =
            constants::settings(&self.overrides.constants).map_err(Failure::bad_input)?;
        settings.iter().map(|setting| original.with_constants(setting)).collect()
    }

    /// Does `work` once for each of those. A value that cannot be read stops it before any.
    pub(crate) fn for_each_subject(
        &self,
        out: &mut Output,
        mut work: impl FnMut(&Subject, &mut Output) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let subjects = self.variants_of(&self.with_its_own_constants()?)?;
        for (place, subject) in subjects.iter().enumerate() {
            out.about(subject);
            if !subject.constants.is_empty() {
                let gap = if place > 0 { "\n" } else { "" };
                out.prose(&format!("{gap}With {}:", constants::in_words(&subject.constants)))?;
            }
            work(subject, out).map_err(|failure| subject.placed(failure))?;
        }
        Ok(())
    }
}

/// Asking what some work would cost.
#[derive(Args, Default)]
#[command(next_help_heading = "Estimating")]
pub(crate) struct Trial {
    /// Print the memory and the time that the work would take, and do none of it
    #[arg(long)]
    pub(crate) dry_run: bool,
    /// Estimate for so many MPI ranks, each with --memory and --threads [default: those that run]
    #[arg(long, value_name = "K", requires = "dry_run", value_parser = clap::value_parser!(u32).range(1..=Team::MAX_SIZE as i64))]
    pub(crate) ranks: Option<u32>,
}

/// What every command that solves takes.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Solving")]
pub(crate) struct Solving {
    /// Give exact fractions, not enclosures
    #[arg(long)]
    pub(crate) exact: bool,
    /// Save each round of each arrow and expected time here, and resume from it
    #[arg(long, value_name = "DIR")]
    pub(crate) checkpoint: Option<PathBuf>,
    /// Width of the windows for -n all, from 2 to 10 [default: 5]
    #[arg(long, value_name = "K")]
    pub(crate) window: Option<usize>,
    /// Solver for single graphs; symbolic gives verdicts on rings of up to 64 [default: rows if they fit, and else any that gives the verdict]
    #[arg(long, value_parser = named(&[("rows", Solver::Rows), ("reference", Solver::Reference), ("symbolic", Solver::Symbolic)]))]
    pub(crate) engine: Option<Solver>,
    /// Bits of a value for --engine symbolic, from 0 to 30 [default: as few as decide the claim]
    #[arg(long, value_name = "B", value_parser = clap::value_parser!(u32).range(..=30))]
    pub(crate) bits: Option<u32>,
    /// Inner loop of the row solver: portable, avx2 or avx512 [default: the fastest]
    #[arg(long, value_parser = kernel)]
    pub(crate) kernel: Option<Kernel>,
    /// Reductions to leave out
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = reduction())]
    pub(crate) without: Vec<Reduction>,
}
