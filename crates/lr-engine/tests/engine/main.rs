//! The engine, through its public interface. `lr-verify` has the tests about Figure 1 on rings.

mod all_rings;
mod checkpoints;
mod custom;
mod exact;
mod forms;
mod ladder;
mod language;
mod library_values;
mod oracle;
mod ranks;
mod reductions;
mod reference;
mod simulation;
mod strategies;
mod symbolic;
mod windows;

use lr_algorithm::{Algorithm, Claim, library};
use lr_engine::{Answer, Options, Scope, Verifier};
use lr_mdp::Enclosure;

/// `algorithm` is a name in the library, or the text of a file.
fn verifier(algorithm: &str, change: impl FnOnce(&mut Options)) -> Verifier {
    let parsed = library::algorithm(algorithm).map_or_else(|| Algorithm::parse(algorithm), Ok);
    let mut options = Options::default();
    change(&mut options);
    Verifier::new(parsed.unwrap_or_else(|error| panic!("{error}\n{algorithm}")), options).unwrap()
}

fn graph(text: &str) -> lr_network::Graph {
    lr_network::parse_graph(text).unwrap()
}

fn claim(verifier: &Verifier, text: &str) -> Claim {
    verifier.algorithm().vocabulary().claim(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn check(verifier: &Verifier, on: &str, text: &str) -> Answer {
    let scope = if on == "all" { Scope::AllRings } else { Scope::One(graph(on)) };
    verifier
        .check(&scope, &claim(verifier, text))
        .unwrap_or_else(|error| panic!("{text} on {on}: {error}"))
}

fn enclosure(answer: &Answer) -> &Enclosure {
    answer.value.as_ref().and_then(|value| value.finite()).expect("a finite value")
}
