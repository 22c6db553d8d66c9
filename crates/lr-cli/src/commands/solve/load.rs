//! Finding a model's files, telling their format, and reading them.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;
use lr_formats::{Explicit, FormatError, Model, Reader, RewardFile};

use crate::failure::Failure;
use crate::files;

const MAX_FILE: u64 = 8 << 30;
const COMPRESSED: [&str; 2] = ["gz", "xz"];
/// The endings of the rewards on states and on transitions, as PRISM and as Storm name them.
const PRISM_REWARDS: [&str; 2] = ["srew", "trew"];
const STORM_REWARDS: [&str; 2] = ["state.rew", "trans.rew"];

/// The files that go with a `.tra` file.
#[derive(Args)]
#[command(next_help_heading = "Files beside a .tra file")]
pub(super) struct Companions {
    /// The labels [default: the .lab file of the same name]
    #[arg(long, value_name = "FILE")]
    labels: Option<PathBuf>,
    /// Rewards on states, once for each structure [default: the files of the same name]
    #[arg(long, value_name = "FILE")]
    state_rewards: Vec<PathBuf>,
    /// Rewards on transitions, in the same order
    #[arg(long, value_name = "FILE")]
    transition_rewards: Vec<PathBuf>,
}

/// A file of rewards that is not read yet. The fields are those of [`RewardFile`].
struct RewardPath {
    path: PathBuf,
    is_on_transitions: bool,
    group: String,
}

pub(super) fn model(
    path: &Path,
    companions: &Companions,
    reader: Reader,
) -> Result<Model, Failure> {
    let plain_name = without_compression(path);
    let bytes = unpacked(path)?;
    let extension = plain_name.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let alone = |model: Result<Model, FormatError>| match companions.are_given() {
        true => Err(Failure::bad_input(format!(
            "{} has its own labels and rewards; only a .tra file takes them from other files",
            path.display()
        ))),
        false => model.map_err(|error| complaint(path, error)),
    };
    if lr_formats::is_umb(&bytes) || extension == "umb" {
        return alone(reader.umb(&bytes));
    }
    if bytes.starts_with(b"LRCERT") {
        return Err(Failure::bad_input(format!(
            "{} is a certificate: use `lr certify`",
            path.display()
        )));
    }
    let text = files::decode(path, bytes)?;
    let start = first_content(&text);
    if start.starts_with('@') {
        return alone(reader.drn(&text));
    }
    let is_explicit = matches!(extension.as_str(), "tra" | "pexp")
        || extension != "drn"
            && (start.starts_with("# Transitions")
                || start.starts_with(|c: char| c.is_ascii_digit()));
    match advice(&extension, &text) {
        Some(advice) => Err(Failure::bad_input(format!("{} is {advice}", path.display()))),
        None if is_explicit || matches!(start, "dtmc" | "mdp") => {
            explicit(path, &text, extension == "pexp", companions, reader)
        }
        None => alone(reader.drn(&text)),
    }
}

/// The first line that is neither blank nor a comment of DRN.
fn first_content(text: &str) -> &str {
    let mut lines = text.trim_start_matches('\u{feff}').split(['\n', '\r']).map(str::trim);
    lines.find(|line| !line.is_empty() && !line.starts_with("//")).unwrap_or_default()
}

/// What a file is and what to do with it, if it is no model that can be read.
fn advice(extension: &str, text: &str) -> Option<&'static str> {
    const PRISM: &str = "in the PRISM language, which describes a model and does not list its states. \
        Build it with `prism MODEL -explicit -exportmodel model.umb` or \
        `storm --prism MODEL --buildfull --exportbuild model.drn`, and solve that file";
    const JANI: &str = "in JANI, which describes a model and does not list its states. Build it with \
        `storm --jani MODEL --buildfull --exportbuild model.drn`, and solve that file";
    match extension {
        "tra" | "pexp" => None,
        "prism" | "pm" | "nm" | "sm" => Some(PRISM),
        "jani" => Some(JANI),
        "lab" | "sta" | "srew" | "trew" | "rew" => {
            Some("only a part of a model: give its .tra file")
        }
        "props" | "pctl" => Some("a file of properties: give the model, and ask with --reach"),
        _ if first_content(text).starts_with('{') && text.contains("\"jani-version\"") => {
            Some(JANI)
        }
        _ => text.contains("endmodule").then_some(PRISM),
    }
}

fn explicit(
    path: &Path,
    text: &str,
    is_single_file: bool,
    companions: &Companions,
    reader: Reader,
) -> Result<Model, Failure> {
    let beside = Some(Beside::new(path)).filter(|_| !is_single_file && path != "-");
    let label_path = companions.labels.clone().or_else(|| beside.as_ref()?.find(".lab"));
    let mut reward_paths = companions.rewards();
    if reward_paths.is_empty() {
        reward_paths.extend(beside.iter().flat_map(Beside::rewards));
    }

    let read = |path: &PathBuf| files::decode(path, unpacked(path)?);
    let labels = label_path.as_ref().map(read).transpose()?;
    let rewards = reward_paths
        .iter()
        .map(|source| Ok((source.path.display().to_string(), read(&source.path)?)));
    let rewards = rewards.collect::<Result<Vec<_>, Failure>>()?;
    let mut reward_files = vec![RewardFile::default(); rewards.len()];
    for ((file, (name, text)), source) in reward_files.iter_mut().zip(&rewards).zip(&reward_paths) {
        (file.name, file.text) = (name, text);
        (file.is_on_transitions, file.group) = (source.is_on_transitions, &source.group);
    }
    let mut files = Explicit::default();
    (files.transitions, files.labels, files.reward_files) =
        (text, labels.as_deref(), &reward_files);
    let mut model = reader.explicit(&files).map_err(|mut error| match error.part.take() {
        Some(part) if part == ".lab" => complaint(label_path.as_deref().unwrap_or(path), error),
        Some(part) if part != ".tra" => complaint(Path::new(&part), error),
        _ => complaint(path, error),
    })?;
    if labels.is_none() && model.labels.is_empty() {
        model
            .notes
            .push("no labels were found, so state 0 is initial; --labels names their file".into());
    }
    Ok(model)
}

fn unpacked(path: &Path) -> Result<Vec<u8>, Failure> {
    lr_formats::unpack(files::read(path, MAX_FILE)?).map_err(|error| complaint(path, error))
}

fn complaint(path: &Path, error: FormatError) -> Failure {
    let cause = format!("{}: {error}", path.display());
    if error.is_out_of_memory {
        Failure::out_of_resources(cause)
    } else {
        Failure::bad_input(cause)
    }
}

fn without_compression(path: &Path) -> PathBuf {
    let extension = path.extension().unwrap_or_default();
    let is_compressed = COMPRESSED.iter().any(|known| extension.eq_ignore_ascii_case(known));
    if is_compressed { path.with_extension("") } else { path.to_owned() }
}

impl Companions {
    fn are_given(&self) -> bool {
        self.labels.is_some() || !self.rewards().is_empty()
    }

    fn rewards(&self) -> Vec<RewardPath> {
        let mut all = Vec::new();
        for (paths, is_on_transitions) in
            [(&self.state_rewards, false), (&self.transition_rewards, true)]
        {
            all.extend((1..).zip(paths).map(|(number, path): (usize, _)| RewardPath {
                path: path.clone(),
                is_on_transitions,
                group: number.to_string(),
            }));
        }
        all
    }
}

/// The files whose names begin as that of a `.tra` file does.
struct Beside {
    stem: PathBuf,
    /// The ending that the `.tra` file has for its compression, which its companions most likely share.
    compression: String,
}

impl Beside {
    fn new(path: &Path) -> Self {
        let plain = without_compression(path);
        let compression = path.extension().filter(|_| plain != path).unwrap_or_default();
        Self { stem: plain.with_extension(""), compression: compression.to_string_lossy().into() }
    }

    /// The file with the stem and then `ending`, in either case, compressed or not.
    fn find(&self, ending: &str) -> Option<PathBuf> {
        let compressions = [self.compression.as_str(), ""].into_iter().chain(COMPRESSED);
        let mut candidates = compressions.flat_map(|compression| {
            [ending.to_owned(), ending.to_uppercase()].map(|ending| {
                let mut name = self.stem.clone().into_os_string();
                name.push(ending);
                PathBuf::from(name).with_added_extension(compression)
            })
        });
        candidates.find(|path| path.exists())
    }

    /// The rewards under the first way of naming them that finds any.
    fn rewards(&self) -> Vec<RewardPath> {
        let plain = self.structure("", "", PRISM_REWARDS);
        if !plain.is_empty() {
            return plain;
        }
        let numbered =
            (1..).map(|n: usize| self.structure(&n.to_string(), &n.to_string(), PRISM_REWARDS));
        let numbered: Vec<_> = numbered.take_while(|files| !files.is_empty()).flatten().collect();
        if !numbered.is_empty() {
            return numbered;
        }
        let mut all = self.structure("", "", STORM_REWARDS);
        for name in self.storm_names() {
            all.extend(self.structure(&format!(".{name}"), &name, STORM_REWARDS));
        }
        all
    }

    /// The files with `infix` after the stem, unless those belong to a model of that longer name.
    fn structure(&self, infix: &str, group: &str, endings: [&str; 2]) -> Vec<RewardPath> {
        if !infix.is_empty() && self.find(&format!("{infix}.tra")).is_some() {
            return Vec::new();
        }
        let found = |(ending, is_on_transitions)| {
            let path = self.find(&format!("{infix}.{ending}"))?;
            Some(RewardPath { path, is_on_transitions, group: group.to_owned() })
        };
        endings.into_iter().zip([false, true]).filter_map(found).collect()
    }

    /// The `NAME` of each `STEM.NAME.state.rew` and `STEM.NAME.trans.rew`.
    fn storm_names(&self) -> Vec<String> {
        let folder = Path::new(".").join(self.stem.parent().unwrap_or(Path::new("")));
        let stem = self.stem.file_name().unwrap_or_default().to_string_lossy();
        let name = |entry: fs::DirEntry| {
            let file = without_compression(Path::new(&entry.file_name()));
            let rest = file.to_str()?.strip_prefix(&*stem)?.strip_prefix('.')?;
            let name = STORM_REWARDS.iter().find_map(|ending| rest.strip_suffix(ending))?;
            Some(name.strip_suffix('.')?.to_owned())
        };
        let mut names: Vec<_> =
            fs::read_dir(folder).into_iter().flatten().flatten().filter_map(name).collect();
        names.sort_unstable();
        names.dedup();
        names
    }
}
