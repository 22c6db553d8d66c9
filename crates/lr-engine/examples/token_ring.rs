//! A model in Rust: the token merging of Israeli and Jalfon, with a proof against every adversary.

use lr_automaton::{Automaton, Outcome, ProcessSet, Processes};
use lr_engine::custom::{Model, Unproved};

const SIZE: usize = 6;
const PROOF: &str = "check few:  Any -[4, 1/2]-> Few
                     check one:  Few -[8, 1/2]-> One
                     derive all by compose few, one
                     derive time by retry few, one";

/// A state has a bit for each process that holds a token. An action is the process that moves.
struct TokenRing;

impl Automaton for TokenRing {
    type State = u16;
    type Action = usize;

    fn start_states(&self) -> Vec<u16> {
        vec![(1 << SIZE) - 1]
    }

    fn steps(&self, tokens: &u16, mut visit: impl FnMut(usize, &[Outcome<u16>])) {
        for holder in self.ready(tokens).iter() {
            let passed = |places: usize| tokens & !(1 << holder) | 1 << ((holder + places) % SIZE);
            visit(holder, &Outcome::coin(passed(SIZE - 1), passed(1)));
        }
    }
}

impl Processes for TokenRing {
    fn actor(&self, holder: &usize) -> usize {
        *holder
    }

    fn ready(&self, tokens: &u16) -> ProcessSet {
        ProcessSet(*tokens)
    }
}

fn prove() -> Result<Vec<String>, Unproved> {
    let model = Model::new(&TokenRing)
        .with_set("Any", |_| true)
        .with_set("Few", |tokens| tokens.count_ones() <= 2)
        .with_set("One", |tokens| tokens.count_ones() == 1);
    Ok(model.prove(PROOF)?.iter().map(|(name, claim)| format!("{name}: {claim}")).collect())
}

fn main() -> Result<(), Unproved> {
    prove().map(|steps| println!("{}", steps.join("\n")))
}

#[test]
fn the_arrows_compose() {
    assert_eq!(
        prove().unwrap()[2..],
        ["all: Any -[12, 1/4]-> One", "time: Any -[expected 32]-> One"]
    );
}
