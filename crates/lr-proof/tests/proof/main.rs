//! The language and the kernel. `lr-verify` tests the rules on real rings too.

mod forms;
mod language;
mod rules;

use lr_model::sets;
use lr_proof::Claim;
use lr_proof::language::{Formula, Vocabulary};

fn vocabulary() -> Vocabulary {
    Vocabulary::new(sets::named(), sets::named_classes(), ["left", "right"])
}

fn claim(text: &str) -> Claim<Formula> {
    vocabulary().claim(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}
