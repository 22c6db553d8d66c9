//! The text that tells one query from another.
//!
//! It differs for any two runs that could not share a file. It is part of the format: changing it
//! orphans every stored checkpoint.

use std::fmt;

use lr_algorithm::{Class, Place, Set, Table, library};
use lr_network::Graph;
use lr_query::Clock;
use lr_query::claims::Landing;

use crate::description;
use crate::file::Query;

/// The number that a query gives to the first label.
const FIRST_LABEL: u16 = 8;

/// All that the saved values depend on, but for the width of a number.
pub struct Subject<'a> {
    pub table: &'a Table,
    pub graph: &'a Graph,
    pub clock: Clock,
    pub source: &'a Set,
    pub target: &'a Set,
    pub corridor: Option<&'a Set>,
    pub landings: &'a [Vec<Landing>],
    pub has_doomed_states: bool,
    /// `t=13` for a time, or `p=1/2` for a probability to reach. The symbolic engine adds its own words.
    pub until: String,
    pub group_order: usize,
    pub flags: Flags,
}

/// How the rounds are played.
#[derive(Clone, Copy, Default)]
pub struct Flags {
    /// There is a value for every time, and not just the last.
    pub every_time: bool,
    /// For rows, that the values must be exact. For the diagram, that the claim has a deadline.
    pub is_strict: bool,
    // The reductions in use.
    pub shift: bool,
    pub fold: bool,
    pub drain: bool,
    pub blocked: bool,
    pub flip: bool,
    pub retry: bool,
}

impl fmt::Display for Flags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { every_time, is_strict, shift, fold, drain, blocked, flip, retry } = *self;
        let in_order = [every_time, is_strict, shift, fold, drain, blocked, flip, retry];
        in_order.into_iter().try_for_each(|flag| write!(f, "{}", u8::from(flag)))
    }
}

impl Subject<'_> {
    /// The query for numbers of so many `bits`.
    pub fn query(&self, bits: usize) -> Query {
        let table = self.table;
        let size = self.graph.processes();
        let source = spelt(self.source, table);
        let target = spelt(self.target, table);
        let events = self.landings.iter().map(|landings| {
            landings
                .iter()
                .map(|landing| (landing.process, landing.label + FIRST_LABEL))
                .collect::<Vec<_>>()
        });
        let events = serde_json::json!(events.collect::<Vec<_>>());
        let Self { until, group_order: order, flags, .. } = self;
        let algorithm = self.algorithm();
        let doomed = if self.has_doomed_states { " without doomed states" } else { "" };
        let corridor =
            self.corridor.map_or(String::new(), |set| format!(" while {}", spelt(set, table)));
        let text = format!(
            "{algorithm} n={size} {source} {until} {target} given={events} group={order} flags={flags} bits={bits}{doomed}{corridor}"
        );
        Query { size, text }
    }

    /// A hash of the steps, with the graph and the clock. A bare name stands for exactly the steps
    /// that it had when the format was released, on a ring and under Unit-Time.
    fn algorithm(&self) -> String {
        let table = self.table;
        let graph = self.graph;
        let patterns =
            [self.source, self.target].into_iter().chain(self.corridor).flat_map(Set::patterns);
        let has_tests =
            patterns.flat_map(|pattern| &pattern.classes).any(|class| !class.tests().is_empty());
        if graph.is_ring()
            && self.clock == Clock::UnitTime
            && !has_tests
            && let Some(name) = library::name_in_format_1(table)
        {
            return name.to_owned();
        }
        let steps = serde_json::json!([description::steps(table), table.letters()]).to_string();
        let edges = serde_json::json!(graph.edges());
        format!("steps={} edges={edges} clock={}", blake3::hash(steps.as_bytes()), self.clock)
    }
}

fn spelt(set: &Set, table: &Table) -> String {
    let list =
        |parts: &[Set]| parts.iter().map(|part| spelt(part, table)).collect::<Vec<_>>().join(",");
    match set {
        Set::Has(pattern) => {
            let classes: String =
                pattern.classes.iter().map(|class| spelt_class(class, table)).collect();
            match pattern.place {
                Place::At(process) => format!("at({process}:{classes})"),
                Place::AtLeast(1) => format!("some({classes})"),
                Place::AtLeast(count) => format!("least({count}:{classes})"),
            }
        }
        Set::Not(set) => format!("not({})", spelt(set, table)),
        Set::And(parts) => format!("and({})", list(parts)),
        Set::Or(parts) => format!("or({})", list(parts)),
    }
}

fn spelt_class(class: &Class, table: &Table) -> String {
    match class {
        Class::Letters(letters) => {
            let digit = |place: usize| {
                (0..4)
                    .map(|bit| u8::from(letters.contains((4 * place + bit) as u8)) << bit)
                    .sum::<u8>()
            };
            (0..table.letter_bound().div_ceil(4))
                .rev()
                .map(|place| format!("{:x}", digit(place)))
                .collect()
        }
        Class::Test(test) => format!("[test {test}]"),
        Class::Not(class) => format!("[not {}]", spelt_class(class, table)),
        Class::Or(parts) => format!(
            "[or {}]",
            parts.iter().map(|part| spelt_class(part, table)).collect::<String>()
        ),
    }
}
