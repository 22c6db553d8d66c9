//! What the driver asks of an engine.

use lr_mdp::sparse::Precision;
use lr_mdp::{Aim, Value};
use lr_proof::Relation;
use lr_query::Error;

use super::curve::Curve;
use super::goal::{Goal, Point};

/// What an answer should say, and how well.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    /// How well the values have to be known, unless the verdict is all that counts.
    pub(crate) precision: Option<Precision>,
    /// Whether a wider enclosure is an answer too, if no better can be had.
    pub(crate) accepts_less: bool,
    pub(crate) with_curve: bool,
    /// Among the executions of an event there is no probability, only "all" or "not all".
    pub(crate) has_events: bool,
}

/// A way to find the curve of an arrow whose source is not empty.
pub(crate) trait Curves {
    /// What it knows a source by.
    type Source: Clone;
    /// A kind of number that it can work in.
    type Arithmetic: Copy;

    /// Those that are worth trying for `goal`, from the cheapest.
    fn arithmetics(&self, goal: &Goal) -> Vec<Self::Arithmetic>;

    /// The curve in one of them, unless that turns out to be of no use.
    fn curve(
        &self,
        goal: &Goal,
        arithmetic: Self::Arithmetic,
    ) -> Result<Option<Curve<Self::Source>>, Error>;

    /// `source` in words, if it is known.
    fn show(&self, source: &Self::Source) -> Result<Option<String>, Error>;

    /// What to add to an answer, once the work in `arithmetic` has met a `limit`.
    fn remark_on(&self, _arithmetic: Self::Arithmetic, _limit: &Error) -> Option<String> {
        None
    }
}

/// An engine that takes every kind of comparison. It is asked for values only if the sets leave them open:
/// some source is then outside the target, and against an adversary that helps, all are.
pub(crate) trait Engine: Curves {
    /// A source that `is_inside` the target, or else one outside it, if there is one.
    fn source(&self, is_inside: bool) -> Result<Option<Self::Source>, Error>;

    /// The probability of the target with no deadline, against an adversary with this `aim`.
    fn limit(&self, aim: Aim, precision: Precision) -> Result<Point<Self::Source>, Error>;

    /// The claim's expectation at its worst for this `relation`, and a source that has it.
    fn expectation(
        &self,
        relation: Relation,
        precision: Precision,
    ) -> Result<(Value, Self::Source), Error>;

    /// Whether [`expectation`](Self::expectation) [leaves time out](lr_reductions::timeless), and so cannot
    /// see an adversary that lets it pass for ever.
    fn is_timeless(&self) -> bool;
}
