//! Sets of configurations, as tests on whole states and on states that are only partly known.

use std::ops::Range;

use lr_algorithm::{Criterion, Gaze, Set};
use lr_model::{Port, Seat};

use super::System;
use crate::error::NetworkError;

/// A [`Set`], made ready for one [`System`].
#[derive(Clone, Debug)]
pub struct Region(Shape);

#[derive(Clone, Debug)]
enum Shape {
    /// The row matches from at least `needed` of the `starts`.
    Has {
        starts: Range<usize>,
        needed: usize,
        row: Vec<Place>,
    },
    Not(Box<Shape>),
    And(Vec<Shape>),
    Or(Vec<Shape>),
}

/// One place in a row of neighbours.
#[derive(Clone, Debug)]
struct Place {
    criterion: Criterion,
    /// For each process, the bits of the state on which its answer depends.
    depends_on: Vec<u128>,
}

impl Region {
    /// Every configuration.
    pub const EVERYTHING: Self = Self(Shape::And(Vec::new()));
    /// No configuration.
    pub const NOTHING: Self = Self(Shape::Or(Vec::new()));
}

impl System {
    /// Fails if `set` has no meaning on this graph.
    pub fn region(&self, set: &Set) -> Result<Region, NetworkError> {
        self.graph.require_meaning_among(self.size(), set)?;
        let foreign = || NetworkError::Invalid("the set belongs to another algorithm".into());
        self.shape(set).map(Region).ok_or_else(foreign)
    }

    /// Whether `state` is in `region`.
    #[inline]
    pub fn is_in(&self, state: u128, region: &Region) -> bool {
        let meets = |place: &Place, process: usize| {
            let seated = self.model.layout().seats()[process].in_state(state);
            Some(self.program().meets(&place.criterion, &seated))
        };
        self.decide(&region.0, &meets) == Some(true)
    }

    /// The same for all states that differ from this one only in the `unknown` bits, where the
    /// other bits plainly settle it.
    pub(super) fn must_be_in(&self, state: u128, unknown: u128, region: &Region) -> Option<bool> {
        let meets = |place: &Place, process: usize| {
            let seated = self.model.layout().seats()[process].in_state(state);
            let is_known = place.depends_on[process] & unknown == 0;
            is_known.then(|| self.program().would_meet(&place.criterion, &seated))?
        };
        self.decide(&region.0, &meets)
    }

    /// The bits of a state that code with this `gaze` may read from a `seat`.
    pub fn bits_read(seat: &Seat, gaze: Gaze) -> u128 {
        let mut bits = seat.local().bits(u64::MAX);
        for &port in Port::ALL {
            bits |= seat.shared(port).bits(gaze.shared(port));
            seat.peers(port).iter().for_each(|(_, cell)| bits |= cell.bits(gaze.peers(port)));
        }
        bits
    }

    fn shape(&self, set: &Set) -> Option<Shape> {
        let each = |parts: &[Set]| parts.iter().map(|part| self.shape(part)).collect::<Option<_>>();
        let pattern = match set {
            Set::Not(set) => return Some(Shape::Not(Box::new(self.shape(set)?))),
            Set::And(parts) => return each(parts).map(Shape::And),
            Set::Or(parts) => return each(parts).map(Shape::Or),
            Set::Has(pattern) => pattern,
        };
        let place = |class| {
            let criterion = self.program().criterion(class)?;
            let gaze = self.program().gaze_of(&criterion);
            let bits =
                |seat| if criterion.constant().is_some() { 0 } else { Self::bits_read(seat, gaze) };
            let depends_on = self.model.layout().seats().iter().map(bits).collect();
            Some(Place { criterion, depends_on })
        };
        let row: Vec<_> = pattern.classes.iter().map(place).collect::<Option<_>>()?;
        let (starts, needed) = pattern.starts(self.size());
        let is_impossible = row.iter().any(|place| place.criterion.constant() == Some(false));
        Some(Shape::Has { starts: if is_impossible { 0..0 } else { starts }, needed, row })
    }

    /// Kleene's three-valued logic: an answer that is not known matters only if the rest leave it open.
    fn decide(
        &self,
        shape: &Shape,
        meets: &impl Fn(&Place, usize) -> Option<bool>,
    ) -> Option<bool> {
        match shape {
            Shape::Not(shape) => self.decide(shape, meets).map(|is_in| !is_in),
            Shape::And(parts) => at_least(parts.len(), parts.iter().map(|p| self.decide(p, meets))),
            Shape::Or(parts) => at_least(1, parts.iter().map(|part| self.decide(part, meets))),
            Shape::Has { starts, needed, row } => {
                let matches_from = |start: usize| match &row[..] {
                    [only] => meets(only, start),
                    _ => {
                        let each = row.iter().enumerate();
                        at_least(
                            row.len(),
                            each.map(|(i, place)| meets(place, (start + i) % self.size())),
                        )
                    }
                };
                at_least(*needed, starts.clone().map(matches_from))
            }
        }
    }
}

/// Whether so many `answers` are true, if that is known. It takes no more of them than it needs.
#[inline]
fn at_least(
    needed: usize,
    mut answers: impl ExactSizeIterator<Item = Option<bool>>,
) -> Option<bool> {
    let mut certain = 0;
    let mut possible = answers.len();
    while certain < needed && possible >= needed {
        match answers.next()? {
            Some(true) => certain += 1,
            Some(false) => possible -= 1,
            None => {}
        }
    }
    Some(certain >= needed)
}
