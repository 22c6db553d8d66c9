//! The names, arrows and proofs of the paper.

use lr_model::{Algorithm, Local, sets};
use lr_proof::language::Vocabulary;

use crate::translate::Claim;

const ARROWS: [(&str, &str); 6] = [
    ("A.3", "T -[2, 1]-> RT | C"),
    ("A.15", "RT -[3, 1]-> F | G | P"),
    ("A.14", "F -[2, 1/2]-> G | P"),
    ("A.11", "G -[5, 1/4]-> P"),
    ("A.1", "P -[1, 1]-> C"),
    ("main", "T -[13, 1/8]-> C"),
];

/// The proof scripts that are built in, by name.
pub const SCRIPTS: &[(&str, &str)] = &[
    ("paper", include_str!("../proofs/paper.lr")),
    ("lemmas", include_str!("../proofs/lemmas.lr")),
    ("sharp", include_str!("../proofs/sharp.lr")),
];

/// The sets `T RT F G P C`, the local states and their groups, and `left` and `right`.
pub fn vocabulary() -> Vocabulary {
    Vocabulary::new(sets::named(), sets::named_classes(), ["left", "right"])
}

/// The five arrows and their composition, `main`, by name.
pub fn arrows() -> Vec<(&'static str, Claim)> {
    let names = vocabulary();
    ARROWS
        .map(|(name, text)| (name, names.claim(text).expect("the paper's arrows are well formed")))
        .into()
}

/// For [`lr_engine::Simulation::reaches`]: what [`Algorithm::has_execution_to`] can tell about a ring
/// of any size. For Figure 1 that is everything.
pub fn reachability(algorithm: Algorithm) -> Option<lr_engine::Reaches> {
    fn reaches(algorithm: Algorithm, letters: &[u8]) -> bool {
        let locals: Option<Vec<_>> = letters.iter().copied().map(Local::from_letter).collect();
        locals.is_some_and(|locals| algorithm.has_execution_to(&locals))
    }
    Some(match algorithm {
        Algorithm::LehmannRabin => |ring| Some(reaches(Algorithm::LehmannRabin, ring)),
        Algorithm::AlwaysLeft => |ring| reaches(Algorithm::AlwaysLeft, ring).then_some(true),
        Algorithm::NeverDrop => |ring| reaches(Algorithm::NeverDrop, ring).then_some(true),
        Algorithm::TakesHeldFork => |ring| reaches(Algorithm::TakesHeldFork, ring).then_some(true),
        _ => return None,
    })
}
