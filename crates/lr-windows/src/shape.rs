//! What the states of a proof stand for: whole configurations, or a few neighbours of any ring.

use std::sync::Arc;

use lr_algorithm::{Claim, Place, Set};
use lr_game::context::Context;
use lr_network::{Graph, Network, members};
use lr_proof::Bound;
use lr_query::claims::require_plain;
use lr_query::{Clock, Error};
use lr_sets::words::Words;

use crate::neighbours::Neighbours;

/// What a refusal calls it.
pub(crate) const METHOD: &str = "the proof for all rings";
/// The widest window that the checker of certificates takes, and the largest ring in their version 1.
pub const MAX_CERTIFIED_WIDTH: usize = 7;

/// What a state of a proof stands for.
#[derive(Clone)]
pub enum Shape {
    /// A reachable configuration of this graph.
    Whole(Graph),
    /// A ring of this size in which all neighbours fit together, reachable or not.
    FittingRing(usize),
    /// So many neighbours anywhere, on any ring from [`smallest_covered_ring`] on.
    Sliding(usize),
    /// So many neighbours from process `first` on, on the same rings.
    Pinned { first: i32, width: usize },
}

/// A shape's network, and those of its configurations that have to be covered.
pub struct Universe {
    pub network: Arc<Network>,
    pub configs: Words,
    /// Whether these are sliding windows, and the mirror image of each is among them.
    pub(crate) can_be_mirrored: bool,
}

/// Fails unless the proof for all rings takes this kind of algorithm and of claim.
pub fn require_supported(context: &Context, claim: &Claim) -> Result<(), Error> {
    context.require_tables_for(METHOD)?;
    require_plain(claim, METHOD)
}

/// The size from which the windows speak for every ring, unless they cannot be used at all.
///
/// A step that changes both neighbours is one step of a window only if at most one of them can be
/// in it from the outside, so such an algorithm needs two more processes.
pub fn smallest_covered_ring(context: &Context) -> Result<Option<usize>, Error> {
    if context.algorithm.depends_on_size() || context.options.clock == Clock::Steps {
        return Ok(None);
    }
    let writes_neighbours = context.table(&Graph::ring(2)?)?.writes_neighbours();
    Ok(Some(context.options.window + 2 * usize::from(writes_neighbours)))
}

impl Shape {
    /// The windows of `width` for `claim`. Fails with [`Error::Invalid`] if there are none.
    ///
    /// They slide unless some process must stay in sight. A search for a hazard has no rounds to
    /// refocus between, so it is pinned too.
    pub fn windows(context: &Context, claim: &Claim, width: usize) -> Result<Self, Error> {
        let refuse = |reason: &str| Err(Error::Invalid(reason.into()));
        require_supported(context, claim)?;
        if context.algorithm.depends_on_size() {
            return refuse("windows cannot follow steps that depend on the ring's size");
        }
        if context.options.clock == Clock::Steps {
            return refuse("windows cannot count the steps of a whole ring");
        }
        let coins = claim.given.iter().flat_map(|schema| &schema.draws);
        let mut named: Vec<i64> = coins.map(|draw| draw.process.into()).collect();
        named.extend(named_processes(claim.target.set()));
        match &claim.bound {
            Bound::Avoiding(hazard) => named.extend(named_processes(hazard.set())),
            _ if named.is_empty() => return Ok(Self::Sliding(width)),
            _ => {}
        }
        if span(&named) > width {
            let span = span(&named);
            return refuse(&format!(
                "the claim names processes among {span} neighbours, and a window has only {width}"
            ));
        }
        // What the source says of other processes is only a help, and may be left out of sight.
        let with_source = [named.clone(), named_processes(claim.source.set())].concat();
        let in_sight = if span(&with_source) <= width { with_source } else { named };
        Ok(Self::Pinned { first: centred_on(&in_sight, width), width })
    }

    /// A window on the processes that the source names. Where windows slide, they see each of its
    /// patterns alone, and this one sees them together.
    pub fn pinned_on_source(claim: &Claim, width: usize) -> Option<Self> {
        let named = named_processes(claim.source.set());
        (!named.is_empty()).then(|| Self::Pinned { first: centred_on(&named, width), width })
    }

    pub(crate) fn universe(&self, context: &Context) -> Result<Universe, Error> {
        let any_ring = || {
            let table = context.table(&Graph::ring(2)?)?;
            Ok::<_, Error>((Neighbours::new(&table, &context.resources)?, table))
        };
        let (network, configs, can_be_mirrored) = match *self {
            Self::Whole(ref graph) => {
                let instance = context.instance(graph)?;
                (Arc::clone(&instance.network), instance.reachable.clone(), false)
            }
            Self::FittingRing(size) => {
                let ring = context.network(&Graph::ring(size)?)?;
                let fitting = members(&ring, &any_ring()?.0.fitting_rings())?;
                (Arc::new(ring), fitting, false)
            }
            Self::Sliding(width) | Self::Pinned { width, .. } => {
                let (neighbours, table) = any_ring()?;
                let window = Network::window(table, width)?;
                let fitting = neighbours.fitting(&window)?;
                (Arc::new(window), fitting, self.slides() && neighbours.are_symmetric())
            }
        };
        Ok(Universe { network, configs, can_be_mirrored })
    }

    /// Whether a state is a window that may lie anywhere on the ring.
    pub fn slides(&self) -> bool {
        matches!(self, Self::Sliding(_))
    }

    /// The ring's process that a pinned window begins with.
    pub fn first(&self) -> Option<i32> {
        match *self {
            Self::Pinned { first, .. } => Some(first),
            _ => None,
        }
    }
}

/// The first and the last process of each pattern that has a place.
fn named_processes(set: &Set) -> Vec<i64> {
    let ends = set.patterns().into_iter().filter_map(|pattern| match pattern.place {
        Place::At(first) => {
            Some([0, pattern.classes.len() - 1].map(|offset| offset as i64 + first as i64))
        }
        Place::AtLeast(_) => None,
    });
    ends.flatten().collect()
}

/// The number of neighbours from the least of `processes` to the greatest.
fn span(processes: &[i64]) -> usize {
    let ends = processes.iter().min().zip(processes.iter().max());
    ends.map_or(0, |(least, greatest)| greatest.abs_diff(*least) as usize + 1)
}

/// The first process of a window of `width` that has `processes` in its middle.
fn centred_on(processes: &[i64], width: usize) -> i32 {
    let margin = width.saturating_sub(span(processes)) / 2;
    (processes.iter().min().unwrap_or(&0) - margin as i64).clamp(i32::MIN.into(), i32::MAX.into())
        as i32
}
