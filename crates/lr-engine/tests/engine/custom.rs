//! Models written in Rust are validated, and get the values of the same model in the language.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use lr_algorithm::{Target, library};
use lr_automaton::{Automaton, Outcome, ProcessSet, Processes};
use lr_engine::Verdict;
use lr_engine::custom::{Model, Unproved};
use lr_network::{Network, members};

use crate::oracle::agree;
use crate::{check, graph, verifier};

#[test]
fn each_kind_of_claim_agrees_with_the_engine() {
    let algorithm = library::algorithm("colouring").unwrap();
    let network =
        Network::new(algorithm.table(Target::new(3, 3)).unwrap(), graph("ring:3")).unwrap();
    let stable = members(&network, algorithm.vocabulary().set("Stable").unwrap().set()).unwrap();
    let model = Model::new(&network)
        .with_set("Any", |_| true)
        .with_set("Stable", |&config| network.is_in(config, &stable));
    for text in [
        "Any -[3, 15826/19683]-> Stable",
        "Any -[3, 15827/19683]-> Stable",
        "Any -[?, 0.99]-> Stable",
        "Stable -[?, 1/2]-> !Stable",
        "Any -[expected 63/26]-> Stable",
        "Any -[expected 2.42]-> Stable",
        "Stable -[expected ?]-> !Stable",
        "Stable avoids !Stable until !Any",
        "!Stable avoids Stable until !Any",
        "!Any -[1]-> Stable",
    ] {
        let (ours, theirs) =
            (model.check(text).unwrap(), check(&verifier("colouring", |_| {}), "ring:3", text));
        assert_eq!((ours.verdict, ours.time), (theirs.verdict, theirs.time), "{text}");
        assert!(
            agree(ours.value.as_ref(), theirs.value.as_ref()) && ours.verdict != Verdict::Undecided,
            "{text}"
        );
    }
    let script = "check a: Any -[3, 3/4]-> Stable\nderive b by retry a";
    assert_eq!(model.prove(script).unwrap()[1].1.to_string(), "Any -[expected 4]-> Stable");
    assert!(matches!(
        model.prove(&script.replace("3/4", "7/8")),
        Err(Unproved::Step { line: 1, .. })
    ));
}

/// A counter that breaks one rule in the state 2.
struct Faulty(&'static str, AtomicU32);

impl Automaton for Faulty {
    type State = u32;
    type Action = usize;

    fn start_states(&self) -> Vec<u32> {
        if self.0 == "no start" { vec![] } else { vec![0] }
    }

    fn steps(&self, &state: &u32, mut visit: impl FnMut(usize, &[Outcome<u32>])) {
        match (state, self.0) {
            (2, "no outcome") => visit(0, &[]),
            (2, "weight 0") => visit(0, &[Outcome { state, weight: 0 }]),
            (2, "process 16") => visit(16, &Outcome::sure(state)),
            (2, "has no step") => visit(1, &Outcome::sure(state)),
            (2, "differ") => visit(0, &Outcome::sure(self.1.fetch_add(1, Relaxed) % 2)),
            _ => visit(0, &Outcome::sure(state + 1)),
        }
    }
}

impl Processes for Faulty {
    fn actor(&self, process: &usize) -> usize {
        *process
    }

    fn ready(&self, _: &u32) -> ProcessSet {
        ProcessSet::only(0)
    }
}

#[test]
fn a_faulty_model_gets_no_verdict() {
    for fault in [
        "no start",
        "no outcome",
        "weight 0",
        "process 16",
        "has no step",
        "differ",
        "more than 99",
    ] {
        let faulty = Faulty(fault, AtomicU32::new(0));
        let error = Model::new(&faulty).with_limit(99).check("all(_) -[0]-> all(_)").unwrap_err();
        assert!(error.to_string().contains(fault), "{error}");
    }
}
