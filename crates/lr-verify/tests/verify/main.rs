//! The verifier, through its public interface. The tests share one binary, which links once.

mod adversary;
mod all_rings;
mod broken;
mod events;
mod exports;
mod lemmas;
mod proofs;
mod reductions;
mod reference;

use lr_mdp::sparse::Precision;
use lr_mdp::{Enclosure, Rational};
use lr_verify::{Answer, Claim, Options, Rings, Verifier, paper};

fn claim(text: &str) -> Claim {
    paper::vocabulary().claim(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn number(text: &str) -> Rational {
    text.parse().unwrap()
}

fn verifier(change: impl FnOnce(&mut Options)) -> Verifier {
    let mut options = Options::default();
    change(&mut options);
    Verifier::new(options).unwrap()
}

fn exact() -> Verifier {
    verifier(|options| options.precision = Precision::Exact)
}

fn check(verifier: &Verifier, size: usize, text: &str) -> Answer {
    verifier
        .check(Rings::One(size), &claim(text))
        .unwrap_or_else(|error| panic!("{text} at {size}: {error}"))
}

fn enclosure(answer: &Answer) -> Enclosure {
    answer.value.as_ref().and_then(|value| value.finite()).expect("a finite value").clone()
}

/// Whether the answer is a probability other than 0 and 1.
fn is_fractional(answer: &Answer) -> bool {
    let value = answer.value.as_ref().and_then(|value| value.finite());
    value.is_some_and(|value| !value.upper.is_zero() && !value.lower.is_one())
}
