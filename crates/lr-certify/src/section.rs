//! The claim of a section, from its header.

use std::fmt;
use std::rc::Rc;

use serde::Deserialize;
use serde_json::value::RawValue;

use crate::network::Shape;
use crate::rejection::{Rejection, require};
use crate::sets::{Pattern, Set, Written};
use crate::steps::{States, Steps};
use crate::{figure1, wording};

/// The widest window, and the largest ring in version 1.
pub(crate) const MAX_WIDTH: usize = 7;
const MAX_SIZE: usize = 16;
const MAX_SIZE_OF_A_DIAGRAM: usize = 64;
const MAX_TIME: usize = 10_000;
const MAX_EVENTS: usize = 8;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Header<'a> {
    source: Written,
    target: Written,
    time: Option<usize>,
    probability: Option<Fraction>,
    expected: Option<Fraction>,
    avoids: Option<Written>,
    #[serde(default)]
    given: Vec<Vec<(i32, String)>>,
    shape: Shape,
    #[serde(default)]
    core: bool,
    #[serde(default)]
    clock: Clock,
    #[serde(borrow)]
    algorithm: Option<&'a RawValue>,
    diagrams: Option<Diagrams>,
}

/// What a section has in the place of rows.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Diagrams {
    /// The local states of the invariant, in the order of its cells.
    pub(crate) states: Vec<String>,
    pub(crate) proof: Proof,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Proof {
    Tables(Tables),
    /// Earlier sections, counting from 0, in the order in which they apply.
    Premises(Vec<usize>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Tables {
    /// Their local states, in the order of their digits.
    pub(crate) alphabet: Vec<String>,
    /// The value that stands for probability 1.
    pub(crate) one: u32,
    pub(crate) rounds: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Clock {
    #[default]
    UnitTime,
    Steps,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Algorithm {
    name: String,
    sets: Vec<(String, Written)>,
    steps: Steps,
    /// The names of the ways in which a coin can land, by label.
    #[serde(default)]
    ways: Vec<String>,
}

/// A numerator and a denominator.
pub(crate) type Fraction = [u64; 2];

/// What is claimed of the executions from the source, until they reach the target.
pub(crate) enum Bound {
    Within { time: usize, probability: Fraction },
    Expected(Fraction),
    Avoids(Set),
}

/// A process, and the way in which its coin must land.
pub(crate) struct Draw {
    pub(crate) process: i32,
    pub(crate) label: u16,
    way: String,
}

/// A claim, and what its tables are about.
pub(crate) struct Section {
    pub(crate) name: String,
    /// The hash of the algorithm's text, if it is embedded.
    pub(crate) fingerprint: Option<String>,
    pub(crate) steps: Steps,
    /// A class that may be worth trying as a witness. It is checked like any other.
    pub(crate) likely_witness: States,
    pub(crate) counts_steps: bool,
    pub(crate) shape: Shape,
    /// Whether each round has a second table, for the rings that lie wholly in the core.
    pub(crate) has_core: bool,
    pub(crate) source: Set,
    pub(crate) target: Set,
    pub(crate) bound: Bound,
    /// For each event, the draws of which the earliest must land as it says.
    pub(crate) given: Vec<Vec<Draw>>,
    pub(crate) diagrams: Option<Diagrams>,
}

fn unreadable(cause: impl fmt::Display) -> Rejection {
    Rejection::Malformed(format!("a claim cannot be read: {cause}"))
}

impl Section {
    /// The section with the header `text`, in a file of this `version`.
    pub(crate) fn parse(text: &[u8], version: u32) -> Result<Self, Rejection> {
        let section = Self::new(serde_json::from_slice(text).map_err(unreadable)?)?;
        let is_embedded = section.fingerprint.is_some();
        let is_on_rings = !section.counts_steps && !matches!(section.shape, Shape::Graph(_));
        let is_pinned = matches!(section.shape, Shape::Pinned(..));
        let is_plain = section.is_plain_arrow() && !is_pinned && !section.has_core;
        let fits = match version {
            1 => is_plain && !is_embedded && is_on_rings,
            2 => is_plain && is_embedded,
            _ => is_embedded || is_on_rings,
        };
        let has_diagrams = section.diagrams.is_some();
        require(fits && (version >= 4 || !has_diagrams), "a header does not fit the format")?;
        section.require_limits(match version {
            1 => MAX_WIDTH,
            _ if has_diagrams => MAX_SIZE_OF_A_DIAGRAM,
            _ => MAX_SIZE,
        })?;
        section.require_meaning().map(|()| section)
    }

    fn new(header: Header) -> Result<Self, Rejection> {
        let Algorithm { name, sets, steps, ways } = match header.algorithm {
            Some(text) => serde_json::from_str(text.get()).map_err(unreadable)?,
            None => Algorithm {
                name: figure1::NAME.into(),
                sets: figure1::sets(),
                steps: figure1::steps(),
                ways: figure1::WAYS.map(String::from).into(),
            },
        };
        require(steps.is_well_formed(), "the algorithm's steps are not well formed")?;
        let mut names = (sets.iter().map(|set| &set.0))
            .chain(steps.tests.iter().map(|test| &test.name))
            .chain(&steps.states)
            .chain(header.given.iter().flatten().map(|(_, way)| way));
        require(
            wording::is_name(&name) && names.all(|name| wording::is_name(name)),
            "a name has odd characters",
        )?;
        let named =
            sets.iter().map(|(name, set)| Ok((name.clone(), Rc::new(Set::new(set, &steps, &[])?))));
        let named = named.collect::<Result<Vec<_>, String>>().map_err(unreadable)?;
        let set = |written| Set::new(written, &steps, &named).map_err(unreadable);
        let bound = match (header.time, header.probability, header.expected, &header.avoids) {
            (Some(time), Some(probability), None, None) => Bound::Within { time, probability },
            (None, None, Some(time), None) => Bound::Expected(time),
            (None, None, None, Some(hazard)) => Bound::Avoids(set(hazard)?),
            _ => {
                return Err(unreadable(
                    "it needs a time and a probability, or `expected`, or `avoids`",
                ));
            }
        };
        let draw = |(process, way): &(i32, String)| {
            let label =
                ways.iter().position(|known| known == way).and_then(|place| place.try_into().ok());
            let label = label.ok_or_else(|| unreadable(format!("a coin cannot land {way:?}")))?;
            Ok(Draw { process: *process, label, way: way.clone() })
        };
        let given = header.given.iter().map(|event| event.iter().map(draw).collect());
        Ok(Self {
            name,
            fingerprint: header
                .algorithm
                .map(|text| blake3::hash(text.get().as_bytes()).to_string()),
            likely_witness: header.algorithm.map_or_else(figure1::trying, |_| States::new()),
            counts_steps: header.clock == Clock::Steps,
            shape: header.shape,
            has_core: header.core,
            source: set(&header.source)?,
            target: set(&header.target)?,
            given: given.collect::<Result<_, Rejection>>()?,
            diagrams: header.diagrams,
            bound,
            steps,
        })
    }

    fn require_limits(&self, largest: usize) -> Result<(), Rejection> {
        let (size, range) = match &self.shape {
            Shape::Ring(size) => (*size, 2..=largest),
            Shape::Window(width) | Shape::Pinned(_, width) => (*width, 2..=MAX_WIDTH),
            Shape::Graph(edges) => (edges.len(), 1..=largest),
        };
        let least = range.start();
        let most = range.end();
        require(
            range.contains(&size),
            format_args!("this section can have {least} to {most} processes, not {size}"),
        )?;
        require(
            self.given.len() <= MAX_EVENTS,
            format_args!("a claim has at most {MAX_EVENTS} events"),
        )?;
        match self.bound {
            Bound::Within { time, probability: [_, denominator] } => {
                require(time <= MAX_TIME, format_args!("a time is at most {MAX_TIME}"))?;
                require(denominator > 0, "a probability has the denominator 0")
            }
            Bound::Expected([_, denominator]) => {
                require(denominator > 0, "a time has the denominator 0")
            }
            Bound::Avoids(_) => Ok(()),
        }
    }

    fn require_meaning(&self) -> Result<(), Rejection> {
        let is_ring = !matches!(self.shape, Shape::Graph(_));
        let mut sights = self.steps.tests.iter().map(|test| &test.sight).chain([&self.steps.sight]);
        require(
            sights.all(|sight| sight.lists_every_signal(is_ring)),
            "a signal is missing from the algorithm",
        )?;
        require(!self.counts_steps || !self.shape.is_window(), "windows cannot count steps")?;
        require(
            !self.has_core || matches!(self.shape, Shape::Window(_)),
            "only sliding windows have a core",
        )?;
        let is_sure = match self.bound {
            Bound::Within { probability: [numerator, denominator], .. } => numerator == denominator,
            Bound::Expected(_) => false,
            Bound::Avoids(_) => true,
        };
        require(self.given.is_empty() || is_sure, "a claim with `given` must have probability 1")?;
        let is_placed = |draw: &Draw| self.shape.place_of(draw.process).is_some();
        require(
            self.given.iter().all(|event| !event.is_empty() && event.iter().all(is_placed)),
            "an event is about no process that the section has",
        )?;
        require(
            !matches!((&self.bound, &self.shape), (Bound::Avoids(_), Shape::Window(_))),
            "a window that looks for a hazard must be pinned",
        )?;
        let Shape::Graph(edges) = &self.shape else { return Ok(()) };
        require(edges.iter().all(|[left, right]| left != right), "the graph has a loop")?;
        let is_process = |process| self.shape.place_of(process).is_some();
        let is_local = self
            .patterns()
            .all(|pattern| pattern.classes.len() == 1 && pattern.anchor.is_none_or(is_process));
        require(
            is_local && self.steps.rewrites.len() == 1,
            "the claim or the algorithm needs a ring",
        )
    }

    /// Those of all the claim's sets.
    pub(crate) fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        let hazard = if let Bound::Avoids(hazard) = &self.bound { Some(hazard) } else { None };
        [&self.source, &self.target].into_iter().chain(hazard).flat_map(Set::patterns)
    }

    pub(crate) fn is_plain_arrow(&self) -> bool {
        matches!(self.bound, Bound::Within { .. }) && self.given.is_empty()
    }

    /// Whether steps take no time, and only a process's own steps change its state.
    pub(crate) fn has_independent_processes(&self) -> bool {
        !self.counts_steps && self.steps.rewrites.len() == 1
    }
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let set = |set| wording::set(set, &self.steps);
        let number = |&[numerator, denominator]: &Fraction| match denominator {
            1 => numerator.to_string(),
            _ => format!("{numerator}/{denominator}"),
        };
        let bound = match &self.bound {
            Bound::Within { time, probability } => format!("-[{time}, {}]->", number(probability)),
            Bound::Expected(time) => format!("-[expected {}]->", number(time)),
            Bound::Avoids(hazard) => format!("avoids {} until", set(hazard)),
        };
        write!(f, "{} {bound} {}", set(&self.source), set(&self.target))?;
        for (place, event) in self.given.iter().enumerate() {
            let draws: Vec<_> =
                event.iter().map(|draw| format!("({}, {})", draw.process, draw.way)).collect();
            f.write_str(if place == 0 { " given " } else { ", " })?;
            match &draws[..] {
                [only] => write!(f, "first{only}")?,
                _ => write!(f, "next({})", draws.join(", "))?,
            }
        }
        Ok(())
    }
}
