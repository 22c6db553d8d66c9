//! Claims and sets on the command line, written out or by name.

use std::path::Path;

use lr_algorithm::{Algorithm, Claim, Set};
use lr_mdp::Rational;
use lr_proof::language::Formula;
use lr_verify::paper;

use crate::failure::Failure;
use crate::sites::Site;
use crate::subject::Subject;
use crate::text;

/// The help's summary of the language.
pub(crate) const SYNTAX: &str = "\
Claims:
  U -[5, 1/4]-> V      from U to V within time 5, with probability at least 1/4
  U -[5]-> V           the same with probability 1
  U -[5, ?]-> V        asks for the best probability; -[?, 1/4]-> for the time
  U -[expected 63]-> V the expected time is at most 63; ? asks for it
  U -[eventually, 1]-> V              at some time, with probability 1
  U -[5, at most 1/4]-> V             also -[expected at least 3]->
  U -[expected flip 7]-> V            counts a step or a declared cost, not time
  U -[2 * n, 1/n]-> V while A         constants and the size; only through A
  U avoids H until V   no execution from U is in H before it is in V
  ... given first(0, left), next((1, left), (2, right))     only these coins
  main, A.11, A.5      a claim of the algorithm's file, or a lemma of the paper

Sets:
  Init                 the configurations in which an execution may begin
  T RT F G P C         the paper's: in T someone is trying, in C someone eats
  some(W< {R, F} _)    these neighbours somewhere; _ is any state, !S any but S
  all(W>)  at(0: P)    every process; the processes from number 0 on
  all(x = 0)           a class may be a condition in the algorithm's language
  exactly one F        also at least 2 (W< W>), and at most 3 C
  !A  A & B  A | B     complement, intersection, union
  Local states are R F W< W> S< S> D< D> P C EF ES< ES> ER.
  Another --algorithm has its own sets and states.";

/// A claim, and its name if it was given by name.
pub(crate) struct Named {
    pub(crate) name: Option<String>,
    pub(crate) claim: Claim,
}

impl Named {
    /// The same with any constants and `n` in its numbers worked out for `site`.
    pub(crate) fn at(&self, site: &Site) -> Result<Self, Failure> {
        let claim = self.claim.at_size(site.size()).map_err(Failure::bad_input)?;
        Ok(Self { name: self.name.clone(), claim })
    }

    /// The name, or else the claim.
    pub(crate) fn title(&self) -> String {
        self.name.clone().unwrap_or_else(|| self.claim.to_string())
    }
}

pub(crate) fn claim(algorithm: &Algorithm, text: &str) -> Result<Named, Failure> {
    let error = match algorithm.vocabulary().claim(text) {
        Ok(claim) => return Ok(Named { name: None, claim }),
        Err(error) => error,
    };
    let mut known = listed_in(algorithm);
    known.extend(invariants(algorithm).into_iter().chain(of_the_paper(algorithm)));
    let names: Vec<_> = known.iter().map(Named::title).collect();
    let alike: Vec<_> = (0..names.len()).filter(|&at| bare(&names[at]) == bare(text)).collect();
    if let Some(place) = names.iter().position(|name| name == text) {
        return Ok(known.swap_remove(place));
    } else if let Some((&first, others)) = alike.split_first() {
        return match others.iter().find(|&&other| names[other] != names[first]) {
            None => Ok(known.swap_remove(first)),
            Some(&other) => Err(Failure::bad_input(format!(
                "`{text}` could mean {} or {}; write the name exactly",
                names[first], names[other]
            ))),
        };
    }
    let could_be_a_name = !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || c == '.');
    Err(
        if Path::new(text).is_file() && !text.ends_with(".lra")
            || paper::SCRIPTS.iter().any(|(name, _)| *name == text)
        {
            Failure::bad_input(format!(
                "{text} is not a claim; for a script, use `lr prove {text}`"
            ))
        } else if text == "deadlock" {
            Failure::bad_input(
                "`deadlock` is no claim; `lr explore` counts them, and `lr explain deadlock` shows one",
            )
        } else if could_be_a_name && !names.is_empty() && set(algorithm, text).is_err() {
            let mut nearest = text::nearest_first(text, names.iter().map(String::as_str));
            nearest.dedup();
            nearest.truncate(3);
            Failure::bad_input(format!(
                "`{text}` is neither a claim nor the name of one; the nearest names are {}",
                nearest.join(", ")
            ))
        } else {
            Failure::syntax("in the claim", text, &error)
        },
    )
}

/// Whether `text` asks for a deadlock, as it does unless the algorithm has a claim of that name.
pub(crate) fn is_deadlock(algorithm: &Algorithm, text: &str) -> bool {
    text.eq_ignore_ascii_case("deadlock") && claim(algorithm, text).is_err()
}

pub(crate) fn set(algorithm: &Algorithm, text: &str) -> Result<Formula<Set>, Failure> {
    algorithm.vocabulary().set(text).map_err(|error| Failure::syntax("in the set", text, &error))
}

/// The claims that are meant when none is given. There must be some.
pub(crate) fn to_verify(subject: &Subject) -> Result<Vec<Named>, Failure> {
    let mut claims = listed_in(&subject.algorithm);
    // For the philosophers, `lr verify` is the paper's arrows and `lr explore` its invariant.
    if subject.philosophers.is_none() {
        claims.extend(invariants(&subject.algorithm));
    }
    if claims.is_empty() {
        let advice = "add a line such as `check NAME: U -[5, 1/2]-> V`, or use `lr check`";
        return Err(Failure::bad_input(format!(
            "{} has no claim to verify; {advice}",
            subject.title
        )));
    }
    Ok(claims)
}

/// The claims that the algorithm's file checks.
pub(crate) fn listed_in(algorithm: &Algorithm) -> Vec<Named> {
    algorithm
        .claims()
        .map(|(name, claim)| Named { name: Some(name.into()), claim: claim.clone() })
        .collect()
}

/// An invariant says that everything reachable is in its set at once.
pub(crate) fn invariants(algorithm: &Algorithm) -> Vec<Named> {
    let claim =
        |set| Claim::arrow(Formula::named("all(_)", Set::EVERYTHING), 0, Rational::ONE, set);
    let invariants = algorithm.invariants().iter();
    invariants
        .map(|invariant| Named {
            name: Some(invariant.name.clone()),
            claim: claim(invariant.set.clone()),
        })
        .collect()
}

/// The paper's arrows and the lemmas of its appendix, if the algorithm has their sets and states.
fn of_the_paper(algorithm: &Algorithm) -> Vec<Named> {
    let scripts = paper::SCRIPTS.iter().filter(|(name, _)| *name != "sharp");
    let scripts = scripts.filter_map(|(_, text)| algorithm.vocabulary().script(text).ok());
    let checks = scripts.flat_map(|script| script.steps().to_vec()).filter(|step| step.is_check());
    let named =
        checks.filter_map(|step| Some(Named { name: Some(step.name), claim: step.stated? }));
    named
        .filter(|named| algorithm.claims().all(|(listed, _)| Some(listed) != named.name.as_deref()))
        .collect()
}

/// A name without what people add to it or leave out, as in `Lemma a5`.
fn bare(name: &str) -> String {
    let name = name.to_lowercase().replace(['.', ' '], "");
    name.trim_start_matches("lemma").trim_start_matches("proposition").to_owned()
}
