//! Proof scripts, from a file or built in.

use std::path::Path;

use lr_algorithm::Set;
use lr_proof::language::{MAX_BYTES, Script};
use lr_verify::paper;

use crate::claims::Named;
use crate::failure::Failure;
use crate::subject::Subject;
use crate::{files, text};

pub(crate) fn load(subject: &Subject, path: &Path) -> Result<Script<Set>, Failure> {
    let text = text_at(path)?;
    let script = subject.algorithm.vocabulary().script(&text);
    script.map_err(|error| Failure::syntax(&path.display().to_string(), &text, &error))
}

/// The claims that `script` leaves to a solver. It must have some.
pub(crate) fn checks(subject: &Subject, script: &Script<Set>) -> Result<Vec<Named>, Failure> {
    let checks = script.steps().iter().filter(|step| step.is_check());
    let checks: Vec<_> = checks
        .filter_map(|step| {
            Some(Named { name: Some(step.name.clone()), claim: step.stated.clone()? })
        })
        .collect();
    if checks.is_empty() {
        return Err(Failure::bad_input(format!("{} has no `check`; give a script", subject.title)));
    }
    Ok(checks)
}

/// The text of a file, or of the built-in script of that name.
pub(crate) fn text_at(path: &Path) -> Result<String, Failure> {
    files::from_leader(|| read(path))
}

fn read(path: &Path) -> Result<String, Failure> {
    if let Some((_, text)) =
        paper::SCRIPTS.iter().find(|(name, _)| path == *name && !path.is_file())
    {
        return Ok((*text).to_owned());
    }
    let name = path.to_string_lossy();
    match std::fs::metadata(path) {
        Err(error) if name != "-" => {
            let built_in = text::nearest_first(&name, paper::SCRIPTS.iter().map(|(name, _)| *name));
            let hint = if paper::vocabulary().claim(&name).is_ok() {
                "for a single claim, use `lr check`".to_owned()
            } else if strsim::osa_distance(
                &name.trim_end_matches(".lr").to_lowercase(),
                built_in[0],
            ) <= 2
            {
                format!("did you mean the built-in script `{}`?", built_in[0])
            } else {
                format!("the built-in scripts are {}", built_in.join(", "))
            };
            Err(Failure::bad_input(format!("cannot read {name}: {error}; {hint}")))
        }
        // UTF-16 takes up to twice the bytes.
        _ => files::read_text(path, 2 * MAX_BYTES as u64),
    }
}
