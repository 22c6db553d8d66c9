//! From the philosophers' own types to the engine's.
//!
//! The library's files give each local state the letter that `lr-model` does, so sets and
//! configurations carry over bit for bit.

use lr_algorithm::{Class, Letters, Place};
use lr_model::{Local, Ring};
use lr_network::Graph;
use lr_proof::language::Formula;
use lr_sets::Set;

use crate::error::Error;

/// A claim about philosophers, as [`paper::vocabulary`](crate::paper::vocabulary) reads it.
pub type Claim = lr_proof::Claim<Formula>;

pub(crate) fn ring(size: usize) -> Result<Graph, Error> {
    Ring::new(size)?;
    Ok(Graph::ring(size).map_err(lr_engine::Error::from)?)
}

pub(crate) fn claim(claim: &Claim) -> lr_algorithm::Claim {
    claim.map(|formula| Formula::named(formula.to_string(), set(formula.set())))
}

pub(crate) fn set(set: &Set) -> lr_algorithm::Set {
    let each = |parts: &[Set]| parts.iter().map(self::set).collect();
    match set {
        Set::Has(run) => {
            let classes = run.classes.iter().map(|&member| class(member));
            lr_algorithm::Set::has(
                run.anchor.map_or(Place::AtLeast(1), Place::At),
                classes.collect(),
            )
        }
        Set::Not(set) => lr_algorithm::Set::Not(Box::new(self::set(set))),
        Set::And(parts) => lr_algorithm::Set::And(each(parts)),
        Set::Or(parts) => lr_algorithm::Set::Or(each(parts)),
    }
}

/// A class with unused letters was written as a complement, and gets the engine's unused ones too.
/// Its set is then the very formula that the engine would have read.
fn class(class: lr_sets::Class) -> Class {
    let letters = |class: lr_sets::Class| class.letters().collect::<Letters>();
    Class::Letters(if class.is_subset(Local::ANY) { letters(class) } else { !letters(!class) })
}
