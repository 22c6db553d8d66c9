//! Claims and sets on the command line, written out or by name.

use std::path::Path;

use lr_proof::language::Formula;
use lr_verify::{Claim, paper};

use crate::failure::Failure;
use crate::text;

/// The help's summary of the language.
pub(crate) const SYNTAX: &str = "\
Claims:
  U -[5, 1/4]-> V      from U to V within time 5, with probability at least 1/4
  U -[5]-> V           the same with probability 1
  U -[5, ?]-> V        asks for the best probability; -[?, 1/4]-> for the time
  U -[expected 63]-> V the expected time is at most 63; ? asks for it
  U avoids H until V   no execution from U is in H before it is in V
  ... given first(0, left), next((1, left), (2, right))     only these coins
  main, A.11, A.5      an arrow or a lemma of the paper, by name

Sets:
  T RT F G P C         the paper's: in T someone is trying, in C someone eats
  some(W< {R, F} _)    these neighbours somewhere; _ is any state, !S any but S
  all(W>)  at(0: P)    every process; the processes from number 0 on
  !A  A & B  A | B     complement, intersection, union
  Local states are R F W< W> S< S> D< D> P C EF ES< ES> ER.";

/// A claim, and its name if it was given by name.
pub(crate) struct Named {
    pub(crate) name: Option<String>,
    pub(crate) claim: Claim,
}

impl Named {
    /// The name, or else the claim.
    pub(crate) fn title(&self) -> String {
        self.name.clone().unwrap_or_else(|| self.claim.to_string())
    }
}

pub(crate) fn claim(text: &str) -> Result<Named, Failure> {
    let error = match paper::vocabulary().claim(text) {
        Ok(claim) => return Ok(Named { name: None, claim }),
        Err(error) => error,
    };
    let known = of_the_paper();
    if let Some((name, claim)) = known.iter().find(|(name, _)| bare(name) == bare(text)) {
        return Ok(Named { name: Some(name.clone()), claim: claim.clone() });
    }
    let could_be_a_name = !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || c == '.');
    Err(if Path::new(text).is_file() || paper::SCRIPTS.iter().any(|(name, _)| *name == text) {
        Failure::bad_input(format!("{text} is not a claim; for a script, use `lr prove {text}`"))
    } else if could_be_a_name && set(text).is_err() {
        let nearest = text::nearest_first(text, known.iter().map(|(name, _)| name.as_str()));
        Failure::bad_input(format!(
            "`{text}` is neither a claim nor the name of one; the nearest names are {}",
            nearest[..3].join(", ")
        ))
    } else {
        Failure::syntax("in the claim", text, &error)
    })
}

pub(crate) fn set(text: &str) -> Result<Formula, Failure> {
    paper::vocabulary().set(text).map_err(|error| Failure::syntax("in the set", text, &error))
}

/// The arrows, and the lemmas of the appendix.
fn of_the_paper() -> Vec<(String, Claim)> {
    let (_, lemmas) =
        paper::SCRIPTS.iter().find(|(name, _)| *name == "lemmas").expect("it is built in");
    let lemmas = paper::vocabulary().script(lemmas).expect("it is well formed");
    let checks = lemmas.steps().iter().filter(|step| step.is_check());
    let arrows = paper::arrows().into_iter().map(|(name, claim)| (name.to_owned(), claim));
    arrows
        .chain(checks.filter_map(|step| Some((step.name.clone(), step.stated.clone()?))))
        .collect()
}

/// A name without what people add to it or leave out, as in `Lemma a5`.
fn bare(name: &str) -> String {
    let name = name.to_lowercase().replace(['.', ' '], "");
    name.trim_start_matches("lemma").trim_start_matches("proposition").to_owned()
}
