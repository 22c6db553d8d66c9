//! The arguments that several commands share.

use std::path::PathBuf;
use std::str::FromStr;

use bytesize::ByteSize;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lr_mdp::rows::Kernel;
use lr_model::{Algorithm, Group, Ring};
use lr_verify::{Engine, Reduction, Rings};

use crate::system::{allocator, memory};

/// What may stand between the ends of a range, the longest first.
const RANGES: [&str; 7] = ["..=", "...", "..", "…", "-", "–", "—"];

/// The value of `-n`.
#[derive(Clone)]
pub(crate) struct RingList(pub(crate) Vec<Rings>);

impl FromStr for RingList {
    type Err = String;

    /// Reads a list of sizes, ranges and `all`. A size counts once, where it first appears.
    fn from_str(text: &str) -> Result<Self, String> {
        let mut list = Vec::new();
        for item in text.split(',').map(str::trim) {
            let rings = match item {
                "" if text.contains(',') => {
                    return Err("a size is missing from the list".into());
                }
                _ if item.eq_ignore_ascii_case("all") => vec![Rings::All],
                _ => sizes(item)?.map(Rings::One).collect(),
            };
            for rings in rings {
                if !list.contains(&rings) {
                    list.push(rings);
                }
            }
        }
        Ok(Self(list))
    }
}

fn sizes(text: &str) -> Result<std::ops::RangeInclusive<usize>, String> {
    let (first, last) = ends_of_range(text).unwrap_or((text, text));
    let (first, last) = (ring_size(first)?, ring_size(last)?);
    if first > last {
        return Err(format!("the range is empty, for {first} is greater than {last}"));
    }
    Ok(first..=last)
}

fn ends_of_range(text: &str) -> Option<(&str, &str)> {
    let ends = RANGES.iter().find_map(|between| text.split_once(between));
    ends.filter(|(first, last)| !first.is_empty() && !last.is_empty())
}

pub(crate) fn ring_size(text: &str) -> Result<usize, String> {
    let size = text.trim().parse().map_err(|_| match text {
        _ if text == "all" || text.contains(',') || ends_of_range(text).is_some() => {
            "this command takes one ring, such as -n 5".to_owned()
        }
        _ => format!("{text:?} is not a ring size, which is a whole number such as 5"),
    })?;
    Ring::new(size).map(|_| size).map_err(|error| error.to_string())
}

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

#[derive(Args, Clone, Default)]
pub(crate) struct Budget {
    /// Memory budget, such as 8GiB [default: what the machine, its cgroups and ulimit leave free]
    #[arg(long, value_name = "SIZE")]
    pub(crate) memory: Option<ByteSize>,
}

impl Budget {
    /// Holds a command that makes no estimate to its budget.
    pub(crate) fn enforce(&self) {
        allocator::set_budget(memory::budget(self.memory, 1));
    }
}

/// What every command on the philosophers takes.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Resources and model")]
pub(crate) struct Common {
    /// Worker threads [default: one for each core]
    #[arg(long, value_name = "K", value_parser = thread_count)]
    pub(crate) threads: Option<usize>,
    #[command(flatten)]
    pub(crate) budget: Budget,
    /// Largest symmetry group to reduce by [default: dihedral]
    #[arg(long, value_name = "GROUP", value_parser = named(&[("none", Group::Trivial), ("rotation", Group::Rotation), ("dihedral", Group::Dihedral)]))]
    pub(crate) symmetry: Option<Group>,
    /// Figure 1, or a broken variant of it [default: lehmann-rabin]
    #[arg(long, value_name = "NAME", value_parser = named(Algorithm::NAMED))]
    pub(crate) algorithm: Option<Algorithm>,
}

impl Common {
    pub(crate) fn algorithm(&self) -> Algorithm {
        self.algorithm.unwrap_or_default()
    }
}

/// What every command that solves takes.
#[derive(Args, Default)]
#[command(next_help_heading = "Solving")]
pub(crate) struct Solving {
    /// Give exact fractions, not enclosures
    #[arg(long)]
    pub(crate) exact: bool,
    /// Save each round of each arrow here, and resume from it
    #[arg(long, value_name = "DIR")]
    pub(crate) checkpoint: Option<PathBuf>,
    /// Width of the windows for -n all, from 2 to 8 [default: 5]
    #[arg(long, value_name = "K")]
    pub(crate) window: Option<usize>,
    /// Solver for single rings [default: rows]
    #[arg(long, value_parser = named(&[("rows", Engine::Rows), ("reference", Engine::Reference)]))]
    pub(crate) engine: Option<Engine>,
    /// Inner loop of the row solver: portable, avx2 or avx512 [default: the fastest]
    #[arg(long, value_parser = kernel)]
    pub(crate) kernel: Option<Kernel>,
    /// Reductions to leave out
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = named(Reduction::NAMED))]
    pub(crate) without: Vec<Reduction>,
}
