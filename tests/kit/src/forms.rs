//! Random questions that go beyond plain arrows and expected times.

use proptest::prelude::*;
use proptest::sample::select;

use crate::algorithms::philosophers;

/// A name for each kind of question, and what stands inside its arrow.
const KINDS: &[(&str, &str)] = &[
    ("arrow", "TIME, ?"),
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
    ("least cost", "expected flip at least ?"),
];

const GRAPHS: &[&str] = &["ring:2", "ring:2", "ring:2", "a-b a-b", "path:2", "ring:3"];

// Many of these tell apart just the states that a reduction would merge, or count the steps that it would skip.
const SOURCES: &[&str] =
    &["all(F)", "all(F)", "some(F) & all({F, ER})", "some(F) & !some({P, C})", "all({W, F})"];
const TARGETS: &[&str] = &[
    "some(C)",
    "some(C)",
    "some(P)",
    "at(0: S) | some(C)",
    "all(S<) | some(P)",
    "!some({EF, ES, ER}) | some(C)",
    "at(0: W>) & some({S, D}) | all(P)",
];
const STEPS: &[&str] = &["flip", "flip", "wait", "second", "crit", "rem"];
const CORRIDORS: &[&str] = &[
    "!some(ER)",
    "!some(P)",
    "!some({W>, R})",
    "!all(W<)",
    "!all(S)",
    "!some({D>, ES})",
    "!(some(F) & some(W>))",
    "!(at(0: F) & some(W<))",
    "!(some(ER) & some(S>))",
];

/// A question about some variant of the dining philosophers.
#[derive(Clone, Debug)]
pub struct Question {
    /// The text of a `*.lra` file.
    pub algorithm: String,
    /// A graph of 2 or 3 processes.
    pub graph: &'static str,
    /// What it asks for, in a word or two.
    pub kind: &'static str,
    /// The claim, which has a `?`.
    pub claim: String,
    /// Its source and its target.
    pub ends: [&'static str; 2],
}

/// A random question. One that would be plain always has a `while`.
pub fn question() -> impl Strategy<Value = Question> {
    let sets = (select(SOURCES), select(TARGETS), select(CORRIDORS));
    (philosophers(), select(GRAPHS), select(KINDS), 4..12usize, select(STEPS), sets).prop_map(
        |(algorithm, graph, (kind, arrow), time, step, (source, target, corridor))| {
            let arrow = arrow.replace("TIME", &time.to_string()).replace("STEP", step);
            let mut claim = format!("{source} -[{arrow}]-> {target}");
            if !kind.contains("cost") && kind != "least time" {
                claim += &format!(" while {corridor}");
            }
            Question { algorithm, graph, kind, claim, ends: [source, target] }
        },
    )
}
