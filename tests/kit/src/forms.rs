//! Random questions that go beyond plain arrows and expected times, for any [`Case`].

use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::algorithms::Case;

/// A name for each kind of question, and what stands inside its arrow.
const KINDS: &[(&str, &str)] = &[
    ("arrow", "TIME, ?"),
    ("arrow", "TIME, ?"),
    ("expected time", "expected ?"),
    ("eventually", "eventually, ?"),
    ("at most", "TIME, at most ?"),
    ("at most", "eventually, at most ?"),
    ("least time", "expected at least ?"),
    ("cost", "expected STEP ?"),
    ("cost", "expected STEP ?"),
    ("least cost", "expected STEP at least ?"),
    ("least cost", "expected STEP at least ?"),
];

/// Several tell apart just the states that a reduction would merge.
const CORRIDORS: &[&str] = &[
    "!some(W>)",
    "!all(W)",
    "!all(W<)",
    "at most 1 W<",
    "at most 1 F",
    "!some(near)",
    "!at(0: W>)",
    "!(some(F) & some(W>))",
    "!(some(R) & some(W<))",
    "!all(R)",
    "!some(P) | !some(W>)",
];

/// A question with no source and no target yet.
#[derive(Clone, Debug)]
pub struct Form {
    /// What it asks for, in a word or two.
    pub kind: &'static str,
    /// The set after `while`, if it has one.
    pub corridor: Option<&'static str>,
    arrow: &'static str,
    step: Index,
}

impl Form {
    /// The question about the sets, the time and the steps of `case`.
    pub fn about(&self, case: &Case) -> String {
        let steps: Vec<_> = (case.algorithm.lines())
            .filter_map(|line| line.trim_start().strip_prefix("step ")?.split(' ').next())
            .chain(["use"].into_iter().filter(|_| case.algorithm.contains("optional use")))
            .collect();
        let time = (case.time + 3).to_string();
        let arrow =
            self.arrow.replace("TIME", &time).replace("STEP", self.step.get::<&str>(&steps));
        let corridor = self.corridor.map(|set| format!(" while {set}")).unwrap_or_default();
        format!("{} -[{arrow}]-> {}{corridor}", case.source, case.target)
    }
}

/// A random form. One that would be plain always has a `while`.
pub fn form() -> impl Strategy<Value = Form> {
    (select(KINDS), select(CORRIDORS), any::<bool>(), any::<Index>()).prop_map(
        |((kind, arrow), corridor, has_corridor, step)| {
            let has_corridor = match kind {
                "arrow" | "expected time" | "at most" => true,
                "eventually" => has_corridor,
                _ => false,
            };
            Form { kind, corridor: has_corridor.then_some(corridor), arrow, step }
        },
    )
}
