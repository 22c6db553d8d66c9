//! The results in the files of `--from`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lr_algorithm::library;
use lr_engine::Clock;
use lr_report::Record;

use crate::args::Common;
use crate::failure::Failure;
use crate::subject::Subject;
use crate::{constants, files};

const MAX_FILE: u64 = 64 << 20;
/// The table has a cell for each claim and graph, whether or not there is a result for it.
const MAX_GRAPHS: usize = 64;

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

/// The results at `paths`, and the one algorithm, clock and setting of constants that they and the page are about.
pub(super) fn load(paths: &[PathBuf], common: &Common) -> Result<(Vec<Record>, Subject), Failure> {
    let mut subject = common.subject()?;
    let mut algorithm =
        Shared::new("algorithm", common.algorithm.as_ref().map(|_| subject.title.clone()));
    let mut clock = Shared::new("clock", common.clock.map(|clock| clock.to_string()));
    let mut setting = subject.constants.clone();
    setting.sort();
    let given = Some(constants::in_words(&setting)).filter(|words| !words.is_empty());
    let mut constants = Shared::new("const", given);
    let mut records = Vec::new();
    for path in paths {
        let file = path.display().to_string();
        let own = lr_report::read(&files::read_text(path, MAX_FILE)?)
            .map_err(|error| Failure::bad_input(format!("{file}, {error}")))?;
        if own.is_empty() {
            return Err(Failure::bad_input(format!("{file} holds no result of `lr --json`")));
        }
        for record in &own {
            algorithm.require(record.algorithm().unwrap_or(&subject.title), &file)?;
            clock.require(record.clock(), &file)?;
            setting = record.constants().map(|(name, value)| (name.into(), value.into())).collect();
            constants.require(&constants::in_words(&setting), &file)?;
        }
        records.extend(own);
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
    if subject.constants.is_empty() {
        subject = subject.with_constants(&setting)?;
    }
    if let Some((name, source)) = clock.first {
        let unknown = || Failure::bad_input(format!("{source} has the unknown clock {name:?}"));
        subject.clock = Clock::ALL.iter().find(|clock| clock.0 == name).ok_or_else(unknown)?.1;
    }
    Ok((records, subject))
}
