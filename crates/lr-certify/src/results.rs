//! What a certificate establishes, gathered from its sections.

use std::collections::{BTreeSet, HashMap};
use std::fmt;

use crate::network::Shape;
use crate::section::Section;

/// A claim that a certificate establishes, and the rings on which it does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Established {
    /// The claim, written by the checker from what it checked.
    pub claim: String,
    /// Single ring sizes.
    pub rings: BTreeSet<usize>,
    /// Also every size from this one on.
    pub from: Option<usize>,
}

/// A claim, with all that it is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Certified {
    /// The algorithm's name. If there is a fingerprint, the name is only what the certificate says.
    pub algorithm: String,
    /// The BLAKE3 hash of the embedded steps and sets, which are what was checked. There is none for
    /// the checker's own copy of Lehmann and Rabin's algorithm.
    pub fingerprint: Option<String>,
    /// Whether time counts steps, and is not Unit-Time.
    pub counts_steps: bool,
    /// A graph that is no ring, as its edges, such as `0-1 1-2`. The claim then has no rings.
    pub graph: Option<String>,
    /// The claim, which need not be an arrow with a time.
    pub arrow: Established,
}

/// Sections about the same algorithm, clock and claim are joined.
#[derive(Default)]
pub(crate) struct Results {
    pub(crate) all: Vec<Certified>,
    places: HashMap<(String, Option<String>, Option<String>, bool), usize>,
}

impl Results {
    pub(crate) fn add(&mut self, section: &Section) {
        let graph = match &section.shape {
            Shape::Graph(edges) => {
                Some(edges.iter().map(|[a, b]| format!("{a}-{b}")).collect::<Vec<_>>().join(" "))
            }
            _ => None,
        };
        let key = (section.to_string(), section.fingerprint.clone(), graph, section.counts_steps);
        let place = *self.places.entry(key).or_insert_with_key(|key| {
            let (claim, fingerprint, graph, counts_steps) = key.clone();
            let arrow = Established { claim, rings: BTreeSet::new(), from: None };
            self.all.push(Certified {
                algorithm: section.name.clone(),
                fingerprint,
                counts_steps,
                graph,
                arrow,
            });
            self.all.len() - 1
        });
        let Established { rings, from, .. } = &mut self.all[place].arrow;
        match section.shape {
            Shape::Ring(size) => _ = rings.insert(size),
            Shape::Window(width) | Shape::Pinned(_, width) => {
                // On a smaller ring one step could change both ends of a window at once.
                let smallest = width + 2 * usize::from(section.steps.rewrites.len() > 1);
                *from = Some(from.map_or(smallest, |from| from.min(smallest)));
            }
            Shape::Graph(_) => {}
        }
        if let Some(from) = from {
            rings.retain(|size| size < from);
            while rings.remove(&(*from - 1)) {
                *from -= 1;
            }
        }
    }
}

impl fmt::Display for Established {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let open_ended = self.from.map(|from| format!("{from} or more"));
        let sizes: Vec<_> = self.rings.iter().map(usize::to_string).chain(open_ended).collect();
        match self.from {
            Some(2) => write!(f, "{} on every ring", self.claim),
            _ => write!(f, "{} on a ring of {}", self.claim, sizes.join(", ")),
        }
    }
}

impl fmt::Display for Certified {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.graph {
            Some(graph) => write!(f, "{} on the graph {graph}", self.arrow.claim)?,
            None => self.arrow.fmt(f)?,
        }
        f.write_str(if self.counts_steps { ", counting steps" } else { "" })
    }
}
