//! The algorithm that a command is about, from the library or from a file.

use std::path::Path;

use lr_algorithm::{Algorithm, library};
use lr_engine::{Clock, Scheduling};
use lr_model::Layout;
use lr_proof::language::MAX_BYTES;

use crate::constants::{self, Setting};
use crate::failure::Failure;
use crate::sites::Site;
use crate::{files, progress, text};

/// The value of `--adversary` that leaves each step to chance.
pub(crate) const UNIFORM: &str = "uniform";

#[derive(Clone)]
pub(crate) struct Subject {
    pub(crate) algorithm: Algorithm,
    /// The file, or the name in the library.
    origin: String,
    /// What results call it.
    pub(crate) title: String,
    pub(crate) clock: Clock,
    pub(crate) scheduling: Scheduling,
    /// The constants that were given other values than the file has.
    pub(crate) constants: Setting,
    /// Which of the algorithms of `lr-model` this is, claims and all. Commands have defaults for those.
    pub(crate) philosophers: Option<lr_model::Algorithm>,
}

impl Subject {
    /// A name in the library means that algorithm, even if a file has it too. Without a `clock`, it runs
    /// under its own.
    pub(crate) fn load(name_or_file: Option<&Path>, clock: Option<Clock>) -> Result<Self, Failure> {
        let path = name_or_file.unwrap_or(Path::new(library::FILES[0].0));
        let origin = path.display().to_string();
        let algorithm = match library::algorithm(&origin) {
            Some(algorithm) => algorithm,
            None => {
                let text = files::from_leader(|| read(path))?;
                let parsed = Algorithm::parse(&text);
                let algorithm = parsed.map_err(|error| Failure::syntax(&origin, &text, &error))?;
                for warning in algorithm.warnings() {
                    progress::note(&format!("warning: {origin}, {warning}"));
                }
                algorithm
            }
        };
        let title = library::title(&algorithm);
        let is_whole = |name: &str| {
            let steps = |candidate: &Algorithm| {
                candidate
                    .script()
                    .steps()
                    .iter()
                    .map(|step| (step.name.clone(), step.stated.clone()))
                    .collect::<Vec<_>>()
            };
            let invariants = |candidate: &Algorithm| {
                candidate
                    .invariants()
                    .iter()
                    .map(|invariant| invariant.set.clone())
                    .collect::<Vec<_>>()
            };
            library::algorithm(name).is_some_and(|original| {
                steps(&original) == steps(&algorithm)
                    && invariants(&original) == invariants(&algorithm)
            })
        };
        let philosophers =
            lr_model::Algorithm::NAMED.iter().find(|(name, _)| *name == title && is_whole(name));
        Ok(Self {
            philosophers: philosophers.map(|named| named.1),
            clock: clock.unwrap_or(Clock::of(&algorithm)),
            scheduling: Scheduling::default(),
            constants: Setting::new(),
            algorithm,
            origin,
            title,
        })
    }

    /// The same algorithm with other values for some constants.
    pub(crate) fn with_constants(&self, setting: &Setting) -> Result<Self, Failure> {
        let known: Vec<_> = self.algorithm.constants().map(|(name, _)| name).collect();
        if let Some((unknown, _)) = setting.iter().find(|(name, _)| !known.contains(&name.as_str()))
        {
            let has = if known.is_empty() { "none".into() } else { known.join(", ") };
            return Err(Failure::bad_input(format!(
                "{} has no constant `{unknown}`; it has {has}",
                self.origin
            )));
        } else if setting.is_empty() {
            return Ok(self.clone());
        }
        let origin = format!("{} with {}", self.origin, constants::in_words(setting));
        let values: Vec<_> = setting.iter().map(|(name, value)| (&**name, &**value)).collect();
        let changed = self.algorithm.with_constants(&values);
        let algorithm = changed.map_err(|(error, text)| Failure::syntax(&origin, &text, &error))?;
        Ok(Self { algorithm, origin, constants: setting.clone(), ..self.clone() })
    }

    /// The value of the key `adversary`, which a record has only if that is not the worst one.
    pub(crate) fn adversary(&self) -> Option<&'static str> {
        (self.scheduling == Scheduling::Uniform).then_some(UNIFORM)
    }

    /// `failure`, with the line shown if it is a mistake that a search has met in the algorithm.
    pub(crate) fn placed(&self, failure: Failure) -> Failure {
        match failure {
            Failure::Mistake(error) => Failure::syntax(&self.origin, self.algorithm.text(), &error),
            other => other,
        }
    }

    /// Fails, pointing at the line, if the code is plainly wrong for the size of one of `sites`.
    pub(crate) fn require_steps_for(&self, sites: &[Site]) -> Result<(), Failure> {
        let algorithm = &self.algorithm;
        for target in sites.iter().filter_map(|site| Some(site.scope.graph()?.size_for(algorithm)))
        {
            let checked = match algorithm.table_if_any(target) {
                Ok(Err(_)) if target.processes <= Layout::MAX_PROCESSES => {
                    algorithm.program(target).map(drop)
                }
                table => table.map(drop),
            };
            checked.map_err(|error| {
                let forks = match algorithm.why_no_table().is_none() && !algorithm.needs_a_ring() {
                    true => format!("{} forks and ", target.forks),
                    false => String::new(),
                };
                let with = if self.constants.is_empty() { "with" } else { "and" };
                let origin =
                    format!("{} {with} {forks}{} processes", self.origin, target.processes);
                Failure::syntax(&origin, algorithm.text(), &error)
            })?;
        }
        Ok(())
    }
}

fn read(path: &Path) -> Result<String, Failure> {
    if path != "-" && !path.exists() {
        let name = path.to_string_lossy();
        let known =
            text::nearest_first(name.trim_end_matches(".lra"), library::files().map(|file| file.0));
        return Err(Failure::bad_input(format!(
            "{name} is neither a file nor an algorithm of the library, which has {}",
            known.join(", ")
        )));
    }
    // UTF-16 takes up to twice the bytes.
    files::read_text(path, 2 * MAX_BYTES as u64)
}
