//! The adversary's strategy, as the page steps through it.

use serde::Serialize;

/// A strategy as a graph. Play begins at the first position.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Play {
    /// The claim that is played against.
    pub claim: String,
    /// The name of the algorithm that is played, or nothing for Lehmann and Rabin's.
    pub algorithm: String,
    /// The positions that play can reach. With none, the page only draws the graph.
    pub positions: Vec<Position>,
    /// The left and right fork of each process, numbered from 0, or nothing for a ring.
    pub graph: Vec<[u32; 2]>,
    /// What the graph stands for.
    pub seating: Seating,
    /// Whether the positions are one shortest execution to a fault, and no strategy.
    pub is_a_trace: bool,
    /// A shortest execution to each fault, to be listed.
    pub traces: Vec<Trace>,
    /// What the adversary is after, or why there are no positions, in a sentence.
    pub aim: String,
    /// What [`Position::chance`] is, if it is not the chance of the target in time.
    pub measure: String,
    /// Each local state, with what it means. The page knows those of the philosophers.
    pub legend: Vec<(String, String)>,
    /// The name that the user has given to each fork, if any.
    pub fork_names: Vec<String>,
    /// Whether the algorithm has no shared variable, so that a fork is only where processes meet.
    pub forks_are_bare: bool,
    /// Each named set, with its definition. The page shows those that its claims use.
    pub sets: Vec<(String, String)>,
    /// The same for classes of local states.
    pub classes: Vec<(String, String)>,
}

/// Where the processes of a [`Play`] are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Seating {
    /// On the edges of its graph, whose nodes are forks.
    #[default]
    Edges,
    /// On the nodes.
    Nodes,
    /// Nowhere. There is one for each edge, and nothing joins them.
    Apart,
}

/// An execution that ends at a fault.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Trace {
    /// The name of what it refutes, or else the claim.
    pub title: String,
    /// Where it runs, such as `a ring of 3`.
    pub place: String,
    /// The start, and then each step: who does what, how any coin falls, and the configuration after it.
    pub lines: Vec<[String; 3]>,
}

/// One moment of a [`Play`].
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Position {
    /// The local state of each process, such as `W<`.
    pub states: Vec<String>,
    /// The processes that owe a step.
    pub owing: Vec<usize>,
    /// The ticks so far.
    pub ticks: usize,
    /// The probability of reaching the target in time from here, as a fraction.
    pub chance: String,
    /// Who moves next, or `None` for a tick or the end.
    pub mover: Option<usize>,
    /// In a round, all who move next.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub movers: Vec<usize>,
    /// What happens next in a sentence, if it is not just the mover's step.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub deed: String,
    /// The global variables, such as `turn = 2`.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub globals: String,
    /// The positions that may follow. Without `outcomes`, two are a fair flip: left, then right.
    pub next: Vec<usize>,
    /// The place in `next` of the outcome that the adversary hopes for.
    pub hoped: usize,
    /// How the draw falls for each of `next`, such as `left (1/2)`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub outcomes: Vec<String>,
    /// What each fork stores, with a line for each variable, if forks store anything.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub forks: Vec<String>,
    /// Each process that holds a fork, with 0 for its left one or 1 for its right.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub held: Vec<[usize; 2]>,
    /// The name of the mover's step, or else why play ends here.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub event: String,
    /// Whether the next turn takes a unit of time that `ticks` does not count. With no deadline,
    /// play can come back to a position.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub takes_time: bool,
}
