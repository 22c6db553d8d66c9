//! The results in the files of `--from`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lr_algorithm::library;
use lr_engine::{Clock, Scheduling};
use lr_report::Record;

use crate::args::Common;
use crate::constants::Setting;
use crate::failure::Failure;
use crate::files;
use crate::subject::{Subject, UNIFORM};

const MAX_FILE: u64 = 64 << 20;
/// The table has a cell for each claim and graph, whether or not there is a result for it.
const MAX_GRAPHS: usize = 64;
const MAX_SETTINGS: usize = 1000;

/// The one value that all results must share, and who said it first.
struct Shared {
    what: &'static str,
    first: Option<(String, String)>,
}

impl Shared {
    /// `asked` is the value of the flag of that name.
    fn new(what: &'static str, asked: Option<String>) -> Self {
        Self { what, first: asked.map(|value| (value, format!("--{what}"))) }
    }

    fn require(&mut self, value: &str, file: &str) -> Result<(), Failure> {
        let (first, source) = self.first.get_or_insert_with(|| (value.into(), file.into()));
        if first == value {
            return Ok(());
        }
        Err(Failure::bad_input(format!(
            "a page is about one {}, but {source} says {first:?} and {file} says {value:?}",
            self.what
        )))
    }
}

/// Each setting of the constants that the page is about, with the results at `paths` that have it. There is at
/// least one, and all have the same algorithm, clock and adversary.
pub(super) fn load(
    paths: &[PathBuf],
    common: &Common,
) -> Result<Vec<(Subject, Vec<Record>)>, Failure> {
    let mut subject = common.with_its_own_constants()?;
    let asked = common.variants_of(&subject)?;
    let mut algorithm =
        Shared::new("algorithm", common.algorithm.as_ref().map(|_| subject.title.clone()));
    let mut clock = Shared::new("clock", common.clock.map(|clock| clock.to_string()));
    let mut adversary = Shared::new("adversary", common.adversary.clone());
    let mut records = Vec::new();
    for path in paths {
        let file = path.display().to_string();
        let of_file = lr_report::read(&files::read_text(path, MAX_FILE)?)
            .map_err(|error| Failure::bad_input(format!("{file}, {error}")))?;
        if of_file.is_empty() {
            return Err(Failure::bad_input(format!("{file} holds no result of `lr --json`")));
        }
        for record in &of_file {
            algorithm.require(record.algorithm().unwrap_or(&subject.title), &file)?;
            clock.require(record.clock(), &file)?;
            adversary.require(record.adversary(), &file)?;
        }
        records.extend(of_file);
    }
    if records.iter().map(Record::graph).collect::<BTreeSet<_>>().len() > MAX_GRAPHS {
        return Err(Failure::bad_input(format!(
            "a page shows at most {MAX_GRAPHS} ring sizes or graphs"
        )));
    }
    if let Some((name, source)) = algorithm.first.filter(|(name, _)| *name != subject.title) {
        if library::algorithm(&name).is_none() {
            return Err(Failure::bad_input(format!(
                "{source} is about {name:?}, which is not in the library; give its file with --algorithm"
            )));
        }
        subject = Subject::load(Some(Path::new(&name)), common.clock)?;
    }
    if adversary.first.is_some_and(|(name, _)| name == UNIFORM) {
        subject.scheduling = Scheduling::Uniform;
    }
    if let Some((name, source)) = clock.first {
        let unknown = || Failure::bad_input(format!("{source} has the unknown clock {name:?}"));
        subject.clock = Clock::ALL.iter().find(|clock| clock.0 == name).ok_or_else(unknown)?.1;
    }
    let asked = asked.into_iter().map(|subject| subject.constants);
    let asked = asked.filter(|setting| !setting.is_empty() || records.is_empty());
    let settings = by_setting(asked.collect(), records);
    if settings.len() > MAX_SETTINGS {
        return Err(Failure::bad_input(format!(
            "a page shows at most {MAX_SETTINGS} settings of the constants"
        )));
    }
    settings
        .into_iter()
        .map(|(setting, records)| Ok((subject.with_constants(&setting)?, records)))
        .collect()
}

/// The settings that were `asked` for and those of the `records`, each with its records.
fn by_setting(asked: Vec<Setting>, records: Vec<Record>) -> Vec<(Setting, Vec<Record>)> {
    let mut all: Vec<(Setting, Vec<Record>)> =
        asked.into_iter().map(|setting| (setting, Vec::new())).collect();
    all.iter_mut().for_each(|(setting, _)| setting.sort());
    for record in records {
        let setting: Setting =
            record.constants().map(|(name, value)| (name.into(), value.into())).collect();
        match all.iter_mut().find(|(known, _)| *known == setting) {
            Some((_, alike)) => alike.push(record),
            None => all.push((setting, vec![record])),
        }
    }
    all
}
